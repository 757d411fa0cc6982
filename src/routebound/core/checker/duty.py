"""A route's time on duty: when it leaves, starts each stop and ends, and where its breaks go."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routebound.core.checker.cheapest_path import Path
from routebound.core.checker.duration_limits import best_path, order_of
from routebound.core.checker.riders import waiting_before_pickups
from routebound.core.checker.schedule import (
    Call,
    Duty,
    DutyRules,
    Pay,
    Rest,
    Work,
    forward,
    least_waiting,
    on_time,
    with_buffers,
    with_ends,
)
from routebound.core.checker.slack import is_later
from routebound.core.checker.steps import break_lists


class Timing(NamedTuple):
    """`lacks_break` says that it is only for the breaks that there is no schedule."""

    duty: Duty
    lacks_break: bool = False


def best_duty(work: Work, rules: DutyRules) -> Timing:
    """The cheapest schedule; then the one with the most buffer; then the shortest.

    Where the windows cannot be met it is the soonest, and where only the duration cannot, the shortest.
    """
    calls, origin = with_ends(work, rules), rules.origin
    soonest = forward(calls, rules.opens, origin)
    if not on_time(calls, soonest, origin):
        departure = max(rules.opens, min(soonest[1], rules.last_departure))
        return Timing(Duty(calls, forward(calls, departure, origin)))
    if duty := _plain_duty(calls, soonest, rules) or _any_duty(work, rules):
        return Timing(waiting_before_pickups(duty, work, rules) if work.riders else duty)
    shortest = Duty(calls, least_waiting(calls, soonest, origin))
    if not rules.breaks or rules.is_too_long(shortest.duration, shortest.start(-1)):
        return Timing(shortest)
    bare = work._replace(calls=[Call(call.offset, call.windows) for call in work.calls])
    too_long = _any_duty(bare, rules._replace(max_duration=math.inf, pay=Pay()))
    return Timing(too_long or shortest, lacks_break=too_long is None)


def _plain_duty(calls: list[Call], soonest: list[float], rules: DutyRules) -> Duty | None:
    """The best schedule of most routes, in a few passes. None where soft windows or breaks need the full method."""
    if any(call.early_cost or call.late_cost or (rules.breaks and len(call.windows) > 1) for call in calls):
        return None
    duty = with_buffers(Duty(calls, least_waiting(calls, soonest, rules.origin)), rules)
    if duty is None or rules.is_too_long(duty.duration, duty.start(-1)):
        return None
    return None if any(rules.is_due(rest, duty.start(0), duty.start(-1)) for rest in rules.breaks) else duty


def _any_duty(work: Work, rules: DutyRules) -> Duty | None:
    paths = [path for within in break_lists(work, rules) if (path := best_path(work, within))]
    return _duty_of(min(paths, key=lambda path: (order_of(path), path.end)), work, rules) if paths else None


def _duty_of(path: Path, work: Work, rules: DutyRules) -> Duty:
    """A break that the path's own times excuse is only a wait."""
    plain_calls = iter(with_ends(work, rules))
    calls, paces, breaks = [], [], []
    rested = 0.0
    excused = path.steps[0].call.offset
    for step, pace in zip(path.steps, path.paces, strict=True):
        if step.rest is None:
            call = next(plain_calls)
            calls.append(Call(call.offset + rested, *call[1:]))
            paces.append(pace + excused)
        elif rules.is_due(step.rest, path.departure, path.end):
            breaks.append((step.source[0], step.rest))
            rested += step.rest.duration
        else:
            excused += step.rest.duration
    return Duty(calls, paces, tuple(breaks))


def break_times(duty: Duty, work: Work, origin: float) -> tuple[list[tuple[float, float]], list[float]]:
    """Each break's start and end, and the arrival after each leg. A break goes into a wait if it can."""
    times = []
    arrivals = [pace + call.offset for pace, call in zip(duty.paces, duty.calls[1:], strict=False)]
    for leg in sorted({leg for leg, _ in duty.breaks}):
        rests = [rest for its_leg, rest in duty.breaks if its_leg == leg]
        arrival = arrivals[leg] - sum(rest.duration for rest in rests)
        taken = list(_in_turn(rests, arrival))
        late = any(is_later(start, rest.closes, origin) for (start, _), rest in zip(taken, rests, strict=True))
        if late or is_later(taken[-1][1], duty.start(leg + 1), origin):
            taken = list(_in_turn(rests, arrival - work.drives[leg]))
            for start, end in taken:
                arrival += (end - start) * is_later(arrival, start, origin)
        times += taken
        arrivals[leg] = arrival
    return times, arrivals


def _in_turn(breaks: Sequence[Rest], free_from: float) -> Iterator[tuple[float, float]]:
    for rest in breaks:
        start = max(free_from, rest.opens)
        free_from = start + rest.duration
        yield start, free_from
