"""One day's data as a model reads it: vehicles, stops and the arcs that survive pruning, by id and in model units."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from routebound.core.problem import ANY_TIME, Problem
from routebound.core.problem.features import LOAD_RULES
from routebound.core.problem.parts import VehicleType
from routebound.core.tolerance import (
    CLEAR_TIME_SHARE,
    EMPTY_RANGE,
    MODEL_DECIMALS,
    WIDEST_RANGE,
    relaxed_limit,
    relaxed_windows,
)
from routebound.evaluation.arrays import Sites
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import CustomerPatterns
from routebound.models.routing.arc_ranges import (
    ArcRanges,
    Range,
    TypeLegs,
    arc_ranges,
    horizon_of,
    legs_of,
    longest_route,
)
from routebound.models.routing.names import vehicle_name

Span = tuple[float, float]


class ModelUnit(NamedTuple):
    """Solvers' tolerances are absolute, so amounts far from 1 to 10,000 are modelled in other units."""

    unit: float = 1.0
    origin: float = 0.0
    priced: bool = False  # whether the amounts have a price, which would magnify any rounding

    def size(self, amount: Any) -> Any:
        """Unless priced, rounded well inside the solvers' tolerance, so that 50 plus its slack is 50."""
        scaled = np.asarray(amount) / self.unit
        return (scaled if self.priced else np.round(scaled, MODEL_DECIMALS)).tolist()

    def point(self, amount: Any) -> Any:
        return self.size(np.asarray(amount) - self.origin)


def unit_for(least: float, most: float) -> ModelUnit:
    origin = least if least > most - least else 0.0
    size = most - origin
    return ModelUnit(
        1.0 if 1 <= size <= 1e4 or size < EMPTY_RANGE else 10.0 ** (math.floor(math.log10(size)) - 2), origin
    )


class ModelVehicle(NamedTuple):
    """A vehicle type, or one vehicle of it. Limits are finite: where there is none, more than any route can use."""

    kind: VehicleType
    depot: str
    size: int
    capacity: list[float]
    hours: Span
    max_distance: float
    max_duration: float
    end_depot: str  # for an open route, the depot to which its last arc leads at no cost
    earliest_end: float
    regular_duration: float
    breaks: list["ModelBreak"]
    max_trips: int
    max_reloads: int
    reload_time: float


class ModelBreak(NamedTuple):
    duration: float
    opens: float
    closes: float


class ModelStop(NamedTuple):
    """`windows` are cut to the day's horizon. The two loads differ where stock builds up."""

    windows: list[Span]
    service: float
    preferred: Span
    early_cost: float
    late_cost: float
    least_load: list[float]
    most_load: list[float]
    pickup: list[float]
    release: float = 0.0
    pickup_from: str | None = None


class Arc(NamedTuple):
    """`key` is vehicle, origin, target. `length` is `distance` in model units. The spans are those of `ArcRanges`."""

    key: tuple[str, str, str]
    distance: float
    length: float
    time: float
    start: Span
    driven: Span
    elapsed: Span


class BindingLimits(NamedTuple):
    """Which limits can bind. The others get no variables or rows."""

    dimensions: list[int]
    time: bool
    distance: bool
    duration: bool
    duty: bool  # whether routes need their own ends and durations, for pay, breaks or a depot that opens late
    stops: bool
    trips: bool  # whether there are reloads, release times, pickups or shipments


class BuildOptions(NamedTuple):
    """How to build. With `each_vehicle`, the vehicles of type "van" are "van#1", "van#2" and so on.

    Vehicles, arcs and patterns that alone cost more than `ceiling` are left out. A model that is `open_ended` will get
    constraints that we do not know, and so keeps plans that are never the best without them. `checkpoint` may raise to
    end the build.
    """

    each_vehicle: bool
    ceiling: float
    open_ended: bool
    checkpoint: Callable[[], None]
    numbered_types: frozenset[str] = frozenset()  # these get a vehicle for each unit in either formulation


