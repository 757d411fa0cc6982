"""Lagrangian ascent in rounds. Each renews the arcs, the ng-memory and the cuts, cools, climbs, and prices exactly.

Once cold, it branches on the numbers of routes, and always works on the branch with the least bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from routebound.bounds.lagrangian.climb import Climb
from routebound.bounds.lagrangian.curvature import Curvature
from routebound.bounds.lagrangian.iterate import FleetCut, Iterate
from routebound.bounds.lagrangian.ng_graph import NgMemory
from routebound.bounds.lagrangian.pricer import NgRoutePricer
from routebound.bounds.lagrangian.smooth_dual import SmoothDual, Survey
from routebound.bounds.lagrangian.start import best_arcs, guessed_duals, levelled
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.capacity_cuts import violated_capacity_cuts
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.fleet import RouteCounts, least_fleet_cost, split_counts

# Temperatures, as shares of a visit's cost: from a guess, from another's duals, in a new branch, and at the end.
_HOT, _WARM, _REHEATED, _COLD = 0.1, 0.05, 0.012, 0.003
_COOLING = 0.5
# Flows say which cycles and cuts matter only once the mean error of a customer's visits is below this.
_SETTLED_ERROR, _UNSETTLED_ROUNDS = 0.3, 6
_EVALUATIONS_A_ROUND = 30
# Memory grows only while the time left would still allow this many evaluations.
_EVALUATIONS_KEPT = 150
# Into and out of each customer: the arcs with the best scores, and the nearest, whose 2-cycles and triangles are
# forbidden from the start, as a walk that sits on one short cycle makes the dual very steep.
_BEST_ARCS, _NEAREST_ARCS, _TRIANGLE_ARCS = 8, 3, 2
# A cold round that closes less than this share of the gap has tailed off, and a branch ends after so many.
_TAILED_OFF, _IDLE_ROUNDS = 0.03, 3
# Cooling further cannot close much of a wide gap, so a branch splits once the temperature is this share of the gap.
_SPLITTING_WARMTH = 0.2
# A number of routes is fractional this far from a whole one.
_FRACTIONAL = 0.1
# The levels get this many times finer once they round away a share of the resource that is so much of the gap.
_FINER, _ROUNDING_WORTH_IT = 3.0, 0.15
# It gives up once it has tailed off this share of its gap below another relaxation.
_FAR_BEHIND = 0.4


@dataclass
class _FleetBranch:
    limits: RouteCounts
    point: Iterate
    temperature: float
    bound: float = -math.inf
    own_bound: float = -math.inf  # the best from its own rounds
    error: float = math.inf
    idle_rounds: int = 0
    unsettled_rounds: int = 0
    reheated: bool = False


class Ascent:
    """`duals` are those of the best bound before any branching."""

    def __init__(
        self, dual: SmoothDual, memory: NgMemory, start: Duals | None, tables: Callable[[float], list[NgRoutePricer]]
    ) -> None:
        """`tables` gives the dual's pricers with so many times the levels."""
        self._tables, self._fineness = tables, 1.0
        self.bound, self.finished, self.duals = -math.inf, False, start
        self._dual, self.memory, size = dual, memory, dual.data.size
        closeness = np.min([pricer.cost[:-1, :-1] for pricer in dual.pricers], axis=0)
        self._nearest = best_arcs(closeness, _NEAREST_ARCS)
        if not any(memory.neighbours):
            memory.forbid_near_cycles(self._nearest, best_arcs(closeness, _TRIANGLE_ARCS))
        self._use_arcs(closeness)
        if start is None:
            visit = np.tile(guessed_duals(dual, _HOT) * dual.unit, (dual.data.days, 1))
            start = Duals(visit, CapacityCuts.none(size), np.zeros(0))
        self._branches = [
            _FleetBranch(dual.fleet.limits, dual.iterate_of(start), _HOT if self.duals is None else _WARM)
        ]
        self._fleet_cuts: list[FleetCut] = []
        self._pricing_seconds = 0.0

    @property
    def step_seconds(self) -> float:
        return 1.5 * _EVALUATIONS_A_ROUND * self._dual.work

    def advance(self, budget: Budget, turn: Budget) -> None:
        """One round on the branch with the least bound."""
        dual, branch = self._dual, min(self._branches, key=lambda branch: branch.bound)
        dual.limits, before = branch.limits, branch.temperature
        if not self._fleet_cuts:
            branch.point = levelled(dual, branch.point, before, budget)
        survey = dual.survey(branch.point, before, budget)
        # A climb that will not settle must cool all the same.
        settled = branch.error < _SETTLED_ERROR or branch.unsettled_rounds >= _UNSETTLED_ROUNDS
        branch.unsettled_rounds = 0 if settled else branch.unsettled_rounds + 1
        point = self._renewed(branch.point, survey, settled, not branch.reheated, budget)
        temperature = (
            max(before, min(2 * before, _REHEATED))
            if branch.reheated
            else max(before * _COOLING, _COLD)
            if settled
            else before
        )
        branch.point, branch.error = self._climbed(point, survey, before, temperature, budget)
        branch.temperature, branch.reheated = temperature, False
        gain = self._price(branch, budget)
        gap = min(budget.run.cost, 1.1 * abs(branch.own_bound)) - branch.own_bound
        behind, share = False, gap / (abs(branch.own_bound) + 1e-300)
        refined = settled and temperature < _WARM and self._refine(share, budget)
        if (
            settled
            and not refined
            and not gain > _TAILED_OFF * gap
            and temperature <= max(_COLD, _SPLITTING_WARMTH * share)
        ):
            behind = (budget.run.bound or 0.0) > self.bound + _FAR_BEHIND * gap
            branch.idle_rounds += before == temperature == _COLD
            self._split(branch)
        least = min(self._branches, key=lambda branch: branch.bound)
        self.finished = behind or least.idle_rounds >= _IDLE_ROUNDS or least.bound >= budget.run.cost

    def _refine(self, gap: float, budget: Budget) -> bool:
        """Change to finer levels, if that is worth it and there is time. Says whether it did."""
        dual, rounding = self._dual, np.mean([pricer.rounding for pricer in self._dual.pricers])
        if (
            self._fineness == math.inf
            or rounding < _ROUNDING_WORTH_IT * gap
            or 2 * _FINER * self.step_seconds > budget.remaining
        ):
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

        climb = Climb(point.vector / temperature, point.visit.size, Curvature(point, survey.samples))
        budget.spend(3e-3 + 5e-8 * len(climb.position) ** 2)
        climb.predict_cooling(before / temperature)
        climb.run(evaluate, lambda: evaluations >= _EVALUATIONS_A_ROUND or climbing.over)
        return (
            (point.at(climb.position * temperature), climb.error)
            if np.isfinite(climb.position).all()
            else (point, math.inf)
        )

    def _price(self, branch: _FleetBranch, budget: Budget) -> float:
        """Price exactly, which bounds every branch. Returns by how much this one's own bound rose."""
        began, before = budget.now, branch.own_bound
        cut = self._dual.price_exactly(branch.point, budget)
        self._pricing_seconds = budget.now - began
        self._fleet_cuts.append(cut)
        for other in self._branches:
            other.bound = max(other.bound, _bound_by(cut, other.limits))
        branch.own_bound = max(before, _bound_by(cut, branch.limits))
        if len(self._branches) == 1 and branch.own_bound > before:
            self.duals = self._dual.duals_of(branch.point)
        self.bound = min(other.bound for other in self._branches)
        if self.bound > self._dual.data.ceiling:
            self.bound = math.inf
        budget.run.raise_bound(self._dual.data.source.safe_bound(self.bound), "ascent")
        return branch.own_bound - before

    def _split(self, branch: _FleetBranch) -> None:
        """On the number of all routes if that is fractional, and else on the group's that has most cost at stake."""
        counts = np.append(self._dual.routes, self._dual.routes.sum())
        fraction = np.abs(counts - np.rint(counts))
        groups, data = self._dual.groups, self._dual.data
        # What a route costs, roughly: its fixed cost, and a day's average distance at its own rate.
        rates, fixed = np.array([(group.distance_cost, group.fixed_cost) for group in groups]).T
        distance = max(branch.own_bound - fixed @ counts[:-1], data.source.scale.leg_cost) / max(
            rates @ counts[:-1], 1e-9
        )
        stake = np.append(fixed + rates * distance + 1e-9, 1e300)
        row = int(np.argmax(np.where(fraction > _FRACTIONAL, fraction * stake, 0.0)))
        if fraction[row] > _FRACTIONAL and branch.error < _SETTLED_ERROR:
            self._branches = [other for other in self._branches if other is not branch]
            for limits in split_counts(branch.limits, row, counts[row]):
                bound = max(branch.bound, *(_bound_by(cut, limits) for cut in self._fleet_cuts))
                self._branches.append(
                    replace(branch, limits=limits, bound=bound, own_bound=bound, idle_rounds=0, reheated=True)
                )


def _bound_by(cut: FleetCut, limits: RouteCounts) -> float:
    return cut.constant + least_fleet_cost(limits, cut.route_costs)
