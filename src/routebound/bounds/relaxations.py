"""The relaxations of one problem, cheapest first, and what each takes over from those before it.

Each imports its kernels and solver only when it starts, so that a tiny problem never loads them.
"""

import math
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from routebound.bounds.declarations import BOUNDS
from routebound.bounds.lagrangian.stages import Stage, stages_of
from routebound.bounds.quick.instant import charged_bound
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.periods import each_day
from routebound.bounds.schedule import Candidate, Relaxation, share_time
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import DENSE_LIMIT

if TYPE_CHECKING:
    from routebound.bounds.lagrangian.ascent import Ascent
    from routebound.bounds.lagrangian.layout import Workspace

ALL = ("radial", "ascent", "arc-lp", "columns")
_DEAREST_VISIT = 10
# Routing counts for at least this share of a visit's cost, as wages differ and long services leave routes short.
_LEAST_ROUTING_SHARE = 0.5
# The radial bound comes first, and may take this share of the time.
_RADIAL_SHARE = 0.03
# On a large problem, a relaxation needs so many times its first step to pass the radial bound.
_IN_TIME = 3
# What fits in memory: the arcs of all groups for labelling.
_MOST_GROUP_ARCS = 100_000_000


class Relaxations:
    """`bound` is the best of those that need no search."""

    def __init__(self, source: ProblemData) -> None:
        self.data = BoundData(source)
        self.preprocessor = ArcPreprocessor(self.data)
        self.bound, self._charges = charged_bound(self.preprocessor)
        self._seconds = math.inf  # those that there were at the start
        self._candidates: list[Candidate] = []
        self._ascents: dict[bool, Ascent] = {}
        self._workspaces: dict[BoundData, Workspace] = {}

    def run(self, budget: Budget, names: Collection[str] = ALL) -> None:
        candidates = self.candidates(budget, names)
        share_time(candidates, self.bound, budget)

    def candidates(self, budget: Budget, names: Collection[str] = ALL) -> list[Candidate]:
        """Those that take turns. A bound that cannot take one of the problem's features is passed over."""
        data, size = self.data, self.data.size
        names = [name for name in names if not BOUNDS[name].lacks(data.source.features)]
        if not data.groups or self.bound == math.inf or budget.over:
            return []
        self._seconds = budget.remaining
        visits, found = size * data.days, []
        has_matrix = data.travel.dense and size <= DENSE_LIMIT
        if "radial" in names and (len(names) == 1 or not has_matrix or visits**2 > 1e5 * min(budget.remaining, 10)):
            self._radial(budget, 1.0 if len(names) == 1 else _RADIAL_SHARE)
        if "ascent" in names:
            found += self._ascent_candidates(self.preprocessor, self.preprocessor)
        if "arc-lp" in names:
            found.append(Candidate(self._arc_lp, 1.0 + 4e-3 * size, hope=0.01))
        if not has_matrix and len(names) > 1:
            # One that would end without a bound only takes memory from the search.
            found = [candidate for candidate in found if _IN_TIME * candidate.first_seconds < budget.remaining]
        group_days = np.count_nonzero(data.source.count[: data.source.days]) if data.is_folded else len(data.groups)
        if "columns" in names and has_matrix and group_days * size**2 <= _MOST_GROUP_ARCS:
            # It pays only shares of leases, so the ascent may end above it.
            exact = not any(group.horizon_cost for group in data.groups) or data.source.days == 1
            found.append(Candidate(self._columns, 2e-6 * size**3 * data.source.days, hope=0.08, exact=exact))
        self._candidates = found
        return found

    def ascents_on(self, by_load: BoundData, by_time: BoundData) -> list[Candidate]:
        """Ascents on other forms of the problem, whose first nodes are the same customers."""
        found = self._ascent_candidates(ArcPreprocessor(by_load), ArcPreprocessor(by_time))
        self._candidates = self._candidates + found
        return found

    def _ascent_candidates(self, by_load: ArcPreprocessor, by_time: ArcPreprocessor) -> list[Candidate]:
        return [
            Candidate(partial(self._ascent, own, stage), stage.first_seconds, hope=0.04, eager=stage.eager)
            for own, timed in ((by_load, False), (by_time, True))
            for stage in stages_of(own.data, timed)
        ]

    def best_duals(self) -> Duals:
        started = [candidate.method for candidate in self._candidates if candidate.method]
        for method in sorted(started, key=lambda method: -method.bound):
            if method.duals is not None and method.bound > 0.9 * self.bound:
                return method.duals.of_first(self.data.size)
        return Duals(self._charges, CapacityCuts.none(self.data.size), np.zeros(0))

    def _radial(self, budget: Budget, share_of_time: float) -> None:
        from routebound.bounds.quick.radial import radial_bound

        with suppress(OutOfBudgetError):
            bound = radial_bound(self.preprocessor, budget, share_of_time)
            self.bound = max(self.bound, bound)
            budget.run.raise_bound(self.data.source.safe_bound(bound), "radial")

    def _ascent(self, preprocessor: ArcPreprocessor, stage: Stage) -> Relaxation | None:
        """It goes on from the duals and the memory of the one before on the same resource, unless that one trails."""
        from routebound.bounds.lagrangian.ascent import Ascent
        from routebound.bounds.lagrangian.hours import LenientHours
        from routebound.bounds.lagrangian.layout import Workspace
        from routebound.bounds.lagrangian.ng_graph import NgMemory
        from routebound.bounds.lagrangian.smooth_dual import SmoothDual
        from routebound.bounds.lagrangian.tables import pricers_of

        data = preprocessor.data
        timed = stage.timed
        earlier = self._ascents.get(timed)
        if earlier and earlier.bound < max(other.bound for other in self._ascents.values()):
            return None
        if data not in self._workspaces:
            self._workspaces[data] = Workspace(data)
        tables = partial(pricers_of, preprocessor, timed, stage.detail, self.visit_cost, self._workspaces[data])
        if not (pricers := tables()):
            return None
        if earlier:
            memory = earlier.memory
        else:
            memory = NgMemory(data.size, None if timed else LenientHours(preprocessor), data.size - data.customer_count)
        start = earlier.duals if earlier else None
        self._ascents[timed] = Ascent(SmoothDual(data, pricers, self.visit_cost), memory, start, tables, self._seconds)
        return self._ascents[timed]

    def _arc_lp(self) -> Relaxation:
        from routebound.bounds.arc_lp.rounds import ArcBound

        return ArcBound(self.preprocessor, self.visit_cost)

    def _columns(self) -> Relaxation | None:
        """Its cuts and branches are about single days, so it takes none that are folded."""
        from routebound.bounds.branch_and_price.generation import ColumnGeneration
        from routebound.bounds.branch_and_price.tree import BranchAndPrice

        if not self.data.is_folded:
            return BranchAndPrice(ColumnGeneration(self.preprocessor, self.visit_cost), self.best_duals)
        if (days := each_day(self.data.source)) is None:
            return None

        def duals_by_day() -> Duals:
            duals = self.best_duals()
            return duals._replace(visit=duals.visit[self.data.period_of])

        preprocessor = ArcPreprocessor(BoundData(self.data.source, days))
        return BranchAndPrice(ColumnGeneration(preprocessor, self.visit_cost), duals_by_day)

    @cached_property
    def visit_cost(self) -> float:
        """The scale of the duals: about what routing one visit costs."""
        data = self.data
        routing = (self.bound - data.least(data.patterns.cost).sum()) / max(data.required_visits.sum(), data.size)
        # A median, as a few visits may be far dearer than the rest.
        typical = float(np.median(self._charges[self._charges > 0])) if self._charges.any() else 0.0
        fixed_cost = min(group.fixed_cost for group in data.groups)
        usual = min(routing, _DEAREST_VISIT * (typical + fixed_cost))
        # The wage for a service is the same on any route, so it says little of how far apart routes' costs lie.
        service_wage = min(group.time_cost for group in data.groups) * float(data.service.mean())
        usual = max(usual - service_wage, _LEAST_ROUTING_SHARE * usual)
        # The instant bound is typically two thirds of the optimum.
        return 1.5 * max(usual, 0.01 * fixed_cost, data.source.scale.leg_cost / 10)
