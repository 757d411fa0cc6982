"""Branch and price: best bound first, with arcs dropped and routes listed by reduced cost."""

import heapq
import itertools
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.branching import splits
from routebound.bounds.branch_and_price.columns import RouteColumn
from routebound.bounds.branch_and_price.enumeration import partitioned_bound
from routebound.bounds.branch_and_price.generation import ColumnGeneration, Priced
from routebound.bounds.branch_and_price.master import Branch, MasterSolution
from routebound.bounds.branch_and_price.plans import cutoff, offer_columns
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError
from routebound.bounds.relaxation.duals import Duals
from routebound.core.tolerance import LP_VALUE_ERROR

_MOST_BYTES = 300_000_000
# What a waiting branch holds for each of its columns, most of which it shares with others.
_COLUMN_BYTES = 60
# The splits that are tried before one is chosen.
_CANDIDATES = 8
# Arcs are dropped, or routes listed, again only once the gap is this share of what it was at the last try.
_SMALLER_GAP = 0.7
# Below the root, listing gets this share of the time: branching often closes a branch sooner than a MIP does.
_LISTING_SHARE = 0.1
# With a gap above this share of the bound, next to no arc can be dropped.
_WIDEST_GAP_TO_NARROW = 0.1
# Cuts tail off when they gain under this share of the gap, which counts as no wider than the second of the bound.
_LEAST_CUT_GAIN = 0.1
_WIDEST_GAP_TO_CUT = 0.01


class _Node(NamedTuple):
    """A branch that waits, with what its parent ended on: prices, columns, and the gap of its last narrowing."""

    bound: float
    order: int
    branch: Branch
    centre: np.ndarray
    columns: list[RouteColumn]
    narrowed_at: float


