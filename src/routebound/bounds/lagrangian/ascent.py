"""Lagrangian ascent in rounds. Each renews the arcs, the ng-memory and the cuts, cools, climbs, and prices exactly.

Once cold, it branches on the numbers of routes, and always works on the branch with the least bound.
"""

import math
from collections.abc import Callable

import numpy as np

from routebound.bounds.lagrangian.climb import Climb
from routebound.bounds.lagrangian.curvature import Curvature
from routebound.bounds.lagrangian.fleet_tree import FleetBranch, FleetTree
from routebound.bounds.lagrangian.iterate import Iterate
from routebound.bounds.lagrangian.ng_graph import NgMemory
from routebound.bounds.lagrangian.pricer import NgRoutePricer
from routebound.bounds.lagrangian.smooth_dual import SmoothDual, Survey
from routebound.bounds.lagrangian.start import best_arcs, guessed_duals, levelled
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.capacity_cuts import violated_capacity_cuts
from routebound.bounds.relaxation.duals import CapacityCuts, Duals

# Temperatures, as shares of a visit's cost: from a guess, from another's duals, in a new branch, and at the end.
_HOT, _WARM, _REHEATED, _COLD = 0.1, 0.05, 0.012, 0.003
_COOLING = 0.5
# Flows say which cycles and cuts matter only once the mean error of a customer's visits is below this.
_SETTLED_ERROR, _UNSETTLED_ROUNDS = 0.3, 6
# A climb ends after so many evaluations, or once a few steps close less than this share of the gap.
_EVALUATIONS_A_ROUND, _FLAT = 30, 0.004
# Memory grows only while the time left would still allow this many evaluations.
_EVALUATIONS_KEPT = 150
# Into and out of each customer: the arcs with the best scores, and the nearest, whose 2-cycles and triangles are
# forbidden from the start, as a walk that sits on one short cycle makes the dual very steep.
_BEST_ARCS, _NEAREST_ARCS, _TRIANGLE_ARCS = 8, 3, 2
# A cold round that closes less than this share of the gap has tailed off, and a branch ends after so many.
_TAILED_OFF, _IDLE_ROUNDS = 0.03, 3
# Cooling further cannot close much of a wide gap, so a branch splits once the temperature is this share of the gap.
_SPLITTING_WARMTH = 0.2
# The levels get this many times finer once they round away a share of the resource that is so much of the gap, and
# so many times what a split would gain, as they slow every branch.
_FINER, _ROUNDING_WORTH_IT, _ROUNDING_BEFORE_SPLIT = 3.0, 0.15, 8.0
# It gives up once it has tailed off this share of its gap below another relaxation.
_FAR_BEHIND = 0.4


