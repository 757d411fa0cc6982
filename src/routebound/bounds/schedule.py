"""Time goes to the relaxation that promises to raise the bound fastest, by what each has gained so far."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Protocol

from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError
from routebound.bounds.relaxation.duals import Duals
from routebound.core.run import Run
from routebound.core.tolerance import NEGLIGIBLE

# A relaxation is expected to gain this many times again what it gained lately, which is in at least so many steps.
_FURTHER_GAIN, _RECENT_STEPS = 1.25, 2
# The hope of one that has yet to show a trend, and the share of its hope that one keeps once its first bound is
# overdue, or once it has fallen behind.
_UNTRIED_HOPE, _OVERDUE_HOPE, _TRAILING_HOPE = 1.0, 0.3, 0.05
# A gap counts as no wider than this share of the bound, which also serves while there is no plan.
_WIDEST_GAP = 0.2
_STEPS_TO_CONVERGE = 6
_STEPS_TO_SPLIT = 3
_STEPS_TO_PASS = 2
_SHORTEST_TURN = 0.05
# A step that the clock could not time counts as this many seconds.
_SHORTEST_STEP = 1e-3


class Relaxation(Protocol):
    """It reports to the run as it goes. `duals` are those of its best bound on the whole problem."""

    bound: float
    finished: bool
    duals: Duals | None

    @property
    def step_seconds(self) -> float:
        """A guess at how long its first step will take; 0 if it has none."""

    @property
    def prospect(self) -> float:
        """A gain that its next few steps are expected to bring, though its last ones do not show it.

        It is infinite while it has progress to report, which would be lost without another turn.
        """

    def advance(self, budget: Budget, turn: Budget) -> None:
        """One step. One that may take long pauses when the `turn` is over, and goes on from there next time."""


@dataclass
class Candidate:
    """A relaxation, built by `start` when its first turn comes. That gives None if it does not apply.

    With no gain in sight, it is still expected to close the share `hope` of the gap in as long again as it has had.
    One that works on a relaxed copy reports to the copy's `run`, and its bounds plus `offset` hold for the problem.
    """

    start: Callable[[], Relaxation | None]
    first_seconds: float  # a rough guess at the wait for its first bound
    hope: float
    exact: bool = False  # whether it ends at the optimum, however far behind it starts
    eager: bool = False  # whether its first steps are worth having in any case
    run: Run | None = None
    offset: float = 0.0
    method: Relaxation | None = None
    seconds: float = 0.0
    history: list[tuple[float, float]] = field(default_factory=list)  # its seconds and bound after each step

    @property
    def ceiling(self) -> float:
        """No bound on a copy passes the cost of the copy's best plan."""
        return math.inf if self.run is None else self.run.cost + self.offset

    def take_turn(self, budget: Budget, is_alone: bool) -> None:
        assert self.method is not None
        began = budget.now
        own = replace(budget.part(), run=self.run) if self.run else budget
        # Turns grow, so that the work lost at each pause stays a small share.
        seconds = max(_SHORTEST_TURN, self.seconds / 2, self.first_seconds / 2)
        with suppress(OutOfBudgetError):
            self.method.advance(own, own.part(at_most=math.inf if is_alone else seconds))
            self.seconds += budget.now - began
            if self.method.bound > -math.inf:
                self.history.append((self.seconds, self.method.bound + self.offset))
            return
        self.method.finished = True

    def _would_pass(self, best: float) -> bool:
        return bool(self.method and self.history and self.history[-1][1] + self.method.prospect > best)

    def promise(self, best: float, gap: float, remaining: float) -> float:
        """The rise of the `best` bound to expect for each second."""
        gap = min(gap, self.ceiling - best)
        if self.method and self.method.prospect == math.inf:
            return math.inf
        waited = self.seconds + self.first_seconds
        if len(self.history) < 2:
            trailing = bool(self.history) and self.history[0][1] < (1 - _WIDEST_GAP) * best
            # One whose first step shows that it would pass the best needs only the time for a few more.
            steps = _STEPS_TO_PASS if self._would_pass(best) else _STEPS_TO_CONVERGE
            eager = self.eager and not trailing and steps * self.first_seconds < remaining
            overdue = not self.history and self.seconds > self.first_seconds
            return (_UNTRIED_HOPE if eager else self.hope * (_OVERDUE_HOPE if overdue else 1.0)) * gap / waited
        recent = max(_RECENT_STEPS, sum(seconds > 2 / 3 * self.seconds for seconds, _ in self.history))
        (since, earlier), bound = self.history[-1 - recent :][0], self.history[-1][1]
        step = max(self.seconds - since, _SHORTEST_STEP) / min(recent, len(self.history) - 1)
        # One that trails must show that it is still gaining.
        gain = bound - earlier if bound >= best else min(bound - earlier, 2 * (bound - self.history[-2][1]))
        ahead = bound + _FURTHER_GAIN * gain - best
        hope = self.hope * (1.0 if (self.exact and self.run is None) or ahead >= 0 else _TRAILING_HOPE)
        expected = (bound + self.method.prospect - best) / (_STEPS_TO_SPLIT * step) if self.method else 0.0
        return max(
            min(ahead, gap) / _FURTHER_GAIN / max(self.seconds - since, _SHORTEST_STEP), expected, hope * gap / waited
        )


def share_time(candidates: list[Candidate], floor: float, budget: Budget) -> None:
    """Until the budget is spent, an exact one has finished, or all have. `floor` is the best bound so far."""
    waiting = list(candidates)
    best = floor
    while waiting and best < math.inf and not budget.over:
        gap = max(min(budget.run.cost - best, _WIDEST_GAP * abs(best)), NEGLIGIBLE * (1 + abs(best)))
        chosen = max(waiting, key=lambda candidate: candidate.promise(best, gap, budget.remaining))
        if chosen.method is None and (started := chosen.start()):
            # Its size is known only now, so choose again.
            chosen.method = started
            chosen.first_seconds = max(chosen.first_seconds, started.step_seconds)
            continue
        method = chosen.method
        if method is not None:
            chosen.take_turn(budget, is_alone=len(waiting) == 1)
            best = max(best, method.bound + chosen.offset)
        if method is None or method.finished:
            waiting = [other for other in waiting if other is not chosen]
        if method is not None and method.finished and chosen.exact:
            if chosen.run is None:
                return
            waiting = [other for other in waiting if other.run is not chosen.run]
        waiting = [other for other in waiting if other.run is None or not other.run.done]
