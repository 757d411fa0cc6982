"""The best start times for a fixed order of stops.

Subtract from each start the driving and service that precede it, and what is left is the time the vehicle would have
left its depot had it never waited: the stop's *pace time*. Pace times never fall along a route, the vehicle leaves at
the first one, and the last minus the first is all the waiting.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from routebound.core.checker.slack import clock_slack, is_later, slack


class Call(NamedTuple):
    """A stop's rules. `offset` is the driving and service between leaving the depot and starting here."""

    offset: float
    windows: Sequence[tuple[float, float]]
    preferred: tuple[float, float] = (0.0, math.inf)
    early_cost: float = 0.0
    late_cost: float = 0.0


class Pay(NamedTuple):
    """The price of time: `rate` throughout, and `overtime` on top of that past `regular`."""

    rate: float = 0.0
    regular: float = math.inf
    overtime: float = 0.0

    def of(self, time: Any) -> Any:
        return self.rate * time + self.overtime * np.maximum(time - self.regular, 0.0)


def pace_times(calls: Sequence[Call], earliest: float, latest: float, max_wait: float, pay: Pay) -> list[float]:
    """Pace times in [earliest, latest] of least penalty and `pay` for waiting, then least waiting, then soonest.

    The first call is the departure and the last is the end. Where the windows cannot be met these are the soonest
    times; where only `max_wait` cannot, those that wait least.
    """
    soonest = _forward(calls, earliest)
    if not on_time(calls, soonest, latest):
        return _forward(calls, max(earliest, min(soonest[1], calls[0].windows[-1][1])))
    tightest = _least_waiting(calls, soonest, latest)
    max_wait += clock_slack(tightest[-1] + calls[-1].offset) / 2
    if tightest[-1] - tightest[0] > max_wait or not any(call.early_cost or call.late_cost for call in calls):
        return tightest
    return _least_cost(calls, earliest, latest, max_wait, pay) or tightest


def lateness(call: Call, pace: float) -> float:
    """By how much a start misses the last window."""
    closes = call.windows[-1][1]
    return pace + call.offset - closes if is_later(pace + call.offset, closes) else 0.0


def on_time(calls: Sequence[Call], paces: list[float], latest: float) -> bool:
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
            if on_time(calls, paces, latest) and paces[-1] - paces[0] < best[-1] - best[0] - clock_slack(end):
                best = paces
    return best


def _least_cost(calls: Sequence[Call], earliest: float, latest: float, max_wait: float, pay: Pay) -> list[float] | None:
    """Dynamic programming over the times at which an optimum can lie: a window's end, or a limit's length from one."""
    ends = np.array([earliest, *(t - c.offset for c in calls for w in (*c.windows, c.preferred) for t in w)])
    ends = ends[np.isfinite(ends)]
    times = _between(ends, earliest, latest)
    regular = pay.regular if pay.overtime else math.inf
    # At one rate throughout, the pay splits into a part for the departure and a part for the end.
    for rate, least, most in ((pay.rate, -math.inf, regular), (pay.rate + pay.overtime, regular, math.inf)):
        if least < math.inf:
            penalties = _penalties(calls, times)
            penalties[0] -= rate * (times - times[0])
            penalties[-1] += rate * (times - times[0])
            paces = _cheapest_rise(times, penalties)[1]
            if paces is None or least <= paces[-1] - paces[0] <= min(most, max_wait):
                return paces
    shifts = [sign * wait for wait in (max_wait, regular) if wait < math.inf for sign in (1, -1)]
    times = _between(np.concatenate([ends, *(ends + shift for shift in shifts)]), earliest, latest)
    penalties = _penalties(calls, times)
    best: tuple[float, list[float] | None] = (math.inf, None)
    for first in np.flatnonzero(np.isfinite(penalties[0])):
        last = np.searchsorted(times, times[first] + max_wait + clock_slack(times[first] + max_wait) / 8, side="right")
        within = penalties[:, first:last].copy()
        within[-1] += pay.of(times[first:last] - times[first])
        if within.min(axis=1).sum() < best[0]:
            option = _cheapest_rise(times[first:last], within)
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
