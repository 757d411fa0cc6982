"""The cheapest times of a route with soft windows: earliness, lateness and the pay for waiting. See timing.py."""

import math

import numpy as np

from routebound.core.tolerance import heuristic_time
from routebound.evaluation.arrays import RouteData, Sites
from routebound.evaluation.timing import RESTED, PaceLimits, break_window, earliest_start, least_wait, waiting_cost
from routebound.jit.kernels import inline, inner

# Rows of the scratch: sorted times, their slopes, the stops' pace times, then two for each number of breaks taken.
_TIMES, _SLOPES, _PACES, _TOTALS = range(4)


@inner
def least_penalty(day: RouteData, stops: np.ndarray, count: int, breaks: int, limits: PaceLimits) -> float:
    """Infinite if the route cannot be timed at all.

    At one rate of pay throughout, the cost splits by stop. That is a lower bound, and exact if its schedule is paid so.
    """
    sites, paces = day.sites, day.scratch[_PACES]
    for overtime in range(1 + (limits.overtime_rate > 0) if breaks == 0 else 0):
        rate = limits.rate + overtime * limits.overtime_rate
        cost = _convex_cost(day, stops, count, limits, rate)
        if cost == math.inf:
            return cost
        departure = min(paces[0], limits.last_departure)
        waiting, in_windows = max(paces[count], limits.earliest_end) - departure, True
        for i in range(count):
            in_windows &= _penalty_at(sites, stops[i], paces[i] + day.offsets[i]) < math.inf
        if in_windows and _is_exact(limits, waiting, overtime):
            return cost - rate * waiting + waiting_cost(limits, waiting)
    if least_wait(day, stops, count, breaks, limits, limits.max_wait) > min(limits.max_wait, 1e300):
        return math.inf
    return _cost_on_grid(day, stops, count, breaks, limits)


@inline
def _is_exact(limits: PaceLimits, waiting: float, overtime: int) -> bool:
    paid_so = waiting >= limits.regular_wait if overtime else waiting <= limits.regular_wait
    return paid_so and waiting <= limits.max_wait


@inline
def _penalty_at(sites: Sites, stop: int, start: float) -> float:
    if earliest_start(sites, stop, start) > heuristic_time(start):
        return math.inf
    early, late = max(sites.preferred[stop, 0] - start, 0.0), max(start - sites.preferred[stop, 1], 0.0)
    return sites.early_cost[stop] * early + sites.late_cost[stop] * late


@inline
def _add_kink(scratch: np.ndarray, size: int, time: float, slope: float) -> int:
    """Insert into the sorted times and their slopes."""
    slot = size
    while slot > 0 and scratch[_TIMES, slot - 1] > time:
        scratch[_TIMES, slot], scratch[_SLOPES, slot] = scratch[_TIMES, slot - 1], scratch[_SLOPES, slot - 1]
        slot -= 1
    scratch[_TIMES, slot], scratch[_SLOPES, slot] = time, slope
    return size + 1


@inline
def _pull_back(scratch: np.ndarray, size: int, due: float, pull: float) -> tuple[int, float]:
    """Charge `pull` for each unit after `due`. Returns the number of kinks, and what the least cost rises by."""
    moved = cost = 0.0
    while moved < pull and scratch[_TIMES, size - 1] > due:
        slope = min(scratch[_SLOPES, size - 1], pull - moved)
        cost += slope * (scratch[_TIMES, size - 1] - due)
        scratch[_SLOPES, size - 1] -= slope
        if scratch[_SLOPES, size - 1] > 0:
            moved = pull
        else:
            moved += slope
            size -= 1
    return (_add_kink(scratch, size, due, moved) if moved > 0 else size), cost


@inner
def _convex_cost(day: RouteData, stops: np.ndarray, count: int, limits: PaceLimits, rate: float) -> float:
    """The least cost with the gaps between windows and the limit on waiting ignored. Leaves its pace times.

    The cost of finishing a prefix by a pace time is convex and falling, so it is kept as its kinks.
    """
    sites, offsets, scratch, earliest = day.sites, day.offsets, day.scratch, limits.earliest
    size, cost, paid_from = _add_kink(scratch, 0, earliest, math.inf), 0.0, max(earliest, limits.earliest_end)
    if rate > 0:
        # Nothing is gained by leaving once all is open and wanted.
        departure = paid_from
        for i in range(count):
            departure = max(departure, max(sites.windows[stops[i], 0, 0], sites.preferred[stops[i], 0]) - offsets[i])
        departure = min(departure, limits.last_departure)
        size, cost = _add_kink(scratch, size, departure, rate), rate * (paid_from - departure)
    for i in range(count):
        stop = stops[i]
        opens = sites.windows[stop, 0, 0] - offsets[i]
        closes = min(heuristic_time(sites.windows[stop, sites.windows.shape[1] - 1, 1]) - offsets[i], limits.latest)
        earliest = max(earliest, opens)
        if earliest > closes or sites.window_count[stop] == 0:
            return math.inf
        size = _add_kink(scratch, size, opens, math.inf)
        if sites.early_cost[stop] > 0:
            size = _add_kink(scratch, size, sites.preferred[stop, 0] - offsets[i], sites.early_cost[stop])
        for due, pull in ((sites.preferred[stop, 1] - offsets[i], sites.late_cost[stop]), (closes, math.inf)):
            size, added = _pull_back(scratch, size, due, pull)
            cost += added
        scratch[_PACES, i] = scratch[_TIMES, size - 1]
    size, added = _pull_back(scratch, size, paid_from, rate)
    scratch[_PACES, count] = scratch[_TIMES, size - 1]
    for i in range(count - 1, -1, -1):
        scratch[_PACES, i] = min(scratch[_PACES, i], scratch[_PACES, i + 1])
    return cost + added


