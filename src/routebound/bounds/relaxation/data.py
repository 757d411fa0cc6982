"""A problem as the bounds see it. Customers are numbered from 0, and number `size` stands for the depot."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from routebound.bounds.relaxation.breaks import BreakWindow, WorkingClock
from routebound.bounds.relaxation.periods import folded_days, visit_patterns
from routebound.core.tolerance import NEGLIGIBLE, SUM_ERROR, relaxed_limit, relaxed_windows
from routebound.evaluation.arrays import Sites
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import Travel

# The ceiling is this much above the dearest plan, so that no bound on a real plan reaches it by float error.
_CEILING_ROOM = 1.01


class WorkLimit(NamedTuple):
    """A route pays at least the `price` for each time unit that it drives, serves and reloads beyond this `work`."""

    work: float
    price: float
    rest: float = 0.0  # the most time in breaks that this pays for


class TripRole(NamedTuple):
    """The place of a trip in its route."""

    kind: int
    after_reload: int | None  # the depot, unless it is the first trip
    before_reload: int | None  # the depot, if another trip may follow
    may_be_last: bool
    overhead: float  # the time of the reload before it, and of the empty runs at the route's ends
    route_limits: tuple[WorkLimit, ...]

    @property
    def is_first(self) -> bool:
        return self.after_reload is None


class VehicleGroup(NamedTuple):
    """The vehicles of one type in one period, which can run `size` routes. Limits are relaxed.

    `fixed_cost` has a route's share of the `horizon_cost` in it: one of the type's `working_days` in all periods.
    """

    vehicle: int
    day: int
    size: int
    capacity: np.ndarray  # [dimension]
    serves: np.ndarray  # [customer]: whether it may call, and can carry the load
    fixed_cost: float
    horizon_cost: float
    working_days: int
    distance_cost: float
    pace: float
    opens: float
    closes: float
    max_distance: float
    max_duration: float
    max_stops: float
    time_cost: float
    regular_duration: float
    overtime_cost: float
    breaks: tuple[BreakWindow, ...]
    start: int
    end: int
    profile: int
    # Only where reloads are stops: see reloads.py. Its capacity is then that of one trip.
    max_trips: int = 1
    load_first: bool = False
    unload_last: bool = False
    # Only where its routes are trips: their place in a whole route. See linked_trips.py.
    role: TripRole | None = None

    @property
    def driving(self) -> tuple[float, ...]:
        """All that decides how its routes run and what that costs, but for their loads and their two ends."""
        return (*(getattr(self, name) for name in DRIVING), self.profile)

    @property
    def ends(self) -> tuple[int, int]:
        return self.start, self.end

    @property
    def reloading(self) -> tuple[int, bool, bool]:
        return self.max_trips, self.load_first, self.unload_last

    @property
    def most_reloads(self) -> int:
        return self.max_trips - 1 + self.load_first + self.unload_last

    @property
    def clock(self) -> WorkingClock:
        return WorkingClock(self.breaks, self.opens, self.closes)

    @property
    def max_work(self) -> float:
        """The most that a route can drive and serve."""
        return self.clock.work_within(self.max_duration)

    def work_limits(self, with_breaks: bool) -> tuple[WorkLimit, ...]:
        """The hard one, that of overtime, and if asked for, one that stands for the wage during breaks."""
        clock = self.clock
        limits = [WorkLimit(self.max_work, math.inf)]
        limits.append(WorkLimit(clock.work_within(self.regular_duration), self.overtime_cost))
        if with_breaks:
            unbroken, rest = clock.rest_for_work(self.max_duration)
            limits.append(WorkLimit(unbroken, self.time_cost * rest, clock.spells[-1].rest))
        return tuple(limit for limit in limits if limit.price and limit.work < math.inf)

    def cost_of(self, distance: Any, time: Any) -> Any:
        """At the plain rates. Both must be finite."""
        return (
            self.distance_cost * distance + self.time_cost * time if self.time_cost else self.distance_cost * distance
        )


DRIVING = VehicleGroup._fields[VehicleGroup._fields.index("distance_cost") : VehicleGroup._fields.index("start")]


class BoundData:
    """Here a day is one of the periods of periods.py, which `period_of` gives for each day of the problem.

    `demand` is [day, customer, dimension]: where stock makes a load depend on the other visits, the least. In a week,
    `sites` and `demand` have one more day, which is as lenient as any.
    """

    def __init__(self, source: ProblemData, period_of: np.ndarray | None = None) -> None:
        self.source = source
        self.problem = source.problem
        self.travel = source.travel
        self.places = source.customers
        self.size = len(source.customers)
        self.customer_count = self.size  # any later nodes are reloads
        self.period_of = folded_days(source) if period_of is None else period_of
        self.days = int(self.period_of.max()) + 1
        self.sites = [day._replace(preferred=relaxed_windows(day.preferred)) for day in self._sites()]
        self.service = self.sites[0].service[self.places]
        self.release = np.zeros(self.size)  # given only where every arc lies within a trip
        self.patterns = visit_patterns(source, self.period_of)
        self.demand = np.array([sites.demand[self.places] for sites in self.sites[: self.days]])
        quantities = np.where(self.patterns.visits > 0, self.patterns.quantity, np.inf)
        least = np.array([self.least(column) for column in quantities.T])
        self.demand[:, :, 0] = np.where(np.isfinite(least), least, 0.0)
        if self.problem.days:
            self.demand = np.concatenate([self.demand, self.demand[:1]])
            self.demand[-1, :, 0] = np.where(np.isfinite(least).any(axis=0), least.min(axis=0), 0.0)
        groups = [group for day in range(self.days) for group in self._groups(day, np.isfinite(least[day]))]
        self.groups = _with_lease_shares(groups)

    @property
    def is_folded(self) -> bool:
        return self.days < self.source.days

    def _sites(self) -> list[Sites]:
        sites = self.source.sites
        if not self.is_folded:
            return sites
        return [*sites[: self.days], sites[-1]] if self.days > 1 else [sites[-1]] * 2

    def least(self, values: np.ndarray) -> np.ndarray:
        """For each customer, the least of a value given by pattern; infinite if it has no row."""
        least = np.full(self.size, np.inf)
        np.minimum.at(least, self.patterns.customer, values)
        return least

    def fleet_links(self, groups: Sequence[VehicleGroup]) -> Iterator[tuple[np.ndarray, float]]:
        """Rows `weights @ routes by group >= needed` that tie trips to each other."""
        return iter(())

    def nodes_of(self, stops: Iterable[int]) -> tuple[int, ...]:
        return tuple(stop - len(self.problem.depots) for stop in stops)

    @cached_property
    def lenient_travel(self) -> Travel:
        return self.travel.shortest_of_all()

    def rate_of(self, group: VehicleGroup) -> float:
        """The least that a unit of distance costs, with the wage where driving time follows from it."""
        return group.distance_cost + group.time_cost * group.pace * (self.travel.duration is self.travel.distance)

    @cached_property
    def pattern_loads(self) -> np.ndarray:
        """[row, dimension]: all that a pattern has carried over the horizon."""
        loads = self.patterns.visits.sum(axis=1)[:, None] * self.demand[0, self.patterns.customer]
        loads[:, 0] = self.patterns.load
        return loads

    @cached_property
    def required_load(self) -> np.ndarray:
        """[customer, dimension]: the least carried over the horizon."""
        return np.column_stack([self.least(column) for column in self.pattern_loads.T])

    @cached_property
    def required_visits(self) -> np.ndarray:
        return self.least(self.patterns.visits.sum(axis=1))

    @cached_property
    def largest_capacity(self) -> np.ndarray:
        return np.max([np.zeros(self.problem.dimensions), *(group.capacity for group in self.groups)], axis=0)

    @cached_property
    def largest_capacity_for(self) -> np.ndarray:
        """[customer, dimension]: the same among the groups that serve it."""
        largest = np.zeros(self.demand.shape[1:])
        for group in self.groups:
            largest[group.serves] = np.maximum(largest[group.serves], group.capacity)
        return np.where(largest > 0, np.minimum(largest, self.largest_capacity), self.largest_capacity)

    @cached_property
    def tightest_dimension(self) -> int:
        """The load dimension that fills the most vehicles."""
        return int(np.argmax(self.demand[: self.days].sum(axis=(0, 1)) / np.maximum(self.largest_capacity, NEGLIGIBLE)))

    @cached_property
    def fewest_routes(self) -> float:
        return self.fewest_routes_of(self.groups)

    def fewest_routes_of(self, groups: Sequence[VehicleGroup]) -> float:
        """Routes over the horizon, by load, by visits and by service time; infinite if the fleet is too small."""
        fewest = self.required_visits.max(initial=0.0)
        sizes = [group.size for group in groups]
        if fewest > sum(sizes):
            return math.inf
        rooms = [(*group.max_trips * group.capacity, group.max_stops, group.max_work) for group in groups]
        loads = (*self.required_load.sum(axis=0), self.required_visits.sum(), self.required_visits @ self.service)
        for room, load in zip(np.reshape(rooms, (len(sizes), len(loads))).T, loads, strict=True):
            if load > 0:
                capacities = np.repeat(room, sizes)
                enough = np.flatnonzero(np.cumsum(np.sort(capacities)[::-1]) >= load * (1 - SUM_ERROR))
                fewest = max(fewest, enough[0] + 1 if len(enough) else math.inf)
        return float(fewest)

    @cached_property
    def ceiling(self) -> float:
        """More than any plan can cost."""
        fixed_costs = self.source.days * self.size * max((group.fixed_cost for group in self.groups), default=0.0)
        return (
            1
            + self.source.uncounted_ceiling
            + _CEILING_ROOM * float(fixed_costs - self.least(-self.patterns.cost).sum())
        )

    @cached_property
    def reversible(self) -> bool:
        """Whether most routes cost the same either way round. Needs a matrix."""
        timeless = not self.problem.has_soft_windows and not any(day.windows[:, :, 0].any() for day in self.sites)
        return (
            timeless
            and all(group.start == group.end for group in self.groups)
            and np.array_equal(self.travel.distance, self.travel.distance.transpose(0, 2, 1))
        )

    def _groups(self, day: int, wanted: np.ndarray) -> list[VehicleGroup]:
        """With the `working_days` of this period alone, and no share of the lease yet."""
        source = self.source
        counts = source.count[: source.days][self.period_of == day]
        wanted = wanted & (self.sites[day].window_count[self.places] > 0)
        groups = []
        for kind in np.flatnonzero(counts.any(axis=0)).tolist():
            capacity = relaxed_limit(source.capacity[kind])
            serves = wanted & source.allowed[kind, self.places] & (self.demand[day] <= capacity).all(axis=1)
            vehicle = source.vehicles[kind]
            names = ("fixed_cost", "horizon_cost", *DRIVING, "start", "end", "profile")
            rules = {name: vehicle[name].item() for name in names if name != "breaks"}
            rules["breaks"] = tuple(
                map(BreakWindow._make, source.breaks[vehicle.first_break : vehicle.end_break].tolist())
            )
            rules |= {limit: relaxed_limit(rules[limit]) for limit in ("closes", "max_distance", "max_duration")}
            if size := int(np.minimum(counts[:, kind], serves.sum()).sum()):
                working_days = int(np.count_nonzero(counts[:, kind]))
                groups.append(VehicleGroup(kind, day, size, capacity, serves, working_days=working_days, **rules))
        return groups


def _with_lease_shares(groups: list[VehicleGroup]) -> list[VehicleGroup]:
    days: Counter[int] = Counter()
    for group in groups:
        days[group.vehicle] += group.working_days
    return [
        group._replace(
            working_days=days[group.vehicle], fixed_cost=group.fixed_cost + group.horizon_cost / days[group.vehicle]
        )
        for group in groups
    ]
