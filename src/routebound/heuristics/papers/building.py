"""Build routes one at a time, and make any routes into a plan that can be driven."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from routebound.core.compiled import inline, lean_kernel
from routebound.core.plan import Tour, tours_of
from routebound.core.run import Run
from routebound.heuristics.legs import leg_distance
from routebound.heuristics.papers.appraisal import BATCH_WORK, Day, cost_if_feasible, feasible_cost, in_batches

# Trying a position takes a pass over the route, so very long routes get only their most promising ones tried.
MOST_POSITIONS = 200
# From a vehicle type and the customers still waiting, the stops of that vehicle's route.
RouteMaker = Callable[[int, np.ndarray], tuple[int, ...]]


def unserved(day: Day, tours: Iterable[Tour] = ()) -> np.ndarray:
    waiting = np.arange(len(day.sites.service)) >= day.sites.depots
    waiting[[stop for tour in tours for stop in tour.stops]] = False
    return np.flatnonzero(waiting)


def required(day: Day, places: np.ndarray) -> np.ndarray:
    return places[np.isinf(day.sites.skip_cost[places])]


def plan_cost(day: Day, tours: Sequence[Tour]) -> tuple[int, float]:
    """How many required customers feasible routes leave out, and their cost."""
    skips = day.sites.skip_cost[unserved(day, tours)]
    routing = sum(feasible_cost(day, tour.vehicle, tour.stops) for tour in tours)
    return int(np.isinf(skips).sum()), routing + float(skips[np.isfinite(skips)].sum())


def route_by_route(
    day: Day, waiting: np.ndarray, make_route: RouteMaker, beside: Sequence[Tour] = (), refit: bool = True
) -> list[Tour]:
    """Give the largest free vehicle a route until nobody waits. With `refit`, the smallest that can then takes it."""
    free = day.fleet.size - np.bincount([tour.vehicle for tour in beside], minlength=len(day.fleet.size))
    largest_first = sorted(range(len(free)), key=lambda vehicle: tuple(-day.fleet.capacity[vehicle]))
    tours = []
    for vehicle in largest_first:
        while free[vehicle] > 0 and len(waiting) and (stops := make_route(vehicle, waiting)):
            others = [other for other in largest_first if free[other] > 0] if refit else [vehicle]
            tours.append(Tour(_best_fitting(day, others, stops), stops))
            free[tours[-1].vehicle] -= 1
            waiting = waiting[~np.isin(waiting, stops)]
    return tours


def _best_fitting(day: Day, vehicles: list[int], stops: tuple[int, ...]) -> int:
    costs = {vehicle: feasible_cost(day, vehicle, stops) for vehicle in vehicles}
    return min(vehicles, key=lambda v: (costs[v] == math.inf, tuple(day.fleet.capacity[v]), costs[v]))


def filled(
    day: Day, run: Run, vehicle: int, candidates: np.ndarray, stops: Sequence[int] = (), at_end: bool = False
) -> tuple[int, ...]:
    """A feasible route after each candidate in turn has joined it if it can: by the least detour, or `at_end`."""
    route = np.empty(len(stops) + len(candidates), dtype=np.int64)
    route[: len(stops)] = stops
    count, detours = np.array([len(stops)]), np.empty(len(route) + 1)
    room = day.fleet.capacity[vehicle] * (1 + 1e-9) + 1e-9 - day.sites.demand[list(stops)].sum(axis=0)
    candidates = np.ascontiguousarray(candidates, dtype=np.int64)

    def resume(first: int) -> int:
        return _fill(day, vehicle, route, count, room, candidates, first, at_end, detours)

    in_batches(day, run, resume, len(candidates))
    return tuple(route[: count[0]].tolist())


def drivable(day: Day, run: Run, tours: Iterable[Tour]) -> list[Tour]:
    """The routes without repeated customers, surplus vehicles, and the stops that break a rule."""
    kept: list[Tour] = []
    free, seen = day.fleet.size.copy(), set[int]()
    for vehicle, wanted, _ in tours:
        stops = tuple(stop for stop in dict.fromkeys(wanted) if stop not in seen)
        if feasible_cost(day, vehicle, stops) == math.inf:
            stops = filled(day, run, vehicle, np.array(stops), at_end=True)
        if stops and free[vehicle] > 0:
            kept.append(Tour(vehicle, stops))
            free[vehicle] -= 1
            seen.update(stops)
    return kept


def completed(day: Day, run: Run, tours: Iterable[Tour]) -> list[Tour]:
    """The drivable part, with waiting customers inserted where they fit, and optional ones only where they pay."""
    kept = drivable(day, run, tours)
    for only_required in (True, False):
        waiting = required(day, unserved(day, kept)) if only_required else unserved(day, kept)
        for number, (vehicle, stops, _) in enumerate(kept):
            if len(waiting) and not run.done:
                kept[number] = Tour(vehicle, filled(day, run, vehicle, waiting, stops))
                waiting = waiting[~np.isin(waiting, kept[number].stops)]
        kept += route_by_route(day, waiting, lambda vehicle, places: filled(day, run, vehicle, places), kept)
    return [paying for tour in kept if (paying := _paying(day, run, tour)).stops]


def given_start(day: Day, run: Run) -> list[Tour] | None:
    """The user's starting plan, repaired."""
    start = run.options.start
    return None if start is None else completed(day, run, tours_of(run.problem, start))


