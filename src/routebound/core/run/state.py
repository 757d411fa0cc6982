"""The state of one run: its deadline, its best checked plan and its best bound.

Every method is a function `(data, run) -> None` that reports here as it goes, so stopping at any time loses nothing.
"""

import dataclasses
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from routebound.core.bound_words import bound_words
from routebound.core.checker import check_plan
from routebound.core.checker.verdict import Verdict
from routebound.core.errors import SolverError
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour, plan_of
from routebound.core.result import Moment, Step
from routebound.core.run.deadline import Deadline
from routebound.core.run.options import Options
from routebound.core.tolerance import contradicts, proof_tolerance, relative_gap

BUG = "THIS IS A BUG IN ROUTEBOUND"
_COST_IN_RANK = -3


def unevenness(visits: Sequence[int], routes: Sequence[int]) -> float:
    """The squares of each day's share of the visits and of the routes, added up. It is least where days are alike."""
    return sum(sum(count**2 for count in counts) / sum(counts) ** 2 for counts in (visits, routes) if any(counts))


class Incumbent(NamedTuple):
    """`rank` orders plans: visits missed, the most urgent first; then cost; then uneven days; then time on duty."""

    tours: tuple[Tour, ...]
    verdict: Verdict
    rank: tuple[float, ...]

    @property
    def missed(self) -> int:
        return sum(self.verdict.missed_visits.values())


class ServedBound(NamedTuple):
    """A bound on the plans that miss just these required visits, counted by customer."""

    missed: dict[str, int]
    value: float
    method: str


class RunReport(NamedTuple):
    """All that a run knows but its plan. `bounds` has each method's best, and `dropped` those that were wrong."""

    bounds: dict[str, float]
    dropped: frozenset[str]
    served: ServedBound | None
    notes: tuple[str, ...]
    settled: bool


