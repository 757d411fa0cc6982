"""Cut a search's budget, of time or of iterations, into short batches."""

import math
import time
from collections.abc import Callable

from routebound.core.plan import Tour
from routebound.core.run import Run

BATCH_SECONDS = 0.04
FEWEST_BATCHES = 100
LONGEST_COUNTED_BATCH = 4_000
# Checking plans on the way may take this share of the time.
CHECKING_SHARE = 0.015


class Pacer:
    """Under a time limit the search also ends after `enough` iterations, past which a small problem gains nothing."""

    def __init__(self, run: Run, enough: int) -> None:
        self._run = run
        self.counted = run.options.iterations is not None
        self._iterations = enough if run.options.iterations is None else run.options.iterations
        self._seconds, self._started = run.remaining, run.deadline.elapsed
        self._batch, self._batch_started = 50, math.inf
        self._made = 0
        self._offered, self._next_offer = (math.inf, math.inf), 0.0

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        by_clock = 0.0 if self.counted else (self._run.deadline.elapsed - self._started) / max(self._seconds, 1e-9)
        return min(1.0, max(by_clock, self._made / max(self._iterations, 1)))

    def next_batch(self) -> int:
        """How many iterations to make now; 0 at the end."""
        if self._run.done:
            return 0
        now = time.monotonic()
        if self.counted:
            self._batch = LONGEST_COUNTED_BATCH
        elif now > self._batch_started:
            wanted = min(BATCH_SECONDS, self._seconds / FEWEST_BATCHES)
            self._batch = 1 + int(self._batch * min(2.0, wanted / (now - self._batch_started)))
        self._batch = min(self._batch, 1 + self._iterations // FEWEST_BATCHES, self._iterations - self._made)
        self._batch_started = now
        self._made += self._batch
        return self._batch

    def report(self, rank: tuple[int, float], tours: Callable[[], list[Tour]]) -> None:
        """Offer a better plan to the run, unless that was done too recently."""
        now = self._made if self.counted else time.monotonic()
        if rank < self._offered and now >= self._next_offer:
            self._run.offer(tours())
            self._offered = rank
            pause = self._iterations / 20 if self.counted else (time.monotonic() - now) / CHECKING_SHARE
            self._next_offer = now + pause