class ModelDay:
    """`patterns` are by customer. `stops` has the customers and the `reloads`, which give a depot and a customer."""

    def __init__(self, data: ProblemData, day: int, patterns: list[CustomerPatterns], build: BuildOptions) -> None:
        self.build, self.checkpoint = build, build.checkpoint
        # A numbered unit is the same on all days, so only one day may put the units in order.
        self._orders_units = day == 0 and not data.former.change_cost.any()
        problem, sites, legs = data.problem, data.sites[day], {}
        least_load, most_load = _loads(sites, patterns, day)
        affordable = data.vehicles["fixed_cost"] + data.vehicles["horizon_cost"] <= build.ceiling
        for kind in np.flatnonzero(data.count[day] * affordable).tolist():
            legs[kind] = legs_of(data, day, kind, least_load, build.ceiling)
            self.checkpoint()
        horizon = horizon_of(data, day, legs, build.open_ended)
        total_load = (most_load + sites.pickup).sum(axis=0)
        capacity = np.minimum(data.capacity, total_load)
        farthest = {kind: min(data.vehicles[kind].max_distance, longest_route(legs[kind].distance)) for kind in legs}

        self.rules = _binding_limits(data, sites, legs, horizon, total_load)
        self.time = unit_for(*horizon)._replace(priced=problem.has_soft_windows or data.paid)
        self.precise = not self.rules.time or horizon[1] - horizon[0] <= WIDEST_RANGE * _short_leg(legs)
        self.length = unit_for(0.0, max(farthest.values(), default=0.0))
        self.loads = [unit_for(0.0, most) for most in capacity.max(axis=0).tolist()]
        self.end: float = self.time.point(relaxed_limit(horizon[1]))
        self.stops = {
            problem.places[place].id: self._stop(problem, sites, place, least_load[place], most_load[place])
            for place in np.flatnonzero(np.isfinite(least_load[:, 0])).tolist()
        }
        self.customers, self.shipments = (
            list(self.stops),
            [(c.pickup_from, c.id) for c in problem.customers if c.pickup_from],
        )
        self.reloads: dict[str, tuple[str, str]] = {}
        self.last_reloads: set[str] = set()
        self.vehicles: dict[str, ModelVehicle] = {}
        self.arcs: dict[tuple[str, str, str], Arc] = {}
        for kind, of_kind in legs.items():
            finite = data.vehicles[kind].copy()
            finite.opens, finite.closes = max(finite.opens, horizon[0]), min(finite.closes, horizon[1])
            finite.max_distance = farthest[kind]
            finite.max_duration = min(finite.max_duration, relaxed_limit(finite.closes) - finite.opens)
            vehicle = ModelVehicle(
                kind=problem.vehicles[kind],
                depot=problem.depots[finite.start].id,
                size=int(data.count[day, kind]),
                capacity=self._load(relaxed_limit(capacity[kind])),
                hours=(self.time.point(finite.opens), self.time.point(relaxed_limit(finite.closes))),
                max_distance=self.length.size(relaxed_limit(finite.max_distance)),
                max_duration=min(self.end, self.time.size(relaxed_limit(data.vehicles[kind].max_duration))),
                end_depot=problem.depots[finite.end].id,
                earliest_end=max(0.0, self.time.point(finite.earliest_end)),
                regular_duration=min(self.end, self.time.size(finite.regular_duration)),
                breaks=[
                    ModelBreak(self.time.size(rest.duration), *self.time.point(relaxed_windows(np.array(rest.window))))
                    for rest in problem.vehicles[kind].breaks
                ],
                max_trips=int(finite.max_trips),
                max_reloads=int(finite.max_reloads),
                reload_time=self.time.size(finite.reload_time),
            )
            self._add(problem, vehicle, of_kind, arc_ranges(data, day, finite, of_kind))
        self._into, self._out_of = self._grouped(2), self._grouped(1)
        self._roads = self._grouped(slice(1, 3))

    def into(self, place: str) -> list[Arc]:
        self.checkpoint()
        return self._into.get(place, [])

    def out_of(self, place: str) -> list[Arc]:
        self.checkpoint()
        return self._out_of.get(place, [])

    def along(self, origin: str, target: str) -> list[Arc]:
        self.checkpoint()
        return self._roads.get((origin, target), [])

    @property
    def roads(self) -> list[tuple[str, str]]:
        """Pairs of places that some vehicle may drive between."""
        return list(self._roads)

    @property
    def time_rules_out_loops(self) -> bool:
        """Whether no loop of customers can pass the time rows, with the solver's tolerance to spare."""
        between = (arc for arc in self.arcs.values() if arc.key[1] in self.stops and arc.key[2] in self.stops)
        return self.rules.time and all(arc.time > CLEAR_TIME_SHARE * self.end for arc in between)

    def _load(self, amounts: np.ndarray) -> list[float]:
        return [scale.size(amount) for scale, amount in zip(self.loads, amounts, strict=True)]

    def _stop(self, problem: Problem, sites: Sites, place: int, least: np.ndarray, most: np.ndarray) -> ModelStop:
        customer, windows = problem.customer(place), sites.windows[place, : sites.window_count[place]]
        spans = self.time.point(relaxed_windows(windows))
        return ModelStop(
            windows=[(max(opens, 0.0), min(closes, self.end)) for opens, closes in spans],
            service=self.time.size(sites.service[place]),
            preferred=tuple(self.time.point(relaxed_windows(sites.preferred[place]))),
            early_cost=customer.early_cost * self.time.unit,
            late_cost=customer.late_cost * self.time.unit,
            least_load=self._load(least),
            most_load=self._load(most),
            pickup=self._load(sites.pickup[place]),
            release=max(0.0, self.time.point(customer.release)) if self.rules.time else 0.0,
            pickup_from=customer.pickup_from,
        )

    def _reload(self, problem: Problem, depot: int, customer: int, ends_route: bool) -> str:
        """Adds the stop for a reload before this customer, or after it at a route's end, and returns its name."""
        name = reload_name(problem, customer, depot) if ends_route else reload_name(problem, depot, customer)
        if ends_route:
            self.last_reloads.add(name)
        no_load = [0.0] * problem.dimensions
        opens, closes = self.time.point(relaxed_windows(np.array(problem.depots[depot].window or ANY_TIME[0])))
        window = (max(opens, 0.0), min(closes, self.end))
        self.stops[name] = ModelStop([window], 0.0, (0.0, self.end), 0.0, 0.0, no_load, no_load, no_load)
        self.reloads[name] = (problem.depots[depot].id, problem.places[customer].id)
        return name

    def _add(self, problem: Problem, vehicle: ModelVehicle, legs: TypeLegs, reach: ArcRanges) -> None:
        numbered = vehicle.kind.id in self.build.numbered_types
        each_vehicle = self.build.each_vehicle or numbered
        in_order = not self.build.open_ended and (self._orders_units or not numbered)
        nodes = zip(legs.places.tolist(), legs.reloads_for.tolist(), legs.ends_route.tolist(), strict=True)
        ids = [
            problem.places[place].id if customer < 0 else self._reload(problem, place, customer, ends_route)
            for place, customer, ends_route in nodes
        ]
        origins, targets = pairs = np.nonzero(reach.usable)

        def spans(amount: Range, convert: Callable[[Any], Any]) -> Iterator[Span]:
            return zip(convert(amount.least[pairs]), convert(amount.most[pairs]), strict=True)

        distances = legs.distance[pairs]
        columns = [distances.tolist(), self.length.size(distances), self.time.size(legs.time[pairs])]
        columns += [spans(reach.start, self.time.point), spans(reach.driven, self.length.size)]
        rows = list(
            zip(origins.tolist(), targets.tolist(), *columns, spans(reach.elapsed, self.time.size), strict=True)
        )
        for copy in range(vehicle.size if each_vehicle else 1):
            name = vehicle_name(vehicle.kind.id, copy) if each_vehicle else vehicle.kind.id
            self.vehicles[name] = vehicle._replace(size=1) if each_vehicle else vehicle
            for origin, target, *data in rows:
                self.checkpoint()
                # Like vehicles take their routes in the order of their lowest customers, so the n-th skips n - 1.
                if not in_order or not (0 < origin <= copy or 0 < target <= copy):
                    arc = Arc((name, ids[origin], ids[target] if target else vehicle.end_depot), *data)
                    self.arcs[arc.key] = arc

    def _grouped(self, part: int | slice) -> dict[Any, list[Arc]]:
        self.checkpoint()
        groups = defaultdict(list)
        for key, arc in self.arcs.items():
            groups[key[part]].append(arc)
        return dict(groups)


