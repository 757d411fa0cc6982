"""Time for a part of the portfolio: by the clock, or in a run that must repeat, by counted work."""

import math
from dataclasses import dataclass

from routebound.core.run import Run


class OutOfBudgetError(Exception):
    """Unwinds a method from deep inside its loops. All it had proven is already reported."""


@dataclass
class _Work:
    seconds: float = 0.0


@dataclass(frozen=True)
class Budget:
    """Methods `spend` an estimate of each step's seconds. In a `repeatable` run those estimates are the only clock."""

    run: Run
    end: float
    repeatable: bool
    work: _Work

    @classmethod
    def of(cls, run: Run, repeatable_seconds: float) -> "Budget":
        """All of the run's time; or under `iterations`, about this much work."""
        repeatable = run.options.iterations is not None
        return cls(run, repeatable_seconds if repeatable else math.inf, repeatable, _Work())

    @property
    def now(self) -> float:
        return self.work.seconds if self.repeatable else self.run.deadline.elapsed

    @property
    def remaining(self) -> float:
        return max(0.0, min(self.end - self.now, self.run.remaining))

    @property
    def over(self) -> bool:
        return self.run.done or self.now >= self.end

    def spend(self, seconds: float) -> None:
        self.work.seconds += seconds

    def charge(self, seconds: float) -> None:
        """Spend, and raise if that was the last."""
        self.spend(seconds)
        if self.over:
            raise OutOfBudgetError

    def part(self, share: float = 1.0, at_most: float = math.inf) -> "Budget":
        """A share of what is left."""
        return Budget(self.run, self.now + min(share * self.remaining, at_most), self.repeatable, self.work)
