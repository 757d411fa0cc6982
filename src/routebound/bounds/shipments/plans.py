"""Between the run of a problem with shipments and the columns of its relaxed copy."""

import math
from collections.abc import Sequence

import numpy as np

from routebound.bounds.branch_and_price.columns import RouteColumn
from routebound.bounds.branch_and_price.plans import columns_of
from routebound.bounds.relaxation.data import BoundData
from routebound.core.checker import check_plan
from routebound.core.problem.plan import Tour, plan_of
from routebound.core.run import Run
from routebound.core.tolerance import proof_tolerance
from routebound.evaluation.data import ProblemData


class RealPlans:
    """A plan of the `source` costs at least `offset` more than it does in the `copy`. Costs here are the copy's."""

    def __init__(self, source: ProblemData, run: Run, copy: BoundData, copy_run: Run, offset: float) -> None:
        self._source = source
        self._run = run
        self._copy = copy
        self._copy_run = copy_run
        self.offset = offset
        self._seen: object = None

    @property
    def cost(self) -> float:
        return self._run.cost - self.offset

    @property
    def cutoff(self) -> float:
        """A bound of this much proves the run's plan."""
        if self.cost == math.inf:
            return math.inf
        return self.cost - max(0.999 * self._source.cost_step, proof_tolerance(self._run.cost, self._run.leg_cost) / 4)

    @property
    def known_bound(self) -> float:
        return self._copy_run.bound or 0.0

    def report(self, bound: float, method: str) -> None:
        self._run.raise_bound(self._source.safe_bound(bound + self.offset), method)

    def new_columns(self) -> list[RouteColumn]:
        """The routes of the copy's best plan, if they were not asked for before."""
        best = self._copy_run.best
        if best is None or best is self._seen:
            return []
        self._seen = best
        return columns_of(self._copy, best)

    def offer(self, columns: Sequence[RouteColumn], values: np.ndarray) -> None:
        """The routes that run more than half the time, if they are a better plan. The checker says whether they are."""
        problem = self._source.problem
        if len(self._copy.problem.vehicles) != len(problem.vehicles) or self._copy.is_folded:
            return
        groups = self._copy.groups
        taken = [columns[number] for number in np.flatnonzero(values > 0.5).tolist()]
        tours = [
            Tour(groups[own.group].vehicle, tuple(self._copy.places[list(own.stops)].tolist()), groups[own.group].day)
            for own in taken
        ]
        verdict = check_plan(problem, plan_of(problem, tours))
        if verdict.feasible and verdict.cost < self._run.cost:
            self._run.offer(tours)
