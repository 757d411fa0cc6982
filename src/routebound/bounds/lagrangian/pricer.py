"""The ng-routes of vehicle groups that share one table: softly on the arcs in use, and exactly on all arcs."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from routebound.bounds.lagrangian.arcs.choice import ScoredArcs
from routebound.bounds.lagrangian.arcs.costs import MOST_ARC_COST, ArcRates
from routebound.bounds.lagrangian.arcs.table_arcs import ArcDuals, LevelRows, TableArcs
from routebound.bounds.lagrangian.completion import (
    NEVER,
    NO_ARC,
    POSSIBLE,
    LevelGraph,
    fill_completions,
    sample_walks,
    spread_flows,
)
from routebound.bounds.lagrangian.grid import ResourceGrid
from routebound.bounds.lagrangian.layout import Levels, PricedArcs, Workspace, level_graph, pass_seconds
from routebound.bounds.lagrangian.ng_graph import NgStates
from routebound.bounds.lagrangian.relaxed_rules import side_limits
from routebound.bounds.lagrangian.rows import largest_real, onward_costs, prefix_of_flows, prefix_to_beat
from routebound.bounds.relaxation.arcs import ArcList
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.core.tolerance import SINGLE_ERROR
from routebound.evaluation.travel import distances_between
from routebound.jit.rng import uniforms

# A gradient needs only the flows above the first. Those down to the second say which arcs are nearly worth having.
_LEAST_FLOW = 1e-5
FAINTEST_FLOW = 1e-30
# A first guess at a dual charges this much of the round trip, as a route serves customers on its way too.
_RADIAL_SHARE = 0.8
# An exact pass takes no powers and spreads no flows, so it is this many times faster. Listing its arcs takes time too.
_EXACT_SPEED = 5
_SECONDS_PER_LISTED_ARC = 1e-7
# With up to so many customers, an exact pass lists all arcs at once. With more, it adds those that would gain.
_ALL_ARCS_SIZE = 300
# It adds at most so many for each customer at a time, and at most so many times.
_MENDING_ARCS = 12
_MOST_MENDINGS = 30
# The next pass begins with those arcs, until there are so many for each customer.
_MOST_MENDED = 40
# It ends early once the time left would not do for so many more.
_MENDINGS_RESERVED = 1.5
# Scoring need not find the very best arcs, so it looks at no more than so many cells and heads for a customer.
_SCORING_LOOKS = 600


class ExactPrices(NamedTuple):
    """No route has a lower reduced cost than the `least` for its first stop, less the `excess` of each of its stops."""

    least: np.ndarray  # [group, customer]
    excess: np.ndarray


class NgRoutePricer:
    """Costs are in units of `unit`. Duals are taken off the arcs' costs, and `side_duals` price the `sides`."""

    def __init__(
        self,
        data: BoundData,
        arcs: TableArcs,
        groups: list[VehicleGroup],
        grid: ResourceGrid,
        unit: float,
        workspace: Workspace,
    ) -> None:
        self.groups = groups
        self.size = data.size
        self.arcs = arcs
        self.timed = grid.timed
        self.rounding = grid.rounding
        self.sides = side_limits(data, arcs, groups, grid.timed)
        self.levels = levels = grid.toll.shape[1]
        self._workspace = workspace
        self._rates = arcs.rates._replace(weight=grid.weight, levels_per_time=grid.levels_per_time, levels=levels)
        if grid.timed:
            # The tolls pay for time.
            self._rates = self._rates._replace(time_cost=0.0, soft_windows=arcs.rates.soft_windows[:0])
        self._start = grid.start
        self._wage = grid.wage / unit
        self._reloads = slice(data.customer_count, None)
        self._most_reloads = groups[0].most_reloads
        self._fixed = np.array([group.fixed_cost for group in groups]) / unit
        self._limits = np.array([side.limits for side in self.sides]).reshape(-1, len(groups))
        visit_uses = [np.abs(side.per_visit).max() for side in self.sides]
        self._side_sizes = np.maximum(np.abs(self._limits).max(axis=1, initial=0.0), visit_uses)
        self._rest_for_dual = np.array([side.rest * unit / side.dearest for side in self.sides])
        self._longer_ways = np.minimum(_longer_ways_out(data, arcs, groups) / unit, MOST_ARC_COST)

        self.mended = np.zeros(0, np.int64)  # the keys of the arcs that exact passes have had to add
        self._levels = _levels_of(grid, unit)
        self._last_level = self._levels.open[:, 1].copy()
        self._credits = _credits(grid.wage_at_start / unit)
        self._least_rise = np.minimum(*(arcs.priced(ways, self._rates)[1] for ways in (arcs.quickest, arcs.home)))
        # One arc out of each customer that fits, one out of the depot, and one for the rounding.
        self._most_arcs = 2 + int(np.searchsorted(np.cumsum(np.sort(self._least_rise)), levels))
        self._most_arcs += self._most_reloads

    def typical_costs(self, arcs: ArcList) -> np.ndarray:
        """For first guesses: what each arc costs with the levels that it rises by."""
        cost, rise = self.arcs.priced(arcs, self._rates)
        return cost + self._wage * rise

    def route_shares(self) -> np.ndarray:
        """By customer: its share, by the levels that it takes, of a full route out to it and back."""
        rise = self._least_rise
        round_trip = self.typical_costs(self.arcs.out) + self.typical_costs(self.arcs.home)
        levels = self._last_level.max() + 1 - self._start[:, None] - self.arcs.priced(self.arcs.out, self._rates)[1]
        shares = (self._fixed[:, None] + _RADIAL_SHARE * round_trip) * rise / np.maximum(levels, rise).clip(min=1)
        return np.where(round_trip < POSSIBLE, shares.min(axis=0), np.inf)

    def side_slacks(self, group: int, walks: Any) -> np.ndarray:
        """[walk, side]: what these walks, given as [walk, arc in use], leave of a group's limits."""
        return self._limits[:, group] - walks @ self._arc_uses.T

    def use_states(self, states: NgStates) -> None:
        in_use = self.arcs.between(states.tails, states.heads)
        self._states = states
        self._arc_cost, self._rise = self.arcs.priced(in_use, self._rates)
        self._arc_uses = np.array([side.use(in_use) for side in self.sides]).reshape(-1, len(states.tails))
        self._out = np.flatnonzero((self._arc_cost < POSSIBLE) & (states.tails == self.size))
        self._graph = self._graph_of(PricedArcs(states.tails, states.heads, self._rise, self._arc_cost))
        self._real = np.flatnonzero(self._graph.number != NO_ARC)
        self._numbers = self._graph.number[self._real].astype(np.intp)
        self.work = pass_seconds(self._graph)
        self.cells = len(self._graph.toll_start) * self.levels

    def soft_costs(self, arc_duals: np.ndarray, side_duals: np.ndarray, temperature: float) -> np.ndarray:
        """By group, the soft minimum of its routes' reduced costs. `arc_duals` are by arc in use."""
        # The arcs' costs follow this at their next renewal.
        self._rates = self._rates._replace(rest=float(side_duals @ self._rest_for_dual))
        coldness = 1 / (temperature * math.log(2))
        bits = np.minimum((self._arc_cost + side_duals @ self._arc_uses - arc_duals) * coldness, NEVER)
        self._graph.cost[self._real] = bits.astype(np.float32)[self._numbers]
        self._graph = self._graph._replace(coldness=coldness)
        self._first_cells, totals = self._from_depot(self._graph, bits[self._out], soft=True)
        least = totals.min(axis=1, initial=NEVER)
        weights = np.exp2(least[:, None] - totals)
        total_weight = np.maximum(weights.sum(axis=1), 1.0)
        self._shares = weights / total_weight[:, None] * (least < POSSIBLE)[:, None]
        soft = (least - np.log2(total_weight)) / coldness
        self._soft_least = soft.min()
        return np.where(least < POSSIBLE, soft + self._fixed - side_duals @ self._limits, np.inf)

    def flows(self, routes: np.ndarray, faint: bool, scoring: bool) -> tuple[np.ndarray, np.ndarray]:
        """Straight after `soft_costs`, with so many routes by group: the flow by arc, and each side's excess.

        Those that are for `scoring` must be faint, and be followed by `promising_arcs`.
        """
        graph = self._graph
        by_place = np.zeros(len(graph.cost), np.float32)
        leaving = routes[:, None] * self._shares
        if faint or routes.sum() > _LEAST_FLOW:
            value, mass = self._workspace.tables(graph)
            np.add.at(mass, self._first_cells, leaving.astype(np.float32))
            spread_flows(graph, value, mass, FAINTEST_FLOW if faint else _LEAST_FLOW, by_place, scoring)
        flow = np.bincount(self._numbers, by_place[self._real], len(self._arc_cost))
        flow[self._out] = leaving.sum(axis=0)
        return flow, self._arc_uses @ flow - self._limits @ routes

    def sample(self, group: int, count: int, rng: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Straight after `soft_costs`: the arcs of some walks of a group, and minus the log of their chances."""
        shares = np.cumsum(self._shares[group])
        if not count or not shares.any():
            return np.zeros(0, np.int64), np.zeros(0)
        picks = np.searchsorted(shares, (np.arange(count) + uniforms(rng, 1)) / count * shares[-1])
        starts = np.column_stack([self._out[picks], self._first_cells[group, picks]])
        # A walk that repeats light customers has more arcs than any route.
        walks = np.empty(2 * count * self._most_arcs, np.int64)
        bits = np.empty(len(walks))
        filled = sample_walks(self._graph, self._workspace.tables(self._graph)[0], starts, rng, walks, bits)
        walks = walks[:filled]
        surprise = bits[:filled] * math.log(2)
        firsts = walks >= self._out[0]
        surprise[firsts] = -np.log(self._shares[group, np.searchsorted(self._out, walks[firsts])])
        return walks, surprise

    def promising_arcs(self, duals: ArcDuals, side_duals: np.ndarray, count: int, budget: Budget) -> ScoredArcs:
        """Straight after `flows`: the `count` arcs not in use out of each customer that would draw most flow, scored
        by minus its log2."""
        rates, duals = self._with_sides(duals, side_duals)
        graph = self._graph
        prefix = prefix_of_flows(graph, self._workspace)
        rows = LevelRows(prefix, onward_costs(graph, self._workspace), self._last_level, graph.coldness)
        known = self._states.between_customers
        return self.arcs.scan(rates, rows, duals, known, count, budget, most_looks=_SCORING_LOOKS)

    def least_costs(
        self, duals: ArcDuals, side_duals: np.ndarray, allowed: float, wary: bool, budget: Budget
    ) -> ExactPrices:
        """Over all arcs. The table is filled on some, and those that would lower it are added until none would, or
        until all together would lower it by no more than is `allowed`. What a customer's would is its excess.

        If `wary`, it also ends once they make walks cheaper than the last soft minimum.
        """
        states = self._states
        size = self.size
        rates, duals = self._with_sides(duals, side_duals)

        def priced(keys: np.ndarray) -> PricedArcs:
            tails, heads = np.divmod(keys, size + 1)
            arcs = self.arcs.between(tails, heads)
            cost, rise = self.arcs.priced(arcs, rates)
            return PricedArcs(tails, heads, rise, cost - duals.of(tails, heads))

        listed = priced(states.keys)
        known = states.between_customers
        new = np.setdiff1d(self.arcs.usable_keys if size <= _ALL_ARCS_SIZE else self.mended, known, assume_unique=True)
        self.mended = new if len(new) < _MOST_MENDED * size else new[:0]
        excess = np.zeros(size)
        for _ in range(_MOST_MENDINGS):
            began = budget.now
            listed = listed.joined(priced(new))
            graph = self._graph_of(listed)
            least = self._from_depot(graph, listed.cost[self._out], soft=False)[1]
            budget.spend(pass_seconds(graph) / _EXACT_SPEED + _SECONDS_PER_LISTED_ARC * len(listed.cost))
            prefix = prefix_to_beat(graph, self._workspace)
            onward = onward_costs(graph, self._workspace)
            largest_value = max(largest_real(prefix), largest_real(onward))
            if size <= _ALL_ARCS_SIZE:
                break
            known = np.sort(np.append(known, new), kind="stable")
            mended = LevelRows(prefix.copy(), onward, self._last_level, 1.0)
            new = self.arcs.scan(rates, mended, duals, known, _MENDING_ARCS, budget, mending=True).keys
            self.mended = np.append(self.mended, new)
            excess = (mended.prefix - prefix).max(axis=1).astype(float)
            if wary and least.min(initial=NEVER) < self._soft_least:
                break
            if excess.sum() <= allowed or budget.remaining < _MENDINGS_RESERVED * (budget.now - began):
                break
        # Each step along a real route rounds a number no larger than its total and all that it can gain on the way.
        # Nor does rounding matter in a sum that is far above all values in the table.
        side_gain = side_duals @ self._side_sizes
        step_gain = 2 * (np.abs(duals.visit) + duals.entry @ duals.cuts.sets).max() + side_gain
        largest = np.abs(least) + min(self._most_arcs * step_gain, 2 * largest_value + step_gain)
        largest += self._credits[-1, -1]
        # Nobody pays for a reload's excess but its route.
        least = least - self._most_reloads * (1 + SINGLE_ERROR) * excess[self._reloads].max(initial=0.0)
        least = np.where(least < POSSIBLE, least - SINGLE_ERROR * self._most_arcs * largest, np.inf)
        by_first_stop = np.full((len(self.groups), size), np.inf)
        by_first_stop[:, states.heads[self._out]] = least + (self._fixed - side_duals @ self._limits)[:, None]
        return ExactPrices(by_first_stop, excess * (1 + SINGLE_ERROR))

    def _with_sides(self, duals: ArcDuals, side_duals: np.ndarray) -> tuple[ArcRates, ArcDuals]:
        visit = duals.visit - sum(dual * side.per_visit for dual, side in zip(side_duals, self.sides, strict=True))
        per_arc = side_duals[:, None] * np.reshape([side.per_arc for side in self.sides], (-1, 3))
        rates = self._rates._replace(sides=per_arc[per_arc.any(axis=1)], rest=float(side_duals @ self._rest_for_dual))
        return rates, duals._replace(visit=visit)

    def _graph_of(self, arcs: PricedArcs) -> LevelGraph:
        return level_graph(self._states, arcs, self._levels, self._workspace.neighbourhood)

    def _from_depot(self, graph: LevelGraph, cost_out: np.ndarray, soft: bool) -> tuple[np.ndarray, np.ndarray]:
        """Fill the table. Returns as [group, arc out of the depot] the cell that it leads to, and the whole cost."""
        value = self._workspace.tables(graph)[0]
        fill_completions(graph, value, soft, np.empty(np.diff(graph.starts).max(), np.float32))
        heads = self._states.heads[self._out]
        level = self._start[:, None] + self._rise[self._out]
        if self._wage and len(heads):
            # A walk leaves when that is cheapest, and is credited the wage up to then.
            credits = self._credits[-1 - level[0]]
            credited = onward_costs(graph, self._workspace)[heads, : self.levels] - np.float32(graph.coldness) * credits
            cheapest = credited.argmin(axis=1)
            level = np.maximum(level, cheapest)
            cost_out = cost_out - graph.coldness * credits[np.arange(len(heads)), cheapest].astype(float)
        cells = np.minimum(level * len(graph.toll_start) + graph.row_of_state[graph.first_state[heads]], len(value) - 1)
        return cells, value[cells] + cost_out + self._longer_ways[:, heads] * graph.coldness


def _levels_of(grid: ResourceGrid, unit: float) -> Levels:
    count = grid.toll.shape[1]
    is_open = grid.toll < np.inf
    last = np.where(is_open.any(axis=1), count - 1 - is_open[:, ::-1].argmax(axis=1), -1)
    toll = np.full((len(grid.toll) * grid.timed, count + 1), NEVER, np.float32)
    if grid.timed:
        toll[:, :count] = np.where(is_open, np.minimum(grid.toll / unit, MOST_ARC_COST), NEVER)
        toll[-1, :count] += grid.wage_at_end / unit
    return Levels(count, toll, np.column_stack([is_open.argmax(axis=1), last])[grid.toll_row[:-1]])


def _credits(wage_at_start: np.ndarray) -> np.ndarray:
    """[-1 - rise of its first arc, level of its first visit]: the wage that a walk has not earned when it leaves."""
    too_early = np.full_like(wage_at_start, -np.inf)
    return sliding_window_view(np.append(too_early, wage_at_start).astype(np.float32), len(wage_at_start))


def _longer_ways_out(data: BoundData, arcs: TableArcs, groups: list[VehicleGroup]) -> np.ndarray:
    """[group, customer]: what it costs to come from the group's own start, more than from the nearest."""
    starts = np.array([group.start for group in groups])
    out = distances_between(data.travel, starts[:, None], data.places, groups[0].profile)
    possible = np.isfinite(out)
    longer = np.subtract(out, arcs.out.distance, out=np.zeros_like(out), where=possible).clip(min=0)
    return np.where(possible, data.rate_of(groups[0]) * longer, np.inf)
