"""The compiled searches behind the repairs: where a customer fits, whom it can replace, and what to reverse."""

import math
from typing import Any

import numpy as np

from routebound.core.tolerance import LEAST_GAIN
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.insertion import cheapest_position
from routebound.evaluation.legs import distance_on
from routebound.evaluation.route_cost import cost_if_feasible
from routebound.heuristics.ants.routes import PackedRoutes
from routebound.jit.kernels import inner, lean_kernel


@lean_kernel
def cheapest_insertion(day: RouteData, routes: PackedRoutes, place: int, limit: float) -> tuple[int, int, int]:
    """The route, its vehicle and the position that add least, and less than `limit`. The route is -1 if none does."""
    best = (-1, -1, -1)
    # Literals would make numba compile each callee a second time.
    nobody: Any = np.int64(-1)
    alone: Any = np.int64(1)
    for route in range(len(routes.vehicle)):
        position, limit = _cheapest_position(day, routes, route, place, nobody, limit)
        if position >= 0:
            best = (route, routes.vehicle[route], position)
    day.trial[0] = place
    for vehicle in range(len(routes.spare)):
        cost = cost_if_feasible(day, vehicle, day.trial, alone) if routes.spare[vehicle] else math.inf
        if cost < limit:
            best, limit = (len(routes.vehicle), vehicle, 0), cost
    return best


@lean_kernel
def cheapest_ejection(day: RouteData, routes: PackedRoutes, place: int, ejections: np.ndarray) -> tuple[int, int]:
    """Whom to take out so that this customer fits, and its position in what remains of that route; or -1.

    The victim has the fewest `ejections`, which are by place and infinite for those who must stay.
    """
    best, fewest, limit = (-1, -1), math.inf, math.inf
    for route in range(len(routes.vehicle)):
        for index in range(routes.starts[route], routes.starts[route + 1]):
            victim = routes.stops[index]
            if ejections[victim] <= fewest and ejections[victim] < math.inf:
                bar = limit if ejections[victim] == fewest else math.inf
                position, added = _cheapest_position(day, routes, route, place, victim, bar)
                if position >= 0:
                    best, fewest, limit = (victim, position), ejections[victim], added
    return best


@inner
def _cheapest_position(
    day: RouteData, routes: PackedRoutes, route: int, place: int, victim: int, limit: float
) -> tuple[int, float]:
    """The position that adds least, and what it adds; or -1 and the limit. The victim, if any, is taken out first."""
    others = routes.others
    count = 0
    for index in range(routes.starts[route], routes.starts[route + 1]):
        if routes.stops[index] != victim:
            others[count] = routes.stops[index]
            count += 1
    before = routes.cost[route]
    position, cost = cheapest_position(day, routes.vehicle[route], others, count, place, 0, before + limit)
    return (position, cost - before) if position >= 0 else (position, limit)


@lean_kernel
def reverse_where_cheaper(day: RouteData, vehicle: int, stops: np.ndarray, first: int, until: int) -> None:
    """2-opt in place, on the stretches that begin from position `first` to before `until`."""
    count, depot = len(stops), day.vehicles[vehicle].start
    cost = cost_if_feasible(day, vehicle, stops, count)
    for begin in range(first, min(until, count)):
        for end in range(begin + 1, count):
            before, after = stops[begin - 1] if begin else depot, stops[end + 1] if end + 1 < count else depot
            old = distance_on(day, before, stops[begin]) + distance_on(day, stops[end], after)
            if distance_on(day, before, stops[end]) + distance_on(day, stops[begin], after) < old:
                _reverse(stops, begin, end)
                new_cost = cost_if_feasible(day, vehicle, stops, count)
                if new_cost < cost * (1 - LEAST_GAIN):
                    cost = new_cost
                else:
                    _reverse(stops, begin, end)


@inner
def _reverse(stops: np.ndarray, begin: int, end: int) -> None:
    while begin < end:
        stops[begin], stops[end] = stops[end], stops[begin]
        begin, end = begin + 1, end - 1