class BranchAndPrice:
    """Every plan under the cutoff lies in a waiting branch or the one in hand, or costs `_floor` or more.

    The floor is left by branches whose best answer keeps the relaxed rules but not the real ones.
    """

    step_seconds = prospect = 0.0

    def __init__(self, generation: ColumnGeneration, best_duals: Callable[[], Duals]) -> None:
        """Until its root has converged, each turn starts from any relaxation's `best_duals`, if those are new."""
        self.bound = -math.inf
        self.finished = False
        self.duals: Duals | None = None
        self.generation = generation
        self.data = generation.data
        self._best_duals = best_duals
        self._start: Duals | None = None
        self._order = itertools.count()
        self._waiting: list[_Node] = []
        self._in_hand = -math.inf
        self._floor = math.inf
        self._at_root = self._holds_all_plans = True
        self._listing_gap = self._narrowed_at = math.inf
        self._listing_seconds = 0.0
        self._futile_cuts = self._cuts_passed_over = 0
        self._steps = self._search()

    def advance(self, budget: Budget, turn: Budget) -> None:
        self.budget = budget
        self.run = budget.run
        self._turn = turn
        if self.duals is None and (start := self._best_duals()) is not self._start:
            if self._start is None or not np.array_equal(start.visit, self._start.visit):
                self.generation.start_from(start)
            self._start = start
        self.finished = next(self._steps, True)

    def _search(self) -> Iterator[bool]:
        """Until the bound can rise no further. It yields False at each pause."""
        self._began = self.budget.now
        branch = self.generation.master.whole_space()
        while True:
            if self._in_hand < self._cutoff:
                yield from self._explore(branch)
            self._holds_all_plans = False
            self._report(math.inf)
            self._at_root = False
            held = len(self._waiting) * (branch.allowed.size + _COLUMN_BYTES * len(self.generation.master.columns))
            if not self._waiting or self._waiting[0].bound >= self._floor or held > _MOST_BYTES:
                return
            node = heapq.heappop(self._waiting)
            branch = node.branch
            self._in_hand = node.bound
            self._narrowed_at = node.narrowed_at
            if node.bound < self._cutoff:
                self.generation.resume(branch, node.centre, node.columns)

    def _converged(self, branch: Branch) -> Generator[bool, None, Priced]:
        while True:
            with suppress(OutOfBudgetError):
                priced = self.generation.converge(branch, self._turn, self._report, self._at_root)
                self.duals = self.duals or priced.answer.duals.prices
                return priced
            yield False

    @property
    def _cutoff(self) -> float:
        return cutoff(self.data, self.run)

    def _report(self, bound: float) -> None:
        """Take a new bound on the branch in hand."""
        self._in_hand = max(self._in_hand, bound)
        below = self._cutoff
        least = min(self._in_hand, self._floor, self._waiting[0].bound if self._waiting else math.inf)
        if self.run.cost == math.inf and least >= below == self.data.ceiling:
            least = math.inf
        elif not self._holds_all_plans:
            least = min(least, below)  # nothing is known of the plans left out but that they cost this much
        self.bound = max(self.bound, least)
        self.run.raise_bound(self.data.source.safe_bound(least), "columns" if self._at_root else "branch-and-price")

    def _explore(self, branch: Branch) -> Iterator[bool]:
        bounds = []
        while True:
            priced = yield from self._converged(branch)
            self._round(priced.answer)
            if self._in_hand >= self._cutoff:
                return
            gap = self._cutoff - priced.bound
            self._holds_all_plans = False
            if gap < min(_SMALLER_GAP * self._narrowed_at, _WIDEST_GAP_TO_NARROW * abs(priced.bound)):
                branch = self._without_dear_arcs(branch, priced)
                self._narrowed_at = gap
            if gap < self._listing_gap and self._may_list and self._partition(branch, priced):
                return
            bounds.append(priced.bound)
            if self._tails_off(bounds, gap) or not self.generation.strengthen(priced.answer):
                break
        self._split(branch, priced.answer)

    def _tails_off(self, bounds: list[float], gap: float) -> bool:
        """Below the root, each branch in a row in which cuts were futile doubles the number that go without."""
        rounds = 3 if self._at_root else 1
        if len(bounds) > rounds:
            gain = bounds[-1] - bounds[-1 - rounds]
            is_futile = gain < _LEAST_CUT_GAIN * min(gap, _WIDEST_GAP_TO_CUT * abs(bounds[-1]))
            if len(bounds) == 2:
                self._futile_cuts = self._futile_cuts + 1 if gain < _LEAST_CUT_GAIN * gap else 0
                self._cuts_passed_over = 0
            return is_futile
        self._cuts_passed_over += not self._at_root
        return not self._at_root and self._cuts_passed_over < 2**self._futile_cuts

    def _round(self, answer: MasterSolution) -> None:
        """Take routes in order of their value while they do not clash, and offer them if they make enough visits."""
        taken = []
        seen: set[tuple[int, int]] = set()
        for number in np.argsort(-answer.values, kind="stable")[: (answer.values > LP_VALUE_ERROR).sum()]:
            column = self.generation.master.columns[number]
            visits = {(self.data.groups[column.group].day, stop) for stop in column.stops}
            if len(visits) == len(column.stops) and seen.isdisjoint(visits):
                taken.append(column)
                seen |= visits
        if len(seen) >= self.data.required_visits.sum():
            offer_columns(self.data, taken, self.run)

    def _without_dear_arcs(self, branch: Branch, priced: Priced) -> Branch:
        limits = priced.dearest_routes(self._cutoff)
        allowed = branch.allowed.copy()
        budget = self.budget.part(0.15)
        with suppress(OutOfBudgetError):
            for offer in self.generation.offers(priced.answer.duals, branch):
                useful = self.generation.pricer.useful_arcs(offer, limits[offer.group], budget)
                allowed[offer.twins] = useful
        return branch._replace(allowed=allowed)

    @property
    def _may_list(self) -> bool:
        return self._at_root or self._listing_seconds <= _LISTING_SHARE * (self.budget.now - self._began)

    def _partition(self, branch: Branch, priced: Priced) -> bool:
        """Says whether set partitioning closed the branch. If not, it is next tried on a smaller gap."""
        below = self._cutoff
        began = self.budget.now
        self._report(partitioned_bound(self.generation, branch, priced, below, self.budget))
        self._listing_seconds += self.budget.now - began
        if self._in_hand < self._cutoff:
            self._listing_gap = _SMALLER_GAP * (below - priced.bound)
        return self._in_hand >= self._cutoff

    def _split(self, branch: Branch, answer: MasterSolution) -> None:
        """Choose the split whose parts raise the master most with the columns at hand."""
        master = self.generation.master
        candidates = splits(self.data, branch, master.legs, answer.values, _CANDIDATES)
        if not candidates or answer.boxed:
            self._floor = min(self._floor, self._in_hand)
            return

        closing = max(self._cutoff - answer.objective, master.unit)

        def rise(part: Branch) -> float:
            master.restrict(part)
            return max(master.solve(self.budget).objective - answer.objective, LP_VALUE_ERROR * master.unit)

        def score(parts: list[Branch]) -> float:
            # A part that symmetry spares is as good as one that is closed.
            return math.prod(sorted([*map(rise, parts), closing, closing])[:2])

        parts = max((split() for split in candidates), key=score) if len(candidates) > 1 else candidates[0]()
        inherited = (answer.duals.prices.visit, master.columns, self._narrowed_at)
        for part in parts:
            heapq.heappush(self._waiting, _Node(self._in_hand, -next(self._order), part, *inherited))
