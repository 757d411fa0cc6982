"""Fill one route with customers taken in a given order."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routebound.core.run import Run
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.insertion import cheapest_position
from routebound.heuristics.papers.batches import BATCH_WORK, in_batches
from routebound.jit.kernels import inline, lean_kernel


class PartialRoute(NamedTuple):
    """The route is `stops[:size[0]]`, and has `room` left."""

    vehicle: int
    stops: np.ndarray
    size: np.ndarray
    room: np.ndarray


def filled(
    day: RouteData, run: Run, vehicle: int, candidates: np.ndarray, stops: Sequence[int] = (), at_end: bool = False
) -> tuple[int, ...]:
    """A feasible route after each candidate in turn has joined it if it can: where it adds least, or `at_end`."""
    route = np.concatenate([stops, candidates]).astype(np.int64)
    candidates = route[len(stops) :].copy()
    room = day.capacity[vehicle] - day.sites.demand[list(stops)].sum(axis=0)
    partial = PartialRoute(vehicle, route, np.array([len(stops)]), room)
    in_batches(day, run, lambda first: _fill(day, partial, candidates, first, at_end), len(candidates))
    return tuple(route[: partial.size[0]].tolist())


@lean_kernel
def _fill(day: RouteData, partial: PartialRoute, candidates: np.ndarray, first: int, at_end: bool) -> int:
    for index in range(first, len(candidates)):
        if day.work[0] > BATCH_WORK:
            return index
        place = candidates[index]
        if _has_room(day, partial, place):
            size = partial.size[0]
            earliest = size if at_end else 0
            position, _ = cheapest_position(day, partial.vehicle, partial.stops, size, place, earliest, math.inf)
            if position >= 0:
                _insert(day, partial, place, position)
    return len(candidates)


@inline
def _has_room(day: RouteData, partial: PartialRoute, place: int) -> bool:
    """Most candidates meet a full route, and this spares them a pass over it."""
    fits = day.allowed[partial.vehicle, place]
    for dimension in range(len(partial.room)):
        fits &= day.sites.demand[place, dimension] <= partial.room[dimension]
    return fits


@inline
def _insert(day: RouteData, partial: PartialRoute, place: int, position: int) -> None:
    for index in range(partial.size[0], position, -1):
        partial.stops[index] = partial.stops[index - 1]
    partial.stops[position] = place
    partial.size[0] += 1
    for dimension in range(len(partial.room)):
        partial.room[dimension] -= day.sites.demand[place, dimension]
