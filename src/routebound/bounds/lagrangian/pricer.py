"""The ng-routes of vehicle groups that share one table: softly on the arcs in use, and exactly on all arcs."""

import math
from typing import Any

import numpy as np

from routebound.bounds.lagrangian.completion import (
    NEVER,
    POSSIBLE,
    LevelGraph,
    fill_completions,
    sample_walks,
    score_arcs,
    spread_flows,
)
from routebound.bounds.lagrangian.grid import ResourceGrid
from routebound.bounds.lagrangian.layout import TableLayout, Workspace, pass_seconds
from routebound.bounds.lagrangian.ng_graph import NgStates
from routebound.bounds.lagrangian.relaxed_rules import pair_penalties, side_limits
from routebound.bounds.relaxation.arcs import ArcMatrices, least_times
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.core.tolerance import SINGLE_ERROR
from routebound.jit.lanes import LANES
from routebound.jit.rng import uniforms

# A gradient needs only the flows above the first. Those down to the second say which arcs are nearly worth having.
_LEAST_FLOW = 1e-5
_FAINTEST_FLOW = 1e-30
# An arc's cost is cut to this many visits, so that a stand-in leaves single precision something to work with.
_DEAREST_ARC = 1e6
# A first guess at a dual charges this much of the round trip, as a route serves customers on its way too.
_RADIAL_SHARE = 0.8
# An exact pass takes no powers and spreads no flows, so it is this many times faster. Listing its arcs takes time too.
_EXACT_SPEED = 5
_SECONDS_PER_LISTED_ARC = 3e-8


