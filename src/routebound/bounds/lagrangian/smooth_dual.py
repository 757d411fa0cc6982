"""The Lagrangian dual over relaxed routes, smoothed so that its gradient comes from all cheap walks at once."""

import numpy as np
from scipy import sparse, special

from routebound.bounds.lagrangian.curvature import Axes, second_moment
from routebound.bounds.lagrangian.pricer import QRoutePricer
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.capacity_cuts import violated_capacity_cuts
from routebound.bounds.relaxation.duals import Duals
from routebound.bounds.relaxation.fleet import fleet_rows, fleet_term

# The number of routes answers to their profit at this multiple of the temperature, as a route sums many prices.
_FLEET_WARMTH = 4.0


class SmoothDual:
    """A point holds the prices of visits, and then those that must not be negative: the weight of the load surcharge,
    and the prices of the fleet's rows and of the cuts."""

    def __init__(self, pricers: list[QRoutePricer], start: Duals) -> None:
        self.data = data = pricers[0].preprocessor.data
        self._pricers = pricers
        fleet = fleet_rows(data, [pricer.group for pricer in pricers])
        # The sizes of the groups need no rows here: see `evaluate`.
        self._fleet = fleet._replace(weights=fleet.weights[: fleet.covers + 1], needed=fleet.needed[: fleet.covers + 1])
        self.visits = data.days * data.size
        self._first_cut = self.visits + 1 + len(self._fleet.needed)
        # Cuts round many vehicles nest within each other, which makes the climb badly scaled.
        kept = (start.entry > 0) & (start.cuts.needed <= 2 * data.days)
        self._cuts = start.cuts.only(kept)
        fleet_prices = np.append(start.fleet, 0 * fleet.needed)[: fleet.covers + 1]
        self.point = np.concatenate([start.visit.ravel(), [1.0], fleet_prices, start.entry[kept]])
        self._routes = np.full(len(pricers), max(1.0, 1.5 * data.fewest_routes / len(pricers)))
        self._likely = np.minimum(self._routes / fleet.limits.most[:-1], 0.9)
        self._choice_starts = np.searchsorted(data.patterns.customer, np.arange(data.size))
        self._index_arcs()

    def prices(self, point: np.ndarray) -> Duals:
        visit, fleet = point[: self.visits].reshape(self.data.days, -1), point[self.visits + 1 : self._first_cut]
        return Duals(visit, self._cuts, point[self._first_cut :], fleet)

    def evaluate(self, point: np.ndarray, temperature: float, budget: Budget) -> tuple[float, np.ndarray]:
        """The value and its gradient."""
        prices, fleet = self.prices(point), self._fleet
        value, wanted = self._choices(prices, temperature)
        value += prices.entry @ self._cuts.needed + prices.fleet @ fleet.needed
        entering, surcharge = self._entries @ prices.entry, 0.0
        self._flow = np.zeros(len(entering))
        for number, (pricer, arcs) in enumerate(zip(self._pricers, self._arc_numbers, strict=True)):
            day, heads, pricer.load_weight = pricer.group.day, pricer.arcs.heads, point[self.visits]
            cost = pricer.soft_cost(entering[arcs] + np.append(prices.visit[day], 0.0)[heads], temperature, budget)
            profit = (prices.fleet @ fleet.weights[:, number] - cost) / (temperature * _FLEET_WARMTH)
            # The odds of running each vehicle grow with the profit, from those that give the likely number at none.
            odds = profit + special.logit(self._likely[number])
            self._routes[number] = pricer.group.size * special.expit(odds)
            value -= temperature * _FLEET_WARMTH * pricer.group.size * np.logaddexp(0.0, odds)
            flow = pricer.spread(self._routes[number])
            self._flow[arcs] += flow
            wanted[day] -= np.bincount(heads, flow, self.data.size + 1)[:-1]
            surcharge += flow @ pricer.surcharge
        short = (fleet.needed - fleet.weights @ self._routes, self._cuts.needed - self._flow @ self._entries)
        return value, np.concatenate([wanted.ravel(), [surcharge], *short])

    def bound(self, discount: float, budget: Budget) -> tuple[float, float, Duals]:
        """Exactly and over all arcs, with each visit's price lowered by `discount`: the bound; what the best walk of
        a group with vehicles to spare gains, for each visit of an average route; and the prices.
        """
        prices = self.prices(self.point)
        prices = prices._replace(visit=prices.visit - discount)
        rewards, costs = prices.rewards(), []
        for pricer in self._pricers:
            pricer.load_weight = self.point[self.visits]
            costs.append(pricer.least_cost(rewards[pricer.group.day], budget))
        bound = prices.income(self.data) + fleet_term(self._fleet, prices.fleet, np.array(costs))
        spare = self._routes < 0.7 * self._fleet.limits.most[:-1]
        gain = (prices.fleet @ self._fleet.weights - costs)[spare].max(initial=0.0)
        return bound, gain * self._routes.sum() / self.data.size, prices

    def renew(self, budget: Budget) -> None:
        """Swap idle cuts for violated ones and idle arcs for promising ones, and expect about the routes last run."""
        prices = self.prices(self.point)
        rewards = prices.rewards()
        for pricer in self._pricers:
            pricer.renew_arcs(rewards[pricer.group.day], budget)
        if self._flow.any():
            sizes = self._fleet.limits.most[:-1]
            likely = np.clip(1.3 * self._routes / sizes, self._likely / 3, self._likely * 2)
            self._likely = np.clip(likely, 0.2 / sizes, 0.9)
            new = violated_capacity_cuts(self.data, self._tails, self._heads, self._flow, 20 + self.data.size // 10)
            self._cuts = self._cuts.only(prices.entry > 0).joined(new)
            self.point = np.concatenate([self.point[: self._first_cut], prices.entry[prices.entry > 0], 0 * new.needed])
        self._index_arcs()

    def axes(self, budget: Budget) -> Axes:
        """From the flows last seen."""
        size, bounded = self.data.size, len(self.point) - self.visits
        by_day = [np.zeros((size + bounded, size + bounded)) for _ in range(self.data.days)]
        for number, (pricer, arcs) in enumerate(zip(self._pricers, self._arc_numbers, strict=True)):
            if len(used := np.flatnonzero(pricer.flow > 1e-4)):
                roads = pricer.arcs.only(used)
                ends = sparse.eye_array(size + 1, format="csr")[roads.heads]
                fleet = ends[:, size:] @ sparse.csr_array(self._fleet.weights[None, :, number])
                parts = [
                    ends[:, :size],
                    sparse.csr_array(pricer.surcharge[used, None]),
                    fleet,
                    self._entries[arcs[used]],
                ]
                features = sparse.hstack(parts, format="csr")
                by_day[pricer.group.day] += second_moment(roads, pricer.flow[used], features, size)
                budget.spend(5e-3 + 1e-7 * (size + bounded) ** 2)
        return Axes(by_day, size)

    def _choices(self, prices: Duals, temperature: float) -> tuple[float, np.ndarray]:
        """The smooth minimum of what customers pay, and the visits that they then ask for."""
        patterns, starts, costs = self.data.patterns, self._choice_starts, prices.choice_costs(self.data)
        least = np.minimum.reduceat(costs, starts)
        weights = np.exp((least[patterns.customer] - costs) / temperature)
        totals = np.add.reduceat(weights, starts)
        wanted = np.add.reduceat(patterns.visits * weights[:, None], starts).T / totals
        return float((least - temperature * np.log(totals)).sum()), wanted

    def _index_arcs(self) -> None:
        keys = [pricer.arcs.keys(self.data.size) for pricer in self._pricers]
        union = np.unique(np.concatenate(keys))
        self._arc_numbers = [np.searchsorted(union, own) for own in keys]
        self._tails, self._heads = np.divmod(union, self.data.size + 1)
        self._entries, self._flow = self._cuts.entries(self._tails, self._heads), np.zeros(len(union))
