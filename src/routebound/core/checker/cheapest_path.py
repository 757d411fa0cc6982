"""The best path through a route's steps, and its times, where time on duty has one price throughout.

This is dynamic programming over the few pace times at which an optimum can lie: where a window opens or closes, or a
buffer begins. Each schedule has a cost, and a *rank* that orders those of equal cost.
"""

import bisect
import functools
import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from routebound.core.checker.schedule import Call, Work
from routebound.core.checker.slack import clock_slack, slack
from routebound.core.checker.steps import AFTER, BEFORE, RouteStep, Span, State

# The rank is the time on duty plus the buffer that stops lack, at this weight. It puts buffer first for all but
# thousandths of a minute, and leaves a float the digits to tell two durations apart.
_BUFFER_WEIGHT = 2.0**20
# The float error of a cost and of a rank, as shares of them.
_COST_ERROR = 1e-12
_RANK_ERROR = 1e-14


class Path(NamedTuple):
    """From the departure to the end, with each step's pace time."""

    cost: float
    rank: float
    steps: list[RouteStep]
    paces: list[float]

    @property
    def departure(self) -> float:
        return self.paces[0] + self.steps[0].call.offset

    @property
    def end(self) -> float:
        return self.paces[-1] + self.steps[-1].call.offset


class Scores(NamedTuple):
    """By pace time. Both are infinite where there is no schedule."""

    cost: np.ndarray
    rank: np.ndarray


def candidate_times(spans: list[Span]) -> list[float]:
    """None is after the last opening: past that, a sooner time is never worse."""
    openings, closings = set(), set()
    for step, soonest, latest in spans:
        call = step.call
        openings.add(soonest)
        for opens, closes in call.windows:
            if soonest < opens - call.offset <= latest:
                openings.add(opens - call.offset)
            for time in (closes, closes - call.buffer):
                if soonest < time - call.offset <= latest:
                    closings.add(time - call.offset)
        if soonest < (wanted := _wanted_from(call)) <= latest:
            openings.add(wanted)
        if call.late_cost and soonest < (wanted := call.preferred[1] - call.offset) <= latest:
            closings.add(wanted)
    # A stop that cannot wait for its preferred time starts as late as it can, when some window closes.
    last = max(max(openings), *(min(_wanted_from(span.step.call), span.latest) for span in spans))
    return sorted(time for time in openings | closings if time <= last)


def _wanted_from(call: Call) -> float:
    return call.preferred[0] - call.offset if call.early_cost else -math.inf


def cheapest_path(work: Work, spans: list[Span], rate: float, origin: float) -> Path | None:
    """Of least cost; then with the most buffer; then the shortest; then the soonest."""
    return _Table(work, spans, rate, origin).best_path() if spans else None