def _paying(day: Day, run: Run, tour: Tour) -> Tour:
    """Without the stops, or the whole route, that cost more than skipping them."""
    stops, skip_cost = tour.stops, day.sites.skip_cost
    cost = feasible_cost(day, tour.vehicle, stops)
    for stop in tour.stops:
        if skip_cost[stop] < math.inf and not run.done:
            others = tuple(other for other in stops if other != stop)
            if (without := feasible_cost(day, tour.vehicle, others)) + skip_cost[stop] < cost:
                stops, cost = others, without
    return Tour(tour.vehicle, stops if cost <= skip_cost[list(stops)].sum() else ())


@lean_kernel
def _fill(
    day: Day,
    vehicle: int,
    route: np.ndarray,
    count: np.ndarray,
    room: np.ndarray,
    candidates: np.ndarray,
    first: int,
    at_end: bool,
    detours: np.ndarray,
) -> int:
    for index in range(first, len(candidates)):
        if day.work[0] > BATCH_WORK:
            return index
        place = candidates[index]
        fits = day.fleet.allowed[vehicle, place]
        for dimension in range(len(room)):
            fits &= day.sites.demand[place, dimension] <= room[dimension]
        if fits and _insert(day, vehicle, route, count[0], place, count[0] if at_end else 0, detours):
            count[0] += 1
            for dimension in range(len(room)):
                room[dimension] -= day.sites.demand[place, dimension]
    return len(candidates)


@inline
def _insert(day: Day, vehicle: int, route: np.ndarray, count: int, place: int, first: int, detours: np.ndarray) -> bool:
    """Try the positions from `first` on, shortest detour first. The route is unchanged if none will do."""
    travel, depot = day.travel, day.fleet.depot[vehicle]
    for k in range(first, count + 1):
        before, after = route[k - 1] if k else depot, route[k] if k < count else depot
        detours[k] = leg_distance(travel, before, place) + leg_distance(travel, place, after)
        detours[k] -= leg_distance(travel, before, after)
    at = count
    route[at] = place
    for _ in range(min(count + 1 - first, MOST_POSITIONS)):
        best = first
        for k in range(first, count + 1):
            best = k if detours[k] < detours[best] else best
        if detours[best] == math.inf:
            break
        detours[best] = math.inf
        at = slide(route, at, best)
        if cost_if_feasible(day, vehicle, route, count + 1) < math.inf:
            return True
    slide(route, at, count)
    return False


@inline
def slide(route: np.ndarray, origin: int, target: int) -> int:
    """Move one stop to another position, which is returned."""
    step = 1 if target > origin else -1
    for k in range(origin, target, step):
        route[k], route[k + step] = route[k + step], route[k]
    return target
