"""Trips, release times, pickups and shipments, relaxed to a problem that has none of them.

Each trip becomes a route of its own, so that every count of vehicles by load is a count of trips. Pickups get load
dimensions of their own, as those of a trip are all on board at its end. A release time, and the order within a
shipment, narrow the windows. A shipment's load is dropped. So is all that ties a visit to one vehicle.
The way to a reload with which a route must begin, or from one with which it must end, becomes a part of its fixed
cost, and shortens its shift.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from routebound.bounds.relaxation.easier_problems import with_releases
from routebound.core.problem import ANY_TIME, Problem
from routebound.core.problem.parts import Customer, FrozenDict, VehicleType
from routebound.core.problem.plan import Tour, trips_of
from routebound.core.tolerance import NUDGE, heuristic_time, relaxed_limit
from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import changed
from routebound.evaluation.shipments import shipment_hours
from routebound.evaluation.travel import distances_between, drive_times, profiles_of

# How the fixed cost of a vehicle that reloads is shared out: by its most trips, by its hours, or not at all.
Sharing = Literal["trips", "hours", "none"]
# A vehicle type that has more pairs of a start and an end drives open trips instead.
_MOST_ENDS = 25


class SingleTrips:
    """No plan of the source costs less than its trips do in `data`."""

    def __init__(self, source: ProblemData, sharing: Sharing) -> None:
        self._source = source
        problem = source.problem
        self._kinds: dict[tuple[int, int, int | None], int] = {}
        vehicles: list[VehicleType] = []
        for kind in range(len(problem.vehicles)):
            for start, end, vehicle in _trip_types(source, kind, sharing):
                self._kinds[kind, start, end] = len(vehicles)
                vehicles.append(vehicle.model_copy(update={"id": str(len(vehicles))}))
        callers = {
            v.id: [str(n) for key, n in self._kinds.items() if key[0] == k] for k, v in enumerate(problem.vehicles)
        }
        relaxed = without_pickups(problem, vehicles, _with_narrower_windows(source))
        relaxed = changed(
            relaxed,
            depots=[depot.model_copy(update={"window": None}) for depot in problem.depots],
            customers=[_called_by(customer, callers) for customer in relaxed.customers],
        )
        same_roads = list(profiles_of(relaxed)) == list(profiles_of(problem))
        self.data = ProblemData(relaxed, source.travel if same_roads else None, source.cost_map)

    def split(self, tours: Iterable[Tour]) -> Iterator[Tour]:
        problem = self._source.problem
        for kind, stops, day, _ in tours:
            trips = trips_of(stops, self._source.depots)
            vehicle = problem.vehicles[kind]
            starts = [problem.depot_of(vehicle), *(stop for stop in stops if stop < self._source.depots)]
            for start, end, (_, places) in zip(starts, [*starts[1:], problem.end_of(vehicle)], trips, strict=True):
                known = end if (kind, start, end) in self._kinds else None
                if places:
                    yield Tour(self._kinds[kind, start, known], tuple(places), day)


def with_trips_as_one(source: ProblemData) -> ProblemData:
    """Each vehicle has room for all its trips at once. This is a relaxation only of how many vehicles a plan needs."""
    vehicles = [
        v.model_copy(update={"capacity": v.capacity and tuple(int(trips) * room for room in v.capacity)})
        for v, trips in zip(source.problem.vehicles, source.vehicles["max_trips"], strict=True)
    ]
    return ProblemData(without_pickups(source.problem, vehicles, source.problem.customers), source.travel)


def with_plain_loads(source: ProblemData) -> ProblemData:
    """With its trips and release times, but no pickups and no shipments."""
    problem = source.problem
    plain = without_pickups(problem, problem.vehicles, _with_narrower_windows(source))
    return with_releases(ProblemData(plain, source.travel, source.cost_map), source)


def without_pickups(problem: Problem, vehicles: Iterable[VehicleType], customers: Iterable[Customer]) -> Problem:
    """With these vehicles and customers. An end of a required shipment is required."""
    has_pickups = any(any(c.pickup) for c in problem.customers)
    no_load = (0.0,) * problem.dimensions
    # Stock cannot be dropped, as its costs go with it, so where it is shipped its dimension has no limit.
    unlimited = any(problem.customer(place).has_stock for place in problem.pickup_place)
    required = {
        problem.places[place].id
        for shipment in problem.shipments
        if any(problem.customer(end).skip_cost is None for end in shipment)
        for place in shipment
    }

    def vehicle_of(own: VehicleType) -> VehicleType:
        room = own.capacity
        return own.model_copy(
            update={"capacity": room and (math.inf if unlimited else room[0], *room[1:], *room * has_pickups)}
        )

    def customer_of(own: Customer) -> Customer:
        demand = own.demand if any(own.demand) and own.pickup_from is None else no_load
        demand += (own.pickup if any(own.pickup) else no_load) * has_pickups
        plain = {"demand": demand, "pickup": (0.0,), "pickup_from": None, "release": 0.0}
        return own.model_copy(update=plain | {"skip_cost": None if own.id in required else own.skip_cost})

    return changed(problem, vehicles=list(map(vehicle_of, vehicles)), customers=list(map(customer_of, customers)))


class EmptyRun(NamedTuple):
    """The drive between an end of a route and a reload that it must make there, with that reload."""

    cost: float = 0.0
    time: float = 0.0


def _trip_types(source: ProblemData, kind: int, sharing: Sharing) -> Iterator[tuple[int, int | None, VehicleType]]:
    """One for each start and end that a trip may have."""
    problem = source.problem
    vehicle = problem.vehicles[kind]
    trips = int(source.vehicles[kind].max_trips)
    reloads = problem.reload_depots_of(vehicle)
    between_trips = reloads if trips > 1 else ()
    home = problem.depot_of(vehicle)
    starts = {home: EmptyRun()}
    if vehicle.load_first:
        starts = {depot: empty_run(source, kind, home, depot, to_reload=True) for depot in reloads}
    ends = {problem.end_of(vehicle): EmptyRun()}
    if vehicle.unload_last:
        ends = {depot: empty_run(source, kind, depot, source.vehicles[kind].end, to_reload=False) for depot in reloads}
    if between_trips:
        # A trip does not show how its route begins and ends.
        starts = dict.fromkeys((*starts, *reloads), _least(starts.values()))
        ends = dict.fromkeys((*ends, *reloads), _least(ends.values()))
    open_trips = len(starts) * len(ends) > _MOST_ENDS
    if open_trips:
        ends = {None: _least(ends.values())}
    opens, closes = problem.hours_of(vehicle)
    for (start, before), (end, after) in itertools.product(starts.items(), ends.items()):
        drivable = opens <= closes and before.time + after.time < math.inf
        if not drivable:
            before = after = EmptyRun()
        repeats = start in between_trips and (end in between_trips or open_trips)
        own = {
            "max_trips": 1,
            "load_first": False,
            "horizon_cost": 0.0,
            "unload_last": False,
            "reload_depots": None,
            "reload_time": 0.0,
            "shift": (opens + before.time, closes - after.time),
            "depot": problem.depots[start].id,
            "end_depot": None if end in (None, start) else problem.depots[end or 0].id,
            "returns": end is not None,
            "count": vehicle.count and vehicle.count * (trips if repeats else 1) if drivable else 0,
            "breaks": () if reloads else vehicle.breaks,
        }
        yield start, end, vehicle.model_copy(update=own | _shared(source, kind, sharing, before.cost + after.cost))


def empty_run(source: ProblemData, kind: int, origin: int, target: int, to_reload: bool) -> EmptyRun:
    vehicle = source.vehicles[kind]
    leg = (source.travel, origin, target, vehicle.reload_profile if to_reload else vehicle.profile)
    length = float(distances_between(*leg))
    if length == math.inf:
        return EmptyRun(math.inf, math.inf)
    time = float(drive_times(*leg, vehicle.pace) + vehicle.reload_time)
    return EmptyRun(float(vehicle.distance_cost * length + vehicle.time_cost * time), time)


def _least(runs: Iterable[EmptyRun]) -> EmptyRun:
    return EmptyRun(*map(min, zip(*runs, strict=True)))


def _shared(source: ProblemData, kind: int, sharing: Sharing, empty_cost: float) -> dict[str, Any]:
    """The keys by which a trip pays its share of what its route pays once."""
    vehicle = source.problem.vehicles[kind]
    record = source.vehicles[kind]
    trips = int(record.max_trips)
    # It joins the fixed cost, which the fleet's weight multiplies.
    weight = source.problem.weights.fleet
    empty_runs = empty_cost / weight if weight else 0.0
    working_days = int(np.count_nonzero(source.count[: source.days, kind]))
    once = vehicle.fixed_cost + vehicle.horizon_cost / max(1, working_days) + empty_runs
    longest = min(record.closes - record.opens, record.max_duration)
    if sharing == "none":
        return {"fixed_cost": empty_runs / trips}
    if trips > 1 and sharing == "hours" and 0 < longest < math.inf:
        return {"fixed_cost": 0.0, "time_cost": vehicle.time_cost + once / relaxed_limit(longest) * (1 - NUDGE)}
    return {"fixed_cost": once / trips}


def _with_narrower_windows(source: ProblemData) -> list[Customer]:
    reachability = source.reachability
    earliest = np.zeros(source.places)
    latest = np.full(source.places, np.inf)
    release = source.sites[0].release.copy()
    for shipment in source.problem.shipments:
        earliest[list(shipment)], latest[list(shipment)] = shipment_hours(source, shipment)
        release[list(shipment)] = release[list(shipment)].max()
    if release.any():
        out = np.min([reachability.shortest(vehicle, timed=True).least()[0] for vehicle in source.vehicles], axis=0)
        arrival = reachability.earliest_arrival(0.0, release, np.nan_to_num(out, posinf=0.0))
        earliest = np.maximum(earliest, np.where(release > 0, arrival, 0.0))
    hours = zip(earliest[source.depots :].tolist(), latest[source.depots :].tolist(), strict=True)
    return [_within(customer, *span) for customer, span in zip(source.problem.customers, hours, strict=True)]


def _within(customer: Customer, earliest: float, latest: float) -> Customer:
    """Windows that miss these hours altogether stay as they are, as no key can say "never"."""

    def narrowed(windows: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        opens = max(0.0, 2 * earliest - heuristic_time(earliest))
        closes = heuristic_time(latest)
        cut = ((max(own[0], opens), min(own[1], closes)) for own in windows)
        kept = tuple((min(start, end), end) for start, end in cut if start <= heuristic_time(heuristic_time(end)))
        return kept or windows

    if earliest == 0 and latest == math.inf:
        return customer
    if customer.windows_by_day is None:
        return customer.model_copy(update={"windows": narrowed(customer.windows or ANY_TIME)})
    by_day = FrozenDict({day: narrowed(windows) for day, windows in customer.windows_by_day.items()})
    return customer.model_copy(update={"windows_by_day": by_day})


def _called_by(customer: Customer, callers: dict[str, list[str]]) -> Customer:
    named = customer.vehicles and tuple(name for own in customer.vehicles for name in callers[own])
    untied = {"same_vehicle": False, "former_visits": (), "change_cost": 0.0}
    return customer.model_copy(update={"vehicles": named} | untied)
