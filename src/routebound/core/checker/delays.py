"""How much later each stop could start before a window or the shift breaks: its `slack` in a result."""

import math

from routebound.core.checker.schedule import Duty, DutyRules, Work, backward, with_ends
from routebound.core.checker.steps import AFTER, BEFORE, break_lists, latest_paces, steps_of


def latest_starts(duty: Duty, work: Work, rules: DutyRules) -> list[float]:
    """For each stop. The rest of the route may use later windows, and take its breaks elsewhere."""
    if not rules.breaks:
        paces = backward(with_ends(work, rules)[1:], math.inf, rules.origin)
        return [pace + call.offset for pace, call in zip(paces, work.calls, strict=False)]
    latest = [-math.inf] * len(work.calls)
    departure = duty.start(0)
    for within in break_lists(work, rules._replace(opens=departure, last_departure=departure)):
        behind = _breaks_behind(duty, within)
        steps = steps_of(work, within)
        for (source, target, call, rest), pace in zip(steps, latest_paces(steps, rules.origin), strict=True):
            stop, taken = source
            if rest is None and source != BEFORE and target != AFTER and taken == behind[stop]:
                latest[stop] = max(latest[stop], pace + call.offset)
    return latest


def _breaks_behind(duty: Duty, rules: DutyRules) -> list[int | None]:
    """For each stop, how many of these breaks it has behind it. None once the route has passed one over."""
    numbers = [rest.number for rest in rules.breaks]
    behind: list[int | None] = [0] * len(duty.calls)
    taken = set()
    for leg, rest in duty.breaks:
        taken.add(rest.number)
        passed = [number for number in numbers if number <= rest.number]
        behind[leg:] = [len(passed) if taken.issuperset(passed) else None] * (len(behind) - leg)
    return behind
