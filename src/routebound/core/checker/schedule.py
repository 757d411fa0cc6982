"""The rules of a route's time, and start times for a fixed order of calls with hard windows.

Subtract from each start the driving, service and breaks that precede it, and what is left is the time the vehicle
would have left its depot had it never waited: the call's *pace time*. Pace times never fall along a route, the vehicle
leaves at the first one, and the last minus the first is all the waiting.

Times count from an `origin` near the route's own hours, because epoch seconds have few digits left for a cost.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from routebound.core.checker.slack import clock_slack, is_later, slack

ALWAYS = (-math.inf, math.inf)


class Call(NamedTuple):
    """The rules of a stop, the departure or the end. `offset` is the time at work between leaving and starting here."""

    offset: float
    windows: Sequence[tuple[float, float]]
    preferred: tuple[float, float] = ALWAYS
    early_cost: float = 0.0
    late_cost: float = 0.0
    buffer: float = 0.0


class Work(NamedTuple):
    """`calls` are the stops, with offsets that leave breaks out. There is a drive before each, and one to the end.

    `riders` counts, for each drive, the shipments on board. It is empty where there are none.
    """

    calls: Sequence[Call]
    drives: Sequence[float]
    busy: float
    riders: Sequence[int] = ()

    def leg_start(self, leg: int) -> float:
        return (self.calls[leg].offset if leg < len(self.calls) else self.busy) - self.drives[leg]


class Pay(NamedTuple):
    """The price of time: `rate` throughout, and `overtime` on top of that past `regular`."""

    rate: float = 0.0
    regular: float = math.inf
    overtime: float = 0.0


class Rest(NamedTuple):
    """A break that starts between `opens` and `closes`. `number` is its place in the vehicle's list."""

    number: int
    duration: float
    opens: float
    closes: float

    @property
    def excused_from(self) -> float:
        return self.opens + self.duration


class DutyRules(NamedTuple):
    opens: float
    last_departure: float
    earliest_end: float
    closes: float
    max_duration: float
    pay: Pay
    breaks: tuple[Rest, ...]
    origin: float = 0.0

    def excused_by_leaving(self, rest: Rest, departure: float) -> bool:
        return not is_later(rest.excused_from, departure)

    def excused_by_ending(self, rest: Rest, end: float) -> bool:
        return not is_later(end, rest.closes, self.origin)

    def is_due(self, rest: Rest, departure: float, end: float) -> bool:
        return not (self.excused_by_leaving(rest, departure) or self.excused_by_ending(rest, end))

    def is_too_long(self, duration: float, end: float) -> bool:
        return duration > self.max_duration + slack(self.max_duration) + clock_slack(self.origin + end)


class Duty(NamedTuple):
    """`calls` and `paces` are those of the departure, the stops and the end. `breaks` has each one's leg."""

    calls: list[Call]
    paces: list[float]
    breaks: tuple[tuple[int, Rest], ...] = ()

    @property
    def waiting(self) -> float:
        return self.paces[-1] - self.paces[0]

    @property
    def duration(self) -> float:
        return self.calls[-1].offset + self.waiting

    def start(self, call: int) -> float:
        return self.paces[call] + self.calls[call].offset


def with_ends(work: Work, rules: DutyRules) -> list[Call]:
    departure = Call(0.0, ((rules.opens, rules.last_departure),))
    end = Call(work.busy, ((rules.earliest_end, rules.closes),))
    return [departure, *work.calls, end]


def soonest_pace(call: Call, pace: float, origin: float) -> float:
    """The first pace time from this one on at which the call can start; infinite when every window has closed."""
    start = pace + call.offset
    for opens, closes in call.windows:
        if start <= closes or not is_later(start, closes, origin):
            return pace if start >= opens else max(pace, opens - call.offset)
    return math.inf


def latest_pace(call: Call, pace: float, origin: float) -> float:
    """The last pace time up to this one at which the call can start; minus infinity when no window has opened."""
    start = pace + call.offset
    for opens, closes in reversed(call.windows):
        if start >= opens or not is_later(opens, start, origin):
            return pace if start <= closes else min(pace, closes - call.offset)
    return -math.inf


def forward(calls: Sequence[Call], pace: float, origin: float) -> list[float]:
    """The soonest pace times. A call whose windows have closed starts on arrival."""
    paces = []
    for call in calls:
        if (soonest := soonest_pace(call, pace, origin)) < math.inf:
            pace = soonest
        paces.append(pace)
    return paces


def backward(calls: Sequence[Call], pace: float, origin: float) -> list[float]:
    """The latest pace times, where none is after `pace`."""
    paces = []
    for call in reversed(calls):
        pace = latest_pace(call, pace, origin)
        paces.append(pace)
    return paces[::-1]


def lateness(call: Call, pace: float, origin: float) -> float:
    """By how much a start misses the last window."""
    start = pace + call.offset
    closes = call.windows[-1][1]
    return start - closes if start > closes and is_later(start, closes, origin) else 0.0


def on_time(calls: Sequence[Call], paces: list[float], origin: float) -> bool:
    return not any(map(lateness, calls, paces, itertools.repeat(origin)))


def window_in_use(call: Call, pace: float, origin: float) -> tuple[float, float]:
    start = pace + call.offset
    return next((window for window in call.windows if not is_later(start, window[1], origin)), call.windows[-1])


def least_waiting(calls: Sequence[Call], soonest: list[float], origin: float) -> list[float]:
    """The pace times that wait least, and of those the soonest. `soonest` must be on time."""

    def ending_by(end: float) -> list[float]:
        departure = max(soonest[0], backward(calls, end, origin)[0])
        return [end] * len(calls) if departure == end else forward(calls, departure, origin)

    if soonest[-1] == soonest[0]:
        return soonest
    best = ending_by(soonest[-1])
    if best[-1] == best[0] or all(len(call.windows) == 1 for call in calls):
        return best
    # With several windows a later return can mean less waiting; the best return is when some window opens.
    for end in sorted({opens - call.offset for call in calls for opens, _ in call.windows}):
        if end > soonest[-1]:
            paces = ending_by(end)
            if paces[-1] - paces[0] < best[-1] - best[0] - clock_slack(end) and on_time(calls, paces, origin):
                best = paces
    return best


def with_buffers(duty: Duty, rules: DutyRules) -> Duty | None:
    """A duty that waits least, moved to leave as much sooner as its stops' buffers ask and is free.

    None where some stop has several windows, and others may give more buffer or less waiting.
    """
    calls, paces, _ = duty
    if not calls[1].buffer:
        return duty
    # The latest departure that gives each call its buffer, as far as the openings before it allow.
    wanted = math.inf
    soonest = rules.opens
    short_of_buffer = False
    for call, pace in zip(calls, paces, strict=True):
        opens, closes = call.windows[0] if len(call.windows) == 1 else window_in_use(call, pace, rules.origin)
        if opens - call.offset > soonest:
            soonest = opens - call.offset
        if (tight := closes - call.buffer - call.offset) < soonest:
            short_of_buffer = True
            tight = soonest
        if tight < wanted:
            wanted = tight
    longest = 0.0 if rules.pay.rate else min(rules.max_duration, rules.pay.regular if rules.pay.overtime else math.inf)
    departure = min(paces[0], max(wanted, paces[-1] - (longest - calls[-1].offset)))
    if (short_of_buffer or wanted < paces[0]) and any(len(call.windows) > 1 for call in calls):
        return None
    return duty if departure == paces[0] else Duty(calls, forward(calls, departure, rules.origin))