@inner
def _cost_on_grid(day: RouteData, stops: np.ndarray, count: int, breaks: int, limits: PaceLimits) -> float:
    """Dynamic programming over the times at which an optimum can lie: a window's end, or a limit's length from one."""
    times, totals, departures = (
        day.scratch[_TIMES],
        day.scratch[_TOTALS + 2 * breaks],
        day.scratch[_TOTALS + 2 * breaks + 1],
    )
    size, least = _list_times(day, stops, count, breaks, limits, False), math.inf
    for overtime in range(1 + (limits.overtime_rate > 0)):
        rate, cost, waiting = limits.rate + overtime * limits.overtime_rate, math.inf, 0.0
        _rise(day, stops, count, breaks, 0, size, limits.last_departure, rate)
        for column in range(size):
            if times[column] >= limits.earliest_end and totals[column] + rate * (times[column] - times[0]) < cost:
                cost, waiting = totals[column] + rate * (times[column] - times[0]), times[column] - departures[column]
        if cost == math.inf or _is_exact(limits, waiting, overtime):
            return cost - rate * waiting + waiting_cost(limits, waiting)
    size, last = _list_times(day, stops, count, breaks, limits, True), 0
    for first in range(size):
        reach = last
        while last < size and times[last] <= heuristic_time(times[first] + limits.max_wait):
            last += 1
        # Where waiting is free, times that are all within the previous span have nothing new.
        if times[first] <= limits.last_departure and (last > reach or limits.rate + limits.overtime_rate > 0):
            _rise(day, stops, count, breaks, first, last, times[first], 0.0)
            for column in range(first, last):
                if times[column] >= limits.earliest_end:
                    least = min(least, totals[column] + waiting_cost(limits, times[column] - times[first]))
    return least


@inner
def _list_times(day: RouteData, stops: np.ndarray, count: int, breaks: int, limits: PaceLimits, shifted: bool) -> int:
    sites, size = day.sites, 0
    for time in (limits.earliest, limits.last_departure, limits.earliest_end, limits.latest):
        size = _add_times(day.scratch, size, time, limits, shifted)
    for leg in range(count + 1):
        for taken in range(breaks + 1):
            if taken < breaks:
                for time in break_window(day, stops, leg, taken):
                    size = _add_times(day.scratch, size, time, limits, shifted)
            for end in range(2 * sites.window_count[stops[leg]] + 2 if leg < count else 0):
                time = sites.preferred[stops[leg], end] if end < 2 else sites.windows[stops[leg], end // 2 - 1, end % 2]
                size = _add_times(
                    day.scratch, size, time - day.offsets[leg] - day.needed[taken, RESTED], limits, shifted
                )
    return size


@inner
def _add_times(scratch: np.ndarray, size: int, time: float, limits: PaceLimits, shifted: bool) -> int:
    for shift in (0.0, limits.max_wait, -limits.max_wait, limits.regular_wait, -limits.regular_wait):
        if limits.earliest <= time + shift <= limits.latest and time + shift < math.inf:
            size = _add_kink(scratch, size, time + shift, 0.0)
        if not shifted:
            break
    return size


@inner
def _rise(
    day: RouteData,
    stops: np.ndarray,
    count: int,
    breaks: int,
    first: int,
    last: int,
    last_departure: float,
    rate: float,
) -> None:
    """By the number of breaks taken and the time: the least cost of the stops by then, and its departure.

    A departure earns `rate` for each unit after the first time.
    """
    scratch, times = day.scratch, day.scratch[_TIMES]
    for column in range(first, last):
        departure = min(times[column], last_departure)
        scratch[_TOTALS, column], scratch[_TOTALS + 1, column] = rate * (times[first] - departure), departure
        for taken in range(1, breaks + 1):
            scratch[_TOTALS + 2 * taken, column] = math.inf
    for leg in range(count + 1):
        for taken in range(breaks):
            opens, closes = break_window(day, stops, leg, taken)
            row, lowest, departure = _TOTALS + 2 * taken, math.inf, 0.0
            for column in range(first, last):
                if (
                    opens <= heuristic_time(times[column])
                    and times[column] <= closes
                    and scratch[row, column] <= lowest
                ):
                    lowest, departure = scratch[row, column], scratch[row + 1, column]
                if lowest < scratch[row + 2, column]:
                    scratch[row + 2, column], scratch[row + 3, column] = lowest, departure
        for taken in range(breaks + 1 if leg < count else 0):
            row, lowest, departure, offset = (
                _TOTALS + 2 * taken,
                math.inf,
                0.0,
                day.offsets[leg] + day.needed[taken, RESTED],
            )
            for column in range(first, last):
                if scratch[row, column] < lowest:
                    total = scratch[row, column] + _penalty_at(day.sites, stops[leg], times[column] + offset)
                    if total < lowest:
                        lowest, departure = total, scratch[row + 1, column]
                scratch[row, column], scratch[row + 1, column] = lowest, departure
