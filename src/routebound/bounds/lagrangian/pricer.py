"""One group's relaxed routes under given prices: smoothly on a few promising arcs, and exactly on all."""

import math

import numpy as np

from routebound.bounds.lagrangian.grid import ResourceGrid
from routebound.bounds.lagrangian.q_routes import cheapest_table, costs_through
from routebound.bounds.lagrangian.smooth_q_routes import NEVER, Lattice, soft_flows, soft_walks
from routebound.bounds.relaxation.arcs import ArcList, ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import VehicleGroup

_WAYS_IN, _NEAREST, _KEPT_FLOW = 10, 5, 0.03


class QRoutePricer:
    """`arcs` are those of the smooth minimum, with the arcs home last. `flow` and `surcharge` are by those arcs.

    Methods that see all arcs take `reward[tail, head]`, which is taken off the cost of an arc. An arc also costs
    `load_weight` times its surcharge.
    """

    def __init__(
        self, preprocessor: ArcPreprocessor, group: VehicleGroup, grid: ResourceGrid, load_price: np.ndarray
    ) -> None:
        self.preprocessor, self.group, self.grid, self.size = preprocessor, group, grid, preprocessor.data.size
        self.load_weight = 1.0
        self._load_price = np.append(load_price, 0.0) if grid.weight is None and load_price.any() else None
        ways, levels = min(_WAYS_IN, self.size) + 1, np.arange(grid.top + 1)[:, None]
        toll = np.where((grid.first <= levels) & (levels <= grid.last), np.minimum(grid.toll, NEVER), NEVER)
        value = np.full((grid.top + 2, ways, self.size + 1), NEVER)
        value[1:, 0, self.size] = 0.0
        source, cost = np.zeros((ways, self.size), dtype=np.int32), np.full((ways, self.size), NEVER)
        self._lattice = Lattice(source, cost, toll.astype(np.float32), value, np.zeros_like(value))
        self._scratch = np.full((6, ways + 1, self.size), NEVER)
        roads, reach = preprocessor.arcs(group), preprocessor.reach(group)
        wait = np.append(reach.earliest, 0.0)[roads.heads] - np.append(reach.latest, np.inf)[roads.tails] - roads.step
        self.arcs, self.flow = roads.only(slice(0)), np.zeros(0)
        remoteness, count = roads.distance + 0.2 * np.maximum(wait, 0.0) / group.pace, min(_NEAREST, self.size)
        self._nearest = np.argpartition(self._regrets(roads, remoteness), count - 1, axis=1)[:, :count]
        self._choose_arcs(roads, remoteness)

    def soft_cost(self, reward: np.ndarray, temperature: float, budget: Budget) -> float:
        """The smooth minimum of a route's cost, with `reward` by arc. Call `spread` next for its gradient."""
        lattice, inward = self._lattice, len(self._cells)
        cost = (
            self.group.distance_cost * self.arcs.distance + self.load_weight * self.surcharge - reward
        ) / temperature
        lattice.cost.ravel()[self._cells] = np.clip(cost[:inward], -1e20, 1e20)
        soft_walks(lattice, lattice.value.ravel(), np.float32(min(1 / temperature, 1e7)), self._scratch)
        budget.charge(3e-4 + 6e-9 * lattice.value.size)
        ends = lattice.value.ravel()[self._ends] + cost[inward:]
        if (least := ends.min(initial=np.inf)) > 1e20:
            return math.inf
        weights = np.exp(least - ends)
        self._end_shares = weights / weights.sum()
        return self.group.fixed_cost + temperature * (least - math.log(weights.sum()))

    def spread(self, routes: float) -> np.ndarray:
        """The flow on each arc when so many routes are shared out among the walks."""
        lattice, self.flow = self._lattice, np.zeros(len(self.flow))
        if routes > 1e-4:
            flow = np.zeros_like(lattice.cost)
            lattice.mass.ravel()[self._ends] = np.where(self._end_shares > 1e-9, self._end_shares, 0.0)
            soft_flows(lattice, lattice.value.ravel(), lattice.mass.ravel(), self._scratch, flow)
            self.flow = routes * np.append(flow.ravel()[self._cells], self._end_shares)
        return self.flow

    def least_cost(self, reward: np.ndarray, budget: Budget) -> float:
        """No route of the group costs less than this."""
        roads = self.preprocessor.arcs(self.group)
        cost, rises = self._costs(roads, reward), self.grid.rises(roads)
        best = cheapest_table(self.grid, roads.tails, roads.heads, rises, cost, budget)
        home = np.flatnonzero((roads.heads == self.size) & (rises <= self.grid.top))
        totals = best[self.grid.top - rises[home], roads.tails[home]] + cost[home]
        return self.group.fixed_cost + float(totals.min(initial=np.inf))

    def renew_arcs(self, reward: np.ndarray, budget: Budget) -> None:
        """Keep the arcs in use, and take in those on the cheapest walks that need just one new arc."""
        arcs, grid, roads = self.arcs, self.grid, self.preprocessor.arcs(self.group)
        cost, rises = self._costs(arcs, reward), grid.rises(arcs)
        forward = cheapest_table(grid, arcs.tails, arcs.heads, rises, cost, budget)
        backward = cheapest_table(grid.mirrored(), arcs.heads, arcs.tails, rises, cost, budget)[::-1]
        self._choose_arcs(roads, self._costs(roads, reward) + costs_through(grid, forward, backward, roads, budget))

    def _costs(self, roads: ArcList, reward: np.ndarray) -> np.ndarray:
        cost = self.group.distance_cost * roads.distance - reward.ravel()[roads.keys(self.size)]
        return cost + self.load_weight * self._surcharge(roads)

    def _surcharge(self, roads: ArcList) -> np.ndarray:
        """Brings capacity into a grid of time: along a route that is never overloaded, these add up to 0 or less."""
        if self._load_price is None:
            return np.zeros(len(roads.tails))
        data, price, tails, heads = self.preprocessor.data, self._load_price, roads.tails, roads.heads
        demand = np.append(data.demand[self.group.day, :, data.tightest_dimension], 0.0)
        fullest = np.where(tails < self.size, self.group.capacity[data.tightest_dimension] - demand[heads], 0.0)
        rise = price[heads] - price[tails]
        return np.minimum(rise * demand[tails], rise * fullest) + (price * demand)[heads]

    def _regrets(self, roads: ArcList, score: np.ndarray) -> np.ndarray:
        """[head, tail]: by how much each arc's score exceeds the best into its head, or out of its tail."""
        scores = np.full((self.size + 1, self.size + 1), 1e200)
        scores[roads.heads, roads.tails] = score
        scores = scores[:-1, :-1]
        return scores - np.maximum(scores.min(axis=0), scores.min(axis=1)[:, None]).clip(max=1e100)

    def _choose_arcs(self, roads: ArcList, score: np.ndarray) -> None:
        """Into each customer: the arcs in use, the nearest, then those that score best.

        Without the nearest, a few overpaid customers would draw all the arcs.
        """
        size, lattice, keys = self.size, self._lattice, roads.keys(self.size)
        regret, flows = self._regrets(roads, score), np.zeros((size + 1, size + 1))
        regret[np.arange(size)[:, None], self._nearest] = -1e-9
        flows.ravel()[self.arcs.keys(size)] = self.flow
        regret = np.where(flows[:size, :size].T > _KEPT_FLOW, -flows[:size, :size].T, regret)
        tails = np.argpartition(regret, len(lattice.cost) - 2, axis=1)[:, : len(lattice.cost) - 1].T
        cells = (np.vstack([np.full(size, size), tails]) * (size + 1) + np.arange(size)).ravel()
        found = np.minimum(np.searchsorted(keys, cells), len(keys) - 1)
        self._cells = np.flatnonzero(keys[found] == cells) if len(keys) else found[:0]
        self.arcs = roads.only(np.append(found[self._cells], np.flatnonzero(roads.heads == size)))
        self.flow, self.surcharge = flows.ravel()[self.arcs.keys(size)], self._surcharge(self.arcs)
        self._link()

    def _link(self) -> None:
        """Point each way at the value that its tail may leave with."""
        size, lattice, arcs, inward = self.size, self._lattice, self.arcs, len(self._cells)
        way_of = np.zeros((size + 1, size + 1), dtype=np.int8)
        way_of[arcs.tails[:inward], arcs.heads[:inward]] = self._cells // size
        layer = lattice.value[0].size
        rises = np.minimum(self.grid.rises(arcs), self.grid.top + 1).astype(np.int64)
        source = (1 - rises) * layer + way_of[arcs.heads, arcs.tails].astype(np.int64) * (size + 1) + arcs.tails
        lattice.source.fill(-lattice.value.size)
        lattice.cost.fill(NEVER)
        lattice.source.ravel()[self._cells], self._ends = source[:inward], source[inward:] + self.grid.top * layer
