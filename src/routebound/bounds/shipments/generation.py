"""Column generation over routes that keep their shipments: the bound of one branch.

Prices move within a trust region around the best so far. They are judged by the routes at hand, which guesses add to,
and are priced exactly only now and then.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.columns import RouteColumn
from routebound.bounds.branch_and_price.master import Branch, Master, MasterSolution
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.fleet import fleet_term
from routebound.bounds.shipments.pricer import BEAMS, Beam, PairedPricer, PricedWalks
from routebound.bounds.shipments.store import SECONDS_PER_WORK
from routebound.core.tolerance import LP_VALUE_ERROR, NEGLIGIBLE, PRICING_LEAST_GAIN

# The trust region starts at this share of the mean price. It widens after a step that brings this share of the gain
# that the master promised, and narrows after one that brings none.
_FIRST_WIDTH = 0.1
_GOOD_STEP = 0.5
_WIDENING = 1.3
_NARROWING = 0.85
# Its limits, in the solver's units, between which that can still tell its sides apart.
_NARROWEST = 0.1
_WIDEST = 1e10
# Routes are first looked for this share of the way from the best prices to the master's.
_STRIDE = 0.5
# A branch has converged once the master promises less than this share of the gap, which counts as at most the second
# share of the bound.
_NEAR = 0.02
_WIDEST_GAP = 0.1
# An exact pricing may take this share of the time left, up to so many seconds; and in any case, so many times as long
# as the last.
_PRICING_SHARE = 0.1
_LONGEST_PRICING = 20.0
_SLOWER_PRICING = 2.0
# Guesses get so many times as long as an exact pricing, before the next.
_GUESSING_TIME = 3.0
# The master is cut back to so many routes for each visit, once it has twice as many.
_ROUTES_PER_VISIT = 4


class Prices(NamedTuple):
    visit: np.ndarray  # [day, customer]
    fleet: np.ndarray  # by row of the fleet

    def towards(self, other: "Prices", share: float) -> "Prices":
        return Prices(*(ours + share * (theirs - ours) for ours, theirs in zip(self, other, strict=True)))


@dataclass
class TreeNode:
    """A branch, with its trust region and its bound."""

    branch: Branch
    centre: Prices
    anchor: Prices  # those of its best bound, to fall back on where guesses had flattered the centre
    width: float
    bound: float
    is_final: bool = False  # whether it must converge all the way, as it will not be split


class PairedGeneration:
    """`budget` is set before each turn. Once a node has converged, `answer` is the master's; None if it cannot."""

    budget: Budget

    def __init__(self, data: BoundData, pricers: list[PairedPricer], unit: float) -> None:
        self.data = data
        self.master = Master(data, unit)
        self.answer: MasterSolution | None = None
        self._pricers = pricers
        self._least_gain = PRICING_LEAST_GAIN * self.master.scale
        self._too_many = [pricer.shipments + 1 for pricer in pricers]
        self._pricing_seconds = 0.0

    def root(self, branch: Branch, visit: np.ndarray, bound: float) -> TreeNode:
        centre = Prices(np.array(visit), np.zeros(len(self.master.fleet.needed)))
        return TreeNode(branch, centre, centre, _FIRST_WIDTH * max(np.abs(visit).mean(), self.master.scale), bound)

    def take_in(self, columns: list[RouteColumn]) -> None:
        self.master.add_columns([column for column in columns if self._allows(column)])

    def converge(self, node: TreeNode, target: float) -> Iterator[None]:
        """Until the master is about optimal, or the node's bound is at the target. It yields wherever it can pause."""
        master = self.master
        master.restrict(node.branch)
        for pricer, allowed in zip(self._pricers, node.branch.allowed, strict=True):
            pricer.restrict(allowed[0])
        self.answer = None
        effort = 0
        priced_at = self.budget.now
        while node.bound < target:
            yield
            master.set_box(node.centre.visit, node.width)
            answer = master.solve(self.budget)
            estimate, found = self._step(node, answer, BEAMS[effort])
            gap = min(target - estimate, _WIDEST_GAP * abs(estimate))
            margin = max(0.0 if node.is_final else _NEAR * gap, self._least_gain * self.data.size)
            stalled = not found or answer.objective - estimate <= margin
            if stalled and answer.boxed and node.width < _WIDEST * master.scale:
                node.width *= _WIDENING
                stalled = False
            is_promising = stalled or estimate >= target
            if is_promising and effort + 1 < len(BEAMS):
                effort += 1
            elif is_promising or (estimate > node.bound and self._is_due(priced_at)):
                routes = len(master.columns)
                if not self._price_exactly(node):
                    return
                priced_at = self.budget.now
                if stalled and (estimate - node.bound <= margin or len(master.columns) == routes):
                    break
        self.answer = master.solve(self.budget)

    def strengthen(self, answer: MasterSolution) -> bool:
        """Cut off the answer's cycles and overruns, and track more shipments. Says whether there was any such step."""
        master = self.master
        used = [master.columns[number] for number in np.flatnonzero(answer.values > LP_VALUE_ERROR)]
        changed = False
        for number, pricer in enumerate(self._pricers):
            walks = [column.stops for column in used if column.group == number]
            changed |= pricer.tighten(walks)
            if walks and (more := (pricer.tracked + self._too_many[number]) // 2) > pricer.tracked:
                pricer.track(more)
                changed = True
        if changed:
            master.keep_columns(np.array([self._allows(column) for column in master.columns], np.bool_))
        return changed

    def _allows(self, column: RouteColumn) -> bool:
        return self._pricers[column.group].allows(column.stops)

    def _step(self, node: TreeNode, answer: MasterSolution, beam: Beam) -> tuple[float, bool]:
        """Guess routes, and move the centre to better prices. Returns its estimate, and whether a route was found."""
        self._drop_dearest()
        worth = answer.duals.worth
        far = Prices(answer.duals.prices.visit, answer.duals.prices.fleet)
        points = [node.centre, node.anchor]
        for prices in (node.centre.towards(far, _STRIDE), far):
            points.append(prices)
            guessed = self._guessed(node.branch, prices, worth, beam)
            if gaining := [
                own for own in guessed if self._reduced_cost(own, far) < worth[own.group] - self._least_gain
            ]:
                break
        self.master.add_columns(gaining)
        at_hand = self._least_at_hand(node.branch, points)
        estimates = [self._bound(node.branch, *point) for point in zip(points, at_hand, strict=True)]
        best = int(np.argmax(estimates))
        node.centre = self._shared_out(points[best])
        if best < 2:
            node.width = max(_NARROWING * node.width, _NARROWEST * self.master.scale)
        elif answer.boxed and estimates[best] - estimates[0] > _GOOD_STEP * (answer.objective - estimates[0]):
            node.width *= _WIDENING
        return estimates[best], bool(gaining)

    def _guessed(self, branch: Branch, prices: Prices, below: np.ndarray, beam: Beam) -> list[RouteColumn]:
        return [
            RouteColumn(number, *walk)
            for number, (pricer, group) in enumerate(zip(self._pricers, self.data.groups, strict=True))
            if branch.limits.most[number]
            for walk in pricer.guess(prices.visit[group.day], below[number], beam, self.budget)
        ]

    def _shared_out(self, prices: Prices) -> Prices:
        """Where all groups track a shipment, the master leaves the split of its price to chance."""
        common = np.all([pricer.is_paired for pricer in self._pricers], axis=0)
        shares = [self._pricers[0].shared_out(of_day) for of_day in prices.visit]
        return prices._replace(visit=np.where(common, shares, prices.visit))

    def _reduced_cost(self, column: RouteColumn, prices: Prices) -> float:
        return column.cost - prices.visit[self.data.groups[column.group].day, list(column.stops)].sum()

    def _least_at_hand(self, branch: Branch, points: list[Prices]) -> np.ndarray:
        """[point, group]: the least reduced cost among the master's routes that the branch allows."""
        legs = self.master.legs
        least = np.full((len(self.data.groups), len(points)), self.data.ceiling)
        if legs.count:
            barred = np.bincount(legs.column, ~branch.allowed[legs.groups[legs.column], 0, legs.tails, legs.heads])
            costs = np.where(barred, np.inf, [column.cost for column in self.master.columns])
            paid = legs.visits() @ np.array([prices.visit.ravel() for prices in points]).T
            np.minimum.at(least, legs.groups, costs[:, None] - paid)
        return least.T

    def _bound(self, branch: Branch, prices: Prices, least: np.ndarray) -> float:
        income = Duals(prices.visit, CapacityCuts.none(self.data.size), np.zeros(0)).income(self.data, branch.choices)
        return income + fleet_term(self.master.fleet._replace(limits=branch.limits), prices.fleet, least)

    def _drop_dearest(self) -> None:
        wanted = _ROUTES_PER_VISIT * self.data.size * self.data.days
        if len(self.master.columns) > 2 * wanted:
            costs = np.abs(self.master.reduced_costs())
            self.master.keep_columns(costs <= np.partition(costs, wanted)[wanted] + NEGLIGIBLE)

    @property
    def _pricing_limit(self) -> float:
        return min(_PRICING_SHARE * self.budget.remaining, _LONGEST_PRICING)

    def _is_due(self, priced_at: float) -> bool:
        """The last of the time goes to exact pricing too, as only that gives a bound."""
        wait = _GUESSING_TIME * self._pricing_seconds or self._pricing_limit
        return self.budget.now - priced_at > wait or self.budget.remaining < _GUESSING_TIME * self._pricing_seconds

    def _price_exactly(self, node: TreeNode) -> bool:
        """At the centre, to raise the node's bound. Says whether that could be done."""
        prices = node.centre
        fleet = self.master.fleet
        at_hand = self._least_at_hand(node.branch, [prices])[0]
        # Unless a group must run, it adds nothing to the bound once its routes cost this much.
        covered = prices.fleet[: fleet.covers] @ fleet.weights[: fleet.covers]
        idle = np.maximum(np.maximum(prices.fleet @ fleet.weights, covered), at_hand.min())
        least = np.minimum(at_hand, np.where(node.branch.limits.fewest[:-1] > 0, math.inf, idle))
        for number in np.flatnonzero(node.branch.limits.most[:-1]).tolist():
            if (priced := self._priced(number, prices, least[number])) is None:
                return False
            gains = priced.least < least[number] - self._least_gain
            self.master.add_columns([RouteColumn(number, *walk) for walk in priced.walks if gains])
            least[number] = priced.least
        self._pricing_seconds = SECONDS_PER_WORK * sum(pricer.work for pricer in self._pricers)
        if (bound := self._bound(node.branch, prices, least)) > node.bound:
            node.bound = bound
            node.anchor = prices
        return True

    def _priced(self, number: int, prices: Prices, below: float) -> PricedWalks | None:
        """With half the shipments tracked, each time that it would take too long."""
        pricer = self._pricers[number]
        visit = prices.visit[self.data.groups[number].day]
        seconds = max(self._pricing_limit, _SLOWER_PRICING * SECONDS_PER_WORK * pricer.work)
        while (priced := pricer.price(visit, below, self.budget, seconds)) is None and pricer.can_track_fewer:
            self._too_many[number] = pricer.tracked
            pricer.track(pricer.tracked // 2)
        return priced
