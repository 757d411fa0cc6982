"""Cost against balance: the cheapest plans under ever tighter caps on the longest route, or on the busiest day."""

import dataclasses
import math
from collections import Counter
from typing import NamedTuple

from routebound.core.checker import check_plan
from routebound.core.checker.slack import tidy
from routebound.core.checker.verdict import Verdict
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour, plan_of, renumbered
from routebound.core.run import Run
from routebound.core.tolerance import DUTY_RESOLUTION, FRONT_RESOLUTION, PROOF_GAP, contradicts, exceeds
from routebound.evaluation.conditioning import conditioned
from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import changed
from routebound.orchestration.cross_check import SHORT_ITERATIONS
from routebound.orchestration.runner import run_conditioned

LONGEST_ROUTE, BUSIEST_DAY = "longest-route", "busiest-day"
# Caps tried for each point asked for: where points can be proven, and where they cannot.
_PROVEN_TRIES, _SEARCHED_TRIES = 4, 1.5


def longest_route(verdict: Verdict) -> float:
    return tidy(max((round(route.end - route.start, 6) for route in verdict.routes), default=0.0))


def busiest_day(verdict: Verdict) -> int:
    return max(Counter((route.week, route.day) for route in verdict.routes).values(), default=0)


class Attempt(NamedTuple):
    """The cheapest plan found under a cap; of infinite cost if none. `proven` says that there is no cheaper one."""

    cap: float
    cost: float
    measure: float
    tours: tuple[Tour, ...]
    proven: bool


class _Range(NamedTuple):
    """Measures among which a point may yet lie, both ends included. `fresh` is false once halving it found nothing."""

    low: float
    high: float
    fresh: bool = True


class Balance:
    def __init__(self, run: Run, against: str, provable: bool) -> None:
        self._run, self._by_duration = run, against == LONGEST_ROUTE
        # Under a cap, soft windows can make a route's times other than its cheapest, which a result does not show.
        self._provable = provable and not (self._by_duration and run.problem.has_soft_windows)
        self.attempts: list[Attempt] = []
        self.complete, self._step = False, 1.0

    def explore(self, points: int) -> None:
        """The cheapest plan, then a cap in the widest range that is left."""
        run, tries = self._run, math.ceil(points * (_PROVEN_TRIES if self._provable else _SEARCHED_TRIES))
        cheapest = self._attempt(math.inf, run.remaining / min(points, 4))
        self._step = FRONT_RESOLUTION * cheapest.measure if self._by_duration else 1.0
        ranges = [_Range(self._least_measure(), cheapest.measure - self._step)] if cheapest.tours else []
        for left in range(tries, 0, -1):
            ranges = sorted((own for own in ranges if 0 < own.high >= own.low), key=lambda own: own.high - own.low)
            if not ranges or run.done:
                break
            low, high, fresh = ranges.pop()
            middle = (low + high) / 2 if self._by_duration else float((low + high) // 2)
            cap = middle if fresh or not self._provable else high
            known = {(attempt.cost, attempt.measure) for attempt in self.attempts}
            shares = left if self._by_duration else min(left, 1 + sum(r.high - r.low + 1 for r in ranges) + high - low)
            found = self._attempt(cap, run.remaining / (min(shares, 3) if self._provable else shares))
            is_new = bool(found.tours) and (found.cost, found.measure) not in known
            if found.tours:
                ranges.append(_Range(low, min(found.measure, cap) - self._step))
            ranges.append(_Range(cap + self._step, high, is_new))
        is_empty = not any(0 < own.high >= own.low for own in ranges)
        self.complete = is_empty and all(attempt.proven for attempt in self.attempts)

    def is_efficient(self, point: Attempt) -> bool:
        """Whether it is proven that nothing as balanced is cheaper, and that anything more balanced is dearer."""
        proven, cost = [attempt for attempt in self.attempts if attempt.proven], point.cost
        cheapest = any(own.cap >= point.measure and own.cost >= cost * (1 - PROOF_GAP) for own in proven)
        below = point.measure - 1.01 * self._step
        dearer = any(own.cap >= below and own.cost > cost * (1 + PROOF_GAP) for own in proven)
        return cheapest and (dearer or self.complete or point.measure - self._step < self._least_measure())

    def _least_measure(self) -> float:
        if not self._by_duration:
            return 1.0
        return max((c.service for c in self._run.problem.customers if c.skip_cost is None), default=0.0)

    def _attempt(self, cap: float, seconds: float) -> Attempt:
        from routebound.orchestration.search import search

        run, problem = self._run, self._capped(cap)
        known = [own for own in self.attempts if own.tours]
        start = min(known, key=lambda own: (max(own.measure - cap, 0.0), own.cost), default=None)
        options = dataclasses.replace(
            run.options,
            start=None if start is None else plan_of(problem, start.tours),
            most_routes=None if self._by_duration or cap == math.inf else int(cap),
            iterations=run.options.iterations or (SHORT_ITERATIONS if self._provable else None),
        )
        inner, data = Run(problem, options, run.deadline), ProblemData(problem)
        with inner.phase(seconds):
            run_conditioned(search, data, inner, bounds=False)
            proven = self._provable and _proven(data, inner)
        for note in inner.notes:
            run.note(note)
        tours = inner.best.tours if inner.best is not None and inner.cost < math.inf else None
        attempt = Attempt(cap, math.inf, math.inf, (), proven)
        if tours is not None:
            verdict = check_plan(run.problem, plan_of(run.problem, tours))
            measure = longest_route(verdict) if self._by_duration else busiest_day(verdict)
            keeps_cap = not exceeds(measure, cap + DUTY_RESOLUTION)
            attempt = Attempt(cap, verdict.cost, measure, tours, proven and keeps_cap)
        self.attempts.append(attempt)
        return attempt

    def _capped(self, cap: float) -> Problem:
        problem = self._run.problem
        if not self._by_duration or cap == math.inf:
            return problem
        limits = (min(cap, math.inf if v.max_duration is None else v.max_duration) for v in problem.vehicles)
        vehicles = [v.model_copy(update={"max_duration": own}) for v, own in zip(problem.vehicles, limits, strict=True)]
        return changed(problem, vehicles=vehicles)


def _proven(data: ProblemData, run: Run) -> bool:
    """Solve the model. Says whether the run, which holds a search's plan, then holds the best, or there is none."""
    import pyomo.core as pyo

    from routebound.models.proof import extra_rows, minimise
    from routebound.models.routing.model import day_blocks, routing_model

    restated, most = conditioned(data), run.options.most_routes
    if restated.lacks_required:
        return True
    inner = Run(restated.data.problem, run.options, run.deadline, restated.leg_cost)
    with inner.phase(run.remaining):
        if (model := routing_model(restated.data, should_stop=lambda: inner.done)) is None:
            return False
        with extra_rows(model) as rows:
            for day in day_blocks(inner.problem, model) if most is not None else ():
                if len(day.routes):
                    rows.add(pyo.quicksum(day.routes.values()) <= most)
            proof = minimise(model, inner, lambda verdict: verdict.cost)
    if proof.verdict is not None:
        run.offer(renumbered(proof.tours, restated.original))
    cost_map = restated.data.cost_map
    if contradicts(cost_map.to_user(proof.bound), run.cost, restated.leg_cost * cost_map.unit):
        run.fault("the solver's bound was above a checked plan's cost, and is dropped")
        return False
    return proof.closed
