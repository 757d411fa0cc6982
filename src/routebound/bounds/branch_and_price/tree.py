"""Branch and price: best bound first, with arcs dropped and routes listed by reduced cost."""

import heapq
import itertools
import math
from contextlib import suppress

import numpy as np

from routebound.bounds.branch_and_price.branching import fleet_splits, route_splits
from routebound.bounds.branch_and_price.enumeration import partitioned_bound
from routebound.bounds.branch_and_price.generation import ColumnGeneration, Priced
from routebound.bounds.branch_and_price.master import Branch, MasterSolution
from routebound.bounds.branch_and_price.plans import cutoff, offer_columns
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError

_MOST_BYTES = 300_000_000
_CANDIDATES = 8


class BranchAndPrice:
    """Every plan under the cutoff lies in a waiting branch or the one in hand, or costs `_floor` or more.

    The floor is left by branches whose best answer keeps the relaxed rules but not the real ones. Unless it is
    `to_proof`, the search offers no plans and branches only on the numbers of routes, so other branches leave it too.
    """

    def __init__(self, generation: ColumnGeneration, budget: Budget, to_proof: bool) -> None:
        self._to_proof = to_proof
        self.generation, self.data, self.budget, self.run = generation, generation.data, budget, budget.run
        self._order = itertools.count()
        self._waiting = [(-math.inf, next(self._order), generation.master.whole_space(), generation.centre)]
        self._in_hand = self._floor = math.inf
        self._at_root = self._holds_all_plans = True
        self._listing_gap = math.inf

    def search(self) -> None:
        """Until the bound can rise no further."""
        with suppress(OutOfBudgetError):
            while self._waiting and self._waiting[0][0] < self._floor:
                if len(self._waiting) * self._waiting[0][2].allowed.size > _MOST_BYTES:
                    return
                self._in_hand, _, branch, self.generation.centre = heapq.heappop(self._waiting)
                if self._in_hand < self._cutoff:
                    self._explore(branch)
                self._holds_all_plans = False
                self._report(math.inf)
                self._at_root = False

    @property
    def _cutoff(self) -> float:
        return cutoff(self.data, self.run)

    def _report(self, bound: float) -> None:
        """Take a new bound on the branch in hand."""
        self._in_hand, below = max(self._in_hand, bound), self._cutoff
        least = min(self._in_hand, self._floor, self._waiting[0][0] if self._waiting else math.inf)
        if self.run.cost == math.inf and least >= below == self.data.ceiling:
            least = math.inf
        elif not self._holds_all_plans:
            least = min(least, below)  # nothing is known of the plans left out but that they cost this much
        name = "columns" if self._at_root or not self._to_proof else "branch-and-price"
        self.run.raise_bound(self.data.source.safe_bound(least), name)

    def _explore(self, branch: Branch) -> None:
        bounds, narrowed_at = [], math.inf
        while True:
            priced = self.generation.converge(branch, self.budget, self._report)
            if self._to_proof:
                self._round(priced.answer)
            if self._in_hand >= self._cutoff:
                return
            gap, self._holds_all_plans = self._cutoff - priced.bound, False
            if gap < min(0.7 * narrowed_at, 0.1 * abs(priced.bound)):
                branch, narrowed_at = self._without_dear_arcs(branch, priced), gap
            if self._to_proof and gap < self._listing_gap and self._partition(branch, priced):
                return
            bounds.append(priced.bound)
            if self._tails_off(bounds, gap) or not self.generation.strengthen(priced.answer):
                break
        self._split(branch, priced.answer)

    def _tails_off(self, bounds: list[float], gap: float) -> bool:
        rounds = 3 if self._at_root else 1
        return len(bounds) > rounds and bounds[-1] - bounds[-1 - rounds] < 0.1 * min(gap, 0.01 * abs(bounds[-1]))

    def _round(self, answer: MasterSolution) -> None:
        """Take routes in order of their value while they do not clash, and offer them if they make enough visits."""
        taken, seen = [], set[tuple[int, int]]()
        for number in np.argsort(-answer.values, kind="stable")[: (answer.values > 1e-6).sum()]:
            column = self.generation.master.columns[number]
            visits = {(self.data.groups[column.group].day, stop) for stop in column.stops}
            if len(visits) == len(column.stops) and seen.isdisjoint(visits):
                taken.append(column)
                seen |= visits
        if len(seen) >= self.data.required_visits.sum():
            offer_columns(self.data, taken, self.run)

    def _without_dear_arcs(self, branch: Branch, priced: Priced) -> Branch:
        limits, allowed, budget = priced.dearest_routes(self._cutoff), branch.allowed.copy(), self.budget.part(0.15)
        with suppress(OutOfBudgetError):
            for offer in self.generation.offers(priced.answer.duals, branch):
                allowed[offer.group] = self.generation.pricer.useful_arcs(offer, limits[offer.group], budget)
        return branch._replace(allowed=allowed)

    def _partition(self, branch: Branch, priced: Priced) -> bool:
        """Says whether set partitioning closed the branch. If not, it is next tried on a smaller gap."""
        below = self._cutoff
        self._report(partitioned_bound(self.generation, branch, priced, below, self.budget))
        if self._in_hand < self._cutoff:
            self._listing_gap = 0.7 * (below - priced.bound)
        return self._in_hand >= self._cutoff

    def _split(self, branch: Branch, answer: MasterSolution) -> None:
        """Choose the split whose parts raise the master most with the columns at hand."""
        master = self.generation.master
        candidates = fleet_splits(branch, master.legs, answer.values, _CANDIDATES)
        if self._to_proof and not candidates:
            candidates = route_splits(self.data, branch, master.legs, answer.values, _CANDIDATES)
        if not candidates or answer.boxed:
            self._floor = min(self._floor, self._in_hand)
            return

        def rise(part: Branch) -> float:
            master.restrict(part)
            return max(master.solve(self.budget).objective - answer.objective, 1e-6 * master.unit)

        def score(parts: list[Branch]) -> float:
            return math.prod(sorted(map(rise, parts))[:2])

        parts = max((split() for split in candidates), key=score) if len(candidates) > 1 else candidates[0]()
        for part in parts:
            heapq.heappush(self._waiting, (self._in_hand, -next(self._order), part, answer.duals.prices.visit))