class _Table:
    def __init__(self, work: Work, spans: list[Span], rate: float, origin: float) -> None:
        self._work = work
        self._rate = rate
        self._origin = origin
        self._time_list = candidate_times(spans)
        self._times = np.array(self._time_list)
        prices = {rate, *(span.step.call.early_cost for span in spans), *(span.step.call.late_cost for span in spans)}
        self._priced = any(prices)
        # Small prices make small costs, which must not all count as equal.
        self._cost_error = slack(0.0) * min(prices - {0.0}, default=0.0)
        self._never = np.full(len(self._times), math.inf)
        # For each state, the steps into it, with the best scores for taking the step at each time.
        self._arrivals: dict[State, list[tuple[RouteStep, Scores]]] = defaultdict(list)
        # For each state, the best scores for being there by each time.
        self._best = {BEFORE: Scores(np.zeros_like(self._times), np.zeros_like(self._times))}
        for span in spans:
            source, target, _, _ = span.step
            if source not in self._best:
                self._best[source] = self._best_so_far(self._arrivals[source])
            self._arrivals[target].append((span.step, self._taken(span, self._best[source])))
        self._best[AFTER] = self._best_so_far(self._arrivals[AFTER])

    def _tied_up_to(self, cost: Any) -> Any:
        """The dearest that counts as equal to this cost."""
        return cost + (self._cost_error + _COST_ERROR * abs(cost))

    def _taken(self, span: Span, before: Scores) -> Scores:
        step, times = span.step, self._times
        call = step.call
        cost = self._never.copy()
        rank = self._never.copy()
        for opens, closes in call.windows:
            first = self._index(max(opens - call.offset - clock_slack(opens), span.soonest))
            end = self._index_after(min(closes - call.offset + clock_slack(closes + self._origin), span.latest))
            if first < end:
                cost[first:end] = before.cost[first:end]
                rank[first:end] = before.rank[first:end]
                tight = closes - call.buffer - call.offset
                if call.buffer and (first := max(first, self._index(tight))) < end:
                    rank[first:end] += _BUFFER_WEIGHT * (times[first:end] - tight)
        if call.early_cost and (end := self._index(wanted := call.preferred[0] - call.offset)):
            cost[:end] += call.early_cost * (wanted - times[:end])
        if call.late_cost and (first := self._index(wanted := call.preferred[1] - call.offset)) < len(times):
            cost[first:] += call.late_cost * (times[first:] - wanted)
        if step.source == BEFORE or step.target == AFTER:
            # Time on duty is the end less the departure.
            on_duty = (times + call.offset) * (1 if step.target == AFTER else -1)
            cost += self._rate * on_duty
            rank += on_duty
        return Scores(cost, rank)

    def _index(self, time: float) -> int:
        return bisect.bisect_left(self._time_list, time)

    def _index_after(self, time: float) -> int:
        return bisect.bisect_right(self._time_list, time)

    def _best_so_far(self, arrivals: list[tuple[RouteStep, Scores]]) -> Scores:
        if not self._priced:
            ranks = functools.reduce(np.minimum, [scores.rank for _, scores in arrivals])
            return Scores(self._best[BEFORE].cost, np.minimum.accumulate(ranks))
        least = np.minimum.accumulate(functools.reduce(np.minimum, [scores.cost for _, scores in arrivals]))
        tied = self._tied_up_to(least)
        ranks = functools.reduce(np.minimum, [np.where(cost <= tied, rank, math.inf) for _, (cost, rank) in arrivals])
        # Where the cost falls, the ranks before count no more. NumPy orders complex numbers by the real part first.
        keys = np.zeros(len(least), dtype=complex)
        keys.real[1:] = -np.add.accumulate(tied[1:] < least[:-1])
        keys.imag = ranks
        return Scores(least, np.minimum.accumulate(keys).imag)

    def best_path(self) -> Path | None:
        cost, rank = (float(scores[-1]) for scores in self._best[AFTER])
        if rank == math.inf:
            return None
        ends = self._best_arrivals(AFTER, len(self._times) - 1)
        step, column = min(ends, key=lambda end: self._time_list[end[1]] + end[0].call.offset)
        steps = [step]
        paces = [self._time_list[column]]
        while step.source != BEFORE:
            step, column = self._preferred(self._best_arrivals(step.source, column), column)
            steps.append(step)
            paces.append(self._time_list[column])
        return Path(cost, rank, steps[::-1], paces[::-1])

    def _best_arrivals(self, state: State, column: int) -> list[tuple[RouteStep, int]]:
        """The steps that lead best to a state by a time, each with the soonest time at which it does."""
        best = self._best[state]
        tied = self._tied_up_to(best.cost.item(column))
        rank = best.rank.item(column)
        tied_rank = rank + clock_slack(0.0) + _RANK_ERROR * abs(rank)
        options = []
        for step, scores in self._arrivals[state]:
            good = (scores.rank <= tied_rank) & (scores.cost <= tied)
            if (first := int(good.argmax())) <= column and good[first]:
                options.append((step, first))
        return options

    def _preferred(self, options: list[tuple[RouteStep, int]], column: int) -> tuple[RouteStep, int]:
        """A break goes into a wait if no shipment is on board then, and else as early in the route as it can."""
        if len(options) == 1:
            return options[0]
        onward, resting = sorted(options, key=lambda option: option[0].rest is not None)
        step, first = onward
        carries = bool(self._work.riders) and self._work.riders[step.target[0]] > 0
        return resting if first < column and not carries else onward
