"""The checker's view of a route's trips: what is on board, when goods are ready, and the rules of reloading."""

import operator
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from routebound.core.checker.slack import shown, slack, tidy
from routebound.core.checker.verdict import Violation
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour, trips_of

Load = tuple[float, ...]


def releases(problem: Problem, tour: Tour) -> list[float]:
    """For each trip, when all its goods are ready."""
    trips = trips_of(tour.stops, len(problem.depots))
    return [max((problem.customer(place).release for place in places), default=0.0) for _, places in trips]


def riders(problem: Problem, tour: Tour) -> list[int]:
    """For each leg, the number of deliveries on board that were picked up at a customer."""
    position_of = {place: position for position, place in enumerate(tour.stops)}
    changes = [0] * (len(tour.stops) + 1)
    for delivery, place in enumerate(tour.stops):
        if (pickup := position_of.get(problem.pickup_place.get(place, -1), delivery)) < delivery:
            changes[pickup + 1] += 1
            changes[delivery + 1] -= 1
    return list(accumulate(changes))


def on_board(problem: Problem, tour: Tour, loads: Sequence[Load]) -> list[Load]:
    """The load on leaving the start and each stop. Goods whose pickup place is not before them come from the depot."""
    depots, stops, found = len(problem.depots), tour.stops, list[Load]()
    reloads = [position for position, stop in enumerate(stops) if stop < depots]
    for first, end in pairwise([-1, *reloads, len(stops)]):
        # Deliveries are added up from the trip's end and pickups from its start, so that nothing is subtracted.
        delivered = [[0.0] * problem.dimensions]
        collected = [[0.0] * problem.dimensions]
        position_of: dict[int, int] = {}
        carried: list[tuple[int, int]] = []
        for position in range(first + 1, end):
            pickup = problem.customer(stops[position]).pickup
            collected.append(_added(collected[-1], pickup) if any(pickup) else collected[-1])
            if (source := problem.pickup_place.get(stops[position], -1)) in position_of:
                carried.append((position_of[source], position))
            position_of[stops[position]] = position
        shipped = {delivery for _, delivery in carried}
        for position in range(end - 1, first, -1):
            delivered.append(delivered[-1] if position in shipped else _added(delivered[-1], loads[position]))
        totals = list(map(_added, reversed(delivered), collected)) if any(collected[-1]) else delivered[::-1]
        for loaded, delivery in carried:
            for leg in range(loaded - first, delivery - first):
                totals[leg] = _added(totals[leg], loads[delivery])
        found += [tuple(map(tidy, total)) for total in totals]
    return found


def _added(one: Sequence[float], other: Sequence[float]) -> list[float]:
    return list(map(operator.add, one, other))


def trip_violations(problem: Problem, tour: Tour, aboard: Sequence[Load]) -> Iterator[Violation]:
    vehicle = problem.vehicles[tour.vehicle]
    depots = len(problem.depots)
    trips = trips_of(tour.stops, depots)
    allowed = problem.reload_depots_of(vehicle)
    # The leg to a reload with which the route must begin is no trip, and nor is that from one with which it must end.
    first = int(vehicle.load_first and tour.stops[0] < depots)
    if first:
        del trips[0]
    elif vehicle.load_first:
        message = f"{vehicle.id!r} leaves empty (load_first), so its first stop must be {_reload_at(problem, allowed)}"
        yield Violation(kind="load_first", message=message, size=1)
    if vehicle.unload_last and tour.stops[-1] >= depots:
        message = f"{vehicle.id!r} ends empty (unload_last), so its last stop must be {_reload_at(problem, allowed)}"
        yield Violation(kind="unload_last", message=message, size=1)
    elif vehicle.unload_last and len(trips) > 1:
        del trips[-1]
    if len(trips) > vehicle.max_trips:
        message = f"it makes {len(trips)} trips, but max_trips is {vehicle.max_trips} for {vehicle.id!r}"
        yield Violation(kind="trips", message=message, size=len(trips) - vehicle.max_trips)
    for stop in tour.stops if allowed else ():
        if stop < depots and stop not in allowed:
            message = f"{vehicle.id!r} may not reload at {problem.depots[stop].id!r}"
            yield Violation(kind="reload", message=message, size=1)
    for number, (_, places) in enumerate(trips, start=1):
        if not places:
            message = f"trip {number} has no customer; a depot among the stops is a reload between two trips"
            yield Violation(kind="empty_trip", message=message, size=1)
        trip = f" on trip {number}" if len(trips) > 1 else ""
        yield from _overloads(problem, tour, places, aboard[first : first + len(places) + 1], trip)
        if problem.pickup_place:
            yield from _deliveries_without_goods(problem, places)
        first += len(places) + 1


def _reload_at(problem: Problem, depots: Sequence[int]) -> str:
    return "a reload at " + " or ".join(repr(problem.depots[depot].id) for depot in depots)


def _overloads(
    problem: Problem, tour: Tour, places: list[int], aboard: Sequence[Load], trip: str
) -> Iterator[Violation]:
    """One for each dimension, where the trip is fullest."""
    vehicle = problem.vehicles[tour.vehicle]
    for dimension, limit in enumerate(vehicle.capacity or ()):
        column = [load[dimension] for load in aboard]
        if (peak := max(column)) > limit + 1.5 * slack(limit):
            label = f"load in dimension {dimension + 1}" if problem.dimensions > 1 else "load"
            stop = problem.places[places[column.index(peak) - 1]].id if peak > column[0] else None
            where = trip + (f" after {stop!r}" if stop else "")
            message = f"{label} {shown(peak)}{where} is {peak - limit:g} over the limit of {shown(limit)}"
            yield Violation(
                kind="capacity", message=f"{message} for {vehicle.id!r}", size=round(peak - limit, 9), customer=stop
            )


def _deliveries_without_goods(problem: Problem, places: list[int]) -> Iterator[Violation]:
    passed = set()
    for place in places:
        if (source := problem.pickup_place.get(place)) is not None and source not in passed:
            name, pickup = problem.places[place].id, problem.places[source].id
            message = f"the goods for {name!r} are loaded at {pickup!r}, which must come earlier on the same trip"
            yield Violation(kind="shipment", message=message, size=1, customer=name)
        passed.add(place)
