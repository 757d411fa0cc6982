"""Fill one route with customers taken in a given order."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routebound.core.run import Run
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.legs import distance_on, drive_time
from routebound.evaluation.route_cost import (
    cost_if_feasible,
)
from routebound.evaluation.timing import earliest_start, latest_start
from routebound.heuristics.papers.batches import BATCH_WORK, in_batches
from routebound.jit.kernels import inline, lean_kernel

# Trying a position takes a pass over the route, so only this many of the most promising are tried.
MOST_POSITIONS = 50


class PartialRoute(NamedTuple):
    """The route is `stops[:size[0]]`, and has `room` left.

    By gap between stops: when the vehicle is `ready` to leave the stop before, when it is `due` at the stop after, and
    the `detour` of the candidate in hand.
    """

    vehicle: int
    stops: np.ndarray
    size: np.ndarray
    room: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    detour: np.ndarray


def filled(
    day: RouteData, run: Run, vehicle: int, candidates: np.ndarray, stops: Sequence[int] = (), at_end: bool = False
) -> tuple[int, ...]:
    """A feasible route after each candidate in turn has joined it if it can: by the least detour, or `at_end`."""
    route = np.concatenate([stops, candidates]).astype(np.int64)
    candidates, capacity = route[len(stops) :].copy(), day.capacity[vehicle]
    room = capacity - day.sites.demand[list(stops)].sum(axis=0)
    partial = PartialRoute(vehicle, route, np.array([len(stops)]), room, *np.empty((3, len(route) + 1)))
    in_batches(day, run, lambda first: _fill(day, partial, candidates, first, at_end), len(candidates))
    return tuple(route[: partial.size[0]].tolist())


@lean_kernel
def _fill(day: RouteData, partial: PartialRoute, candidates: np.ndarray, first: int, at_end: bool) -> int:
    timed = False
    for index in range(first, len(candidates)):
        if day.work[0] > BATCH_WORK:
            return index
        if not timed:
            _time_gaps(day, partial)
            timed = True
        place, first_gap = candidates[index], partial.size[0] if at_end else 0
        fits = day.allowed[partial.vehicle, place]
        for dimension in range(len(partial.room)):
            fits &= day.sites.demand[place, dimension] <= partial.room[dimension]
        if fits and _measure_detours(day, partial, place, first_gap) and _insert(day, partial, place, first_gap):
            timed = False
            for dimension in range(len(partial.room)):
                partial.room[dimension] -= day.sites.demand[place, dimension]
    return len(candidates)


@inline
def _ends(day: RouteData, partial: PartialRoute, gap: int) -> tuple[int, int]:
    depot = day.vehicles[partial.vehicle].start
    return partial.stops[gap - 1] if gap else depot, partial.stops[gap] if gap < partial.size[0] else depot


@inline
def _time_gaps(day: RouteData, partial: PartialRoute) -> None:
    sites, count = day.sites, partial.size[0]
    partial.ready[0], partial.due[count] = day.vehicles[partial.vehicle].opens, day.vehicles[partial.vehicle].closes
    for gap in range(count):
        before, stop = _ends(day, partial, gap)
        arrival = partial.ready[gap] + drive_time(day, partial.vehicle, before, stop)
        partial.ready[gap + 1] = earliest_start(sites, stop, arrival) + sites.service[stop]
    for gap in range(count, 0, -1):
        stop, after = _ends(day, partial, gap)
        leaves = partial.due[gap] - drive_time(day, partial.vehicle, stop, after)
        partial.due[gap - 1] = latest_start(sites, stop, leaves - sites.service[stop])


@inline
def _measure_detours(day: RouteData, partial: PartialRoute, place: int, first_gap: int) -> bool:
    """A gap in which the windows leave no time gets an infinite detour. False if all do."""
    possible = False
    for gap in range(first_gap, partial.size[0] + 1):
        day.work[0] += 1
        before, after = _ends(day, partial, gap)
        start = earliest_start(day.sites, place, partial.ready[gap] + drive_time(day, partial.vehicle, before, place))
        arrival = start + day.sites.service[place] + drive_time(day, partial.vehicle, place, after)
        partial.detour[gap] = math.inf
        if arrival < math.inf and arrival <= partial.due[gap] + 1e-6 * (1 + arrival):
            detour = distance_on(day, before, place) + distance_on(day, place, after)
            partial.detour[gap], possible = detour - distance_on(day, before, after), True
    return possible


@inline
def _insert(day: RouteData, partial: PartialRoute, place: int, first_gap: int) -> bool:
    """Try the gaps, shortest detour first. The route is unchanged if none will do."""
    at = count = partial.size[0]
    partial.stops[at] = place
    for _ in range(MOST_POSITIONS):
        best = first_gap
        for gap in range(first_gap, count + 1):
            best = gap if partial.detour[gap] < partial.detour[best] else best
        if partial.detour[best] == math.inf:
            break
        partial.detour[best] = math.inf
        _slide(partial.stops, at, best)
        at = best
        if cost_if_feasible(day, partial.vehicle, partial.stops, count + 1) < math.inf:
            partial.size[0] += 1
            return True
    _slide(partial.stops, at, count)
    return False


@inline
def _slide(stops: np.ndarray, origin: int, target: int) -> None:
    """Move one stop to another position."""
    step = 1 if target > origin else -1
    for k in range(origin, target, step):
        stops[k], stops[k + step] = stops[k + step], stops[k]
