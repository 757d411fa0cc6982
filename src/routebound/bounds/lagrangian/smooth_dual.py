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
from routebound.bounds.relaxation.leases import Leases
from routebound.jit.rng import random_state

# The number of routes answers to their profit at this multiple of the temperature, as a route sums many duals.
_FLEET_WARMTH = 4.0
# A sample has this many walks for each route.
_WALKS_PER_ROUTE = 20
# A group without walks costs this many visits, which ends any branch that needs it.
_NO_ROUTE = 1e6
# A group that is idle has its arcs scored as if it ran this many routes, so that they are there when it wakes.
_IDLE_ROUTES = 1e-3
# A dual past the price of overtime is pushed back by this many visits' worth for each customer and temperature.
_STIFFNESS = 0.5
# The first guess runs this many times the fewest routes, and at most this share of a group, so that it can respond.
_FIRST_ROUTES = 1.5
_FULLEST_GROUP = 0.9
# A survey takes as long as so many evaluations, and these seconds for each pair of customers: once, and in each table.
_SURVEY_EVALUATIONS = 2
_SECONDS_PER_PAIR = 5e-8
_SECONDS_PER_TABLE_PAIR = 3e-8


class Survey(NamedTuple):
    """A closer look at the flows of one iterate."""

    score: np.ndarray  # [tail, head]: minus log2 of the flow that an arc would draw
    flow: np.ndarray  # [arc in use]
    samples: list[WalkSample]


