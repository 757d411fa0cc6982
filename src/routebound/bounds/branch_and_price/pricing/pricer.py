"""The cheapest routes of a group under the master's prices."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.columns import ColumnArcs, RouteColumn, SubsetRowCuts
from routebound.bounds.branch_and_price.pricing.graphs import (
    NO_COMPLETION_BOUNDS,
    NgNeighbourhoods,
    Resource,
    ResourceModel,
    completion_bounds,
    graphs_of,
)
from routebound.bounds.branch_and_price.pricing.joins import LabelBuckets, Listing, join, list_routes, trace
from routebound.bounds.branch_and_price.pricing.label_store import SECONDS_PER_WORK, WORK_PER_CALL, LabelStore
from routebound.bounds.branch_and_price.pricing.labels import CLOCK, UNTIL, USED, WORK, PricingGraph
from routebound.bounds.relaxation.arcs import ArcList, ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.core.tolerance import NUDGE

_NO_LIMIT = 2**40


class PricingEffort(NamedTuple):
    """How many `arcs` into and out of each customer are tried, and the `beam` of labels kept at each."""

    arcs: int
    beam: int


# Only the exact effort proves anything.
QUICK, THOROUGH = PricingEffort(8, 1), PricingEffort(12, 12)
EXACT = PricingEffort(_NO_LIMIT, _NO_LIMIT)


class PricingDuals(NamedTuple):
    """What a group is paid, as [tail, head], on the arcs `allowed` it, and what it must pay for each triple's pair."""

    group: int
    arc_duals: np.ndarray
    allowed: np.ndarray
    triples: SubsetRowCuts
    row_duals: np.ndarray


