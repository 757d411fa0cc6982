"""Build routes one at a time, and make any routes into a plan that can be driven."""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from routebound.core.problem.plan import Tour, tours_of
from routebound.core.run import Run
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.route_cost import feasible_cost
from routebound.heuristics.papers.insertion import filled

# From a vehicle type and the customers still waiting, the stops of that vehicle's route.
RouteMaker = Callable[[int, np.ndarray], tuple[int, ...]]


def unserved(day: RouteData, tours: Iterable[Tour] = ()) -> np.ndarray:
    waiting = np.arange(len(day.sites.service)) >= day.sites.depots
    waiting[[stop for tour in tours for stop in tour.stops]] = False
    return np.flatnonzero(waiting)


def required(day: RouteData, places: np.ndarray) -> np.ndarray:
    return places[np.isinf(day.sites.skip_cost[places])]


def plan_cost(day: RouteData, tours: Sequence[Tour]) -> tuple[int, float]:
    """How many required customers feasible routes leave out, and their cost."""
    skips = day.sites.skip_cost[unserved(day, tours)]
    routing = sum(feasible_cost(day, tour.vehicle, tour.stops) for tour in tours)
    return int(np.isinf(skips).sum()), routing + float(skips[np.isfinite(skips)].sum())


def route_by_route(
    day: RouteData, waiting: np.ndarray, make_route: RouteMaker, beside: Sequence[Tour] = (), refit: bool = True
) -> list[Tour]:
    """Give the largest free vehicle a route until nobody waits. With `refit`, the smallest that can then takes it."""
    free = day.fleet_size - np.bincount([tour.vehicle for tour in beside], minlength=len(day.fleet_size))
    largest_first = sorted(range(len(free)), key=lambda vehicle: tuple(-day.capacity[vehicle]))
    tours = []
    for vehicle in largest_first:
        while free[vehicle] > 0 and len(waiting) and (stops := make_route(vehicle, waiting)):
            others = [other for other in largest_first if free[other] > 0] if refit else [vehicle]
            tours.append(Tour(_best_fitting(day, others, stops), stops))
            free[tours[-1].vehicle] -= 1
            waiting = waiting[~np.isin(waiting, stops)]
    return tours


def _best_fitting(day: RouteData, vehicles: list[int], stops: tuple[int, ...]) -> int:
    costs = {vehicle: feasible_cost(day, vehicle, stops) for vehicle in vehicles}
    return min(vehicles, key=lambda v: (costs[v] == math.inf, tuple(day.capacity[v]), costs[v]))


def drivable(day: RouteData, run: Run, tours: Iterable[Tour]) -> list[Tour]:
    """The routes without repeated customers, surplus vehicles, and the stops that break a rule."""
    kept: list[Tour] = []
    free, seen = day.fleet_size.copy(), set[int]()
    for vehicle, wanted, *_ in tours:
        stops = tuple(stop for stop in dict.fromkeys(wanted) if stop not in seen)
        if feasible_cost(day, vehicle, stops) == math.inf:
            stops = filled(day, run, vehicle, np.array(stops), at_end=True)
        if stops and free[vehicle] > 0:
            kept.append(Tour(vehicle, stops))
            free[vehicle] -= 1
            seen.update(stops)
    return kept


def completed(day: RouteData, run: Run, tours: Iterable[Tour]) -> list[Tour]:
    """The drivable part, with waiting customers inserted where they fit, and optional ones only where they pay."""
    kept = drivable(day, run, tours)
    for only_required in (True, False):
        waiting = required(day, unserved(day, kept)) if only_required else unserved(day, kept)
        for number, (vehicle, stops, *_) in enumerate(kept):
            if len(waiting) and not run.done:
                kept[number] = Tour(vehicle, filled(day, run, vehicle, waiting, stops))
                waiting = waiting[~np.isin(waiting, kept[number].stops)]
        kept += route_by_route(day, waiting, lambda vehicle, places: filled(day, run, vehicle, places), kept)
    return [paying for tour in kept if (paying := _paying(day, run, tour)).stops]


def given_start(day: RouteData, run: Run) -> list[Tour] | None:
    """The user's starting plan, repaired."""
    start = run.options.start
    return None if start is None else completed(day, run, tours_of(run.problem, start))


def _paying(day: RouteData, run: Run, tour: Tour) -> Tour:
    """Without the stops, or the whole route, that cost more than skipping them."""
    stops, skip_cost = tour.stops, day.sites.skip_cost
    cost = feasible_cost(day, tour.vehicle, stops)
    for stop in tour.stops:
        if skip_cost[stop] < math.inf and not run.done:
            others = tuple(other for other in stops if other != stop)
            if (without := feasible_cost(day, tour.vehicle, others)) + skip_cost[stop] < cost:
                stops, cost = others, without
    return Tour(tour.vehicle, stops if cost <= skip_cost[list(stops)].sum() else ())
