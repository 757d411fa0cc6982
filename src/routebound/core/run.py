"""The state of one run: its deadline, its best checked plan and its best bound.

Every method is a function `(problem, run) -> None` that reports here as it goes, so stopping at any time loses nothing.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from routebound.core.checker import check_plan
from routebound.core.deadline import Deadline
from routebound.core.errors import SolverError
from routebound.core.options import Options
from routebound.core.plan import Tour, plan_of
from routebound.core.problem import Problem
from routebound.core.result import Moment, Step
from routebound.core.tolerance import PROOF_GAP, relative_gap
from routebound.core.verdict import Verdict


class Incumbent(NamedTuple):
    """`rank` orders plans: overdue visits missed, then all visits missed, then cost."""

    tours: tuple[Tour, ...]
    verdict: Verdict
    rank: tuple[int, int, float]


class Run:
    """Safe to use from several threads. `listeners` are called after each change."""

    def __init__(self, problem: Problem, options: Options | None = None, deadline: Deadline | None = None) -> None:
        self.problem = problem
        self.options = options or Options()
        self.deadline = deadline or Deadline(self.options.seconds)
        self.best: Incumbent | None = None
        self.bound: float | None = None
        self.bound_method: str | None = None
        self.settled = False
        self.notes: list[str] = []
        self.trace: list[Step] = []
        self.history: list[Moment] = []
        self.listeners: list[Callable[[Run], None]] = []
        self._phase_end = math.inf
        self._lock = threading.RLock()

    @property
    def cost(self) -> float:
        """The cost of the best complete plan; infinite while there is none."""
        best = self.best
        return best.verdict.cost if best is not None and best.verdict.feasible else math.inf

    @property
    def gap(self) -> float | None:
        return None if self.bound is None or self.cost == math.inf else relative_gap(self.cost, self.bound)

    @property
    def remaining(self) -> float:
        """Seconds left in this phase; infinite when only iterations limit the run."""
        return max(0.0, min(self.deadline.remaining, self._phase_end - self.deadline.elapsed))

    @property
    def done(self) -> bool:
        """Whether a method should return now: time is up, or the plan is proven within the gap asked for."""
        gap = self.gap
        return self.settled or self.remaining == 0 or (gap is not None and gap <= max(self.options.gap, PROOF_GAP))

    @contextmanager
    def phase(self, seconds: float) -> Iterator[None]:
        """Within the block, `remaining` and `done` see at most this much time."""
        outer = self._phase_end
        self._phase_end = min(outer, self.deadline.elapsed + seconds)
        try:
            yield
        finally:
            self._phase_end = outer

    def offer(self, tours: Iterable[Tour]) -> bool:
        """Check a plan, which may leave visits out, and keep it if it is the best so far."""
        kept = tuple(tour for tour in tours if tour.stops)
        verdict = check_plan(self.problem, plan_of(self.problem, kept))
        if not verdict.drivable:
            broken = next(violation for violation in verdict.violations if violation.kind != "unserved")
            raise SolverError(f"a method made a plan that fails the checker: {broken.message}")
        missed = verdict.missed_visits
        overdue = sum(missed.get(customer.id, 0) for customer in self.problem.customers if customer.overdue)
        return self.adopt(Incumbent(kept, verdict, (overdue, sum(missed.values()), verdict.cost)))

    def adopt(self, plan: Incumbent) -> bool:
        """The same for a plan that another run of this problem has checked."""
        with self._lock:
            if self.best is not None and plan.rank >= self.best.rank:
                return False
            self.best = plan
            self._changed()
        return True

    def raise_bound(self, value: float, method: str) -> None:
        """Report a valid bound on every complete plan. Infinity says that there is no complete plan."""
        with self._lock:
            if math.isnan(value) or (self.bound is not None and value <= self.bound):
                return
            self.bound, self.bound_method = max(0.0, float(value)), method
            self._changed()

    def settle(self) -> None:
        """Report a proof that the best plan, though partial, cannot be bettered."""
        with self._lock:
            self.settled = True
            self._changed()

    def note(self, text: str) -> None:
        """Tell the user something about this run, once."""
        with self._lock:
            if text not in self.notes:
                self.notes.append(text)
                self._changed()

    def _changed(self) -> None:
        if self.bound is not None and self.bound > self.cost + PROOF_GAP * max(1.0, self.cost):
            raise SolverError(f"the {self.bound_method} bound {self.bound} is above a checked plan's cost {self.cost}")
        cost = self.cost if self.cost < math.inf else None
        bound = self.bound if self.bound != math.inf else None
        if not self.history or (cost, bound) != (self.history[-1].cost, self.history[-1].bound):
            self.history.append(Moment(seconds=round(self.deadline.elapsed, 3), cost=cost, bound=bound))
        for listener in list(self.listeners):
            listener(self)


Method = Callable[[Problem, Run], None]