class Pricer:
    """Reduced costs here include the fixed cost, and nothing from the fleet's rows."""

    def __init__(self, preprocessor: ArcPreprocessor) -> None:
        self.preprocessor, self.data = preprocessor, preprocessor.data
        self.memory = NgNeighbourhoods(preprocessor)
        self._rules: dict[int, ResourceModel] = {}
        self._midpoints: dict[int, float] = {}
        self._stores = (LabelStore(preprocessor.data.size + 1), LabelStore(preprocessor.data.size + 1))
        self._most_routes = int((40 + preprocessor.data.size / 4) / len(preprocessor.data.groups) ** 0.5) + 1
        self.work = 0

    def rules(self, group: int) -> ResourceModel:
        if group not in self._rules:
            self._rules[group] = ResourceModel(self.preprocessor, self.data.groups[group])
        return self._rules[group]

    def cheapest(
        self, offer: PricingDuals, below: float, effort: PricingEffort, budget: Budget
    ) -> tuple[float, list[RouteColumn]]:
        """The least reduced cost found, or `below` if none is less; and routes under it, cheapest first."""
        rules, group = self.rules(offer.group), self.data.groups[offer.group]
        resources = rules.active if effort is EXACT else rules.everything
        graph, mirror, _ = self._graphs(offer, resources, effort.arcs, budget)
        forward, backward = self._halves(offer.group, graph, mirror, below - group.fixed_cost, effort.beam, budget)
        # A dearer search should bring home more routes.
        thorough = effort.beam > 1
        costs, pairs = _joined(graph, forward, backward, below - group.fixed_cost, thorough, budget)
        self.work = forward.counts[WORK] + backward.counts[WORK]
        routes: dict[tuple[int, ...], float] = {}
        stops = np.empty(21 * self.data.size, dtype=np.int64)
        found = np.flatnonzero(pairs[:, 0] >= 0)
        for arc in found[np.argsort(costs[found], kind="stable")][: self._most_routes * (3 if thorough else 1)]:
            if length := trace(forward.tree, backward.tree, pairs[arc, 0], pairs[arc, 1], stops):
                routes.setdefault(tuple(stops[:length].tolist()), group.fixed_cost + costs[arc])
        if effort is EXACT and routes:
            exceeded = [rules.exceeded(self.preprocessor.route(group, route)) for route in routes]
            if exceeded[0]:
                rules.active += exceeded[0]
                return self.cheapest(offer, below, effort, budget)
            routes = {route: cost for (route, cost), over in zip(routes.items(), exceeded, strict=True) if not over}
        return min(below, group.fixed_cost + costs.min(initial=np.inf)), self._columns(offer, routes)

    def useful_arcs(self, offer: PricingDuals, below: float, budget: Budget) -> np.ndarray:
        """[tail, head]: whether some route across the arc has a reduced cost under `below`."""
        graph, mirror, roads = self._graphs(offer, self.rules(offer.group).active, _NO_LIMIT, budget)
        limit = below - self.data.groups[offer.group].fixed_cost
        forward = self._stores[0].fill(graph, completion_bounds(mirror, limit, budget), np.inf, _NO_LIMIT, budget)
        backward = self._stores[1].fill(mirror, completion_bounds(graph, limit, budget), np.inf, _NO_LIMIT, budget)
        useful = np.zeros(offer.allowed.shape, dtype=np.bool_)
        useful[roads.tails, roads.heads] = _joined(graph, forward, backward, limit, True, budget)[1][:, 0] >= 0
        return useful

    def all_routes(self, offer: PricingDuals, below: float, most: int, budget: Budget) -> list[tuple[int, ...]] | None:
        """Every route whose reduced cost may be under `below`; None if there are over `most`."""
        size, rules = self.data.size, self.rules(offer.group)
        graph, mirror, _ = self._graphs(offer, rules.everything, _NO_LIMIT, budget)
        limit = below - self.data.groups[offer.group].fixed_cost
        backward = self._stores[1].fill(mirror, completion_bounds(graph, limit, budget), np.inf, _NO_LIMIT, budget)
        path, next_arc, triples, counts = (np.zeros(length, dtype=np.int64) for length in (size + 2,) * 3 + (2,))
        numbers, found = np.zeros((size + 2, USED + len(graph.limits))), np.zeros(30 * (most + size), dtype=np.int64)
        path[0], next_arc[0], numbers[0, CLOCK] = size, graph.starts[size], graph.windows[size, 0, 0]
        listing = Listing(path, next_arc, numbers, triples, np.zeros(size + 1, dtype=np.bool_), found, counts)
        while counts[0] >= 0:
            backward.counts[WORK] = 0
            list_routes(graph, backward, listing, limit, WORK_PER_CALL // 10)
            budget.charge(SECONDS_PER_WORK * backward.counts[WORK])
            if counts[1] + len(path) >= len(found) or (found[: counts[1]] == size).sum() > most:
                return None
        ends, stops = np.flatnonzero(found[: counts[1]] == size).tolist(), found[: counts[1]].tolist()
        return [tuple(stops[start + 1 : end]) for start, end in zip([-1, *ends], ends, strict=False)]

    def _graphs(
        self, offer: PricingDuals, resources: list[Resource], arcs: int, budget: Budget
    ) -> tuple[PricingGraph, PricingGraph, ArcList]:
        group = self.data.groups[offer.group]
        roads = self.preprocessor.arcs(group)
        keys = roads.keys(self.data.size)
        cost, kept = self.preprocessor.costs(group, roads) - offer.arc_duals.ravel()[keys], offer.allowed.ravel()[keys]
        if arcs < self.data.size:
            kept &= _best_arcs(keys, np.where(kept, cost, np.inf), self.data.size, arcs).ravel()[keys]
        roads = roads.only(kept := np.flatnonzero(kept))
        budget.charge(3e-4 + 4e-8 * len(keys))
        rules = self.rules(offer.group)
        return *graphs_of(rules, resources, self.memory, roads, cost[kept], offer.triples, offer.row_duals), roads

    def _halves(
        self, group: int, graph: PricingGraph, mirror: PricingGraph, below: float, beam: int, budget: Budget
    ) -> tuple[LabelBuckets, LabelBuckets]:
        """Labels from both ends up to a midpoint, which then moves to even out their work. Symmetry spares one half."""

        def grown(side: int, horizon: float) -> LabelBuckets:
            own, opposite = (mirror, graph) if side else (graph, mirror)
            rest = completion_bounds(opposite, below, budget) if beam > 1 else NO_COMPLETION_BOUNDS
            return self._stores[side].fill(own, rest, horizon, beam, budget)

        opens, closes = graph.windows[-1, 0]
        if not self.rules(group).timed and all(map(np.array_equal, graph[:5], mirror[:5])):
            forward = grown(0, closes / 2 * (1 + NUDGE))
            numbers = forward.numbers.copy()
            numbers[:, [CLOCK, UNTIL]] -= closes
            return forward, forward._replace(numbers=numbers)
        share = self._midpoints.get(group, 0.5)
        midpoint = opens + share * (closes - opens)
        forward = grown(0, midpoint)
        backward = grown(1, NUDGE * (1 + abs(midpoint)) - midpoint)
        lean = np.log((1 + backward.counts[WORK]) / (1 + forward.counts[WORK]))
        self._midpoints[group] = float(np.clip(share + 0.02 * np.clip(lean, -2, 2), 0.02, 0.98))
        return forward, backward

    def _columns(self, offer: PricingDuals, reduced_costs: dict[tuple[int, ...], float]) -> list[RouteColumn]:
        """A route's cost is its reduced cost with the prices put back, which keeps the timing that labelling chose."""
        if not reduced_costs:
            return []
        legs = ColumnArcs(self.data, [RouteColumn(offer.group, stops, 0.0) for stops in reduced_costs])
        paid = (
            np.bincount(legs.column, offer.arc_duals[legs.tails, legs.heads])
            - legs.pairs(offer.triples) @ offer.row_duals
        )
        return [
            RouteColumn(offer.group, stops, cost + pay)
            for (stops, cost), pay in zip(reduced_costs.items(), paid, strict=True)
        ]


def _best_arcs(keys: np.ndarray, score: np.ndarray, size: int, count: int) -> np.ndarray:
    """[tail, head]: the depot's arcs, and the `count` of lowest score into and out of each customer."""
    scores = np.full((size + 1, size + 1), np.inf)
    scores.ravel()[keys] = score
    rows = np.arange(size)[:, None]
    chosen = np.ones(scores.shape, dtype=np.bool_)
    chosen[:size, :size] = False
    chosen[rows, np.argpartition(scores[:size, :size], count - 1, axis=1)[:, :count]] = True
    chosen[np.argpartition(np.ascontiguousarray(scores[:size, :size].T), count - 1, axis=1)[:, :count], rows] = True
    return chosen


def _joined(
    graph: PricingGraph, forward: LabelBuckets, backward: LabelBuckets, limit: float, every_arc: bool, budget: Budget
) -> tuple[np.ndarray, np.ndarray]:
    costs, pairs = np.full(len(graph.cost), limit), np.full((len(graph.cost), 2), -1)
    tail = 0
    while tail < len(forward.starts) - 1:
        before = forward.counts[WORK]
        tail = join(graph, forward, backward, tail, costs, pairs, every_arc, before + WORK_PER_CALL)
        budget.charge(SECONDS_PER_WORK * (forward.counts[WORK] - before))
    return costs, pairs
