"""Kernels hand control back after a batch of work, so that a run can be stopped."""

from collections.abc import Callable

from routebound.core.run import Run
from routebound.evaluation.arrays import RouteData

# In stops looked at: a few hundredths of a second.
BATCH_WORK = 1_000_000


def in_batches(day: RouteData, run: Run, resume: Callable[[int], int], end: int) -> bool:
    """Call a kernel that returns how far it got until it reaches `end`. False if the run was stopped first."""
    reached = 0
    while reached < end:
        if run.done:
            return False
        day.work[0] = 0
        reached = resume(reached)
    return True
