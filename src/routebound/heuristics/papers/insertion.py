"""Fill one route with customers taken in a given order."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routebound.core.compiled import inline, lean_kernel
from routebound.core.run import Run
from routebound.core.tolerance import slack
from routebound.heuristics.legs import leg_distance, leg_duration
from routebound.heuristics.papers.appraisal import BATCH_WORK, Day, cost_if_feasible, in_batches
from routebound.heuristics.timing import earliest_start, latest_start

# Trying a position takes a pass over the route, so only this many of the most promising are tried.
MOST_POSITIONS = 50


class Draft(NamedTuple):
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
    day: Day, run: Run, vehicle: int, candidates: np.ndarray, stops: Sequence[int] = (), at_end: bool = False
) -> tuple[int, ...]:
    """A feasible route after each candidate in turn has joined it if it can: by the least detour, or `at_end`."""
    route = np.concatenate([stops, candidates]).astype(np.int64)
    candidates, capacity = route[len(stops) :].copy(), day.fleet.capacity[vehicle]
    room = capacity + slack(capacity) - day.sites.demand[list(stops)].sum(axis=0)
    draft = Draft(vehicle, route, np.array([len(stops)]), room, *np.empty((3, len(route) + 1)))
    in_batches(day, run, lambda first: _fill(day, draft, candidates, first, at_end), len(candidates))
    return tuple(route[: draft.size[0]].tolist())


@lean_kernel
def _fill(day: Day, draft: Draft, candidates: np.ndarray, first: int, at_end: bool) -> int:
    timed = False
    for index in range(first, len(candidates)):
        if day.work[0] > BATCH_WORK:
            return index
        if not timed:
            _time_gaps(day, draft)
            timed = True
        place, first_gap = candidates[index], draft.size[0] if at_end else 0
        fits = day.fleet.allowed[draft.vehicle, place]
        for dimension in range(len(draft.room)):
            fits &= day.sites.demand[place, dimension] <= draft.room[dimension]
        if fits and _measure_detours(day, draft, place, first_gap) and _insert(day, draft, place, first_gap):
            timed = False
            for dimension in range(len(draft.room)):
                draft.room[dimension] -= day.sites.demand[place, dimension]
    return len(candidates)


@inline
def _ends(day: Day, draft: Draft, gap: int) -> tuple[int, int]:
    depot = day.fleet.depot[draft.vehicle]
    return draft.stops[gap - 1] if gap else depot, draft.stops[gap] if gap < draft.size[0] else depot


@inline
def _time_gaps(day: Day, draft: Draft) -> None:
    sites, count, pace = day.sites, draft.size[0], day.fleet.pace[draft.vehicle]
    draft.ready[0], draft.due[count] = day.fleet.opens[draft.vehicle], day.fleet.closes[draft.vehicle]
    for gap in range(count):
        before, stop = _ends(day, draft, gap)
        arrival = draft.ready[gap] + pace * leg_duration(day.travel, before, stop)
        draft.ready[gap + 1] = earliest_start(sites, stop, arrival) + sites.service[stop]
    for gap in range(count, 0, -1):
        stop, after = _ends(day, draft, gap)
        leaves = draft.due[gap] - pace * leg_duration(day.travel, stop, after)
        draft.due[gap - 1] = latest_start(sites, stop, leaves - sites.service[stop])


@inline
def _measure_detours(day: Day, draft: Draft, place: int, first_gap: int) -> bool:
    """A gap in which the windows leave no time gets an infinite detour. False if all do."""
    travel, pace, possible = day.travel, day.fleet.pace[draft.vehicle], False
    for gap in range(first_gap, draft.size[0] + 1):
        day.work[0] += 1
        before, after = _ends(day, draft, gap)
        start = earliest_start(day.sites, place, draft.ready[gap] + pace * leg_duration(travel, before, place))
        arrival = start + day.sites.service[place] + pace * leg_duration(travel, place, after)
        draft.detour[gap] = math.inf
        if arrival < math.inf and arrival <= draft.due[gap] + 1e-6 * (1 + arrival):
            detour = leg_distance(travel, before, place) + leg_distance(travel, place, after)
            draft.detour[gap], possible = detour - leg_distance(travel, before, after), True
    return possible


@inline
def _insert(day: Day, draft: Draft, place: int, first_gap: int) -> bool:
    """Try the gaps, shortest detour first. The route is unchanged if none will do."""
    at = count = draft.size[0]
    draft.stops[at] = place
    for _ in range(MOST_POSITIONS):
        best = first_gap
        for gap in range(first_gap, count + 1):
            best = gap if draft.detour[gap] < draft.detour[best] else best
        if draft.detour[best] == math.inf:
            break
        draft.detour[best] = math.inf
        _slide(draft.stops, at, best)
        at = best
        if cost_if_feasible(day, draft.vehicle, draft.stops, count + 1) < math.inf:
            draft.size[0] += 1
            return True
    _slide(draft.stops, at, count)
    return False


@inline
def _slide(stops: np.ndarray, origin: int, target: int) -> None:
    """Move one stop to another position."""
    step = 1 if target > origin else -1
    for k in range(origin, target, step):
        stops[k], stops[k + step] = stops[k + step], stops[k]
