"""Cut a search's budget, of time or of iterations, into short batches, and pass its plans on at a steady rate."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple, Self

from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.run.deadline import CLOCK
from routebound.core.tolerance import NEGLIGIBLE

# Only for planning: how many rounds fit in a time limit, and how many tasks in a round.
USUAL_ITERATIONS_PER_SECOND = 120_000
BATCH_SECONDS = 0.04
FEWEST_BATCHES = 40
LONGEST_COUNTED_BATCH = 2_000
# Short enough for any problem. It shows how long the next may be.
_FIRST_BATCH = 50
# Prices are steered between batches, so even a short task has so many.
_FEWEST_TASK_BATCHES = 8
# Checking plans on the way may take this share of the time.
CHECKING_SHARE = 0.015


class Allowance(NamedTuple):
    """Work that ends after `seconds` or `iterations`, whichever comes first."""

    seconds: float
    iterations: int
    counted: bool  # whether the batches must not depend on the clock
    fewest_batches: int = FEWEST_BATCHES


class Pacer:
    def __init__(self, whole: Allowance, should_stop: Callable[[], bool]) -> None:
        self.whole = whole
        self._should_stop = should_stop
        self._started = CLOCK.now()
        self._batch = _FIRST_BATCH
        self._batch_started = math.inf
        self.batches = self.iterations_made = 0

    @classmethod
    def within(cls, run: Run, seconds: float, iterations: int) -> Self:
        return cls(Allowance(seconds, iterations, run.options.iterations is not None), lambda: run.done)

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        whole = self.whole
        by_clock = (CLOCK.now() - self._started) / max(whole.seconds, NEGLIGIBLE)
        return min(1.0, max(by_clock, self.iterations_made / whole.iterations if whole.iterations else 1.0))

    @property
    def is_over(self) -> bool:
        return self._should_stop() or self.progress == 1

    def next_batch(self) -> int:
        """How many iterations to make now; 0 at the end."""
        if self.is_over:
            return 0
        whole = self.whole
        now = time.monotonic()
        if whole.counted:
            self._batch = LONGEST_COUNTED_BATCH
        elif now > self._batch_started:
            wanted = min(BATCH_SECONDS, whole.seconds / whole.fewest_batches)
            self._batch = 1 + int(self._batch * min(4.0, wanted / (now - self._batch_started)))
        left = whole.iterations - self.iterations_made
        self._batch = min(self._batch, 1 + whole.iterations // whole.fewest_batches, left)
        self._batch_started = now
        self.iterations_made += self._batch
        self.batches += 1
        return self._batch

    def allowance(self, share: float, overhead: float) -> Allowance:
        """This share of the whole, for someone else to make, who loses so many seconds of it."""
        whole = self.whole
        iterations = min(math.ceil(share * whole.iterations), whole.iterations - self.iterations_made)
        batches = max(_FEWEST_TASK_BATCHES, math.ceil(share * whole.fewest_batches))
        return Allowance(share * whole.seconds - overhead, iterations, whole.counted, batches)

    def count(self, iterations: int) -> None:
        """Someone else has made so many."""
        self.iterations_made += iterations
        self.batches += 1
        self._batch_started = math.inf


class PlanReporter:
    """Offers a search's best plan to the run, which checks it."""

    def __init__(self, run: Run, rank: Callable[[], tuple[float, float]], tours: Callable[[], list[Tour]]) -> None:
        self._run, self._rank, self._tours = run, rank, tours
        self._offered = (math.inf, math.inf)
        self._checked_at = self._check_seconds = 0.0

    @property
    def seconds_to_finish(self) -> float:
        """What to keep back for checking and writing the last plan."""
        return 2 * self._check_seconds

    def report(self) -> None:
        if (rank := self._rank()) < self._offered:
            started = time.monotonic()
            self._run.offer(self._tours())
            self._offered, self._checked_at = rank, time.monotonic()
            self._check_seconds = self._checked_at - started

    def report_if_due(self, pacer: Pacer) -> None:
        if self._run.options.iterations is not None:
            due = pacer.batches % FEWEST_BATCHES == 0
        else:
            due = (time.monotonic() - self._checked_at) * CHECKING_SHARE > self._check_seconds
        # Checking a large plan is slow and so seldom due, but the first complete one must not wait.
        if due or (self._offered[0] > 0 and self._rank()[0] == 0):
            self.report()