class Run:
    """Safe to use from several threads. `listeners` are called after each change.

    `leg_cost` is what a typical leg costs, which a proof must resolve.
    """

    def __init__(
        self,
        problem: Problem,
        options: Options | None = None,
        deadline: Deadline | None = None,
        leg_cost: float = math.inf,
    ) -> None:
        self.problem, self.leg_cost = problem, leg_cost
        self.options = options or Options()
        self.deadline = deadline or Deadline(self.options.seconds)
        self.best: Incumbent | None = None
        self.bound: float | None = None
        self.bound_method: str | None = None
        self.settled = self.stopped = False
        # From this time on, the run is done for as long as its plan is partial.
        self.partial_end = math.inf
        self._bounds: dict[str, float] = {}
        self._dropped: frozenset[str] = frozenset()
        self._served: ServedBound | None = None
        self.notes: list[str] = []
        self.trace: list[Step] = []
        self.history: list[Moment] = []
        self.listeners: list[Callable[[Run], None]] = []
        # The Dask cluster that its searches use, if any: a `Cluster` of orchestration/.
        self.cluster: Any = None
        self._phase_end = math.inf
        self._lock = threading.RLock()

    def child(self, problem: Problem | None = None, **options: Any) -> "Run":
        """A run with the same clock, units and cluster, for this problem or another."""
        options = {"gap": 0.0, "start": None} | options
        child = Run(problem or self.problem, dataclasses.replace(self.options, **options), self.deadline, self.leg_cost)
        child.cluster = self.cluster
        return child

    @property
    def cost(self) -> float:
        """The cost of the best complete plan; infinite while there is none."""
        best = self.best
        return best.verdict.cost if best is not None and best.verdict.feasible else math.inf

    @property
    def gap(self) -> float | None:
        return None if self.bound is None or self.cost == math.inf else relative_gap(self.cost, self.bound)

    @property
    def proven(self) -> bool:
        cost, bound = self.cost, self.bound
        return bound is not None and cost < math.inf and cost - bound <= proof_tolerance(cost, self.leg_cost)

    @property
    def partial(self) -> bool:
        return self.best is not None and not self.best.verdict.feasible

    @property
    def served(self) -> ServedBound | None:
        """The bound for the visits that a partial best plan makes, or without a plan, for all that can be made."""
        best, served = self.best, self._served
        return served if served and (best is None or served.missed == best.verdict.missed_visits) else None

    @property
    def remaining(self) -> float:
        """Seconds left in this phase; infinite when only iterations limit the run."""
        return max(0.0, min(self.deadline.remaining, self._phase_end - self.deadline.elapsed))

    @property
    def done(self) -> bool:
        """Whether a method should return now: time is up, or the plan is proven within the gap asked for."""
        if self.stopped or self.settled or self.remaining == 0 or self.proven:
            return True
        if self.partial:
            return self.deadline.elapsed >= self.partial_end
        return (gap := self.gap) is not None and gap < self.options.gap

    @contextmanager
    def phase(self, seconds: float) -> Iterator[None]:
        """Within the block, `remaining` and `done` see at most this much time."""
        outer = self._phase_end
        self._phase_end = min(outer, self.deadline.elapsed + seconds)
        try:
            yield
        finally:
            self._phase_end = outer

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Within the block, no other thread changes the plan or the bounds."""
        with self._lock:
            yield

    def offer(self, tours: Iterable[Tour]) -> bool:
        """Check a plan, which may leave visits out, and keep it if it is the best so far."""
        kept = tuple(tour for tour in tours if tour.stops)
        verdict = check_plan(self.problem, plan_of(self.problem, kept))
        if not verdict.drivable:
            broken = next(violation for violation in verdict.violations if violation.kind != "unserved")
            raise SolverError(f"a method made a plan that fails the checker: {broken.message}")
        urgency = self.problem.urgency
        missed = [0] * (max(urgency.values(), default=0) + 1)
        for name, count in verdict.missed_visits.items():
            missed[-1 - urgency[name]] += count
        on_duty = round(sum(route.end - route.start for route in verdict.routes), 6)
        return self.adopt(Incumbent(kept, verdict, (*missed, verdict.cost, self._unevenness(kept), on_duty)))

    def _unevenness(self, tours: Iterable[Tour]) -> float:
        visits = [0] * (self.problem.day_count + 1)
        routes = [0] * (self.problem.day_count + 1)
        for tour in tours:
            visits[tour.day] += sum(stop >= len(self.problem.depots) for stop in tour.stops)
            routes[tour.day] += 1
        return unevenness(visits, routes)

    def adopt(self, plan: Incumbent) -> bool:
        """The same for a plan that another run of this problem has checked."""
        with self._lock:
            if self.best is not None and plan.rank >= self.best.rank:
                return False
            self._unsettle_by(plan)
            self.best = plan
            self._changed()
        return True

    def confront(self, plan: Incumbent) -> bool:
        """Drop the claims that this checked plan refutes, without keeping it. Says whether there were any."""
        with self._lock:
            before = self._dropped, self.settled
            self._unsettle_by(plan)
            self._drop_bounds_above(plan)
            self._changed()
            return before != (self._dropped, self.settled)

    def raise_bound(self, value: float, method: str) -> None:
        """Report a valid bound on every complete plan. Infinity says that there is no complete plan."""
        with self._lock:
            if value > self._bounds.get(method, -math.inf) and method not in self._dropped:
                self._bounds[method] = max(0.0, float(value))
                self._changed()

    def raise_served_bound(self, bound: ServedBound) -> None:
        with self._lock:
            known = self._served
            if bound.method not in self._dropped and (
                not known or known.missed != bound.missed or known.value < bound.value
            ):
                self._served = bound._replace(value=max(0.0, float(bound.value)))
                self._changed()

    def findings(self) -> RunReport:
        with self._lock:
            return RunReport(dict(self._bounds), self._dropped, self._served, tuple(self.notes), self.settled)

    def merge(self, findings: RunReport) -> None:
        """Take in what another run of this problem has found."""
        with self._lock:
            self._dropped |= findings.dropped
            self.settled |= findings.settled
            self.notes += [note for note in findings.notes if note not in self.notes]
            for method, value in findings.bounds.items():
                self._bounds[method] = max(value, self._bounds.get(method, 0.0))
            if findings.served is not None:
                self.raise_served_bound(findings.served)
            self._changed()

    def fault(self, text: str) -> None:
        """Report a fault of ours that leaves the checked plan untouched."""
        if self.options.strict:
            raise SolverError(text)
        self.note(f"{BUG}: {text}. The plan is checked all the same. Please report this, with the input.")

    def failed(self, error: BaseException) -> None:
        if isinstance(error, MemoryError):
            self.note("A method ran out of memory and stopped early. What it had found is kept.")
        else:
            self.fault(str(error) if isinstance(error, SolverError) else f"a method stopped with {error!r}")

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

    def _unsettle_by(self, plan: Incumbent) -> None:
        if not self.settled or self.best is None or plan.rank >= self.best.rank:
            return
        misses_less = plan.rank[:_COST_IN_RANK] < self.best.rank[:_COST_IN_RANK]
        if misses_less or contradicts(self.best.verdict.cost, plan.verdict.cost, self.leg_cost):
            self.settled = False
            self.fault("a checked plan beat one that a solver had proven best, and that proof is dropped")

    def _drop_bounds_above(self, plan: Incumbent) -> None:
        claims = list(self._bounds.items()) if plan.verdict.feasible else []
        if (served := self._served) and served.missed == plan.verdict.missed_visits:
            claims.append((served.method, served.value))
        for method, bound in claims:
            if method not in self._dropped and contradicts(bound, plan.verdict.cost, self.leg_cost):
                self._dropped |= {method}
                self.fault(f"a bound ({bound_words(method)}) was above a checked plan's cost, and is dropped")

    def _changed(self) -> None:
        if self.best is not None:
            self._drop_bounds_above(self.best)
        if self._served and self._served.method in self._dropped:
            self._served = None
        self._bounds = {method: value for method, value in self._bounds.items() if method not in self._dropped}
        self.bound_method = max(self._bounds, key=self._bounds.__getitem__, default=None)
        self.bound = self._bounds.get(self.bound_method or "")
        if self._dropped:
            self.history = [moment for moment in self.history if (moment.bound or 0.0) <= (self.bound or 0.0)]
        cost = self.cost if self.cost < math.inf else None
        bound = self.bound if self.bound != math.inf else None
        if not self.history or (cost, bound) != (self.history[-1].cost, self.history[-1].bound):
            self.history.append(Moment(seconds=round(self.deadline.elapsed, 3), cost=cost, bound=bound))
        for listener in list(self.listeners):
            listener(self)
