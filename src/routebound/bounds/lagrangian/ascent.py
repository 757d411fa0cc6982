"""Lagrangian ascent in rounds. Each renews the arcs, the ng-memory and the cuts, cools, climbs, and prices exactly.

Once cold, it branches on the numbers of routes, and always works on the branch with the least bound.
"""

import math
from collections.abc import Callable

import numpy as np

from routebound.bounds.lagrangian.arcs_in_use import MOST_CELLS, ArcsInUse
from routebound.bounds.lagrangian.balancing import balanced
from routebound.bounds.lagrangian.climb import Climb
from routebound.bounds.lagrangian.curvature import Curvature
from routebound.bounds.lagrangian.fleet_tree import FleetBranch, FleetTree
from routebound.bounds.lagrangian.iterate import Iterate, WalkSample
from routebound.bounds.lagrangian.ng_graph import NgMemory
from routebound.bounds.lagrangian.pricer import NgRoutePricer
from routebound.bounds.lagrangian.smooth_dual import SmoothDual, Survey
from routebound.bounds.lagrangian.start import guessed_duals
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.capacity_cuts import violated_capacity_cuts
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.core.tolerance import TINY

# Temperatures, as shares of a visit's cost. The better the duals at hand, the colder a climb can start.
_HOT = 0.2  # from a guess
_WARM = 0.05  # from another relaxation's duals
_COOL = 0.0125  # from here on, cooling gains little
_REHEATED = 0.012  # the most in a new branch
_COLD = 0.003  # at the end
# Where neighbours are near, a guess starts colder: at this share of what an arc to one costs.
_NEAR_WARMTH = 0.6
# Each round changes the temperature by this factor. With a larger step, the climb loses its way.
_COOLING = 0.5
# Flows say which cycles and cuts matter only once the mean error of a customer's visits is below this.
_SETTLED_ERROR = 0.5
# The number of routes settles last, and a branch is split on it only once the error is below this.
_SPLITTING_ERROR = 0.3
# A climb that will not settle in so many rounds must cool all the same.
_UNSETTLED_ROUNDS = 3
# A climb ends after so many evaluations, or once a few steps close less than this share of the gap.
_EVALUATIONS_A_ROUND = 30
_FLAT = 0.004
# Nor need it go on once they gain less than this share of the temperature for each visit, as cooling gains far more.
_FLAT_PER_VISIT = 0.01
# While it is warm, a climb makes only a few evaluations more once it has had its part of the time left.
_ROUNDS_PLANNED = 10
_FEWEST_EVALUATIONS = 8
# Smoothing lowers the dual by the temperature times the entropy of the walks. Cooling wins back this share of that.
_ENTROPY_GAINED = 0.65
# Without a matrix, exact pricing takes as long as about so many evaluations. Where that is over this share of the time
# left, it waits for the last round.
_AFFORDABLE = 0.05
_EVALUATIONS_A_PRICING = 110
# Memory starts small unless the time would allow the first number of evaluations, and grows while it allows the second.
_EVALUATIONS_PLANNED = 150
_EVALUATIONS_KEPT = 60
# It gets so many additions a round for each customer: against cycles, and against paths that miss a window.
_CYCLE_ADDITIONS = 1.0
_CLOCK_ADDITIONS = 2.0
# Each cut slows the climb, so a round adds these few, and one more for so many customers.
_NEW_CUTS = 20
_CUSTOMERS_PER_CUT = 10
# The share of a group's free vehicles that run follows the flows by at most this factor a round, or it would swing.
_LIKELY_STEP = 4
# It stays this far from none of the vehicles and from all, where the number of routes would no longer respond.
_LIKELY_MARGIN = 0.05
# A gap counts as no wider than this share of the bound, which also serves while there is no plan.
_WIDEST_GAP = 0.1
# A cold round that closes less than this share of the gap has tailed off, and a branch ends after so many.
_TAILED_OFF = 0.03
_IDLE_ROUNDS = 3
# Cooling further cannot close much of a wide gap, so a branch splits once the temperature is this share of the gap.
_SPLITTING_WARMTH = 0.2
# The levels get this many times finer at once, as each change rebuilds the tables.
_FINER = 3.0
# They slow every branch. So they must round away this share of the gap, and so many times what a split would gain,
_ROUNDING_WORTH_IT = 0.15
_ROUNDING_BEFORE_SPLIT = 8.0
# the finer ones must round away this many times less, and there must be time for so many rounds on them.
_LESS_ROUNDING = 1.5
_FINER_ROUNDS = 2
# It gives up once it has tailed off this share of its gap below another relaxation.
_FAR_BEHIND = 0.4
# With its survey and its exact pricing, a round takes this many times as long as its evaluations.
_ROUND_OVERHEAD = 1.5
# A climb leaves time for a pricing that is this much slower than the last, and for a line search that is under way.
_PRICING_RESERVE = 1.3
_EVALUATIONS_RESERVED = 4
# About the seconds to estimate the curvature: at least, and for each dual.
_CURVATURE_SECONDS = 3e-3
_CURVATURE_SECONDS_PER_DUAL = 1e-5
# To end sooner, an exact pricing may give away this share of the gap, or of the temperature for each visit.
_GIVEN_AWAY = 0.02


