"""The sweep that Barreto Riaño et al. (2022) use as their baseline, tried from every customer."""

import math

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.evaluation.route_cost import cost_if_feasible
from routebound.evaluation.timing import earliest_start_after
from routebound.heuristics.papers.batches import BATCH_WORK, in_batches
from routebound.heuristics.papers.building import completed, plan_cost, required, route_by_route, unserved
from routebound.jit.kernels import inner, lean_kernel


def sweep(data: ProblemData, run: Run) -> None:
    day = data.route_data()
    clockwise = _clockwise(data.problem, day)
    if run.options.start is not None:
        run.note("The sweep builds its own routes, so the starting plan is not used.")
    best_rank = (math.inf, math.inf)
    starts = len(clockwise[: run.options.iterations])
    for first in range(max(1, starts)):
        tours = completed(day, run, _swept(day, run, np.roll(clockwise, -first)))
        if (rank := plan_cost(day, tours)) < best_rank:
            best_rank = rank
            run.offer(tours)
        if run.done:
            break


def _clockwise(problem: Problem, day: RouteData) -> np.ndarray:
    """The required customers by falling angle round the first depot, then by closing time."""
    points = []
    for place in (problem.depots[0], *problem.customers):
        x, y = (place.x, place.y) if place.lat is None else (place.lon, place.lat)
        if x is None or y is None:
            raise InputError(
                f"method 'sweep' needs positions, and {place.id!r} has none; "
                "give every place x and y or lat and lon, or use another method"
            )
        points.append(complex(x, y))
    customers = unserved(day)
    angles = np.angle(np.array(points[1:]) - points[0])
    return required(day, customers[np.lexsort((day.sites.windows[customers, -1, 1], -angles))])


def _swept(day: RouteData, run: Run, order: np.ndarray) -> list[Tour]:
    route, trial = np.empty(len(order), dtype=np.int64), np.empty(len(order), dtype=np.int64)

    def next_route(vehicle: int, waiting: np.ndarray) -> tuple[int, ...]:
        count = np.zeros(1, dtype=np.int64)
        in_batches(day, run, lambda first: _take(day, vehicle, waiting, first, route, count, trial), len(waiting))
        return tuple(route[: count[0]].tolist())

    return route_by_route(day, order, next_route, refit=False)


@lean_kernel
def _take(
    day: RouteData,
    vehicle: int,
    waiting: np.ndarray,
    first: int,
    route: np.ndarray,
    count: np.ndarray,
    trial: np.ndarray,
) -> int:
    """Take customers in order until one does not fit. Those that this vehicle could not serve alone are passed over."""
    for index in range(first, len(waiting)):
        if day.work[0] > BATCH_WORK:
            return index
        size = count[0] + 1
        for k in range(size):
            trial[k] = route[k] if k < count[0] else waiting[index]
        if _sequence(day, vehicle, trial, size):
            count[0] = size
            for k in range(size):
                route[k] = trial[k]
        else:
            trial[0] = waiting[index]
            if cost_if_feasible(day, vehicle, trial, np.int64(1)) < math.inf:  # type: ignore[arg-type]
                break
    return len(waiting)


@inner
def _sequence(day: RouteData, vehicle: int, stops: np.ndarray, count: int) -> bool:
    """Order by nearest neighbour in time, waiting included; failing that, by closing time first. True if feasible."""
    sites = day.sites
    for by_closing in range(2):
        here, time = day.vehicles[vehicle].start, day.vehicles[vehicle].opens
        for k in range(count):
            best, best_closes, best_start = k, math.inf, math.inf
            for other in range(k, count):
                place = stops[other]
                closes = sites.windows[place, -1, 1] if by_closing else 0.0
                start = earliest_start_after(day, vehicle, here, time, place)
                if closes < best_closes or (closes == best_closes and start < best_start):
                    best, best_closes, best_start = other, closes, start
            stops[k], stops[best] = stops[best], stops[k]
            here, time = stops[k], best_start + sites.service[stops[k]]
        day.work[0] += count * count // 2
        if cost_if_feasible(day, vehicle, stops, count) < math.inf:
            return True
    return False
