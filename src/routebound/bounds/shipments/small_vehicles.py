"""A bound for fleets whose large vehicles have too many routes to pair, and whose small ones have not.

Unpaired, a small vehicle seems to carry any load. So each stop gets a price, at which no paired route of a small
vehicle gains much. An ascent then bounds the large vehicles alone, which may leave any stop out at its price.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.bounds.relaxation.duals import Duals
from routebound.bounds.relaxations import Relaxations
from routebound.bounds.schedule import Candidate
from routebound.bounds.shipments.ascents import PairedAscents
from routebound.bounds.shipments.pairing import can_pair, paired_roads
from routebound.core.tolerance import SUM_ERROR
from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import changed

# A vehicle is small if it takes at most so many loads of the mean size, which keeps its open deliveries few.
_FEW_LOADS = 4
# While the prices are sought, a stop may be left out for so many visits, as the large vehicles may not reach all.
_DEAR_SKIP = 3.0
# That search may take this share of the time, and ends once a round gains less than the second share of its bound.
_SEEKING_SHARE = 0.3
_TAILED_OFF = 0.01
# The prices of a small vehicle's best guessed route are lowered by its gain, at most so many times.
_MOST_CUTS = 30
# An exact pricing may take this share of the time left, up to so many seconds. After one that fails, all prices fall
# by this factor, as fewer routes then come near to gaining. It is tried so many times.
_PRICING_SHARE = 0.5
_LONGEST_PRICING = 30.0
_CHEAPER = 0.85
_PRICINGS = 2
# About the seconds to a first bound, for each stop.
_SECONDS_PER_STOP = 0.01
_HOPE = 0.3


def small_vehicle_candidates(copy: Relaxations, ascents: PairedAscents) -> list[Candidate]:
    """One, on a single day with vehicles of both kinds."""
    data = copy.data
    loads = ascents.pairing.load[ascents.pairing.pickup >= 0].mean(axis=0)
    is_small = [(group.capacity[: len(loads)] <= _FEW_LOADS * loads).any() for group in data.groups]
    if data.problem.days or all(is_small) or not any(is_small) or not can_pair(data):
        return []
    small = [group for group, own in zip(data.groups, is_small, strict=True) if own]
    return [Candidate(partial(SmallVehicles, copy, ascents, small), _SECONDS_PER_STOP * data.size, _HOPE, eager=True)]


class SmallVehicles:
    step_seconds = prospect = 0.0

    def __init__(self, copy: Relaxations, ascents: PairedAscents, small: list[VehicleGroup]) -> None:
        from routebound.bounds.shipments.pricer import PairedPricer
        from routebound.bounds.shipments.store import Labellings

        self.bound = -math.inf
        self.finished = False
        self.duals: Duals | None = None
        self._ascents = ascents
        self._small = small
        self._pricers: list[PairedPricer] = []
        self._may_call = np.zeros(copy.data.size, np.bool_)
        labellings = Labellings()
        for group in small:
            roads = paired_roads(copy.data, group, copy.preprocessor.reach(group), ascents.pairing)
            self._pricers.append(PairedPricer(copy.data, group, roads, ascents.pairing, labellings))
            self._may_call |= roads.reach.able
        self._steps = self._search()

    def advance(self, budget: Budget, turn: Budget) -> None:
        self._budget = budget
        self._turn = turn
        self.finished = next(self._steps, True)

    def _search(self) -> Iterator[bool]:
        """It yields False at each pause. There is none before the first bound, as all until then is of no use alone."""
        seeking = self._large_vehicles(np.full(len(self._may_call), _DEAR_SKIP * self._ascents.visit_cost))
        prices = self._sought_prices(seeking)
        if prices is None:
            return
        self._lower(prices)
        for _ in range(_PRICINGS):
            if (gain := self._most_gained(prices)) is not None:
                break
            prices *= _CHEAPER
        else:
            return
        side = self._large_vehicles(prices).side_ascent(self._budget, seeking)
        while side and not side.ascent.finished:
            side.advance(self._budget, self._turn)
            self.bound = max(self.bound, side.ascent.bound - gain)
            self._budget.run.raise_bound(self._ascents.copy.safe_bound(self.bound), "ascent")
            yield False

    def _sought_prices(self, problem: PairedAscents) -> np.ndarray | None:
        """The duals of the large vehicles alone; None if even those would not raise the bound."""
        if (side := problem.side_ascent(self._budget)) is None:
            return None
        ascent = side.ascent
        seeking = self._budget.part(_SEEKING_SHARE)
        while not (seeking.over or ascent.finished):
            before = ascent.bound
            side.advance(self._budget, seeking)
            if 0 < ascent.bound - before < _TAILED_OFF * ascent.bound:
                break
        if ascent.duals is None or ascent.bound <= (self._budget.run.bound or 0.0):
            return None
        return np.where(self._may_call & ~problem.brief, np.maximum(ascent.duals.visit[0], 0.0), 0.0)

    def _lower(self, prices: np.ndarray) -> None:
        """A route's gain counts once for each small vehicle, and only once if it is taken off the prices."""
        from routebound.bounds.shipments.pricer import BEAMS

        for pricer in self._pricers:
            for _ in range(_MOST_CUTS):
                walks = pricer.guess(prices, 0.0, BEAMS[-1], self._budget)
                if not walks:
                    break
                stops, cost = min(walks, key=lambda walk: walk.cost - prices[list(walk.stops)].sum())
                prices[list(stops)] *= cost / prices[list(stops)].sum() * (1 - _TAILED_OFF)

    def _most_gained(self, prices: np.ndarray) -> float | None:
        """By all the small vehicles together; None if that cannot be found in time."""
        gain = SUM_ERROR * prices.sum()
        for group, pricer in zip(self._small, self._pricers, strict=True):
            seconds = min(_PRICING_SHARE * self._budget.remaining, _LONGEST_PRICING)
            if (priced := pricer.price(prices, 0.0, self._budget, seconds)) is None:
                return None
            gain -= group.size * priced.least
        return gain

    def _large_vehicles(self, prices: np.ndarray) -> PairedAscents:
        copy = self._ascents.copy
        small = {group.vehicle for group in self._small}
        vehicles = [
            vehicle.model_copy(update={"count": 0}) if kind in small else vehicle
            for kind, vehicle in enumerate(copy.problem.vehicles)
        ]
        skip_costs = np.minimum(prices, copy.sites[0].skip_cost[copy.customers]).tolist()
        customers = [
            customer.model_copy(update={"skip_cost": cost}) if may_call else customer
            for customer, cost, may_call in zip(copy.problem.customers, skip_costs, self._may_call, strict=True)
        ]
        problem = changed(copy.problem, vehicles=vehicles, customers=customers)
        large = PairedAscents(ProblemData(problem, copy.travel, copy.cost_map), self._ascents.pairing)
        large.visit_cost = self._ascents.visit_cost
        return large