class Ascent:
    """`duals` are those of the best bound before any branching."""

    def __init__(
        self,
        dual: SmoothDual,
        memory: NgMemory,
        start: Duals | None,
        tables: Callable[[float], list[NgRoutePricer]],
        seconds: float = math.inf,
    ) -> None:
        """`tables` gives the dual's pricers with so many times the levels. It may hope for so many `seconds`."""
        self.bound = -math.inf
        self.finished = False
        self.duals = start
        self.memory = memory
        self._dual = dual
        self._tables = tables
        self._fineness = 1.0
        self._guessed = True
        self._is_unpriced = False
        self._soft_value = -math.inf
        self._cold_value = -math.inf  # a guess at the bound once it is cold
        self._arcs = ArcsInUse(dual, memory, seconds / _EVALUATIONS_PLANNED)
        self._pricing_seconds = 0.0 if dual.data.travel.dense else _EVALUATIONS_A_PRICING * dual.work
        hot = float(np.clip(_NEAR_WARMTH * self._arcs.near_cost, _WARM, _HOT))
        temperature = hot if start is None else _WARM
        if start is None:
            visit = np.tile(guessed_duals(dual, hot) * dual.unit, (dual.data.days, 1))
            start = Duals(visit, CapacityCuts.none(dual.data.size), np.zeros(0))
        self._tree = FleetTree(
            FleetBranch(dual.fleet.limits, dual.iterate_of(start), temperature), dual.groups, dual.leases
        )

    @property
    def step_seconds(self) -> float:
        return _ROUND_OVERHEAD * _EVALUATIONS_A_ROUND * self._dual.work

    @property
    def prospect(self) -> float:
        if self._is_unpriced:
            return math.inf
        least = self._tree.least
        by_splitting = least.expected if least.expected < math.inf and not least.idle_rounds else 0.0
        is_warm = least.temperature > _COOL and self.bound > -math.inf
        return max(by_splitting, self._cold_value - self.bound if is_warm else 0.0)

    @property
    def _reserve(self) -> float:
        return _PRICING_RESERVE * self._pricing_seconds + _EVALUATIONS_RESERVED * self._dual.work

    def advance(self, budget: Budget, turn: Budget) -> None:
        """One round on the branch with the least bound."""
        branch = self._tree.least
        last_temperature = branch.temperature
        self._dual.limits = branch.limits
        if self._guessed:
            self._guessed = False
            branch.point = balanced(self._dual, self._arcs, branch.point, last_temperature, True, budget)
        survey = self._dual.survey(branch.point, last_temperature, budget)
        settled = self._dual.unevenness < _SETTLED_ERROR or branch.unsettled_rounds >= _UNSETTLED_ROUNDS
        branch.unsettled_rounds = 0 if settled else branch.unsettled_rounds + 1
        point = self._renewed(branch.point, last_temperature, survey, settled, not branch.is_new, budget)
        if branch.is_new:
            branch.temperature = max(last_temperature, min(last_temperature / _COOLING, _REHEATED))
            branch.is_new = False
        elif settled and budget.remaining > self._reserve + self.step_seconds / 4:
            branch.temperature = max(last_temperature * _COOLING, _COLD)
        branch.point, branch.error = self._climbed(point, survey, last_temperature, branch.temperature, budget)
        self._is_unpriced = not self._is_worth_pricing(budget)
        if self._is_unpriced:
            return
        gain = self._price(branch, budget)
        if settled and branch.temperature < _WARM:
            self._strengthen(branch, gain, last_temperature == branch.temperature == _COLD, budget)
        self.finished |= self._tree.least.idle_rounds >= _IDLE_ROUNDS or self.bound >= budget.run.cost

    def _strengthen(self, branch: FleetBranch, gain: float, cold: bool, budget: Budget) -> None:
        """Make the levels finer; or split the branch, once that promises more than its last round gained."""
        gap = self._gap(branch.own_bound, budget)
        bound_size = abs(branch.own_bound) + TINY
        expected = self._tree.best_split(branch, self._dual.routes).expected
        least_rounding = max(_ROUNDING_WORTH_IT * gap, _ROUNDING_BEFORE_SPLIT * expected) / bound_size
        if self._refine(least_rounding, budget):
            return
        if branch.temperature > max(_COLD, _SPLITTING_WARMTH * (gap / bound_size)):
            return
        if not gain > max(_TAILED_OFF * gap, expected):
            unpaid = self._dual.leases.unpaid(branch.limits, self._dual.routes).sum()
            self.finished = (budget.run.bound or 0.0) > self.bound + unpaid + _FAR_BEHIND * gap
            branch.idle_rounds += cold
            if branch.error < _SPLITTING_ERROR:
                self._tree.split(branch, self._dual.routes)

    @staticmethod
    def _gap(bound: float, budget: Budget) -> float:
        return min(budget.run.cost - bound, _WIDEST_GAP * abs(bound))

    def _refine(self, least_rounding: float, budget: Budget) -> bool:
        """Change to finer levels, if that is worth it and there is time. Says whether it did."""
        dual = self._dual
        rounding = np.mean([pricer.rounding for pricer in dual.pricers])
        too_slow = _FINER_ROUNDS * _FINER * self.step_seconds > budget.remaining
        if self._fineness == math.inf or rounding < least_rounding or too_slow:
            return False
        self._fineness *= _FINER
        finer = self._tables(self._fineness)
        if not finer or np.mean([pricer.rounding for pricer in finer]) > rounding / _LESS_ROUNDING:
            self._fineness = math.inf
            return False
        dual.pricers = finer
        dual.use_states(dual.states)
        return True

    def _renewed(
        self, point: Iterate, temperature: float, survey: Survey, settled: bool, may_grow: bool, budget: Budget
    ) -> Iterate:
        """Take the best arcs. If the flows have settled, add to the memory, and swap idle cuts for violated ones."""
        dual = self._dual
        size = dual.data.size
        new_cuts = CapacityCuts.none(size)
        if settled:
            most = _NEW_CUTS + size // _CUSTOMERS_PER_CUT
            new_cuts = violated_capacity_cuts(
                dual.data, dual.states.tails, dual.states.heads, dual.scale * dual.flow, most
            )
            if may_grow and dual.cells < MOST_CELLS / 2 and dual.work * _EVALUATIONS_KEPT < budget.remaining:
                self._arcs.forbid_cycles(survey, _CYCLE_ADDITIONS)
                self._arcs.forbid_late_paths(survey, _CLOCK_ADDITIONS)
        point = self._arcs.renewed(point, temperature, survey)
        binding = point.entry > 0
        return point._replace(
            cuts=point.cuts.only(binding).joined(new_cuts),
            entry=np.append(point.entry[binding], np.zeros_like(new_cuts.needed)),
            likely=self._likely(point),
        )

    def _likely(self, point: Iterate) -> np.ndarray:
        fewest, most = self._dual.limits
        free = np.maximum(most - fewest, 1.0)[:-1]
        running = (self._dual.routes - fewest[:-1]) / free
        likely = np.clip(running, point.likely / _LIKELY_STEP, point.likely * _LIKELY_STEP)
        return np.clip(likely, _LIKELY_MARGIN / free, 1 - _LIKELY_MARGIN)

    def _climbed(
        self, point: Iterate, survey: Survey, last_temperature: float, temperature: float, budget: Budget
    ) -> tuple[Iterate, float]:
        """The new iterate, and the mean error of its visits. It leaves time to price them."""
        dual = self._dual
        climbing = budget.part(at_most=budget.remaining - self._reserve)
        evaluations = 0

        def evaluate(position: np.ndarray) -> tuple[float, np.ndarray]:
            nonlocal evaluations
            evaluations += 1
            value, gradient = dual.evaluate(point.at(position * temperature), temperature, budget)
            return value / temperature, gradient

        least_gain = _FLAT * self._gap(self.bound, budget) / dual.unit / temperature if self._tree.cuts else 0.0
        least_gain = max(least_gain, _FLAT_PER_VISIT * dual.wanted.sum())
        climb = Climb(point.vector / temperature, point.visit.size, Curvature(point, survey.samples, budget))
        budget.spend(_CURVATURE_SECONDS + _CURVATURE_SECONDS_PER_DUAL * len(climb.position))
        climb.predict_cooling(last_temperature / temperature)
        first = None
        predicted = point.at(climb.position * temperature)
        if (moved := balanced(dual, self._arcs, predicted, temperature, False, budget)) is not predicted:
            samples: list[WalkSample] = []
            value, gradient = dual.evaluate(moved, temperature, budget, samples=samples)
            first = (value / temperature, gradient)
            climb = Climb(moved.vector / temperature, point.visit.size, Curvature(point, samples, budget))
        hurried = climbing.part(1 / _ROUNDS_PLANNED if temperature > _COOL else 1.0)

        def should_stop() -> bool:
            return climbing.over or evaluations >= (_FEWEST_EVALUATIONS if hurried.over else _EVALUATIONS_A_ROUND)

        climb.run(evaluate, should_stop, least_gain, first)
        entropy = sum(sample.routes * sample.surprise.mean() for sample in survey.samples)
        self._soft_value = dual.unit * temperature * climb.value
        self._cold_value = self._soft_value + dual.unit * temperature * _ENTROPY_GAINED * entropy
        if not np.isfinite(climb.position).all():
            return point, math.inf
        return point.at(climb.position * temperature), climb.error

    def _is_worth_pricing(self, budget: Budget) -> bool:
        is_last = budget.remaining < self._reserve + self.step_seconds / 2
        return self._dual.data.travel.dense or is_last or self._pricing_seconds < _AFFORDABLE * budget.remaining

    def _price(self, branch: FleetBranch, budget: Budget) -> float:
        """Price exactly. Returns by how much the branch's own bound rose."""
        began = budget.now
        last_bound = branch.own_bound
        allowed = _GIVEN_AWAY * self._gap(max(self.bound, budget.run.bound or 0.0), budget)
        allowed = max(allowed, _GIVEN_AWAY * branch.temperature * self._dual.unit * self._dual.wanted.sum())
        reached = self._add_cuts(branch, allowed, not self._dual.data.travel.dense, budget)
        if reached < self._soft_value - allowed and any(len(pricer.mended) for pricer in self._dual.pricers):
            # Walks gain somewhere by arcs that are not in use, and that counts for every route. So the duals there
            # are lowered, and priced again.
            self._arcs.add_mended()
            branch.point = balanced(self._dual, None, branch.point, branch.temperature, False, budget)
            self._add_cuts(branch, allowed, False, budget)
        self._pricing_seconds = budget.now - began
        if len(self._tree.branches) == 1 and branch.own_bound > last_bound:
            self.duals = self._dual.duals_of(branch.point)
        return branch.own_bound - last_bound

    def _add_cuts(self, branch: FleetBranch, allowed: float, wary: bool, budget: Budget) -> float:
        """Returns the bound that they give the branch."""
        data = self._dual.data
        reached = max(
            [self._tree.add_cut(cut, branch) for cut in self._dual.price_exactly(branch.point, allowed, budget, wary)]
        )
        self.bound = math.inf if self._tree.least.bound > data.ceiling else self._tree.least.bound
        budget.run.raise_bound(data.source.safe_bound(self.bound), "ascent")
        return reached
