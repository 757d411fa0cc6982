"""Compiled timing of a fixed order of stops, in the pace times that core/checker/schedule.py explains.

Each function takes the first `count` entries of `stops` (rows of `sites`) and of `offsets` (the driving and service
between leaving the depot and starting there). Pace times lie between `earliest`, the shift's start, and `latest`, the
shift's end less all driving and service. `max_wait` is the duration limit less the same. `scratch` is [3, time].
"""

import math

import numpy as np

from routebound.core.tolerance import heuristic_time
from routebound.evaluation.arrays import Sites
from routebound.jit.kernels import inline, inner


@inline
def earliest_start(sites: Sites, stop: int, arrival: float) -> float:
    """Infinite when every window has closed."""
    for window in range(sites.window_count[stop]):
        if arrival <= heuristic_time(sites.windows[stop, window, 1]):
            return max(arrival, sites.windows[stop, window, 0])
    return math.inf


@inline
def latest_start(sites: Sites, stop: int, limit: float) -> float:
    """Minus infinity when no window opens by `limit`."""
    for window in range(sites.window_count[stop] - 1, -1, -1):
        if heuristic_time(limit) >= sites.windows[stop, window, 0]:
            return min(limit, heuristic_time(sites.windows[stop, window, 1]))
    return -math.inf


@inner
def least_wait(
    sites: Sites, stops: np.ndarray, offsets: np.ndarray, count: int, earliest: float, latest: float
) -> float:
    """The least waiting on the route when the vehicle may leave late; infinite if the windows cannot be met."""
    least = math.inf
    while True:
        end = earliest
        for i in range(count):
            end = max(end, earliest_start(sites, stops[i], end + offsets[i]) - offsets[i])
        if end > latest or end == math.inf:
            return least
        departure = end
        for i in range(count - 1, -1, -1):
            departure = min(departure, latest_start(sites, stops[i], departure + offsets[i]) - offsets[i])
        least = min(least, end - departure)
        # Adding and subtracting an offset leaves dust, which is no waiting: no later departure would remove it.
        if (
            count == 0
            or heuristic_time(end + offsets[count - 1]) >= end + offsets[count - 1] + least
            or sites.windows.shape[1] == 1
        ):
            return least
        # Leaving any later moves some stop to its next window, which may wait less.
        earliest = max(departure, earliest) + 1e-8 + 1e-13 * abs(end + offsets[count - 1])


@inner
def least_penalty(
    sites: Sites,
    stops: np.ndarray,
    offsets: np.ndarray,
    count: int,
    earliest: float,
    latest: float,
    max_wait: float,
    scratch: np.ndarray,
) -> float:
    """The least earliness and lateness cost of the route; infinite if it cannot be timed at all."""
    penalty = _convex_penalty(sites, stops, offsets, count, earliest, latest, scratch)
    if penalty == math.inf or count == 0:
        return penalty
    paces = scratch[2]
    in_windows = True
    for i in range(count):
        in_windows &= _penalty_at(sites, stops[i], paces[i] + offsets[i]) < math.inf
    if in_windows and paces[count - 1] - paces[0] <= max_wait:
        return penalty
    if least_wait(sites, stops, offsets, count, earliest, latest) > max_wait:
        return math.inf
    return _penalty_on_grid(sites, stops, offsets, count, earliest, latest, max_wait, scratch)


@inline
def _penalty_at(sites: Sites, stop: int, start: float) -> float:
    if earliest_start(sites, stop, start) > heuristic_time(start):
        return math.inf
    early, late = max(sites.preferred[stop, 0] - start, 0.0), max(start - sites.preferred[stop, 1], 0.0)
    return sites.early_cost[stop] * early + sites.late_cost[stop] * late


@inline
def _add_kink(scratch: np.ndarray, size: int, time: float, slope: float) -> int:
    """Insert into the sorted times of row 0 and their slopes in row 1."""
    slot = size
    while slot > 0 and scratch[0, slot - 1] > time:
        scratch[0, slot], scratch[1, slot] = scratch[0, slot - 1], scratch[1, slot - 1]
        slot -= 1
    scratch[0, slot], scratch[1, slot] = time, slope
    return size + 1


@inner
def _convex_penalty(
    sites: Sites,
    stops: np.ndarray,
    offsets: np.ndarray,
    count: int,
    earliest: float,
    latest: float,
    scratch: np.ndarray,
) -> float:
    """The least penalty with the gaps between windows and the waiting limit ignored; its pace times go to row 2.

    The cost of finishing a prefix by a pace time is convex and falling, so it is kept as its kinks.
    """
    size = _add_kink(scratch, 0, earliest, math.inf)
    penalty = 0.0
    for i in range(count):
        stop = stops[i]
        opens = sites.windows[stop, 0, 0] - offsets[i]
        closes = min(heuristic_time(sites.windows[stop, sites.windows.shape[1] - 1, 1]) - offsets[i], latest)
        earliest = max(earliest, opens)
        if earliest > closes or sites.window_count[stop] == 0:
            return math.inf
        size = _add_kink(scratch, size, opens, math.inf)
        if sites.early_cost[stop] > 0:
            size = _add_kink(scratch, size, sites.preferred[stop, 0] - offsets[i], sites.early_cost[stop])
        for due, pull in ((sites.preferred[stop, 1] - offsets[i], sites.late_cost[stop]), (closes, math.inf)):
            moved = 0.0
            while moved < pull and scratch[0, size - 1] > due:
                slope = min(scratch[1, size - 1], pull - moved)
                penalty += slope * (scratch[0, size - 1] - due)
                scratch[1, size - 1] -= slope
                if scratch[1, size - 1] > 0:
                    moved = pull
                else:
                    moved += slope
                    size -= 1
            if moved > 0:
                size = _add_kink(scratch, size, due, moved)
        scratch[2, i] = scratch[0, size - 1]
    for i in range(count - 2, -1, -1):
        scratch[2, i] = min(scratch[2, i], scratch[2, i + 1])
    return penalty


@inner
def _penalty_on_grid(
    sites: Sites,
    stops: np.ndarray,
    offsets: np.ndarray,
    count: int,
    earliest: float,
    latest: float,
    max_wait: float,
    scratch: np.ndarray,
) -> float:
    """Dynamic programming over the times at which an optimum can lie: a window's end, or `max_wait` from one."""
    size = 0
    for i in range(-1, count):
        for end in range(2 if i < 0 else 2 * sites.window_count[stops[i]] + 2):
            if i < 0:
                time = latest if end else earliest
            elif end < 2:
                time = sites.preferred[stops[i], end] - offsets[i]
            else:
                time = sites.windows[stops[i], end // 2 - 1, end % 2] - offsets[i]
            for shifted in (time, time - max_wait, time + max_wait):
                if earliest <= shifted <= latest and shifted < math.inf:
                    size = _add_kink(scratch, size, shifted, 0.0)
    times, totals = scratch[0], scratch[1]
    least, last = math.inf, 0
    for first in range(size):
        reach = last
        while last < size and times[last] <= heuristic_time(times[first] + max_wait):
            last += 1
        if last == reach:
            continue  # these times are all within the previous span
        for column in range(first, last):
            totals[column] = 0.0
        for i in range(count):
            lowest = math.inf
            for column in range(first, last):
                lowest = min(lowest, totals[column] + _penalty_at(sites, stops[i], times[column] + offsets[i]))
                totals[column] = lowest
            if lowest >= least:
                break
        least = min(least, totals[last - 1])
    return least
