"""The stronger bounds in turn, each starting from the prices of the best before it.

A stage imports its kernels and solver only when it runs, so that a tiny problem never loads them.
"""

import math
from contextlib import suppress

import numpy as np

from routebound.bounds.declarations import BOUNDS
from routebound.bounds.quick.instant import cheapest_patterns
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.easier_problems import with_only
from routebound.evaluation.travel import DENSE_LIMIT

# In visits that could be made: up to the first, columns need no warm start, and up to the second they converge soon.
# Past the third, an LP takes long enough for a guess at its duals to be worth having first.
_FEW_VISITS, _SOME_VISITS, _MANY_VISITS = 30, 170, 700
_LONG_ROUTE = 25
_DEAREST_VISIT = 10
_MOST_GROUP_ARCS = 100_000_000
_STATES_PER_SECOND, _MOST_STATES = 7_000, 700_000
_HOT, _WARM, _COLD = [0.1], [0.03, 0.02, 0.012, 0.007], [0.004, 0.0025, 0.0015, 0.001]


class Stages:
    """Each stage reports to the run as it goes, and returns once its budget is spent or it can gain no more."""

    def __init__(self, preprocessor: ArcPreprocessor, bound: float, charges: np.ndarray) -> None:
        self.preprocessor, self.data = preprocessor, preprocessor.data
        self._bound, self._charges = bound, charges
        self._prices: Duals | None = None
        self._has_matrix = self.data.travel.dense and self.data.size <= DENSE_LIMIT

    def warm_up(self, budget: Budget) -> None:
        """The stages before column generation, with more of the time the less likely that is to converge."""
        visits, rates = self.data.size * self.data.days, [group.distance_cost for group in self.data.groups]
        if visits > _MANY_VISITS:
            self.radial(budget.part(0.5))
        if not self._has_matrix or (visits > 2 * _SOME_VISITS and self._routes_wander):
            self.arc_lp(budget)
        elif visits > _FEW_VISITS and rates:
            # The arc LP charges every arc the cheapest vehicle's rate, so it says little where rates differ.
            if max(rates) <= 1.2 * min(rates):
                self.arc_lp(budget.part(0.4), brief=True)
            share = 0.4 if visits <= _SOME_VISITS else 0.5 if visits <= 2 * _SOME_VISITS else 1.0
            self.ascent(budget.part(share), brief=visits <= _SOME_VISITS)

    def radial(self, budget: Budget) -> None:
        if self._is_open("radial", budget):
            from routebound.bounds.quick.radial import radial_charges

            with suppress(OutOfBudgetError):
                bound = cheapest_patterns(self.data, radial_charges(self.preprocessor, budget))
                self._bound = max(self._bound, bound)
                budget.run.raise_bound(self.data.source.safe_bound(bound), "radial")

    def arc_lp(self, budget: Budget, brief: bool = False) -> None:
        """A `brief` one stops sooner, and leaves the order of the windows to later stages."""
        if self._is_open("arc-lp", budget):
            from routebound.bounds.arc_lp.rounds import ArcBound

            method = ArcBound(self.preprocessor, self._visit_cost)
            method.tighten(budget, enough=0.01 if brief else 0.002)
            for count in () if brief else (4, 8):
                if method.add_layers(count):
                    method.tighten(budget, enough=0.001)
            self._learn(method.bound, method.prices)

    def ascent(self, budget: Budget, brief: bool = False) -> None:
        """A `brief` one is mainly to find prices for column generation."""
        if not (self._is_open("ascent", budget) and self._has_matrix):
            return
        from routebound.bounds.lagrangian.ascent import Ascent
        from routebound.bounds.lagrangian.grid import grids_of, too_light

        data = self.data
        most_states = 100 * data.size * len(data.groups) if brief else _MOST_STATES
        states = min(_STATES_PER_SECOND * budget.remaining + 1, most_states)
        preprocessor, start, kept = (
            self.preprocessor,
            self._prices or _plain(self._charges),
            ~too_light(self.preprocessor, states),
        )
        if not kept.all():
            preprocessor, start = ArcPreprocessor(BoundData(with_only(data.source, kept))), _plain(start.visit[:, kept])
        if grids := grids_of(preprocessor, states):
            method = Ascent(preprocessor, grids, self._visit_cost, start)
            temperatures = _HOT * (self._prices is None) + _WARM + _COLD * (not brief)
            method.cool(temperatures, 35 if brief else 100, budget)
            visit = self._charges.copy()
            visit[:, kept] = method.prices.visit
            self._learn(method.bound, method.prices if kept.all() else _plain(visit))

    def columns(self, budget: Budget, to_proof: bool = False) -> None:
        """`to_proof` branches in every way, and offers the plans it finds."""
        fits = self._has_matrix and len(self.data.groups) * self.data.size**2 <= _MOST_GROUP_ARCS
        if fits and self._is_open("columns", budget):
            from routebound.bounds.branch_and_price.generation import ColumnGeneration
            from routebound.bounds.branch_and_price.tree import BranchAndPrice

            generation = ColumnGeneration(self.preprocessor, self._visit_cost, self._prices or _plain(self._charges))
            BranchAndPrice(generation, budget, to_proof).search()

    @property
    def _routes_wander(self) -> bool:
        """Whether routes are long and few customers have windows, so that relaxed routes mostly go round in loops."""
        data = self.data
        with_windows = np.mean([sites.windows[data.places, -1, 0] > 0 for sites in data.sites])
        return bool(0 < with_windows < 0.4 and data.required_visits.sum() > _LONG_ROUTE * data.fewest_routes)

    def _is_open(self, name: str, budget: Budget) -> bool:
        """A bound that cannot take one of the problem's features is passed over."""
        return (
            not BOUNDS[name].lacks(self.data.source.features)
            and bool(self.data.groups)
            and self._bound < math.inf
            and not budget.over
        )

    @property
    def _visit_cost(self) -> float:
        """The scale of the prices: about what routing one visit costs."""
        data = self.data
        routing = (self._bound - data.least(data.patterns.cost).sum()) / max(data.required_visits.sum(), data.size)
        # A median, as a few visits may be far dearer than the rest.
        typical = float(np.median(self._charges[self._charges > 0])) if self._charges.any() else 0.0
        fixed_cost = min(group.fixed_cost for group in data.groups)
        return max(
            min(routing, _DEAREST_VISIT * (typical + fixed_cost)), 0.01 * fixed_cost, data.source.scale.leg_cost / 10
        )

    def _learn(self, bound: float, prices: Duals | None) -> None:
        if bound > self._bound or (self._prices is None and bound > 0.9 * self._bound):
            self._bound, self._prices = max(bound, self._bound), prices


def _plain(visit: np.ndarray) -> Duals:
    return Duals(visit, CapacityCuts.none(visit.shape[1]), np.zeros(0))
