"""A route's time on duty: when it leaves and ends, and where its breaks go.

A break on a leg is one more call. It may be taken anywhere along the leg, so its window opens earlier by the drive.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routebound.core.checker.schedule import Call, Pay, on_time, pace_times
from routebound.core.checker.slack import clock_slack, is_later, slack
from routebound.core.problem.parts import Break


class DutyRules(NamedTuple):
    opens: float
    last_departure: float
    earliest_end: float
    closes: float
    max_duration: float
    pay: Pay
    breaks: tuple[Break, ...]


class Work(NamedTuple):
    """`calls` are the stops, with offsets that leave breaks out. There is a drive before each, and one to the end."""

    calls: Sequence[Call]
    drives: Sequence[float]
    busy: float

    def leg_end(self, leg: int) -> float:
        return self.calls[leg].offset if leg < len(self.calls) else self.busy


class Duty(NamedTuple):
    """`calls` and `paces` are those of the departure, the stops and the end. `breaks` has each one's leg."""

    calls: list[Call]
    paces: list[float]
    breaks: tuple[tuple[int, Break], ...]
    fits: bool

    @property
    def waiting(self) -> float:
        return self.paces[-1] - self.paces[0]

    @property
    def busy(self) -> float:
        return self.calls[-1].offset

    def start(self, call: int) -> float:
        return self.paces[call] + self.calls[call].offset


def best_duty(work: Work, rules: DutyRules) -> tuple[Duty, bool]:
    """The cheapest schedule, then the shortest; and whether it is only for the breaks that there is none."""
    without = _timed(work, rules, ())
    if not rules.breaks or not without.fits:
        return without, False
    found = _with_breaks(work, rules)
    if found is None and rules.max_duration < math.inf:
        found = _with_breaks(work, rules._replace(max_duration=math.inf))
    return found or without, found is None


def break_times(duty: Duty, work: Work) -> tuple[list[tuple[float, float]], list[float]]:
    """Each break's start and end, and the arrival after each leg. A break goes into a wait if it can."""
    times, arrivals = [], []
    for leg, drive in enumerate(work.drives):
        own = [rest for its_leg, rest in duty.breaks if its_leg == leg]
        arrival = duty.paces[leg] + duty.calls[leg + 1].offset - sum(rest.duration for rest in own)
        if own:
            taken = list(_in_turn(own, arrival))
            late = any(is_later(start, rest.window[1]) for (start, _), rest in zip(taken, own, strict=True))
            if late or is_later(taken[-1][1], duty.start(leg + 1)):
                taken = list(_in_turn(own, arrival - drive))
                for start, end in taken:
                    arrival += (end - start) * is_later(arrival, start)
            times += taken
        arrivals.append(arrival)
    return times, arrivals


def _in_turn(breaks: Sequence[Break], free_from: float) -> Iterator[tuple[float, float]]:
    for rest in breaks:
        start = max(free_from, rest.window[0])
        free_from = start + rest.duration
        yield start, free_from


def _timed(work: Work, rules: DutyRules, breaks: tuple[tuple[int, Break], ...]) -> Duty:
    calls = [
        Call(0.0, ((0.0, rules.last_departure),)),
        *work.calls,
        Call(work.busy, ((rules.earliest_end, rules.closes),)),
    ]
    is_break = [False] * len(calls)
    for leg, rest in reversed(breaks):
        later = [call._replace(offset=call.offset + rest.duration) for call in calls[leg + 1 :]]
        drive = work.drives[leg]
        calls[leg + 1 :] = [Call(work.leg_end(leg) - drive, ((rest.window[0] - drive, rest.window[1]),)), *later]
        is_break.insert(leg + 1, True)
    busy = calls[-1].offset
    latest = rules.closes + clock_slack(rules.closes) - busy
    max_wait = rules.max_duration + slack(rules.max_duration) - busy
    paces = pace_times(calls, rules.opens, latest, max_wait, rules.pay._replace(regular=rules.pay.regular - busy))
    fits = on_time(calls, paces, latest) and paces[-1] - paces[0] <= max_wait + clock_slack(paces[-1] + busy)
    if breaks:
        kept = [not own for own in is_break]
        calls, paces = list(itertools.compress(calls, kept)), list(itertools.compress(paces, kept))
    return Duty(calls, paces, breaks, fits)


def _with_breaks(work: Work, rules: DutyRules) -> Duty | None:
    """Best first. A schedule that lacks the later breaks could wait in their place, so it bounds all that have them."""
    waiting: list[tuple[tuple[float, ...], Duty, DutyRules]] = []
    order = itertools.count()

    def consider(within: DutyRules, placed: tuple[tuple[int, Break], ...]) -> None:
        if (duty := _timed(work, within, placed)).fits:
            left = within.breaks[len(placed) :]
            duration = duty.busy + max(duty.waiting, sum(rest.duration for rest in left))
            cost = max(_penalty(duty) + within.pay.of(duty.busy + duty.waiting), within.pay.of(duration))
            key = (float(f"{cost:.11g}"), round(duration, 6), len(left), duty.start(-1), next(order))
            heapq.heappush(waiting, (key, duty, within))

    # Leaving late and ending early each excuse some breaks.
    for opens in sorted({max(rules.opens, time) for time in (0.0, *(rest.excused_from for rest in rules.breaks))}):
        for closes in sorted({min(rules.closes, time) for time in (math.inf, *(r.window[1] for r in rules.breaks))}):
            needed = tuple(r for r in rules.breaks if is_later(r.excused_from, opens) and r.window[1] < closes)
            consider(rules._replace(opens=opens, closes=closes, breaks=needed), ())
    while waiting:
        _, duty, within = heapq.heappop(waiting)
        if len(duty.breaks) == len(within.breaks):
            return duty
        for leg in range(duty.breaks[-1][0] if duty.breaks else 0, len(work.drives)):
            consider(within, (*duty.breaks, (leg, within.breaks[len(duty.breaks)])))
    return None


def _penalty(duty: Duty) -> float:
    starts = ((call, pace + call.offset) for call, pace in zip(duty.calls, duty.paces, strict=True))
    return sum(
        call.early_cost * max(call.preferred[0] - start, 0.0) + call.late_cost * max(start - call.preferred[1], 0.0)
        for call, start in starts
    )
