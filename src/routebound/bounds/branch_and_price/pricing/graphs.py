"""A group's arcs and rules in the form that labelling takes, forwards and mirrored."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.columns import SubsetRowCuts
from routebound.bounds.branch_and_price.pricing.labels import CompletionBounds, PricingGraph
from routebound.bounds.branch_and_price.pricing.q_routes import cheapest_table
from routebound.bounds.relaxation.arcs import ArcList, ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.core.tolerance import LEVEL_ROOM, NUDGE, TABLE_ROOM, relaxed_limit

_FIRST_NEIGHBOURS, _MOST_NEIGHBOURS = 8, 40
_LARGEST_COMPLETION_TABLE = 400_000


class NgNeighbourhoods:
    """Whom a route remembers at each customer: at first the nearest, later also those it was seen to cycle through."""

    def __init__(self, preprocessor: ArcPreprocessor) -> None:
        data, size = preprocessor.data, preprocessor.data.size
        distance = data.lenient_travel.distance[0][data.places][:, data.places]
        apart = np.minimum(distance, distance.T) - np.eye(size)
        self._counts = np.full(size, min(size, _FIRST_NEIGHBOURS))
        self.neighbours = np.full((size + 1, min(size, _MOST_NEIGHBOURS)), size, dtype=np.int64)
        self.bit = np.full((size + 1, size + 1), -1, dtype=np.int8)
        nearest = np.argsort(apart, axis=1, kind="stable")[:, :_FIRST_NEIGHBOURS]
        self.neighbours[:size, :_FIRST_NEIGHBOURS] = nearest
        self.bit[np.arange(size)[:, None], nearest] = np.arange(nearest.shape[1])

    def forbid_cycles(self, stops: tuple[int, ...], most: int) -> bool:
        """Rule out the route's shortest cycle, if no customer on it must then remember over `most`."""
        last_seen: dict[int, int] = {}
        cycles = []
        for place, stop in enumerate(stops):
            if stop in last_seen:
                cycles.append(stops[last_seen[stop] : place])
            last_seen[stop] = place
        for repeated, *between in sorted(cycles, key=len):
            forgetful = [node for node in set(between) if self.bit[node, repeated] < 0]
            if (self._counts[forgetful] < min(most, self.neighbours.shape[1])).all():
                self.neighbours[forgetful, self._counts[forgetful]] = repeated
                self.bit[forgetful, repeated] = self._counts[forgetful]
                self._counts[forgetful] += 1
                return True
        return False

    def allows(self, stops: tuple[int, ...]) -> bool:
        if len(set(stops)) == len(stops):
            return True
        remembered: set[int] = set()
        for stop in stops:
            if stop in remembered:
                return False
            remembered = {node for node in remembered if self.bit[stop, node] >= 0} | {stop}
        return True


class Resource(NamedTuple):
    """An arc uses half the `amount` of each end, so that the mirror image is alike, and some of its length and step."""

    limit: float
    amount: np.ndarray
    per_distance: float = 0.0
    per_step: float = 0.0

    def use(self, roads: ArcList) -> np.ndarray:
        ends = (self.amount[roads.tails] + self.amount[roads.heads]) / 2
        return ends + self.per_distance * roads.distance + self.per_step * roads.step


class ResourceModel:
    """What limits a group's routes. The clock is time where windows can bind, and else the tightest load.

    Other `resources` slow exact labelling down, so it heeds only the `active` ones: those that its best route was
    seen to exceed. The limit on duration counts driving and service, but not waiting.
    """

    def __init__(self, preprocessor: ArcPreprocessor, group: VehicleGroup) -> None:
        data, able, roads = preprocessor.data, preprocessor.reach(group).able, preprocessor.arcs(group)
        sites, size, places = data.sites[group.day], data.size, data.places
        windows, nothing = sites.windows[places[able]], np.zeros(size + 1)
        stop_count = Resource(size + 0.5, np.append(np.ones(size), 0.0))
        waits = (windows[:, -1, 0] > group.opens).any() or sites.early_cost.any()
        self.timed = bool(waits or sites.late_cost.any() or (relaxed_limit(windows[:, -1, 1]) < group.closes).any())
        loads = zip(data.demand[group.day].T, group.capacity, strict=True)
        resources = [Resource(limit, np.append(demand, 0.0)) for demand, limit in loads if demand[able].sum() > limit]
        resources.sort(key=lambda load: -load.amount.sum() / load.limit)
        duration = min(group.max_duration, np.inf if self.timed else group.closes - group.opens)
        lengths = [Resource(duration, nothing, per_step=1.0), Resource(group.max_distance, nothing, per_distance=1.0)]
        lengths.append(Resource(group.max_stops + 0.5, stop_count.amount))
        self.resources = resources + [length for length in lengths if length.limit < np.inf]
        self.soft = np.tile([-np.inf, np.inf, 0.0, 0.0], (size + 1, 1))
        if self.timed:
            self.soft[:size] = np.column_stack([sites.preferred, sites.early_cost, sites.late_cost])[places]
            self.windows = _time_windows(preprocessor, group)
            self.clock = Resource(self.windows[-1, 0, 1] - group.opens, nothing, per_step=1.0)
        else:
            self.clock = self.resources.pop(0) if self.resources else stop_count
            self.windows = np.stack([self.clock.amount / 2, self.clock.limit - self.clock.amount / 2], axis=1)[:, None]

        # A cycle that uses next to nothing could go round for ever, so some resource must bound a route's length.
        between = roads.only((roads.tails < size) & (roads.heads < size))
        options = [self.clock, *self.resources, stop_count]
        stopper = next(o for o in options if o.use(between).min(initial=np.inf) * 20 * size > o.limit)
        self.active = [] if stopper is self.clock else [stopper]

    def exceeded(self, route: ArcList) -> list[Resource]:
        """The resources not yet active of which the route of these arcs uses too much."""
        dormant = (resource for resource in self.resources if not any(resource is active for active in self.active))
        return [resource for resource in dormant if resource.use(route).sum() > resource.limit]

    @property
    def everything(self) -> list[Resource]:
        return list({id(resource): resource for resource in self.active + self.resources}.values())


