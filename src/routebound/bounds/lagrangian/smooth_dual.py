"""The Lagrangian dual over ng-routes, smoothed so that its gradient comes from all cheap walks at once.

Each minimum becomes a soft minimum at a temperature (Nesterov 2005). That only guides the duals: a bound comes from
pricing them exactly.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from routebound.bounds.lagrangian.arcs.choice import ScoredArcs
from routebound.bounds.lagrangian.arcs.table_arcs import ArcDuals
from routebound.bounds.lagrangian.iterate import FleetCut, Iterate, WalkSample
from routebound.bounds.lagrangian.ng_graph import NgStates
from routebound.bounds.lagrangian.pricer import NgRoutePricer
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts, Duals
from routebound.bounds.relaxation.fleet import fleet_rows
from routebound.bounds.relaxation.leases import Leases
from routebound.core.tolerance import NEGLIGIBLE
from routebound.jit.rng import random_state

# The number of routes answers to their profit at this multiple of the temperature, as a route sums many duals.
_FLEET_WARMTH = 4.0
# A sample has this many walks for each route, as long as no more than so many times the visits are made.
_WALKS_PER_ROUTE = 20
_EXCESS_VISITS = 2
# A group without walks costs this many visits, which ends any branch that needs it.
_NO_ROUTE = 1e6
# A group that is idle has its arcs scored as if it ran this many routes, so that they are there when it wakes.
_IDLE_ROUTES = 1e-3
# A dual past the price of overtime is pushed back by this many visits' worth for each customer and temperature.
_STIFFNESS = 0.5
# The first guess runs this many times the fewest routes, and at most this share of a group, so that it can respond.
_FIRST_ROUTES = 1.5
_FULLEST_GROUP = 0.9
# Besides its scans, a survey takes as long as so many evaluations.
_SURVEY_EVALUATIONS = 2
# It scores so many arcs out of each customer that are not in use.
_PROMISING_ARCS = 8
# The fleet's gain is sought within so many temperatures of each group's odds, by so many halvings.
_WIDEST_ODDS = 4.0
_HALVINGS = 40


class Survey(NamedTuple):
    """A closer look at the flows of one iterate."""

    promising: list[ScoredArcs]  # by pricer: arcs that are not in use, scored by minus log2 of the flow they would draw
    samples: list[WalkSample]


class SmoothDual:
    """The last evaluation kept within `limits`. It gave the `routes` by group, the `flow` by arc in use, and the
    visits `wanted` by customer."""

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
        self._sides_of, dearest = _side_duals(pricers)
        self._dearest = dearest / unit
        visits = data.patterns.visits
        self._visits = (visits.sum(axis=1, keepdims=True) if self.periods == 1 else visits).astype(float)
        self._pattern_starts = np.searchsorted(data.patterns.customer, np.arange(data.size))
        self._rng = random_state(0)
        self._has_dual = np.arange(data.size) < data.customer_count

    def use_states(self, states: NgStates) -> None:
        self.states = states
        self._cuts: CapacityCuts | None = None
        for pricer in self.pricers:
            pricer.use_states(states)

    @property
    def work(self) -> float:
        """About the seconds of one evaluation."""
        return sum(pricer.work for pricer in self.pricers)

    @property
    def cells(self) -> int:
        """Of the largest table."""
        return max(pricer.cells for pricer in self.pricers)

    @property
    def scale(self) -> float:
        """The visits wanted for each that was made. The number of routes settles late, and matters little."""
        return self.wanted.sum() / max(self._made.sum(), NEGLIGIBLE)

    @property
    def unevenness(self) -> float:
        """The mean error of a customer's visits, were there as many as are wanted."""
        return float(np.abs(self.scale * self._made - self.wanted).mean() / self.periods)

    @property
    def _made(self) -> np.ndarray:
        return np.bincount(self.states.heads, self.flow)[:-1]

    def iterate_of(self, duals: Duals) -> Iterate:
        visit = duals.visit if self.periods > 1 else duals.visit.mean(axis=0, keepdims=True)
        sizes = self.fleet.limits.most[:-1]
        routes_each = max(1.0, _FIRST_ROUTES * self.data.fewest_routes / len(sizes))
        binding = duals.entry > 0
        return Iterate(
            visit=visit / self.unit,
            sides=np.zeros(len(self._dearest)),
            fleet=np.zeros(len(self._weights)),
            cuts=duals.cuts.only(binding),
            entry=duals.entry[binding] / self.unit,
            likely=np.minimum(routes_each / sizes, _FULLEST_GROUP),
        )

    def duals_of(self, point: Iterate) -> Duals:
        visit = np.broadcast_to(point.visit, (self.data.days, self.data.size))
        return Duals(visit * self.unit, point.cuts, point.entry * self.unit)

    def survey(self, point: Iterate, temperature: float, budget: Budget, sampled: bool = True) -> Survey:
        survey = Survey([], [])
        self.evaluate(point, temperature, budget, True, survey.samples if sampled else None, survey)
        budget.charge(_SURVEY_EVALUATIONS * self.work)
        return survey

    def evaluate(
        self,
        point: Iterate,
        temperature: float,
        budget: Budget,
        faint: bool = False,
        samples: list[WalkSample] | None = None,
        survey: Survey | None = None,
    ) -> tuple[float, np.ndarray]:
        """The value and its gradient. With `faint`, the least flows count too. It fills in what it is given."""
        point = point._replace(visit=point.visit * self._has_dual)
        heads = self.states.heads
        fewest, most = self.limits
        if point.cuts is not self._cuts:
            self._cuts = point.cuts
            self._entries = point.cuts.entries(self.states.tails, heads)
        value, visits_short = self._patterns(point.visit, temperature)
        self.wanted = visits_short.sum(axis=0)
        needed = self._row_scale * np.append(self.fleet.needed[: self.fleet.covers], [fewest[-1], -most[-1]])
        value += point.entry @ point.cuts.needed + point.fleet @ needed
        entry_duals = self._entries @ point.entry
        worth = point.fleet @ self._weights + self.leases.settled(self.limits)[1] / self.unit
        excess = np.zeros(len(point.sides))
        self.flow = np.zeros(len(heads))
        fleet_temperature = temperature * _FLEET_WARMTH
        self._odds = np.zeros(len(self.groups))
        self.routes = np.zeros(len(self.groups))
        for pricer, groups, sides in zip(self.pricers, self._groups_of, self._sides_of, strict=True):
            if not most[groups].any():
                continue
            period = self._period_of(pricer)
            arc_duals = entry_duals + np.append(point.visit[period], 0.0)[heads]
            cost = np.minimum(pricer.soft_costs(arc_duals, point.sides[sides], temperature), _NO_ROUTE) - worth[groups]
            # The odds of running each vehicle grow with the profit.
            odds = special.logit(point.likely[groups]) - cost / fleet_temperature
            self._odds[groups] = odds
            free = most[groups] - fewest[groups]
            self.routes[groups] = fewest[groups] + free * special.expit(odds)
            value += fewest[groups] @ cost - fleet_temperature * free @ np.logaddexp(0.0, odds)
            routes = self.routes[groups] + _IDLE_ROUTES * faint
            flow, own_excess = pricer.flows(routes, faint, scoring=survey is not None)
            if survey is not None:
                duals = _arc_duals(point, period)
                survey.promising.append(pricer.promising_arcs(duals, point.sides[sides], _PROMISING_ARCS, budget))
            self.flow += flow
            excess[sides] += own_excess
            visits_short[period] -= np.bincount(heads, flow, self.data.size + 1)[:-1]
            if samples is not None:
                # Where far too many visits are made, a sample need be no larger than otherwise.
                share = min(1.0, max(self.wanted.sum(), self.data.size) / max(flow.sum(), NEGLIGIBLE) * _EXCESS_VISITS)
                members = range(len(pricer.groups))
                drawn = (self._sample(point, pricer, member, groups, sides, share) for member in members)
                samples.extend(filter(None, drawn))
        # Routes reload as often as they like.
        self.wanted -= (visits_short * ~self._has_dual).sum(axis=0)
        visits_short *= self._has_dual
        # A dual past the price of overtime is pushed back softly here, and cut off in exact pricing.
        over = np.maximum(point.sides - self._dearest, 0.0)
        stiffness = _STIFFNESS * self.data.size / temperature
        value -= stiffness * over @ over / 2
        excess -= stiffness * over
        budget.charge(self.work)
        routes_short = needed - self._weights @ self.routes
        entries_short = point.cuts.needed - self.flow @ self._entries
        return value, np.concatenate([visits_short.ravel(), excess, routes_short, entries_short])

    def gain_for(self, routes: float) -> float:
        """After an evaluation: how many temperatures more each route would have to gain for so many to run."""
        fewest, most = (limit[:-1] for limit in self.limits)
        odds = self._odds[most > fewest]
        free = (most - fewest)[most > fewest]
        if not len(free):
            return 0.0
        low = min(-odds.max() - _WIDEST_ODDS - np.log(free.sum()), 0.0)
        high = max(_WIDEST_ODDS - odds[odds > -_NO_ROUTE].min(initial=np.inf), 0.0)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            too_few = fewest.sum() + free @ special.expit(odds + middle) < routes
            low, high = (middle, high) if too_few else (low, middle)
        return _FLEET_WARMTH * high

    def price_exactly(self, point: Iterate, allowed: float, budget: Budget, wary: bool = False) -> list[FleetCut]:
        """Over all arcs, and in the problem's own units. The covers are priced in; the limits are not.

        To end sooner, it may give away as much as is `allowed`. In the first cut every route counts as its group's
        cheapest. In the second, a visit pays for being the first of one of the few that are cheaper than the rest.
        """
        point = point._replace(visit=point.visit * self._has_dual)
        side_duals = np.minimum(point.sides, self._dearest)
        each_allowed = allowed / self.unit / len(self.pricers)
        prices = [
            pricer.least_costs(
                _arc_duals(point, self._period_of(pricer)), side_duals[sides], each_allowed, wary, budget
            )
            for pricer, sides in zip(self.pricers, self._sides_of, strict=True)
        ]
        covers = slice(self.fleet.covers)
        covered = self.unit * self._row_scale * point.fleet[covers] @ self.fleet.needed[covers]
        least = np.concatenate([own.least for own in prices])
        least -= (point.fleet[covers] @ self._weights[covers])[:, None]
        excess = np.max([own.excess for own in prices], axis=0)

        def cut_at(route_costs: np.ndarray) -> FleetCut:
            saved = np.subtract(route_costs[:, None], least, out=np.zeros_like(least), where=least < np.inf)
            lowered = self.duals_of(point._replace(visit=point.visit - excess - saved.max(axis=0, initial=0.0)))
            return FleetCut(float(lowered.income(self.data) + covered), self.unit * route_costs)

        return [cut_at(least.min(axis=1)), cut_at(self._marginal_costs(least))]

    def _marginal_costs(self, least: np.ndarray) -> np.ndarray:
        """By group, what its last route costs if each has a first stop of its own. `least` is [group, first stop]."""
        ranked = np.sort(least, axis=1)
        last = np.maximum(np.count_nonzero(ranked < np.inf, axis=1) - 1, 0)

        def cost_of(routes: np.ndarray) -> np.ndarray:
            return ranked[np.arange(len(ranked)), np.clip(np.rint(routes) - 1, 0, last).astype(int)]

        marginal = np.maximum(cost_of(self.scale * self.routes), np.minimum(cost_of(self.limits.most[:-1]), 0.0))
        # Any number of routes may begin with a reload.
        return np.minimum(marginal, least[:, self.data.customer_count :].min(axis=1, initial=np.inf))

    def _period_of(self, pricer: NgRoutePricer) -> int:
        return pricer.groups[0].day % self.periods

    def _sample(
        self, point: Iterate, pricer: NgRoutePricer, member: int, groups: slice, sides: np.ndarray, share: float
    ) -> WalkSample | None:
        size = self.data.size
        group = groups.start + member
        routes = self.routes[group]
        arcs, surprise = pricer.sample(member, round(share * _WALKS_PER_ROUTE * min(routes, size)), self._rng)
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
            customer_count=self.data.customer_count,
        )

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


def _arc_duals(point: Iterate, period: int) -> ArcDuals:
    return ArcDuals(np.append(point.visit[period], 0.0), point.cuts, point.entry)


def _side_duals(pricers: list[NgRoutePricer]) -> tuple[list[np.ndarray], np.ndarray]:
    """By pricer, the number of each of its sides' duals; and by dual, the most that it may be."""
    numbers: dict[Hashable, int] = {}
    dearest: dict[int, float] = {}
    sides_of = []
    for pricer in pricers:
        own = [numbers.setdefault(side.pool or id(side), len(numbers)) for side in pricer.sides]
        dearest |= dict(zip(own, (side.dearest for side in pricer.sides), strict=True))
        sides_of.append(np.array(own, np.int64))
    return sides_of, np.array(list(dearest.values()))


def _slices(lengths: list[int]) -> list[slice]:
    ends = np.cumsum(lengths).tolist()
    return [slice(end - length, end) for end, length in zip(ends, lengths, strict=True)]
