"""The trade-off front between cost and window penalty, the longest route, or the busiest day."""

import dataclasses
import json
import math
import numbers
import operator
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np

from routebound.core.checker import check_plan
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.fields import LARGEST_NUMBER, suggestion
from routebound.core.problem.plan import Tour, plan_of, renumbered
from routebound.core.result import Record, Result
from routebound.core.run import Run
from routebound.core.run.deadline import Deadline
from routebound.core.run.options import Options
from routebound.core.tolerance import FRONT_RESOLUTION, contradicts, exceeds
from routebound.evaluation.conditioning import conditioned
from routebound.evaluation.data import ProblemData
from routebound.models.criteria import operating_cost, window_penalty
from routebound.models.routing.size import model_size
from routebound.orchestration.balance import BUSIEST_DAY, LONGEST_ROUTE, Balance, busiest_day, longest_route
from routebound.orchestration.cross_check import SHORT_ITERATIONS
from routebound.orchestration.results import result_of
from routebound.orchestration.runner import execute, stopped_by_interrupt

PENALTY = "penalty"
CRITERIA = (PENALTY, LONGEST_ROUTE, BUSIEST_DAY)
DEFAULT_POINTS, MAX_POINTS = 10, 200
# About 10 customers with three vehicle types, or 19 with one.
_EXACT_SIZE = 400
_EXACT_SHARE_OF_TIME = 0.8
# The proofs are checked against short searches at this many weights of the penalty, in this share of the time.
_CHECKING_WEIGHTS = 4
_CHECKING_SHARE_OF_TIME = 0.1
# Weights swept, as multiples of the one that makes the cheapest plan's penalty equal to its operating cost.
_SWEEP = (0.03, 30.0)


class Point(Record):
    """`proven` says that no plan at all is better on one count and as good on the other."""

    operating_cost: float
    penalty: float
    proven: bool
    result: Result
    cost: float | None = None
    longest_route: float | None = None
    busiest_day: int | None = None


class Front(Record):
    """Complete plans, cheapest first. `exact`: every point is proven. `complete`: the true front has no others."""

    format: Literal["routebound-front/1"] = "routebound-front/1"
    name: str
    against: str = PENALTY
    exact: bool
    complete: bool
    notes: tuple[str, ...]
    points: tuple[Point, ...]

    def to_dict(self) -> dict[str, Any]:
        points = [dict(point) | {"result": point.result.to_dict()} for point in self.points]
        return self.model_dump(mode="json", exclude={"points"}) | {"points": points}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)


class _Candidate(NamedTuple):
    """`penalty` is whatever the cost is traded against."""

    cost: float
    penalty: float
    proven: bool
    tours: tuple[Tour, ...]


def trade_off(
    problem: Problem,
    *,
    against: str = PENALTY,
    time_limit: float | None = None,
    iterations: int | None = None,
    points: int = DEFAULT_POINTS,
    seed: int = 0,
) -> Front:
    """Up to `points` plans from the cheapest to the best by another count, none beaten by another on both.

    That count is the window "penalty", the "longest-route" by duration, or the routes on a week's "busiest-day". The
    plans are proven where the problem is small enough, and otherwise come from searches.
    """
    if not isinstance(problem, Problem):
        raise InputError("trade_off takes a Problem; make one with read()")
    options = Options(time_limit, iterations, seed)
    return front_of(problem, options, Deadline(options.seconds), points, against)


