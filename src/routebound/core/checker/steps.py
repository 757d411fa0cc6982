"""All the ways to place a route's breaks, as paths through one small graph.

A state is a leg and the number of breaks that are behind the driver. A step leads from one state to another: it is the
departure, a stop, a break or the end. So a route of n stops and b breaks has about 2 n b steps.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from routebound.core.checker.schedule import Call, DutyRules, Rest, Work, latest_pace, soonest_pace
from routebound.core.checker.slack import clock_slack, is_later

State = tuple[int, int]
BEFORE: State = (-1, 0)
AFTER: State = (-1, 1)


class RouteStep(NamedTuple):
    source: State
    target: State
    call: Call
    rest: Rest | None = None


class Span(NamedTuple):
    """A step with the soonest and the latest pace time at which some schedule takes it."""

    step: RouteStep
    soonest: float
    latest: float


def break_lists(work: Work, rules: DutyRules) -> Iterator[DutyRules]:
    """Rules with narrower hours and fewer breaks. Every schedule is a path in the graph of one of them.

    A path may leave out the first breaks by leaving late, and the last by ending early. That is all that can happen,
    and there is one list, unless a break is excused while those on both sides of it are not.
    """
    all_due = [rest for rest in rules.breaks if rules.is_due(rest, rules.opens, rules.closes)]
    departures = {rules.opens, *(rest.excused_from for rest in all_due)}
    ends = {rules.closes, *(rest.closes for rest in all_due)}
    hours = {(rules.opens, rules.closes)}
    for departure, end in itertools.product(departures, ends) if len(all_due) > 1 else ():
        if is_later(departure, rules.last_departure, rules.origin) or is_later(
            departure + work.busy, end, rules.origin
        ):
            continue
        between = list(all_due)
        while between and rules.excused_by_leaving(between[0], departure):
            del between[0]
        while between and rules.excused_by_ending(between[-1], end):
            del between[-1]
        by_leaving = [rest.excused_from for rest in between if rules.excused_by_leaving(rest, departure)]
        by_ending = [rest.closes for rest in between if rules.excused_by_ending(rest, end)]
        hours.add((max(by_leaving, default=rules.opens), min(by_ending, default=rules.closes)))
    for opens, closes in sorted(hours):
        due = tuple(rest for rest in all_due if rules.is_due(rest, opens, closes))
        yield rules._replace(opens=opens, closes=closes, breaks=due)


def steps_of(work: Work, rules: DutyRules) -> list[RouteStep]:
    """Those into a state come before those out of it."""
    breaks = rules.breaks
    rested = [0.0, *itertools.accumulate(rest.duration for rest in breaks)]
    steps = []
    for behind, offset in enumerate(rested):
        opens = max([rules.opens, *(rest.excused_from for rest in breaks[:behind])])
        if not is_later(opens, rules.last_departure, rules.origin):
            steps.append(RouteStep(BEFORE, (0, behind), Call(offset, ((opens, rules.last_departure),))))
    for leg, drive in enumerate(work.drives):
        leg_start = work.leg_start(leg)
        for behind, rest in enumerate(breaks):
            # A break may be taken anywhere along the leg, so its window opens earlier by the drive.
            call = Call(leg_start + rested[behind], ((rest.opens - drive, rest.closes),))
            steps.append(RouteStep((leg, behind), (leg, behind + 1), call, rest))
        if leg < len(work.calls):
            stop = work.calls[leg]
            for behind, offset in enumerate(rested):
                steps.append(
                    RouteStep(
                        (leg, behind), (leg + 1, behind), Call(stop.offset + offset, *stop[1:]) if behind else stop
                    )
                )
    for behind, offset in enumerate(rested):
        closes = min([rules.closes, *(rest.closes for rest in breaks[behind:])])
        if not is_later(rules.earliest_end, closes, rules.origin):
            steps.append(
                RouteStep((len(work.calls), behind), AFTER, Call(work.busy + offset, ((rules.earliest_end, closes),)))
            )
    return steps


def latest_paces(steps: list[RouteStep], origin: float) -> list[float]:
    """For each step, the latest pace time from which the route can be finished."""
    latest = {AFTER: math.inf}
    paces = []
    for source, target, call, _ in reversed(steps):
        pace = latest_pace(call, latest[target], origin) if target in latest else -math.inf
        if pace > latest.get(source, -math.inf):
            latest[source] = pace
        paces.append(pace)
    return paces[::-1]


def spans_of(steps: list[RouteStep], origin: float) -> list[Span]:
    """Only the steps that some schedule can take."""
    soonest = {BEFORE: -math.inf}
    spans = []
    for step, latest in zip(steps, latest_paces(steps, origin), strict=True):
        if latest == -math.inf or step.source not in soonest:
            continue
        pace = soonest_pace(step.call, soonest[step.source], origin)
        # Twice the slack, so that no step is lost by float error. One too many does no harm.
        latest += 2 * clock_slack(origin + latest + step.call.offset)
        if pace < math.inf and pace <= latest:
            soonest[step.target] = min(pace, soonest.get(step.target, math.inf))
            spans.append(Span(step, pace, latest))
    return spans if AFTER in soonest else []
