"""The ng-routes of vehicle groups that share one table: softly on the arcs in use, and exactly on all arcs."""

import math
from typing import Any

import numpy as np

from routebound.bounds.lagrangian.completion import (
    ENTRY,
    NEVER,
    LevelGraph,
    fill_completions,
    sample_walks,
    score_arcs,
    spread_flows,
)
from routebound.bounds.lagrangian.grid import ResourceGrid
from routebound.bounds.lagrangian.ng_graph import NgStates
from routebound.bounds.lagrangian.relaxed_rules import pair_penalties, side_limits
from routebound.bounds.relaxation.arcs import ArcMatrices, least_times
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.jit.lanes import LANES
from routebound.jit.rng import uniforms

# A gradient needs only the flows above the first. Those down to the second say which arcs are nearly worth having.
_LEAST_FLOW, _FAINTEST_FLOW = 1e-5, 1e-30
# An arc's cost is cut to this many visits, so that a stand-in leaves single precision something to work with.
_DEAREST_ARC = 1e6
# A first guess at a dual charges this much of the round trip, as a route serves customers on its way too.
_RADIAL_SHARE = 0.8
_SECONDS_PER_ARC_BLOCK = 6e-9


class Workspace:
    """Room for one table of values and one of mass, which all pricers use in turn."""

    def __init__(self) -> None:
        self._value = self._mass = np.zeros(0, np.float32)
        self._states = 0

    def tables(self, states: int, blocks: int) -> tuple[np.ndarray, np.ndarray]:
        size = ENTRY * states * (blocks + 1)
        if size > len(self._value):
            # Entries start on cache lines.
            rooms = [np.zeros(size + size // 2 + ENTRY, np.float32) for _ in range(2)]
            self._value, self._mass = (room[-room.ctypes.data % 64 // 4 :] for room in rooms)
        elif states != self._states:
            self._mass.fill(0.0)
        self._states = states
        return self._value[:size], self._mass[:size]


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
        self.groups, self.size, self.timed, self._workspace = groups, data.size, grid.timed, workspace
        self.rounding = grid.rounding
        self._rise, self._start, levels = grid.rise, grid.start, grid.toll.shape[1]
        with np.errstate(invalid="ignore"):
            nodes = np.arange(data.size + 1)
            paid = groups[0].time_cost and not grid.timed
            cost = groups[0].cost_of(
                arcs.distance, least_times(arcs.reach, nodes[:, None], nodes, arcs.step) if paid else 0.0
            )
            if data.source.soft and not grid.timed:
                cost += pair_penalties(data, arcs, groups[0])
        self.cost = np.where(arcs.usable, np.minimum(cost / unit, _DEAREST_ARC), NEVER).astype(np.float32)
        self._wage = grid.wage / unit
        # For first guesses: what an arc costs with the levels that it rises by.
        self.typical_cost = (
            self.cost + np.float32(self._wage) * grid.rise.astype(np.float32) if grid.wage else self.cost
        )
        self.sides = side_limits(data, arcs, groups)
        self._fixed = np.array([group.fixed_cost for group in groups]) / unit
        self._limits = np.array([side.limits for side in self.sides]).reshape(-1, len(groups))
        self._toll = np.full((data.size + 1, (math.ceil(levels / LANES) + 1) * LANES), NEVER, np.float32)
        self._toll[:, :levels] = np.where(grid.toll < np.inf, np.minimum(grid.toll / unit, _DEAREST_ARC), NEVER)
        self._toll[-1, :levels] += self._wage * np.arange(levels)
        is_open = grid.toll[:-1] < np.inf
        self._last = np.where(is_open.any(axis=1), levels - 1 - is_open[:, ::-1].argmax(axis=1), -1)
        self._blocks = np.column_stack([is_open.argmax(axis=1), self._last]) // LANES
        least_rises = np.sort(np.where(arcs.usable, grid.rise, levels)[:-1].min(axis=1))
        self._most_arcs = 2 + int(np.searchsorted(np.cumsum(least_rises), levels))
        self._prefix = np.full_like(self._toll, NEVER)

    def route_shares(self) -> np.ndarray:
        """By customer: its share, by the levels that it takes, of a full route out to it and back."""
        rise = np.where(self.cost < NEVER / 2, self._rise, self._toll.shape[1])[:-1].min(axis=1)
        trip = self.typical_cost[-1, :-1].astype(float) + self.typical_cost[:-1, -1]
        levels = self._last.max() + 1 - self._start[:, None] - self._rise[-1, :-1] * self.timed
        return np.where(
            trip < NEVER / 2,
            ((self._fixed[:, None] + _RADIAL_SHARE * trip) * rise / np.maximum(levels, rise).clip(min=1)).min(axis=0),
            np.inf,
        )

    def side_slacks(self, group: int, walks: Any) -> np.ndarray:
        """[walk, side]: what these walks, given as [walk, arc in use], leave of a group's limits."""
        return self._limits[:, group] - walks @ self.arc_uses.T

    def use_states(self, states: NgStates) -> None:
        self._states, cells = states, (states.tails, states.heads)
        self._arc_cost = self.cost[cells].astype(float)
        self.arc_uses = np.array([np.broadcast_to(side.use, self.cost.shape)[cells] for side in self.sides], float)
        self.arc_uses = self.arc_uses.reshape(-1, len(states.tails))
        usable = self._arc_cost < NEVER / 2
        self._out = np.flatnonzero(usable & (states.tails == self.size))
        shared = np.flatnonzero(usable & ~states.remembers & (states.tails < self.size))
        self._graph = self._level_graph(states.tails[shared], states.heads[shared], shared)
        self.work = self._work(self._graph)

    def soft_costs(self, arc_duals: np.ndarray, side_duals: np.ndarray, temperature: float) -> np.ndarray:
        """By group, the soft minimum of its routes' reduced costs. `arc_duals` are by arc in use."""
        coldness = 1 / (temperature * math.log(2))
        cost = np.minimum((self._arc_cost + side_duals @ self.arc_uses - arc_duals) * coldness, NEVER)
        self._graph = self._graph._replace(cost=cost.astype(np.float32)[self._graph.number], coldness=coldness)
        self._cells, totals = self._from_depot(self._graph, cost[self._out], soft=True)
        least = totals.min(axis=1, initial=NEVER)
        weights = np.exp2(least[:, None] - totals)
        self._shares = weights / np.maximum(weights.sum(axis=1), 1.0)[:, None] * (least < NEVER / 2)[:, None]
        soft = (least - np.log2(np.maximum(weights.sum(axis=1), 1.0))) / coldness
        return np.where(least < NEVER / 2, soft + self._fixed - side_duals @ self._limits, np.inf)

    def flows(self, routes: np.ndarray, faint: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Straight after `soft_costs`, with so many routes by group: the flow by arc, and each side's excess."""
        lanes, leaving = np.zeros(LANES * len(self._arc_cost), np.float32), routes[:, None] * self._shares
        if faint:
            self._prefix.fill(NEVER)
        if faint or routes.sum() > _LEAST_FLOW:
            value, mass = self._tables()
            np.add.at(mass, self._cells, leaving.astype(np.float32))
            spread_flows(self._graph, value, mass, _FAINTEST_FLOW if faint else _LEAST_FLOW, lanes, self._prefix)
        flow = (lanes.reshape(-1, LANES) @ np.ones(LANES, np.float32)).astype(float)
        flow[self._out] = leaving.sum(axis=0)
        return flow, self.arc_uses @ flow - self._limits @ routes

    def sample(self, group: int, count: int, rng: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Straight after `soft_costs`: the arcs of some walks of a group, and minus the log of their chances."""
        shares = np.cumsum(self._shares[group])
        if not count or not shares.any():
            return np.zeros(0, np.int64), np.zeros(0)
        picks = np.searchsorted(shares, (np.arange(count) + uniforms(rng, 1)) / count * shares[-1])
        starts = np.column_stack([self._out[picks], self._cells[group, picks]])
        owner = np.repeat(np.arange(self.size + 1), np.diff(self._states.first_state))
        walks = np.empty(2 * count * self._most_arcs, np.int64)
        surprise = np.empty(len(walks))
        filled = sample_walks(self._graph, self._tables()[0], owner, starts, rng, walks, surprise)
        walks, surprise = walks[:filled], surprise[:filled] * math.log(2)
        firsts = walks >= self._out[0]
        surprise[firsts] = -np.log(self._shares[group, np.searchsorted(self._out, walks[firsts])])
        return walks, surprise

    def score(self, arc_duals: np.ndarray, side_duals: np.ndarray, score: np.ndarray) -> None:
        """Straight after faint `flows`: lower `score[tail, head]` to minus log2 of the flow that it would draw."""
        cost = self._dense_costs(arc_duals, side_duals) * np.float32(self._graph.coldness)
        score_arcs(self._prefix, self._onward().ravel(), self._last, np.ascontiguousarray(self._rise), cost, score)

    def least_costs(self, arc_duals: np.ndarray, side_duals: np.ndarray, budget: Budget) -> np.ndarray:
        """By group: no route has a lower reduced cost. `arc_duals` are [tail, head]."""
        cost, states = self._dense_costs(arc_duals, side_duals), self._states
        is_shared = cost[:-1] < NEVER / 2
        is_shared[states.tails[states.remembers], states.heads[states.remembers]] = False
        tails, heads = np.nonzero(is_shared)
        graph = self._level_graph(tails, heads, np.zeros(0, np.int64))
        remembering = cost[states.tails[graph.number], states.heads[graph.number]]
        graph = graph._replace(cost=np.concatenate([remembering, cost[:-1][is_shared]]))
        totals = self._from_depot(graph, cost[-1, states.heads[self._out]].astype(float), soft=False)[1]
        least = totals.min(axis=1, initial=NEVER)
        budget.spend(self._work(graph) / 5 + 3e-8 * cost.size)
        # Each step along a real route rounds a number no larger than its total and all that it can gain on the way.
        gain = (
            max(0.0, -float(cost.min())) + np.abs(arc_duals).max() + side_duals @ self._limits.max(axis=1, initial=0.0)
        )
        largest = np.abs(least) + self._most_arcs * gain + self._wage * self._toll.shape[1]
        least = np.where(least < NEVER / 2, least - 2.0**-22 * self._most_arcs * largest, np.inf)
        return least + self._fixed - side_duals @ self._limits

    def _dense_costs(self, arc_duals: np.ndarray, side_duals: np.ndarray) -> np.ndarray:
        cost = self.cost - arc_duals
        for side, dual in zip(self.sides, side_duals, strict=True):
            if dual:
                cost += np.float32(dual) * side.use
        return cost

    def _tables(self) -> tuple[np.ndarray, np.ndarray]:
        return self._workspace.tables(int(self._states.first_state[-1]), self._toll.shape[1] // LANES)

    def _from_depot(self, graph: LevelGraph, cost_out: np.ndarray, soft: bool) -> tuple[np.ndarray, np.ndarray]:
        """Fill the table. Returns as [group, arc out of the depot] the cell that it leads to, and the whole cost."""
        value, heads = self._tables()[0], self._states.heads[self._out]
        fill_completions(graph, value, soft, np.zeros((2, self.size), np.int64))
        state, level = graph.first_state[heads], self._start[:, None] + self._rise[-1, heads]
        if self._wage and len(heads):
            # A walk leaves when that is cheapest, and is credited the wage up to then: a level more, for the rounding.
            later = np.arange(self._toll.shape[1]) - level[0, :, None]
            credit = np.float32(self._wage * graph.coldness) * (later + 1).astype(np.float32)
            delay = later[
                np.arange(len(heads)), np.where(later >= 0, self._onward()[heads] - credit, np.inf).argmin(axis=1)
            ]
            level, cost_out = (
                level + delay.clip(min=0),
                cost_out - self._wage * graph.coldness * (delay.clip(min=0) + 1),
            )
        cells = self._offsets(state, LANES + level).clip(*self._limit_cells(state).T)
        return cells, value[cells] + cost_out

    def _onward(self) -> np.ndarray:
        """[customer, level]: the table's values for an empty memory."""
        table = self._tables()[0].reshape(-1, self._states.first_state[-1], ENTRY)
        blocks = np.arange(len(table) - 1).clip(self._blocks[:, :1] - 1, self._blocks[:, 1:] + 1)
        return table[blocks + 1, self._states.first_state[:-2, None], :LANES].reshape(self.size, -1)

    def _limit_cells(self, state: np.ndarray) -> np.ndarray:
        """[entry, 2]: these states' entries in the blocks just before and just after their nodes' own."""
        first_state, last_block = self._states.first_state, self._toll.shape[1] // LANES - 2
        blocks = np.repeat(np.append(self._blocks, [[0, last_block]], axis=0), np.diff(first_state), axis=0)
        return (ENTRY * (np.add(blocks, [0, 2]) * first_state[-1] + np.arange(first_state[-1])[:, None])).astype(
            np.int32
        )[state]

    def _offsets(self, state: np.ndarray, rise: np.ndarray) -> np.ndarray:
        return ((rise >> 3) * (ENTRY * self._states.first_state[-1]) + ENTRY * state + (rise & 7)).astype(np.int32)

    def _level_graph(self, tails: np.ndarray, heads: np.ndarray, numbers: np.ndarray) -> LevelGraph:
        """The arcs that have memory, and then these shared ones."""
        states, size = self._states, self.size
        kept = self._arc_cost[states.arc] < NEVER / 2
        arc, state_starts = states.arc[kept], np.append(0, np.cumsum(kept))[states.starts]
        starts = np.concatenate([state_starts, len(arc) + np.searchsorted(tails, np.arange(1, size + 1))])
        targets = np.append(states.target[kept], states.first_state[heads])
        rise = np.append(self._rise[states.tails[arc], states.heads[arc]], self._rise[tails, heads])
        remembering = np.unique(arc[rise[: len(arc)] < LANES])
        short = (rise[len(arc) :] < LANES) & (heads < size)
        tails, heads = (
            np.append(tails[short], states.tails[remembering]),
            np.append(heads[short], states.heads[remembering]),
        )
        least_rise = np.full(size, LANES)
        np.minimum.at(least_rise, tails, self._rise[tails, heads])
        to_light = np.flatnonzero(least_rise[heads] < LANES)
        to_light = to_light[np.argsort(tails[to_light], kind="stable")]
        return LevelGraph(
            first_state=states.first_state,
            starts=starts,
            offset=self._offsets(targets, rise),
            cells=self._limit_cells(targets),
            cost=np.zeros(0, np.float32),
            number=np.concatenate([arc, numbers]),
            order=np.argsort(-least_rise, kind="stable"),
            first_light=int((least_rise == LANES).sum()),
            short_starts=np.searchsorted(tails[to_light], np.arange(size + 1)),
            short_heads=heads[to_light],
            blocks=self._blocks,
            toll=self._toll,
            coldness=1.0,
            waits=self.timed,
        )

    def _work(self, graph: LevelGraph) -> float:
        """About the seconds of one soft pass and its flows."""
        states = graph.first_state[-1]
        arcs = (
            np.diff(graph.starts[graph.first_state[:-1]])
            + np.diff(graph.starts[states:])
            + 3 * np.diff(graph.first_state[:-1])
        )
        arcs[graph.order[graph.first_light :]] *= 3
        return 2e-4 + _SECONDS_PER_ARC_BLOCK * float(arcs @ (np.diff(self._blocks).ravel() + 1).clip(min=0))
