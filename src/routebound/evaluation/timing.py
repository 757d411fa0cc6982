"""Compiled timing of a fixed order of stops, in the pace times that core/checker/schedule.py explains.

Each function takes the first `count` entries of `stops`, which are rows of the sites, and of `day.offsets`: the driving
and service between leaving the depot and starting there. One more offset is that of the route's end.

The breaks to take are the first `breaks` rows of `day.needed`. A break shifts all later offsets by its duration, so
each number of breaks taken has its own pace time.
"""

import math
from typing import NamedTuple

import numpy as np

from routebound.core.tolerance import heuristic_time, least_time_step
from routebound.evaluation.arrays import RouteData, Sites
from routebound.evaluation.legs import drive_time
from routebound.jit.kernels import inline, inner

inline(least_time_step)

# The columns of `needed`: a break's window, the duration of those before it, and room for a pace time.
OPENS, CLOSES, RESTED, PACE = range(4)


class PaceLimits(NamedTuple):
    """A vehicle's hours, limits and pay, in pace times and waiting."""

    earliest: float
    last_departure: float
    earliest_end: float
    latest: float
    max_wait: float
    regular_wait: float
    rate: float
    overtime_rate: float


@inline
def waiting_cost(limits: PaceLimits, waiting: float) -> float:
    """What waiting adds to the pay."""
    overtime = max(waiting - limits.regular_wait, 0.0) - max(-limits.regular_wait, 0.0)
    return limits.rate * waiting + limits.overtime_rate * overtime


@inline
def earliest_start(sites: Sites, stop: int, arrival: float) -> float:
    """Infinite when every window has closed."""
    for window in range(sites.window_count[stop]):
        if arrival <= heuristic_time(sites.windows[stop, window, 1]):
            return max(arrival, sites.windows[stop, window, 0])
    return math.inf


@inline
def earliest_start_after(day: RouteData, kind: int, origin: int, departure: float, stop: int) -> float:
    """The same for a vehicle that leaves `origin` at this time. Infinite without a road too."""
    arrival = departure + drive_time(day, kind, origin, stop)
    return earliest_start(day.sites, stop, arrival)


@inline
def latest_start(sites: Sites, stop: int, limit: float) -> float:
    """Minus infinity when no window opens by `limit`."""
    for window in range(sites.window_count[stop] - 1, -1, -1):
        if heuristic_time(limit) >= sites.windows[stop, window, 0]:
            return min(limit, heuristic_time(sites.windows[stop, window, 1]))
    return -math.inf


@inline
def break_window(day: RouteData, stops: np.ndarray, leg: int, number: int) -> tuple[float, float]:
    """The pace times at which a break can start somewhere along the leg that leads to stop `leg`."""
    left = day.offsets[leg - 1] + day.sites.service[stops[leg - 1]] if leg else 0.0
    rested = day.needed[number, RESTED]
    return day.needed[number, OPENS] - day.offsets[leg] - rested, day.needed[number, CLOSES] - left - rested


@inner
def soonest_end(day: RouteData, stops: np.ndarray, count: int, breaks: int, departure: float) -> float:
    """The least pace time at the end; infinite if the windows cannot be met."""
    needed = day.needed
    for taken in range(breaks + 1):
        needed[taken, PACE] = math.inf if taken else departure
    for leg in range(count + 1):
        for taken in range(breaks):
            opens, closes = break_window(day, stops, leg, taken)
            if needed[taken, PACE] <= closes:
                needed[taken + 1, PACE] = min(needed[taken + 1, PACE], max(needed[taken, PACE], opens))
        for taken in range(breaks + 1 if leg < count else 0):
            pace, offset = needed[taken, PACE], day.offsets[leg] + needed[taken, RESTED]
            needed[taken, PACE] = max(pace, earliest_start(day.sites, stops[leg], pace + offset) - offset)
    return needed[breaks, PACE]


@inline
def _latest_departure(day: RouteData, stops: np.ndarray, count: int, breaks: int, end: float) -> float:
    needed = day.needed
    for taken in range(breaks + 1):
        needed[taken, PACE] = end if taken == breaks else -math.inf
    for leg in range(count, -1, -1):
        for taken in range(breaks + 1 if leg < count else 0):
            pace, offset = needed[taken, PACE], day.offsets[leg] + needed[taken, RESTED]
            if pace > -math.inf:
                needed[taken, PACE] = min(pace, latest_start(day.sites, stops[leg], pace + offset) - offset)
        for taken in range(breaks - 1, -1, -1):
            opens, closes = break_window(day, stops, leg, taken)
            pace = needed[taken + 1, PACE]
            if pace > -math.inf and heuristic_time(pace + day.offsets[leg]) >= opens + day.offsets[leg]:
                needed[taken, PACE] = max(needed[taken, PACE], min(pace, closes))
    return needed[0, PACE]


@inner
def least_wait(day: RouteData, stops: np.ndarray, count: int, breaks: int, limits: PaceLimits, enough: float) -> float:
    """The least waiting when the vehicle may leave late, or any up to `enough`; infinite if there is no schedule."""
    least = math.inf
    earliest = limits.earliest
    busy = day.offsets[count]
    nudge = 0.0
    while earliest <= limits.last_departure:
        end = max(soonest_end(day, stops, count, breaks, earliest), limits.earliest_end)
        if end > limits.latest or end == math.inf:
            break
        if end - earliest <= enough:
            return end - earliest
        departure = max(earliest, min(_latest_departure(day, stops, count, breaks, end), limits.last_departure))
        least = min(least, end - departure)
        # Adding and subtracting an offset leaves dust, which is no waiting: no later departure would remove it.
        if least <= enough or heuristic_time(end + busy) >= end + busy + least:
            break
        # Leaving any later moves some stop to its next window, or a break to another leg, which may wait less.
        # Where it does not, the wait is dust, and the nudge grows so that the loop ends.
        nudge = 4 * nudge * (departure - earliest <= nudge) + least_time_step(end + busy)
        earliest = departure + nudge
    return least
