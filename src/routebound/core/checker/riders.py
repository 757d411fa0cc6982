"""Waiting moved from where a shipment is on board to before its pickup, where that is free."""

import itertools

from routebound.core.checker.schedule import Duty, DutyRules, Work, window_in_use


def waiting_before_pickups(duty: Duty, work: Work, rules: DutyRules) -> Duty:
    """The departure, the end and the cost stay, and no delay that the buffer allows for will break a later window."""
    if not duty.waiting:
        return duty
    latest, paces = _latest_free_paces(duty, work, rules), list(duty.paces)
    for leg, riders in enumerate(work.riders[:-1]):
        # Call number `leg + 1` ends this leg. It takes over the waits of all the fuller legs that follow at once.
        fuller = sum(1 for _ in itertools.takewhile(riders.__lt__, work.riders[leg + 1 :]))
        wanted = min(latest[leg + 1], duty.paces[leg + 1 + fuller])
        paces[leg + 1] = max(paces[leg + 1], paces[leg], wanted)
    return duty._replace(paces=paces)


def _latest_free_paces(duty: Duty, work: Work, rules: DutyRules) -> list[float]:
    buffer = work.calls[0].buffer
    limits = []
    for call, pace in zip(duty.calls, duty.paces, strict=True):
        limit = window_in_use(call, pace, rules.origin)[1] - call.offset - buffer
        limits.append(min(limit, call.preferred[1] - call.offset - buffer) if call.late_cost else limit)
    rested = 0.0
    for leg, rest in duty.breaks:
        limits[leg] = min(limits[leg], rest.closes - work.leg_start(leg) - rested)
        rested += rest.duration
    return list(itertools.accumulate(reversed(limits), min))[::-1]
