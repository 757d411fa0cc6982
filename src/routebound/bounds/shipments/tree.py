"""Branch and price over routes that keep their shipments. The branch with the least bound goes first."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from routebound.bounds.branch_and_price.branching import splits
from routebound.bounds.branch_and_price.master import MasterSolution
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.duals import Duals
from routebound.bounds.relaxation.route_counts import dearest_plan, limits_between
from routebound.bounds.shipments.generation import PairedGeneration, TreeNode
from routebound.bounds.shipments.plans import RealPlans
from routebound.core.tolerance import LP_SUM_ERROR

# For the arcs of the waiting branches.
_MOST_BYTES = 200_000_000
# The first of them is taken. With so few, one of them is on which group makes a visit, if that is open.
_CANDIDATES = 3


class PairedTree:
    """Every plan lies in a waiting branch or the one in hand, or costs `_floor` or more."""

    step_seconds = prospect = 0.0

    def __init__(self, generation: PairedGeneration, plans: RealPlans, start: Callable[[], Duals]) -> None:
        """`start` gives the best duals of other relaxations."""
        self.bound = -math.inf
        self.finished = False
        self.duals: Duals | None = None
        self._generation = generation
        self._data = generation.data
        self._plans = plans
        self._start = start
        self._order = itertools.count()
        self._waiting: list[tuple[float, int, TreeNode]] = []
        self._floor = math.inf
        self._method = "columns"
        self._steps = self._search()

    def advance(self, budget: Budget, turn: Budget) -> None:
        self._generation.budget = budget
        for _ in self._steps:
            if turn.over:
                return
        self.finished = True

    def _search(self) -> Iterator[None]:
        """It yields wherever it can pause."""
        generation = self._generation
        whole = generation.master.whole_space()
        known = self._plans.known_bound
        limits, self._floor = limits_between(self._data, whole.limits, known, self._plans.cost)
        self._wait(generation.root(whole._replace(limits=limits), self._start().visit, known))
        while self._waiting and self._waiting[0][0] < min(self._floor, self._plans.cutoff):
            node = heapq.heappop(self._waiting)[-1]
            dearest = dearest_plan(self._data, node.branch.limits)
            generation.take_in(self._plans.new_columns())
            for _ in generation.converge(node, min(dearest, self._plans.cutoff)):
                self._report(node.bound, known)
                yield
            if node.bound < dearest:
                successors = self._successors(node, generation.answer) if generation.answer else []
                for successor in successors:
                    self._wait(successor)
                if not successors:
                    self._floor = min(self._floor, node.bound)
            self._report(math.inf, known)
            if len(self._waiting) * whole.allowed.size > _MOST_BYTES:
                return

    def _wait(self, node: TreeNode) -> None:
        heapq.heappush(self._waiting, (node.bound, -next(self._order), node))

    def _report(self, in_hand: float, known: float) -> None:
        """Only a bound that passes the one `known` at the start is its own."""
        least = min(in_hand, self._floor, self._waiting[0][0] if self._waiting else math.inf)
        if least > known:
            self.bound = least + self._plans.offset
            self._plans.report(least, self._method)

    def _successors(self, node: TreeNode, answer: MasterSolution) -> list[TreeNode]:
        """A whole number of routes gains most, then stronger pricing, and then any other split."""
        generation = self._generation
        master = generation.master
        self._plans.offer(master.columns, answer.values)
        if node.bound >= self._plans.cutoff:
            return []
        routes = answer.values.sum()
        if abs(routes - round(routes)) <= LP_SUM_ERROR and generation.strengthen(answer):
            return [node]
        if not answer.boxed and (ways := splits(self._data, node.branch, master.legs, answer.values, _CANDIDATES)):
            self._method = "branch-and-price"
            return [replace(node, branch=part, is_final=False) for part in ways[0]()]
        return [] if node.is_final else [replace(node, is_final=True)]