class NgRoutePricer:
    """Costs are in units of `unit`. `arc_duals` are taken off the arcs' costs, and `side_duals` price the `sides`."""

    def __init__(
        self,
        data: BoundData,
        arcs: ArcMatrices,
        groups: list[VehicleGroup],
        grid: ResourceGrid,
        unit: float,
        workspace: Workspace,
    ) -> None:
        self.groups = groups
        self.size = data.size
        self.timed = grid.timed
        self.rounding = grid.rounding
        self.sides = side_limits(data, arcs, groups)
        self.cost = _in_units(_arc_costs(data, arcs, groups[0], grid.timed), arcs.usable, unit).astype(np.float32)
        self._workspace = workspace
        self._rise = grid.rise
        self._start = grid.start
        self._wage = grid.wage / unit
        self._fixed = np.array([group.fixed_cost for group in groups]) / unit
        self._limits = np.array([side.limits for side in self.sides]).reshape(-1, len(groups))
        self._longer_ways = np.minimum(_longer_ways_out(data, arcs, groups) / unit, _DEAREST_ARC)
        # For first guesses: what an arc costs with the levels that it rises by.
        self.typical_cost = self.cost
        if grid.wage:
            self.typical_cost = self.cost + np.float32(self._wage) * grid.rise.astype(np.float32)

        levels = grid.toll.shape[1]
        self._toll = np.full((data.size + 1, (math.ceil(levels / LANES) + 1) * LANES), NEVER, np.float32)
        self._toll[:, :levels] = _in_units(grid.toll, grid.toll < np.inf, unit)
        self._toll[-1, :levels] += self._wage * np.arange(levels)
        self._prefix = np.full_like(self._toll, NEVER)
        is_open = grid.toll[:-1] < np.inf
        self._last_level = np.where(is_open.any(axis=1), levels - 1 - is_open[:, ::-1].argmax(axis=1), -1)
        self._blocks = np.column_stack([is_open.argmax(axis=1), self._last_level]) // LANES
        least_rises = np.sort(np.where(arcs.usable, grid.rise, levels)[:-1].min(axis=1))
        # One arc out of each customer that fits, one out of the depot, and one for the rounding.
        self._most_arcs = 2 + int(np.searchsorted(np.cumsum(least_rises), levels))

    def route_shares(self) -> np.ndarray:
        """By customer: its share, by the levels that it takes, of a full route out to it and back."""
        rise = np.where(self.cost < POSSIBLE, self._rise, self._toll.shape[1])[:-1].min(axis=1)
        round_trip = self.typical_cost[-1, :-1].astype(float) + self.typical_cost[:-1, -1]
        levels = self._last_level.max() + 1 - self._start[:, None] - self._rise[-1, :-1] * self.timed
        shares = (self._fixed[:, None] + _RADIAL_SHARE * round_trip) * rise / np.maximum(levels, rise).clip(min=1)
        return np.where(round_trip < POSSIBLE, shares.min(axis=0), np.inf)

    def side_slacks(self, group: int, walks: Any) -> np.ndarray:
        """[walk, side]: what these walks, given as [walk, arc in use], leave of a group's limits."""
        return self._limits[:, group] - walks @ self._arc_uses.T

    def use_states(self, states: NgStates) -> None:
        in_use = (states.tails, states.heads)
        uses = [np.broadcast_to(side.use, self.cost.shape)[in_use] for side in self.sides]
        self._states = states
        self._arc_cost = self.cost[in_use].astype(float)
        self._arc_uses = np.array(uses, float).reshape(-1, len(states.tails))
        usable = self._arc_cost < POSSIBLE
        self._out = np.flatnonzero(usable & (states.tails == self.size))
        shared = np.flatnonzero(usable & ~states.remembers & (states.tails < self.size))
        self._layout = TableLayout(states, usable, self._rise, self._toll, self._blocks, self.timed)
        self._graph = self._layout.graph(states.tails[shared], states.heads[shared], shared)
        self.work = pass_seconds(self._graph)

    def soft_costs(self, arc_duals: np.ndarray, side_duals: np.ndarray, temperature: float) -> np.ndarray:
        """By group, the soft minimum of its routes' reduced costs. `arc_duals` are by arc in use."""
        coldness = 1 / (temperature * math.log(2))
        bits = np.minimum((self._arc_cost + side_duals @ self._arc_uses - arc_duals) * coldness, NEVER)
        self._graph = self._graph._replace(cost=bits.astype(np.float32)[self._graph.number], coldness=coldness)
        self._first_cells, totals = self._from_depot(self._graph, bits[self._out], soft=True)
        least = totals.min(axis=1, initial=NEVER)
        weights = np.exp2(least[:, None] - totals)
        total_weight = np.maximum(weights.sum(axis=1), 1.0)
        self._shares = weights / total_weight[:, None] * (least < POSSIBLE)[:, None]
        soft = (least - np.log2(total_weight)) / coldness
        return np.where(least < POSSIBLE, soft + self._fixed - side_duals @ self._limits, np.inf)

    def flows(self, routes: np.ndarray, faint: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Straight after `soft_costs`, with so many routes by group: the flow by arc, and each side's excess."""
        lanes = np.zeros(LANES * len(self._arc_cost), np.float32)
        leaving = routes[:, None] * self._shares
        if faint:
            self._prefix.fill(NEVER)
        if faint or routes.sum() > _LEAST_FLOW:
            value, mass = self._tables()
            np.add.at(mass, self._first_cells, leaving.astype(np.float32))
            spread_flows(self._graph, value, mass, _FAINTEST_FLOW if faint else _LEAST_FLOW, lanes, self._prefix)
        flow = (lanes.reshape(-1, LANES) @ np.ones(LANES, np.float32)).astype(float)
        flow[self._out] = leaving.sum(axis=0)
        return flow, self._arc_uses @ flow - self._limits @ routes

    def sample(self, group: int, count: int, rng: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Straight after `soft_costs`: the arcs of some walks of a group, and minus the log of their chances."""
        shares = np.cumsum(self._shares[group])
        if not count or not shares.any():
            return np.zeros(0, np.int64), np.zeros(0)
        picks = np.searchsorted(shares, (np.arange(count) + uniforms(rng, 1)) / count * shares[-1])
        starts = np.column_stack([self._out[picks], self._first_cells[group, picks]])
        node_of_state = np.repeat(np.arange(self.size + 1), np.diff(self._states.first_state))
        # A walk that repeats light customers has more arcs than any route.
        walks = np.empty(2 * count * self._most_arcs, np.int64)
        bits = np.empty(len(walks))
        filled = sample_walks(self._graph, self._tables()[0], node_of_state, starts, rng, walks, bits)
        walks = walks[:filled]
        surprise = bits[:filled] * math.log(2)
        firsts = walks >= self._out[0]
        surprise[firsts] = -np.log(self._shares[group, np.searchsorted(self._out, walks[firsts])])
        return walks, surprise

    def score(self, arc_duals: np.ndarray, side_duals: np.ndarray, score: np.ndarray) -> None:
        """Straight after faint `flows`: lower `score[tail, head]` to minus log2 of the flow that it would draw."""
        bits = self._dense_costs(arc_duals, side_duals) * np.float32(self._graph.coldness)
        onward = self._layout.without_memory(self._tables()[0]).ravel()
        score_arcs(self._prefix, onward, self._last_level, np.ascontiguousarray(self._rise), bits, score)

    def least_costs(self, arc_duals: np.ndarray, side_duals: np.ndarray, budget: Budget) -> np.ndarray:
        """By group: no route has a lower reduced cost. `arc_duals` are [tail, head]."""
        states = self._states
        cost = self._dense_costs(arc_duals, side_duals)
        is_shared = cost[:-1] < POSSIBLE
        is_shared[states.tails[states.remembers], states.heads[states.remembers]] = False
        tails, heads = np.nonzero(is_shared)
        graph = self._layout.graph(tails, heads, np.zeros(0, np.int64))
        remembering = cost[states.tails[graph.number], states.heads[graph.number]]
        graph = graph._replace(cost=np.concatenate([remembering, cost[:-1][is_shared]]))
        totals = self._from_depot(graph, cost[-1, states.heads[self._out]].astype(float), soft=False)[1]
        least = totals.min(axis=1, initial=NEVER)
        budget.spend(pass_seconds(graph) / _EXACT_SPEED + _SECONDS_PER_LISTED_ARC * cost.size)
        # Each step along a real route rounds a number no larger than its total and all that it can gain on the way.
        side_gain = side_duals @ self._limits.max(axis=1, initial=0.0)
        step_gain = max(0.0, -float(cost.min())) + np.abs(arc_duals).max() + side_gain
        largest = np.abs(least) + self._most_arcs * step_gain + self._wage * self._toll.shape[1]
        least = np.where(least < POSSIBLE, least - SINGLE_ERROR * self._most_arcs * largest, np.inf)
        return least + self._fixed - side_duals @ self._limits

    def _dense_costs(self, arc_duals: np.ndarray, side_duals: np.ndarray) -> np.ndarray:
        cost = self.cost - arc_duals
        for side, dual in zip(self.sides, side_duals, strict=True):
            if dual:
                cost += np.float32(dual) * side.use
        return cost

    def _tables(self) -> tuple[np.ndarray, np.ndarray]:
        return self._workspace.tables(self._layout.state_count, self._layout.block_count)

    def _from_depot(self, graph: LevelGraph, cost_out: np.ndarray, soft: bool) -> tuple[np.ndarray, np.ndarray]:
        """Fill the table. Returns as [group, arc out of the depot] the cell that it leads to, and the whole cost."""
        value = self._tables()[0]
        fill_completions(graph, value, soft, np.zeros((2, self.size), np.int64))
        heads = self._states.heads[self._out]
        level = self._start[:, None] + self._rise[-1, heads]
        if self._wage and len(heads):
            # A walk leaves when that is cheapest, and is credited the wage up to then: a level more, for the rounding.
            wage = self._wage * graph.coldness
            delays = np.arange(self._toll.shape[1]) - level[0, :, None]
            credited = self._layout.without_memory(value)[heads] - np.float32(wage) * (delays + 1).astype(np.float32)
            cheapest = np.where(delays >= 0, credited, np.inf).argmin(axis=1)
            delay = delays[np.arange(len(heads)), cheapest].clip(min=0)
            level = level + delay
            cost_out = cost_out - wage * (delay + 1)
        cells = self._layout.cells_of(graph.first_state[heads], level)
        return cells, value[cells] + cost_out + self._longer_ways[:, heads] * graph.coldness


def _arc_costs(data: BoundData, arcs: ArcMatrices, group: VehicleGroup, timed: bool) -> np.ndarray:
    """[tail, head], and of no meaning where an arc is not usable. On levels of time, the tolls pay for time."""
    nodes = np.arange(data.size + 1)
    with np.errstate(invalid="ignore"):
        time = least_times(arcs.reach, nodes[:, None], nodes, arcs.step) if group.time_cost and not timed else 0.0
        cost = group.cost_of(arcs.distance, time)
        if data.source.soft and not timed:
            cost += pair_penalties(data, arcs, group)
    return cost


def _longer_ways_out(data: BoundData, arcs: ArcMatrices, groups: list[VehicleGroup]) -> np.ndarray:
    """[group, customer]: what it costs to come from the group's own start, more than from the nearest."""
    out = data.travel.distance[groups[0].profile, [group.start for group in groups]][:, data.places]
    possible = np.isfinite(out)
    longer = np.subtract(out, arcs.distance[-1, :-1], out=np.zeros_like(out), where=possible).clip(min=0)
    return np.where(possible, data.rate_of(groups[0]) * longer, np.inf)


def _in_units(cost: np.ndarray, possible: np.ndarray, unit: float) -> np.ndarray:
    return np.where(possible, np.minimum(cost / unit, _DEAREST_ARC), NEVER)
