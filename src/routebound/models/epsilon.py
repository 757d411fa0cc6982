"""The exact trade-off between operating cost and window penalty, by the epsilon-constraint method."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from routebound.core.checker.verdict import Verdict
from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.tolerance import FRONT_RESOLUTION, proof_tolerance, relaxed_limit
from routebound.evaluation.data import ProblemData
from routebound.models.criteria import operating_cost, window_penalty
from routebound.models.proof import Proof, extra_rows, minimise, other_objective
from routebound.models.routing.model import routing_model


class ExactFront(NamedTuple):
    """Plans that no other beats on both counts. `finished` is false if the run ended first; `complete` means all."""

    points: list[Proof]
    finished: bool
    complete: bool


class _Gap(NamedTuple):
    """Penalties between which a point may yet lie. `fresh` is false once its lower half has proved empty."""

    low: float
    high: float
    fresh: bool = True


class _Unproven(Exception):
    """The run ended in the middle of a proof."""


def exact_front(
    data: ProblemData, run: Run, most_points: int, on_plan: Callable[[Sequence[Tour]], object]
) -> ExactFront:
    """The two ends, then a point in the widest gap until there are enough. `on_plan` hears of every plan met."""
    model = routing_model(data, should_stop=lambda: run.done)
    points: list[Proof] = []
    try:
        if model is None:
            raise _Unproven
        complete = _fill(_Criteria(model, run, on_plan), points, most_points)
    except _Unproven:
        return ExactFront(points, finished=False, complete=False)
    return ExactFront(points, finished=True, complete=complete)


def _fill(criteria: "_Criteria", points: list[Proof], most_points: int) -> bool:
    cheapest = criteria.efficient(math.inf)
    if cheapest.verdict is None:
        return True
    points.append(cheapest)
    step = relaxed_limit(FRONT_RESOLUTION * cheapest.value)
    least = criteria.least_penalty(math.inf, cheapest).value
    if least > cheapest.value - step:
        return True
    points.append(criteria.efficient(least + step / 10))
    gaps = [_Gap(points[-1].value, cheapest.value)]
    while gaps := sorted((gap for gap in gaps if gap.high - gap.low > step), key=lambda gap: gap.high - gap.low):
        gap = gaps.pop()
        cap = min((gap.low + gap.high) / 2 if gap.fresh else math.inf, gap.high - step)
        point = criteria.efficient(cap)
        is_new = all(abs(point.value - known.value) > step / 2 for known in points)
        if is_new and len(points) == most_points:
            return False
        if is_new:
            points.append(point)
            gaps.append(_Gap(gap.low, point.value))
        if cap < gap.high - step:
            gaps.append(_Gap(cap, gap.high, fresh=is_new))
    return True


class _Criteria:
    """One model, solved for either criterion under a cap on the other."""

    def __init__(self, model: Any, run: Run, on_plan: Callable[[Sequence[Tour]], object]) -> None:
        self._model, self._run, self._on_plan = model, run, on_plan
        self._operating = model.operating_cost, lambda verdict: operating_cost(run.problem, verdict)
        self._penalty = model.window_penalty, window_penalty

    def efficient(self, most_penalty: float) -> Proof:
        """Of the cheapest plans within the cap, the one of least penalty. Its `value` is that penalty."""
        cheapest = self._least(self._operating, self._penalty, most_penalty, None)
        if cheapest.verdict is None:
            return cheapest
        room = proof_tolerance(cheapest.value, self._run.leg_cost) / 10
        return self.least_penalty(relaxed_limit(cheapest.value + room), cheapest)

    def least_penalty(self, most_cost: float, start: Proof) -> Proof:
        return self._least(self._penalty, self._operating, most_cost, start)

    def _least(self, goal: tuple[Any, Any], capped: tuple[Any, Any], cap: float, start: Proof | None) -> Proof:
        def value_of(verdict: Verdict) -> float:
            return goal[1](verdict) if capped[1](verdict) <= cap else math.inf

        with other_objective(self._model, goal[0]), extra_rows(self._model) as rows:
            if cap < math.inf:
                rows.add(capped[0] <= cap)
            tours = None if start is None else start.tours
            proof = minimise(self._model, self._run, value_of, start=tours, on_plan=self._on_plan)
        # Every cap is one that a known plan meets, so there "no plan" can only be the solver's error.
        if not proof.closed or (proof.verdict is None and (cap < math.inf or start is not None)):
            raise _Unproven
        return proof