def reload_name(problem: Problem, first: int, second: int) -> str:
    """As in "dc>a" for a reload at dc before the customer a, and "a>dc" for one after it that ends a route.

    Where ids could be confused, places go by number.
    """
    names = problem.places[first].id, problem.places[second].id
    name = f"{first}>>>{second}" if ">" in "".join(names) else ">".join(names)
    while name in problem.place_number:
        name += ">"
    return name


def _loads(sites: Sites, patterns: list[CustomerPatterns], day: int) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most a visit takes, by place and dimension: infinity and 0 where there can be no visit."""
    least, most = np.full(sites.demand.shape, np.inf), np.zeros(sites.demand.shape)
    for place, options in enumerate(patterns, start=sites.depots):
        quantities = options.quantity[options.visits[:, day], day]
        if len(quantities):
            least[place] = most[place] = sites.demand[place]
            least[place, 0], most[place, 0] = quantities.min(), quantities.max()
    return least, most


def _short_leg(legs: dict[int, TypeLegs]) -> float:
    """The lower quartile of the legs that take time."""
    times = [time for of_kind in legs.values() for time in of_kind.time.ravel().tolist() if 0 < time < math.inf]
    return sorted(times)[(len(times) - 1) // 4] if times else math.inf


def _binding_limits(
    data: ProblemData, sites: Sites, legs: dict[int, TypeLegs], horizon: Span, total_load: np.ndarray
) -> BindingLimits:
    vehicles = data.vehicles[list(legs)]
    duty = any(vehicles[key].any() for key in ("time_cost", "overtime_cost", "earliest_end"))
    duty = bool(duty or (vehicles["end_break"] > vehicles["first_break"]).any())
    duration = duty or bool((vehicles["max_duration"] < horizon[1] - horizon[0]).any())
    closings = np.isfinite(sites.windows[:, :, 1]).any() or np.isfinite(vehicles["closes"]).any()
    closings |= np.isfinite(data.depot_windows[data.may_reload.any(axis=0), 1]).any()
    closings |= sites.release.any() and np.isfinite(vehicles["last_departure"]).any()
    return BindingLimits(
        trips=bool(data.features & LOAD_RULES),
        dimensions=np.flatnonzero((data.capacity[list(legs)] < total_load).any(axis=0)).tolist(),
        time=bool(data.problem.has_soft_windows or duration or closings),
        distance=any(data.vehicles[kind].max_distance < longest_route(legs[kind].distance) for kind in legs),
        duration=duration,
        duty=duty,
        stops=bool((vehicles["max_stops"] < len(data.customers)).any()),
    )