def _time_windows(preprocessor: ArcPreprocessor, group: VehicleGroup) -> np.ndarray:
    """[node, slot, 2], all finite: no route need wait once every window and preferred time has begun."""
    data, roads = preprocessor.data, preprocessor.arcs(group)
    sites = data.sites[group.day]
    windows, longest = sites.windows[data.places], np.zeros(data.size + 1)
    np.maximum.at(longest, roads.tails, roads.step)
    settled = max(group.opens, windows[:, :, 0].max(), sites.preferred[:, 0].max())
    closes = min(group.closes, float(relaxed_limit(settled + longest.sum())))
    closing = np.minimum(relaxed_limit(windows[:, :, 1]), np.minimum(preprocessor.reach(group).latest, closes)[:, None])
    depot = np.broadcast_to([group.opens, closes], (1, *windows.shape[1:]))
    return np.concatenate([np.stack([np.maximum(windows[:, :, 0], group.opens), closing], axis=2), depot])


def graphs_of(
    rules: ResourceModel,
    resources: list[Resource],
    memory: NgNeighbourhoods,
    roads: ArcList,
    cost: np.ndarray,
    triples: SubsetRowCuts,
    row_duals: np.ndarray,
) -> tuple[PricingGraph, PricingGraph]:
    """The graph of these arcs, and its mirror image."""
    nodes = np.arange(len(rules.soft) + 1)
    step, limits = rules.clock.use(roads), np.array([resource.limit for resource in resources], dtype=float)
    use = np.empty((len(cost), len(limits)))
    for column, resource in enumerate(resources):
        use[:, column] = resource.use(roads)
    by_byte = np.append(row_duals, np.zeros(64 - len(row_duals))).reshape(8, 8) @ _BITS
    shared = (memory.neighbours, memory.bit, *triples.bits(), by_byte)
    starts = np.searchsorted(roads.tails, nodes)
    forward = PricingGraph(starts, roads.heads, cost, step, use, limits, rules.windows, rules.soft, *shared)
    order = np.argsort(roads.heads.astype(np.int16), kind="stable")
    arcs = (np.searchsorted(roads.heads[order], nodes), roads.tails[order], cost[order], step[order], use[order])
    windows = np.ascontiguousarray(-rules.windows[:, ::-1, ::-1])
    soft = np.ascontiguousarray(rules.soft[:, [1, 0, 3, 2]] * [-1, -1, 1, 1])
    return forward, PricingGraph(*arcs, limits, windows, soft, *shared)


def completion_bounds(opposite: PricingGraph, below: float, budget: Budget) -> CompletionBounds:
    """What it must at least cost to finish a path, less `below`, by walks over a grid in the opposite graph."""
    size, (opens, closes) = len(opposite.soft) - 1, opposite.windows[-1, 0]
    tails = np.repeat(np.arange(size + 1), np.diff(opposite.starts))
    unit = min(opposite.step[(tails < size) & (opposite.heads < size)].min(initial=np.inf), (closes - opens) / 100)
    if not 0 < (closes - opens) * size < _LARGEST_COMPLETION_TABLE * unit:
        return NO_COMPLETION_BOUNDS
    top = int((closes - opens) / unit + TABLE_ROOM)
    first = np.clip((opposite.windows[:-1, 0, 0] - opens) / unit, 0, top).astype(np.int64)
    last = np.clip((opposite.windows[:-1, -1, 1] - opens) / unit + LEVEL_ROOM, 0, top).astype(np.int64)
    rises = np.minimum(opposite.step / unit + NUDGE, top + 1).astype(np.int32)
    return CompletionBounds(
        cheapest_table(first, last, top, tails, opposite.heads, rises, opposite.cost, budget) - below, -opens, unit
    )


NO_COMPLETION_BOUNDS = CompletionBounds(np.zeros((0, 0)), 0.0, 1.0)
_BITS = (np.arange(256) >> np.arange(8)[:, None] & 1).astype(float)
