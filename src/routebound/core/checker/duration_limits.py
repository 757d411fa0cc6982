"""The best path under overtime and a limit on the duration, which tie the route's end to its departure.

Within a range of departures, both can be counted from the latest. That gives a bound which `cheapest_path` can find,
and which is exact for a single departure. So the ranges are halved, best first, until the best one's path holds.
"""

import heapq
import itertools
import math

from routebound.core.checker.cheapest_path import Path, candidate_times, cheapest_path
from routebound.core.checker.schedule import Call, DutyRules, Work
from routebound.core.checker.slack import is_later
from routebound.core.checker.steps import AFTER, BEFORE, RouteStep, Span, spans_of, steps_of


def best_path(work: Work, rules: DutyRules) -> Path | None:
    """For one of the `break_lists`. None if there is no schedule."""
    pay, origin = rules.pay, rules.origin
    regular = pay.regular if pay.overtime else math.inf
    spans = spans_of(steps_of(work, rules), origin)
    path = cheapest_path(work, spans, pay.rate, origin)
    if path is None or (_keeps_limit(path, rules) and not is_later(path.end, path.departure + regular)):
        return path
    path = cheapest_path(work, spans, pay.rate + pay.overtime, origin) if pay.overtime else None
    if path and _keeps_limit(path, rules) and not is_later(path.departure + regular, path.end):
        return path._replace(cost=path.cost - pay.overtime * regular)
    if rules.max_duration < math.inf:
        bare = [span._replace(step=span.step._replace(call=Call(*span.step.call[:2]))) for span in spans]
        shortest = cheapest_path(work, bare, 0.0, origin)
        if shortest is None or not _keeps_limit(shortest, rules):
            return None
    return _by_departure(work, rules, spans, regular)


def order_of(path: Path) -> tuple[float, float]:
    """Its cost and its rank, without the last digits, which float error decides."""
    return float(f"{path.cost:.11g}"), round(path.rank, 5)


def _keeps_limit(path: Path, rules: DutyRules) -> bool:
    return not rules.is_too_long(path.end - path.departure, path.end)


def _by_departure(work: Work, rules: DutyRules, spans: list[Span], regular: float) -> Path | None:
    departures = _departures(spans, [length for length in (regular, rules.max_duration) if length < math.inf])
    steps = [span.step for span in spans]
    ranges: list[tuple[tuple[float, float], int, int, Path]] = []

    def consider(first: int, last: int) -> None:
        within = (_within(step, departures[first], departures[last], rules) for step in steps)
        narrowed = spans_of([step for step in within if step], rules.origin)
        if path := cheapest_path(work, narrowed, rules.pay.rate, rules.origin):
            heapq.heappush(ranges, (order_of(path), first, last, path))

    consider(0, len(departures) - 1)
    while ranges:
        _, first, last, path = heapq.heappop(ranges)
        priced_in_full = not is_later(path.end, path.departure + regular) or not is_later(
            departures[last], path.departure
        )
        if priced_in_full and _keeps_limit(path, rules):
            return path
        if first < last:
            middle = (first + last) // 2
            consider(first, middle)
            consider(middle + 1, last)
    return None


def _departures(spans: list[Span], lengths: list[float]) -> list[float]:
    """A best departure is at one of the candidate times, or one of these lengths before an end at such a time."""
    times = candidate_times(spans)
    departures = set()
    for (source, target, call, _), soonest, latest in spans:
        if source == BEFORE or target == AFTER:
            starts = [time + call.offset for time in times if soonest <= time <= latest]
            shifts = lengths if target == AFTER else [0.0]
            departures |= {start - shift for start, shift in itertools.product(starts, shifts)}
    earliest = min(span.soonest + span.step.call.offset for span in spans if span.step.source == BEFORE)
    return sorted(time for time in departures if time >= earliest)


def _within(step: RouteStep, earliest: float, latest: float, rules: DutyRules) -> RouteStep | None:
    """The step for a route that leaves between two times, if it can still be taken."""
    call = step.call
    opens, closes = call.windows[0]
    if step.source == BEFORE:
        opens = max(opens, earliest)
        closes = min(closes, latest)
    elif step.target == AFTER:
        closes = min(closes, latest + rules.max_duration)
        call = call._replace(preferred=(-math.inf, latest + rules.pay.regular), late_cost=rules.pay.overtime)
    else:
        return step
    if is_later(opens, closes, rules.origin):
        return None
    return step._replace(call=call._replace(windows=((opens, closes),)))
