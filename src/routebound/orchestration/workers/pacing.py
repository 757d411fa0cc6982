"""Cut a search's budget, of time or of iterations, into short batches, and pass its plans on at a steady rate."""

import math
import time
from collections.abc import Callable

from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.tolerance import NEGLIGIBLE

BATCH_SECONDS = 0.04
FEWEST_BATCHES = 40
LONGEST_COUNTED_BATCH = 2_000
# Checking plans on the way may take this share of the time.
CHECKING_SHARE = 0.015


class Pacer:
    """A round ends after `seconds` or `iterations`, whichever comes first."""

    def __init__(self, run: Run, seconds: float, iterations: int) -> None:
        self._run, self._seconds, self._iterations = run, seconds, iterations
        self._started = run.deadline.elapsed
        self._batch, self._batch_started = 50, math.inf
        self.batches = self.iterations_made = 0

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        by_clock = (self._run.deadline.elapsed - self._started) / max(self._seconds, NEGLIGIBLE)
        return min(1.0, max(by_clock, self.iterations_made / self._iterations if self._iterations else 1.0))

    def next_batch(self) -> int:
        """How many iterations to make now; 0 at the end."""
        if self._run.done or self.progress == 1:
            return 0
        now = time.monotonic()
        if self._run.options.iterations is not None:
            self._batch = LONGEST_COUNTED_BATCH
        elif now > self._batch_started:
            wanted = min(BATCH_SECONDS, self._seconds / FEWEST_BATCHES)
            self._batch = 1 + int(self._batch * min(4.0, wanted / (now - self._batch_started)))
        self._batch = min(self._batch, 1 + self._iterations // FEWEST_BATCHES, self._iterations - self.iterations_made)
        self._batch_started = now
        self.iterations_made += self._batch
        self.batches += 1
        return self._batch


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