def front_of(problem: Problem, options: Options, deadline: Deadline, points: int, against: str = PENALTY) -> Front:
    if not isinstance(points, numbers.Integral) or not 2 <= points <= MAX_POINTS:
        raise InputError(f"points: {points!r} will not do; give a whole number from 2 to {MAX_POINTS}")
    if against not in CRITERIA:
        raise InputError(f"against: {against!r} is not known; {suggestion(str(against), CRITERIA)}")
    if against == PENALTY and not problem.has_soft_windows:
        raise InputError(
            "there is no penalty to trade off; give customers preferred windows with early_cost or late_cost, "
            f"or give --against {LONGEST_ROUTE}"
        )
    if against == BUSIEST_DAY and not problem.days:
        raise InputError(
            f"against: {BUSIEST_DAY!r} needs a problem of several days; add 'days', or use {LONGEST_ROUTE!r}"
        )
    data, run, found = ProblemData(problem), Run(problem, options, deadline), _Candidates(problem)
    provable = model_size(problem) <= _EXACT_SIZE
    with stopped_by_interrupt(deadline):
        if against == PENALTY:
            finished, complete = _prove(data, run, found, points) if provable else (False, False)
            if not finished:
                _sweep(run, found, points)
        else:
            finished = _balance(Balance(run, against, provable), found, points)
            complete = finished and len(found.unbeaten) <= points
        kept = _thinned(found.unbeaten, points)
        exact = finished or (bool(kept) and all(candidate.proven for candidate in kept))
        if deadline.interrupted:
            run.note("Interrupted: this is the best found so far.")
        notes = [_verdict_on(kept, exact, complete), *run.notes]
        shown = tuple(_point(data, run, candidate) for candidate in kept)
    return Front(name=problem.name, against=against, exact=exact, complete=complete, notes=tuple(notes), points=shown)


