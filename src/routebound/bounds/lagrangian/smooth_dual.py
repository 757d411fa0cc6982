"""The Lagrangian dual over ng-routes, smoothed so that its gradient comes from all cheap walks at once.

Each minimum becomes a soft minimum at a temperature (Nesterov 2005). That only guides the duals: a bound comes from
pricing them exactly.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from routebound.bounds.lagrangian.completion import NEVER
from routebound.bounds.lagrangian.iterate import FleetCut, Iterate, WalkSample
from routebound.bounds.lagrangian.ng_graph import NgStates
from routebound.bounds.lagrangian.pricer import NgRoutePricer
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.fleet import fleet_rows
from routebound.jit.rng import random_state

# The number of routes answers to their profit at this multiple of the temperature, as a route sums many duals.
_FLEET_WARMTH = 4.0
# A sample has this many walks for each route.
_WALKS_PER_ROUTE = 20
# A group without walks costs this many visits, which ends any branch that needs it.
_NO_ROUTE = 1e6
# A group that is idle has its arcs scored as if it ran this many routes, so that they are there when it wakes.
_IDLE_ROUTES = 1e-3
_STIFFNESS = 0.5


class Survey(NamedTuple):
    """A closer look at the flows of one iterate."""

    score: np.ndarray  # [tail, head]: minus log2 of the flow that an arc would draw
    flow: np.ndarray  # [arc in use]
    samples: list[WalkSample]


class SmoothDual:
    """`routes`, by group, are those of the last evaluation, which kept within `limits`."""

    def __init__(self, data: BoundData, pricers: list[NgRoutePricer], unit: float) -> None:
        self.data, self.pricers, self.unit = data, pricers, unit
        self.groups = [group for pricer in pricers for group in pricer.groups]
        self.fleet = fleet_rows(data, self.groups)
        self.limits, self.routes = self.fleet.limits, np.zeros(len(self.groups))
        self.periods = 1 if self.groups[0].day == data.days else data.days
        # A route counts for about half its visits in the fleet's rows, so that their duals are of a size with the rest.
        self._row_scale = max(1.0, data.required_visits.sum() / max(1.0, data.fewest_routes) / 2)
        total = self.fleet.weights[self.fleet.covers]
        self._weights = self._row_scale * np.vstack([self.fleet.weights[: self.fleet.covers], total, -total])
        self._own_groups = _slices([len(pricer.groups) for pricer in pricers])
        self._own_sides = _slices([len(pricer.sides) for pricer in pricers])
        self._dearest = np.array([side.dearest / unit for pricer in pricers for side in pricer.sides])
        visits = data.patterns.visits
        self._visits = (visits.sum(axis=1, keepdims=True) if self.periods == 1 else visits).astype(float)
        self._pattern_starts = np.searchsorted(data.patterns.customer, np.arange(data.size))
        self._rng = random_state(0)

    def use_states(self, states: NgStates) -> None:
        self.states = states
        self._cuts: CapacityCuts | None = None
        for pricer in self.pricers:
            pricer.use_states(states)

    @property
    def work(self) -> float:
        """About the seconds of one evaluation."""
        return sum(pricer.work for pricer in self.pricers)

    def iterate_of(self, duals: Duals) -> Iterate:
        visit = duals.visit if self.periods > 1 else duals.visit.mean(axis=0, keepdims=True)
        sizes, kept = self.fleet.limits.most[:-1], duals.entry > 0
        likely = np.minimum(max(1.0, 1.5 * self.data.fewest_routes / len(sizes)) / sizes, 0.9)
        sides, fleet = np.zeros(self._own_sides[-1].stop), np.zeros(len(self._weights))
        return Iterate(visit / self.unit, sides, fleet, duals.cuts.only(kept), duals.entry[kept] / self.unit, likely)

    def duals_of(self, point: Iterate) -> Duals:
        visit = np.broadcast_to(point.visit, (self.data.days, self.data.size))
        return Duals(visit * self.unit, point.cuts, point.entry * self.unit)

    def survey(self, point: Iterate, temperature: float, budget: Budget) -> Survey:
        size = self.data.size
        survey = Survey(np.full((size, size), NEVER, np.float32), np.zeros(len(self.states.tails)), [])
        self.evaluate(point, temperature, budget, survey)
        budget.charge(2 * self.work + (5e-8 + 3e-8 * len(self.pricers)) * size**2)
        return survey

    def evaluate(
        self, point: Iterate, temperature: float, budget: Budget, survey: Survey | None = None
    ) -> tuple[float, np.ndarray]:
        """The value and its gradient."""
        heads, (fewest, most) = self.states.heads, self.limits
        if point.cuts is not self._cuts:
            self._cuts, self._entries = point.cuts, point.cuts.entries(self.states.tails, heads)
        value, wanted = self._patterns(point.visit, temperature)
        needed = self._row_scale * np.append(self.fleet.needed[: self.fleet.covers], [fewest[-1], -most[-1]])
        value += point.entry @ point.cuts.needed + point.fleet @ needed
        entering, worth, excess = self._entries @ point.entry, point.fleet @ self._weights, np.zeros(len(point.sides))
        total, warm = survey.flow if survey else np.zeros(len(heads)), temperature * _FLEET_WARMTH
        dense = self._dense_duals(point) if survey else []
        self.routes = np.zeros(len(self.groups))
        for pricer, own, sides in zip(self.pricers, self._own_groups, self._own_sides, strict=True):
            if not most[own].any():
                continue
            period = pricer.groups[0].day % self.periods
            arc_duals = entering + np.append(point.visit[period], 0.0)[heads]
            cost = np.minimum(pricer.soft_costs(arc_duals, point.sides[sides], temperature), _NO_ROUTE) - worth[own]
            # The odds of running each vehicle grow with the profit.
            odds, free = special.logit(point.likely[own]) - cost / warm, most[own] - fewest[own]
            self.routes[own] = fewest[own] + free * special.expit(odds)
            value += fewest[own] @ cost - warm * free @ np.logaddexp(0.0, odds)
            flow, excess[sides] = pricer.flows(self.routes[own] + _IDLE_ROUTES * bool(survey), faint=bool(survey))
            total += flow
            wanted[period] -= np.bincount(heads, flow, self.data.size + 1)[:-1]
            if survey:
                pricer.score(dense[period], point.sides[sides], survey.score)
                samples = (self._sample(point, pricer, member, own, sides) for member in range(len(pricer.groups)))
                survey.samples.extend(filter(None, samples))
        # A dual past the price of overtime is pushed back softly here, and cut off in exact pricing.
        over, stiffness = np.maximum(point.sides - self._dearest, 0.0), _STIFFNESS * self.data.size / temperature
        value, excess = value - stiffness * over @ over / 2, excess - stiffness * over
        budget.charge(self.work)
        short = (needed - self._weights @ self.routes, point.cuts.needed - total @ self._entries)
        return value, np.concatenate([wanted.ravel(), excess, *short])

    def price_exactly(self, point: Iterate, budget: Budget) -> FleetCut:
        """Over all arcs, and in the problem's own units. The covers are priced in; the limits are not."""
        dense, covers = self._dense_duals(point), slice(self.fleet.covers)
        costs = [
            pricer.least_costs(
                dense[pricer.groups[0].day % self.periods], np.minimum(point.sides, self._dearest)[sides], budget
            )
            for pricer, sides in zip(self.pricers, self._own_sides, strict=True)
        ]
        covered = self.unit * self._row_scale * point.fleet[covers] @ self.fleet.needed[covers]
        route_costs = self.unit * (np.concatenate(costs) - point.fleet[covers] @ self._weights[covers])
        return FleetCut(float(self.duals_of(point).income(self.data) + covered), route_costs)

    def _sample(
        self, point: Iterate, pricer: NgRoutePricer, member: int, own: slice, sides: slice
    ) -> WalkSample | None:
        group, size = own.start + member, self.data.size
        routes, fewest, most = self.routes[group], self.limits.fewest[group], self.limits.most[group]
        arcs, surprise = pricer.sample(member, round(_WALKS_PER_ROUTE * min(routes, size)), self._rng)
        if not len(arcs):
            return None
        starts = np.flatnonzero(self.states.tails[arcs] == size)
        walks = sparse.csr_array(
            (np.ones(len(arcs)), arcs, np.append(starts, len(arcs))), shape=(len(starts), len(self.states.tails))
        )
        others = np.tile(np.append(0 * point.sides, self._weights[:, group]), (len(starts), 1))
        others[:, sides] = pricer.side_slacks(member, walks)
        response = (routes - fewest) * (most - routes) / max(most - fewest, 1.0) / _FLEET_WARMTH
        period = pricer.groups[0].day % self.periods
        return WalkSample(
            group, period, routes, response, self.states.heads[arcs], np.add.reduceat(surprise, starts), others
        )

    def _dense_duals(self, point: Iterate) -> list[np.ndarray]:
        entering = point.cuts.arc_duals(point.entry)
        return [(entering + np.append(visit, 0.0)).astype(np.float32) for visit in point.visit]

    def _patterns(self, visit: np.ndarray, temperature: float) -> tuple[float, np.ndarray]:
        """The soft minimum of what customers pay, and the visits that they then ask for."""
        customer, starts = self.data.patterns.customer, self._pattern_starts
        costs = self.data.patterns.cost / self.unit + (self._visits * visit.T[customer]).sum(axis=1)
        least = np.minimum.reduceat(costs, starts)
        weights = np.exp((least[customer] - costs) / temperature)
        totals = np.add.reduceat(weights, starts)
        wanted = np.add.reduceat(self._visits * weights[:, None], starts).T / totals
        return float((least - temperature * np.log(totals)).sum()), wanted


def _slices(lengths: list[int]) -> list[slice]:
    ends = np.cumsum(lengths).tolist()
    return [slice(end - length, end) for end, length in zip(ends, lengths, strict=True)]
