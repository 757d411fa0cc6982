"""The best start times for a fixed order of stops.

Subtract from each start the driving and service that precede it, and what is left is the time the vehicle would have
left its depot had it never waited: the stop's *pace time*. Pace times never fall along a route, the vehicle leaves at
the first one, and the last minus the first is all the waiting.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routebound.core.checker.slack import clock_slack, is_later, slack


class Call(NamedTuple):
    """A stop's rules. `offset` is the driving and service between leaving the depot and starting here."""

    offset: float
    windows: Sequence[tuple[float, float]]
    preferred: tuple[float, float] = (0.0, math.inf)
    early_cost: float = 0.0
    late_cost: float = 0.0


def pace_times(calls: Sequence[Call], earliest: float, latest: float, max_wait: float) -> list[float]:
    """Pace times in [earliest, latest] of least penalty, then least waiting, then soonest.

    Where the windows cannot be met these are the soonest times; where only `max_wait` cannot, those that wait least.
    """
    soonest = _forward(calls, earliest)
    if not _on_time(calls, soonest, latest):
        return _forward(calls, soonest[0])
    tightest = _least_waiting(calls, soonest, latest)
    max_wait += clock_slack(tightest[-1] + calls[-1].offset) / 2
    if tightest[-1] - tightest[0] > max_wait or not any(call.early_cost or call.late_cost for call in calls):
        return tightest
    return _least_penalty(calls, earliest, latest, max_wait) or tightest


def lateness(call: Call, pace: float) -> float:
    """By how much a start misses the last window."""
    closes = call.windows[-1][1]
    return pace + call.offset - closes if is_later(pace + call.offset, closes) else 0.0


def _on_time(calls: Sequence[Call], paces: list[float], latest: float) -> bool:
    return paces[-1] <= latest and not any(map(lateness, calls, paces))


def _forward(calls: Sequence[Call], pace: float) -> list[float]:
    paces = []
    for call in calls:
        for opens, closes in call.windows:
            if not is_later(pace + call.offset, closes):
                pace = max(pace, opens - call.offset)
                break
        paces.append(pace)
    return paces


def _latest_departure(calls: Sequence[Call], pace: float) -> float:
    for call in reversed(calls):
        for opens, closes in reversed(call.windows):
            if not is_later(opens, pace + call.offset):
                pace = min(pace, closes - call.offset)
                break
    return pace


def _least_waiting(calls: Sequence[Call], soonest: list[float], latest: float) -> list[float]:
    best = _forward(calls, max(soonest[0], _latest_departure(calls, soonest[-1])))
    if best[-1] == best[0] or all(len(call.windows) == 1 for call in calls):
        return best
    # With several windows a later return can mean less waiting; the best return is when some window opens.
    for end in sorted({opens - call.offset for call in calls for opens, _ in call.windows}):
        if end > soonest[-1]:
            paces = _forward(calls, max(soonest[0], _latest_departure(calls, end)))
            if _on_time(calls, paces, latest) and paces[-1] - paces[0] < best[-1] - best[0] - clock_slack(end):
                best = paces
    return best


def _least_penalty(calls: Sequence[Call], earliest: float, latest: float, max_wait: float) -> list[float] | None:
    """Dynamic programming over the times at which an optimum can lie: a window's end, or `max_wait` from one."""
    ends = np.array([earliest, latest, *(t - c.offset for c in calls for w in (*c.windows, c.preferred) for t in w)])
    ends = ends[np.isfinite(ends)]
    times = _between(ends, earliest, latest)
    paces = _cheapest_rise(times, _penalties(calls, times))[1]
    if paces is None or paces[-1] - paces[0] <= max_wait:
        return paces
    times = _between(np.concatenate([ends, ends - max_wait, ends + max_wait]), earliest, latest)
    penalties = _penalties(calls, times)
    best: tuple[float, list[float] | None] = (math.inf, None)
    for first in np.flatnonzero(np.isfinite(penalties[0])):
        last = np.searchsorted(times, times[first] + max_wait + clock_slack(times[first] + max_wait) / 8, side="right")
        if penalties[:, first:last].min(axis=1).sum() < best[0]:
            option = _cheapest_rise(times[first:last], penalties[:, first:last])
            if option[0] + slack(option[0]) < best[0]:
                best = option
    return best[1]


def _between(times: np.ndarray, earliest: float, latest: float) -> np.ndarray:
    return np.unique(times[(times >= earliest) & (times <= latest)])


def _penalties(calls: Sequence[Call], times: np.ndarray) -> np.ndarray:
    """Each call's cost at each pace time; infinite outside its windows."""
    rows = []
    for call in calls:
        starts = times + call.offset
        is_open = np.any(
            [(starts >= a - clock_slack(a)) & (starts <= b + clock_slack(b)) for a, b in call.windows], axis=0
        )
        early, late = np.maximum(call.preferred[0] - starts, 0), np.maximum(starts - call.preferred[1], 0)
        rows.append(np.where(is_open, call.early_cost * early + call.late_cost * late, np.inf))
    return np.array(rows)


def _cheapest_rise(times: np.ndarray, penalties: np.ndarray) -> tuple[float, list[float] | None]:
    """The cheapest non-falling choice of one time per row, ending soonest and starting as late as that allows."""
    totals = [penalties[0]]
    for row in penalties[1:]:
        totals.append(row + np.minimum.accumulate(totals[-1]))
    cost = float(totals[-1].min())
    if cost == math.inf:
        return cost, None
    columns = [int(np.argmax(totals[-1] <= cost + slack(cost)))]
    for total in reversed(totals[:-1]):
        reachable = total[: columns[-1] + 1]
        columns.append(int(np.flatnonzero(reachable <= reachable.min() + slack(cost))[-1]))
    return cost, times[columns[::-1]].tolist()
