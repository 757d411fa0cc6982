"""Branching on the numbers of routes and of leased vehicles.

Every exact pricing bounds every branch, and the least bounds all plans.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.iterate import FleetCut, Iterate
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.bounds.relaxation.fleet import RouteCounts, split_counts
from routebound.bounds.relaxation.leases import Leases
from routebound.bounds.relaxation.route_counts import bound_on_any_count
from routebound.core.tolerance import NEGLIGIBLE

# A number of routes is fractional this far from a whole one.
_FRACTIONAL = 0.1
# A split is expected to gain this share of the fixed cost at stake.
_EXPECTED_SHARE = 0.25
# After a split that gained nothing, the next is expected to gain only this share as much.
_DISAPPOINTMENT = 0.6


class FleetSplit(NamedTuple):
    """The limits of the parts, of which there may be none, and the gain to expect."""

    parts: Sequence[RouteCounts]
    expected: float


@dataclass
class FleetBranch:
    limits: RouteCounts
    point: Iterate
    temperature: float
    bound: float = -math.inf
    own_bound: float = -math.inf  # the best that it inherited or that its own rounds gave
    inherited: float = -math.inf
    expected: float = math.inf  # what the split that made it was expected to gain
    error: float = math.inf
    idle_rounds: int = 0
    unsettled_rounds: int = 0
    is_new: bool = False


class FleetTree:
    def __init__(self, root: FleetBranch, groups: list[VehicleGroup], leases: Leases) -> None:
        self._leases = leases
        self.branches = [root]
        self.cuts: list[FleetCut] = []
        self._rates = np.array([group.cost_of(1.0, group.pace) for group in groups])
        self._fixed = np.array([group.fixed_cost for group in groups])

    @property
    def least(self) -> FleetBranch:
        return min(self.branches, key=lambda branch: branch.bound)

    def add_cut(self, cut: FleetCut, priced: FleetBranch) -> float:
        """Returns the bound that it gives the branch that was priced."""
        self.cuts.append(cut)
        for branch in self.branches:
            branch.bound = max(branch.bound, self._bound_by(cut, branch.limits))
        reached = self._bound_by(cut, priced.limits)
        priced.own_bound = max(priced.own_bound, reached)
        return reached

    def best_split(self, branch: FleetBranch, routes: np.ndarray) -> FleetSplit:
        splits = (self._split_on_routes(branch, routes), self._split_on_vehicles(branch, routes))
        best = max(splits, key=lambda split: (bool(split.parts), split.expected))
        trusted = _DISAPPOINTMENT * branch.expected + max(0.0, branch.bound - branch.inherited)
        return best._replace(expected=min(best.expected, trusted))

    def _split_on_vehicles(self, branch: FleetBranch, routes: np.ndarray) -> FleetSplit:
        unpaid = self._leases.unpaid(branch.limits, routes)
        group = int(np.argmax(unpaid))
        if not unpaid[group]:
            return FleetSplit((), 0.0)
        return FleetSplit(self._leases.split(branch.limits, group, routes[group]), _EXPECTED_SHARE * unpaid[group])

    def _split_on_routes(self, branch: FleetBranch, routes: np.ndarray) -> FleetSplit:
        """On the number of all routes, or else on that of the group with most at stake."""
        counts = np.append(routes, routes.sum())
        fraction = np.abs(counts - np.rint(counts))
        fractional = fraction > _FRACTIONAL
        if not fractional.any():
            return FleetSplit((), 0.0)
        if fractional[-1]:
            row = len(routes)
            fixed = self._fixed @ routes / counts[-1]
        else:
            mean_distance = max(branch.own_bound - self._fixed @ routes, 0.0) / max(self._rates @ routes, NEGLIGIBLE)
            route_cost = self._fixed + self._rates * mean_distance + NEGLIGIBLE
            row = int(np.argmax(np.where(fractional[:-1], fraction[:-1] * route_cost, 0.0)))
            fixed = self._fixed[row]
        return FleetSplit(split_counts(branch.limits, row, counts[row]), _EXPECTED_SHARE * fraction[row] * fixed)

    def split(self, branch: FleetBranch, routes: np.ndarray) -> None:
        parts, expected = self.best_split(branch, routes)
        if parts:
            self.branches = [other for other in self.branches if other is not branch]
            fresh = replace(branch, inherited=branch.bound, expected=expected, idle_rounds=0, is_new=True)
            for limits in parts:
                bound = max(branch.bound, *(self._bound_by(cut, limits) for cut in self.cuts))
                self.branches.append(replace(fresh, limits=limits, bound=bound, own_bound=bound))

    def _bound_by(self, cut: FleetCut, limits: RouteCounts) -> float:
        paid, rebate = self._leases.settled(limits)
        return bound_on_any_count(limits, cut.constant + paid, cut.route_costs - rebate, self._fixed.min())