class SmoothDual:
    """`routes`, by group, are those of the last evaluation, which kept within `limits`."""

    def __init__(self, data: BoundData, pricers: list[NgRoutePricer], unit: float) -> None:
        self.data = data
        self.pricers = pricers
        self.unit = unit
        self.groups = [group for pricer in pricers for group in pricer.groups]
        self.fleet = fleet_rows(data, self.groups)
        self.limits = self.fleet.limits
        self.routes = np.zeros(len(self.groups))
        self.periods = 1 if self.groups[0].day == data.days else data.days
        self.leases = Leases(self.groups, all_days=self.periods == 1)
        # A route counts for about half its visits in the fleet's rows, so that their duals are of a size with the rest.
        self._row_scale = max(1.0, data.required_visits.sum() / max(1.0, data.fewest_routes) / 2)
        total = self.fleet.weights[self.fleet.covers]
        self._weights = self._row_scale * np.vstack([self.fleet.weights[: self.fleet.covers], total, -total])
        self._groups_of = _slices([len(pricer.groups) for pricer in pricers])
        self._sides_of = _slices([len(pricer.sides) for pricer in pricers])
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
        sizes = self.fleet.limits.most[:-1]
        routes_each = max(1.0, _FIRST_ROUTES * self.data.fewest_routes / len(sizes))
        binding = duals.entry > 0
        return Iterate(
            visit=visit / self.unit,
            sides=np.zeros(self._sides_of[-1].stop),
            fleet=np.zeros(len(self._weights)),
            cuts=duals.cuts.only(binding),
            entry=duals.entry[binding] / self.unit,
            likely=np.minimum(routes_each / sizes, _FULLEST_GROUP),
        )

    def duals_of(self, point: Iterate) -> Duals:
        visit = np.broadcast_to(point.visit, (self.data.days, self.data.size))
        return Duals(visit * self.unit, point.cuts, point.entry * self.unit)

    def survey(self, point: Iterate, temperature: float, budget: Budget) -> Survey:
        size = self.data.size
        survey = Survey(np.full((size, size), NEVER, np.float32), np.zeros(len(self.states.tails)), [])
        self.evaluate(point, temperature, budget, survey)
        seconds_per_pair = _SECONDS_PER_PAIR + _SECONDS_PER_TABLE_PAIR * len(self.pricers)
        budget.charge(_SURVEY_EVALUATIONS * self.work + seconds_per_pair * size**2)
        return survey

    def evaluate(
        self, point: Iterate, temperature: float, budget: Budget, survey: Survey | None = None
    ) -> tuple[float, np.ndarray]:
        """The value and its gradient."""
        heads = self.states.heads
        fewest, most = self.limits
        if point.cuts is not self._cuts:
            self._cuts = point.cuts
            self._entries = point.cuts.entries(self.states.tails, heads)
        value, visits_short = self._patterns(point.visit, temperature)
        needed = self._row_scale * np.append(self.fleet.needed[: self.fleet.covers], [fewest[-1], -most[-1]])
        value += point.entry @ point.cuts.needed + point.fleet @ needed
        entry_duals = self._entries @ point.entry
        worth = point.fleet @ self._weights + self.leases.settled(self.limits)[1] / self.unit
        excess = np.zeros(len(point.sides))
        total_flow = survey.flow if survey else np.zeros(len(heads))
        fleet_temperature = temperature * _FLEET_WARMTH
        dense = self._dense_duals(point) if survey else []
        self.routes = np.zeros(len(self.groups))
        for pricer, groups, sides in zip(self.pricers, self._groups_of, self._sides_of, strict=True):
            if not most[groups].any():
                continue
            period = self._period_of(pricer)
            arc_duals = entry_duals + np.append(point.visit[period], 0.0)[heads]
            cost = np.minimum(pricer.soft_costs(arc_duals, point.sides[sides], temperature), _NO_ROUTE) - worth[groups]
            # The odds of running each vehicle grow with the profit.
            odds = special.logit(point.likely[groups]) - cost / fleet_temperature
            free = most[groups] - fewest[groups]
            self.routes[groups] = fewest[groups] + free * special.expit(odds)
            value += fewest[groups] @ cost - fleet_temperature * free @ np.logaddexp(0.0, odds)
            flow, excess[sides] = pricer.flows(self.routes[groups] + _IDLE_ROUTES * bool(survey), faint=bool(survey))
            total_flow += flow
            visits_short[period] -= np.bincount(heads, flow, self.data.size + 1)[:-1]
            if survey:
                pricer.score(dense[period], point.sides[sides], survey.score)
                samples = (self._sample(point, pricer, member, groups, sides) for member in range(len(pricer.groups)))
                survey.samples.extend(filter(None, samples))
        # A dual past the price of overtime is pushed back softly here, and cut off in exact pricing.
        over = np.maximum(point.sides - self._dearest, 0.0)
        stiffness = _STIFFNESS * self.data.size / temperature
        value -= stiffness * over @ over / 2
        excess -= stiffness * over
        budget.charge(self.work)
        routes_short = needed - self._weights @ self.routes
        entries_short = point.cuts.needed - total_flow @ self._entries
        return value, np.concatenate([visits_short.ravel(), excess, routes_short, entries_short])

    def price_exactly(self, point: Iterate, budget: Budget) -> FleetCut:
        """Over all arcs, and in the problem's own units. The covers are priced in; the limits are not."""
        dense = self._dense_duals(point)
        side_duals = np.minimum(point.sides, self._dearest)
        costs = [
            pricer.least_costs(dense[self._period_of(pricer)], side_duals[sides], budget)
            for pricer, sides in zip(self.pricers, self._sides_of, strict=True)
        ]
        covers = slice(self.fleet.covers)
        covered = self.unit * self._row_scale * point.fleet[covers] @ self.fleet.needed[covers]
        route_costs = self.unit * (np.concatenate(costs) - point.fleet[covers] @ self._weights[covers])
        return FleetCut(float(self.duals_of(point).income(self.data) + covered), route_costs)

    def _period_of(self, pricer: NgRoutePricer) -> int:
        return pricer.groups[0].day % self.periods

    def _sample(
        self, point: Iterate, pricer: NgRoutePricer, member: int, groups: slice, sides: slice
    ) -> WalkSample | None:
        size = self.data.size
        group = groups.start + member
        routes = self.routes[group]
        arcs, surprise = pricer.sample(member, round(_WALKS_PER_ROUTE * min(routes, size)), self._rng)
        if not len(arcs):
            return None
        starts = np.flatnonzero(self.states.tails[arcs] == size)
        shape = (len(starts), len(self.states.tails))
        walks = sparse.csr_array((np.ones(len(arcs)), arcs, np.append(starts, len(arcs))), shape=shape)
        others = np.tile(np.append(np.zeros_like(point.sides), self._weights[:, group]), (len(starts), 1))
        others[:, sides] = pricer.side_slacks(member, walks)
        fewest = self.limits.fewest[group]
        most = self.limits.most[group]
        return WalkSample(
            group=group,
            period=self._period_of(pricer),
            routes=routes,
            response=(routes - fewest) * (most - routes) / max(most - fewest, 1.0) / _FLEET_WARMTH,
            stops=self.states.heads[arcs],
            surprise=np.add.reduceat(surprise, starts),
            others=others,
        )

    def _dense_duals(self, point: Iterate) -> list[np.ndarray]:
        entering = point.cuts.arc_duals(point.entry)
        return [(entering + np.append(visit, 0.0)).astype(np.float32) for visit in point.visit]

    def _patterns(self, visit: np.ndarray, temperature: float) -> tuple[float, np.ndarray]:
        """The soft minimum of what customers pay, and the visits that they then ask for."""
        customer = self.data.patterns.customer
        starts = self._pattern_starts
        costs = self.data.patterns.cost / self.unit + (self._visits * visit.T[customer]).sum(axis=1)
        least = np.minimum.reduceat(costs, starts)
        weights = np.exp((least[customer] - costs) / temperature)
        totals = np.add.reduceat(weights, starts)
        wanted = np.add.reduceat(self._visits * weights[:, None], starts).T / totals
        return float((least - temperature * np.log(totals)).sum()), wanted


def _slices(lengths: list[int]) -> list[slice]:
    ends = np.cumsum(lengths).tolist()
    return [slice(end - length, end) for end, length in zip(ends, lengths, strict=True)]