class _Candidates:
    """The complete plans met so far that no other beats, cheapest first."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.unbeaten: list[_Candidate] = []

    def add(self, tours: Iterable[Tour], proven: bool = False) -> None:
        kept = tuple(tours)
        verdict = check_plan(self._problem, plan_of(self._problem, kept))
        if verdict.feasible:
            self.take(_Candidate(operating_cost(self._problem, verdict), window_penalty(verdict), proven, kept))

    def take(self, new: _Candidate) -> None:
        if new.proven or not any(_as_good(old, new) for old in self.unbeaten):
            self.unbeaten = sorted([new, *(old for old in self.unbeaten if not _as_good(new, old))])

    def keep_only_proven(self) -> None:
        self.unbeaten = [candidate for candidate in self.unbeaten if candidate.proven]


def _as_good(one: _Candidate, other: _Candidate) -> bool:
    return not exceeds(one.cost, other.cost) and not exceeds(one.penalty, other.penalty)


def _prove(data: ProblemData, run: Run, found: _Candidates, points: int) -> tuple[bool, bool]:
    """Whether the proofs finished, and whether they left no point out."""
    from routebound.models.epsilon import exact_front

    restated = conditioned(data)
    if restated.lacks_required:
        return True, True
    searched = _searched_briefly(run)
    inner = Run(restated.data.problem, run.options, run.deadline, restated.leg_cost)
    with inner.phase(_EXACT_SHARE_OF_TIME * run.remaining):
        front = exact_front(restated.data, inner, points, lambda tours: found.add(renumbered(tours, restated.original)))
    for proof in front.points:
        found.add(renumbered(proof.tours, restated.original), proven=True)
    proven = [candidate for candidate in found.unbeaten if candidate.proven]
    leg_cost = restated.leg_cost * restated.data.cost_map.unit
    if any(_refutes(plan, proven, front.finished, front.complete, leg_cost) for plan in searched):
        run.fault("a checked plan beat the solver's front, whose proofs are dropped")
        found.unbeaten = [candidate._replace(proven=False) for candidate in found.unbeaten]
        for plan in searched:
            found.take(plan)
        return False, False
    if front.finished:
        found.keep_only_proven()
    return front.finished, front.complete


def _searched_briefly(run: Run) -> list[_Candidate]:
    own = run.child(iterations=SHORT_ITERATIONS)
    found = _Candidates(run.problem)
    with own.phase(_CHECKING_SHARE_OF_TIME * run.remaining):
        _sweep(own, found, _CHECKING_WEIGHTS)
    return found.unbeaten


def _refutes(plan: _Candidate, proven: list[_Candidate], finished: bool, complete: bool, leg_cost: float) -> bool:
    """Whether a plan beats a proven point, or shows that a front lacks one that it was proven to have."""
    # The proofs tell penalties apart only by the resolution, on either side.
    step = 2 * FRONT_RESOLUTION * max((point.penalty for point in proven), default=0.0)
    cheaper = [contradicts(point.cost, plan.cost, leg_cost) for point in proven]
    kinder = [exceeds(point.penalty - step, plan.penalty) for point in proven]
    beats = any(
        _as_good(plan, point) and (less_cost or less_penalty)
        for point, less_cost, less_penalty in zip(proven, cheaper, kinder, strict=True)
    )
    past_an_end = all(cheaper) or all(kinder)
    uncovered = all(map(operator.or_, cheaper, kinder))
    return beats or (finished and past_an_end) or (complete and uncovered)


def _balance(balance: Balance, found: _Candidates, points: int) -> bool:
    """Says whether it is proven that no point is missing."""
    balance.explore(points)
    for attempt in balance.attempts:
        if attempt.cost < math.inf:
            found.take(_Candidate(attempt.cost, attempt.measure, False, attempt.tours))
    efficient = {
        attempt.tours for attempt in balance.attempts if attempt.cost < math.inf and balance.is_efficient(attempt)
    }
    found.unbeaten = [candidate._replace(proven=candidate.tours in efficient) for candidate in found.unbeaten]
    return balance.complete


def _sweep(run: Run, found: _Candidates, points: int) -> None:
    """The cheapest plan first, which sets the scale; then ever more weight on the penalty."""
    _search(run, found, 0.0, run.remaining / min(points, 4))
    if found.unbeaten and found.unbeaten[0].penalty == 0:
        return
    even = (found.unbeaten[0].cost or 1.0) / found.unbeaten[0].penalty if found.unbeaten else 1.0
    for done, multiple in enumerate(np.geomspace(*_SWEEP[::-1], points - 1)[::-1].tolist()):
        _search(run, found, min(even * multiple, LARGEST_NUMBER), run.remaining / (points - 1 - done))


def _search(run: Run, found: _Candidates, weight: float, seconds: float) -> None:
    if run.done:
        return
    problem = run.problem.model_copy(update={"weights": run.problem.weights.replace(penalty=weight)})
    best = min(found.unbeaten, key=lambda plan: plan.cost + weight * plan.penalty, default=None)
    options = dataclasses.replace(run.options, start=None if best is None else plan_of(problem, best.tours))
    search = Run(problem, options, run.deadline)
    with search.phase(seconds):
        execute("search", search)
    if search.best is not None:
        found.add(search.best.tours)


def _thinned(candidates: list[_Candidate], points: int) -> list[_Candidate]:
    """Drops the most crowded ones, unproven first, and never an end."""
    kept = list(candidates)

    def room(at: int) -> tuple[bool, float]:
        before, after = kept[at - 1], kept[at + 1]
        return kept[at].proven, (after.cost - before.cost) * (before.penalty - after.penalty)

    while len(kept) > points:
        del kept[min(range(1, len(kept) - 1), key=room)]
    return kept


def _verdict_on(kept: list[_Candidate], exact: bool, complete: bool) -> str:
    if not kept:
        return (
            "No plan serves every required visit." if exact else "No plan that serves every required visit was found."
        )
    if complete:
        return "Exact: every point is proven, and the front has no others."
    if exact:
        return "Exact: every point is proven, but the front may have others; allow more points or more time."
    return "Heuristic: a better plan may exist for each point that is not proven."


def _point(data: ProblemData, run: Run, candidate: _Candidate) -> Point:
    alone = Run(run.problem, run.options, run.deadline)
    alone.offer(candidate.tours)
    assert alone.best is not None
    verdict = alone.best.verdict
    return Point(
        operating_cost=operating_cost(run.problem, verdict),
        penalty=window_penalty(verdict),
        proven=candidate.proven,
        result=result_of(data, alone, "front"),
        cost=verdict.cost,
        longest_route=longest_route(verdict),
        busiest_day=busiest_day(verdict),
    )