class Ascent:
    """`duals` are those of the best bound before any branching."""

    def __init__(
        self, dual: SmoothDual, memory: NgMemory, start: Duals | None, tables: Callable[[float], list[NgRoutePricer]]
    ) -> None:
        """`tables` gives the dual's pricers with so many times the levels."""
        self._tables, self._fineness = tables, 1.0
        self.bound, self.finished, self.duals = -math.inf, False, start
        self._dual, self.memory, size = dual, memory, dual.data.size
        closeness = np.min([pricer.typical_cost[:-1, :-1] for pricer in dual.pricers], axis=0)
        self._nearest = best_arcs(closeness, _NEAREST_ARCS)
        if not any(memory.neighbours):
            memory.forbid_near_cycles(self._nearest, best_arcs(closeness, _TRIANGLE_ARCS))
        self._use_arcs(closeness)
        if start is None:
            visit = np.tile(guessed_duals(dual, _HOT) * dual.unit, (dual.data.days, 1))
            start = Duals(visit, CapacityCuts.none(size), np.zeros(0))
        root = FleetBranch(dual.fleet.limits, dual.iterate_of(start), _HOT if self.duals is None else _WARM)
        self._tree = FleetTree(root, dual.groups)
        self._pricing_seconds = 0.0

    @property
    def step_seconds(self) -> float:
        return 1.5 * _EVALUATIONS_A_ROUND * self._dual.work

    @property
    def prospect(self) -> float:
        least = self._tree.least
        return least.expected if least.expected < math.inf and not least.idle_rounds else 0.0

    def advance(self, budget: Budget, turn: Budget) -> None:
        """One round on the branch with the least bound."""
        dual, branch = self._dual, self._tree.least
        dual.limits, before = branch.limits, branch.temperature
        if not self._tree.cuts:
            branch.point = levelled(dual, branch.point, before, budget)
        survey = dual.survey(branch.point, before, budget)
        # A climb that will not settle must cool all the same.
        settled = branch.error < _SETTLED_ERROR or branch.unsettled_rounds >= _UNSETTLED_ROUNDS
        branch.unsettled_rounds = 0 if settled else branch.unsettled_rounds + 1
        point = self._renewed(branch.point, survey, settled, not branch.is_new, budget)
        if branch.is_new:
            branch.temperature, branch.is_new = max(before, min(2 * before, _REHEATED)), False
        elif settled:
            branch.temperature = max(before * _COOLING, _COLD)
        branch.point, branch.error = self._climbed(point, survey, before, branch.temperature, budget)
        gain = self._price(branch, budget)
        if settled and branch.temperature < _WARM:
            self._strengthen(branch, gain, before == branch.temperature == _COLD, budget)
        self.finished |= self._tree.least.idle_rounds >= _IDLE_ROUNDS or self.bound >= budget.run.cost

    def _strengthen(self, branch: FleetBranch, gain: float, cold: bool, budget: Budget) -> None:
        """Make the levels finer; or split the branch, once that promises more than its last round gained."""
        gap = self._gap(branch.own_bound, budget)
        share, routes = gap / (abs(branch.own_bound) + 1e-300), self._dual.routes
        expected = self._tree.best_split(branch, routes)[1]
        worthwhile = max(_ROUNDING_WORTH_IT * gap, _ROUNDING_BEFORE_SPLIT * expected) / (abs(branch.own_bound) + 1e-300)
        if self._refine(worthwhile, budget) or branch.temperature > max(_COLD, _SPLITTING_WARMTH * share):
            return
        if not gain > max(_TAILED_OFF * gap, expected):
            self.finished = (budget.run.bound or 0.0) > self.bound + _FAR_BEHIND * gap
            branch.idle_rounds += cold
            if branch.error < _SETTLED_ERROR:
                self._tree.split(branch, routes)

    @staticmethod
    def _gap(bound: float, budget: Budget) -> float:
        return min(budget.run.cost - bound, 0.1 * abs(bound))

    def _refine(self, least_rounding: float, budget: Budget) -> bool:
        """Change to finer levels, if that is worth it and there is time. Says whether it did."""
        dual, rounding = self._dual, np.mean([pricer.rounding for pricer in self._dual.pricers])
        if self._fineness == math.inf or rounding < least_rounding or 2 * _FINER * self.step_seconds > budget.remaining:
            return False
        self._fineness *= _FINER
        finer = self._tables(self._fineness)
        if not finer or np.mean([pricer.rounding for pricer in finer]) > rounding / 1.5:
            self._fineness = math.inf
            return False
        dual.pricers = finer
        dual.use_states(dual.states)
        return True

    def _use_arcs(self, score: np.ndarray) -> None:
        chosen = np.pad(best_arcs(score, _BEST_ARCS) | self._nearest, (0, 1))
        self._dual.use_states(self.memory.states(np.flatnonzero(chosen)))

    def _renewed(self, point: Iterate, survey: Survey, settled: bool, may_grow: bool, budget: Budget) -> Iterate:
        """Take the best arcs. If the flows have settled, add to the memory, and swap idle cuts for violated ones."""
        dual, data, (fewest, most) = self._dual, self._dual.data, self._dual.limits
        free, binding = np.maximum(most - fewest, 1.0)[:-1], point.entry > 0
        likely = np.clip((dual.routes - fewest[:-1]) / free, point.likely / 4, point.likely * 4)
        new = CapacityCuts.none(data.size)
        if settled:
            new = violated_capacity_cuts(data, dual.states.tails, dual.states.heads, survey.flow, 20 + data.size // 10)
            if may_grow and survey.samples and dual.work * _EVALUATIONS_KEPT < budget.remaining:
                stops = np.concatenate([sample.stops for sample in survey.samples])
                self.memory.forbid_cycles(stops, data.size)
                self.memory.forbid_late_paths(stops, 2 * data.size)
        self._use_arcs(survey.score)
        entry = np.append(point.entry[binding], 0 * new.needed)
        return point._replace(
            cuts=point.cuts.only(binding).joined(new), entry=entry, likely=np.clip(likely, 0.05 / free, 0.95)
        )

    def _climbed(
        self, point: Iterate, survey: Survey, before: float, temperature: float, budget: Budget
    ) -> tuple[Iterate, float]:
        """The new iterate, and the mean error of its visits. It leaves time to price them."""
        dual, evaluations = self._dual, 0
        climbing = budget.part(at_most=budget.remaining - 1.3 * self._pricing_seconds - 4 * dual.work)

        def evaluate(position: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal evaluations
            evaluations += 1
            value, gradient = dual.evaluate(point.at(position * temperature), temperature, budget)
            return value / temperature, gradient

        least_gain = _FLAT * self._gap(self.bound, budget) / dual.unit / temperature if self._tree.cuts else 0.0
        climb = Climb(point.vector / temperature, point.visit.size, Curvature(point, survey.samples))
        budget.spend(3e-3 + 5e-8 * len(climb.position) ** 2)
        climb.predict_cooling(before / temperature)
        climb.run(evaluate, lambda: evaluations >= _EVALUATIONS_A_ROUND or climbing.over, least_gain)
        if not np.isfinite(climb.position).all():
            return point, math.inf
        return point.at(climb.position * temperature), climb.error

    def _price(self, branch: FleetBranch, budget: Budget) -> float:
        """Price exactly. Returns by how much the branch's own bound rose."""
        began, before, data = budget.now, branch.own_bound, self._dual.data
        self._tree.add_cut(self._dual.price_exactly(branch.point, budget), branch)
        self._pricing_seconds = budget.now - began
        if len(self._tree.branches) == 1 and branch.own_bound > before:
            self.duals = self._dual.duals_of(branch.point)
        self.bound = math.inf if self._tree.least.bound > data.ceiling else self._tree.least.bound
        budget.run.raise_bound(data.source.safe_bound(self.bound), "ascent")
        return branch.own_bound - before
