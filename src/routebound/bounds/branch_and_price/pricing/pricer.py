"""The cheapest routes of a group under the master's prices."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.branch_and_price.columns import DIRECT, RouteColumn, SubsetRowCuts
from routebound.bounds.branch_and_price.pricing.arc_rules import CLOCK, UNTIL, PricingGraph
from routebound.bounds.branch_and_price.pricing.graphs import (
    NO_COMPLETION_BOUNDS,
    GraphLayout,
    Graphs,
    completion_bounds,
)
from routebound.bounds.branch_and_price.pricing.joins import (
    ARCS_FOUND,
    DEPTH,
    ROUTES_FOUND,
    LabelBuckets,
    Listing,
    join,
    list_routes,
    trace,
)
from routebound.bounds.branch_and_price.pricing.label_store import (
    SECONDS_PER_WORK,
    WORK_PER_CALL,
    LabelStore,
    first_label,
)
from routebound.bounds.branch_and_price.pricing.labels import WORK
from routebound.bounds.branch_and_price.pricing.neighbourhoods import NgNeighbourhoods
from routebound.bounds.branch_and_price.pricing.resources import LONGEST_PATH, Resource, ResourceModel
from routebound.bounds.branch_and_price.pricing.route_arcs import RouteArcs
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.core.tolerance import NUDGE

_NO_LIMIT = 2**40
# A list of routes has room for so many arcs for each.
_ARCS_PER_ROUTE = 30
_FORWARD, _BACKWARD = range(2)


class PricingEffort(NamedTuple):
    """How many `arcs` into and out of each customer are tried, and the `beam` of labels kept at each."""

    arcs: int
    beam: int


QUICK = PricingEffort(8, 1)
THOROUGH = PricingEffort(12, 12)
# Only this effort proves anything.
EXACT = PricingEffort(_NO_LIMIT, _NO_LIMIT)


class PricingDuals(NamedTuple):
    """What a group is paid on the arcs `allowed` it, and what it must pay for each triple's pair.

    Both are [whether the arc reloads, tail, head]. The same holds for its `twins` on other days, among which it is.
    """

    group: int
    twins: np.ndarray
    arc_duals: np.ndarray
    allowed: np.ndarray
    triples: SubsetRowCuts
    row_duals: np.ndarray


class Pricer:
    """Reduced costs here include the fixed cost, and nothing from the fleet's rows."""

    def __init__(self, preprocessor: ArcPreprocessor) -> None:
        self.preprocessor = preprocessor
        self.data = data = preprocessor.data
        self.memory = NgNeighbourhoods(data)
        self._rules: dict[int, ResourceModel] = {}
        self._layouts: dict[tuple[int, ...], GraphLayout] = {}
        self._midpoints: dict[int, float] = {}
        self._stores = (LabelStore(data.size + 1), LabelStore(data.size + 1))
        self._most_routes = int((40 + data.size / 4) / len(data.groups) ** 0.5) + 1
        self.work = 0

    def rules(self, group: int) -> ResourceModel:
        if group not in self._rules:
            self._rules[group] = ResourceModel(self.preprocessor, self.data.groups[group])
        return self._rules[group]

    def cheapest(
        self, offer: PricingDuals, below: float, effort: PricingEffort, budget: Budget
    ) -> tuple[float, list[RouteColumn]]:
        """The least reduced cost found, or `below` if none is less; and routes under it, cheapest first."""
        rules = self.rules(offer.group)
        fixed_cost = rules.group.fixed_cost
        graphs = self._graphs(offer, rules.active if effort is EXACT else rules.everything, effort.arcs, budget)
        forward, backward = self._halves(offer.group, graphs, below - fixed_cost, effort.beam, budget)
        # A dearer search should bring home more routes.
        thorough = effort.beam > 1
        every_arc = thorough or rules.is_one_sided
        costs, pairs = _joined(graphs.forward, forward, backward, below - fixed_cost, every_arc, budget)
        self.work = forward.counts[WORK] + backward.counts[WORK]
        least = min(below, fixed_cost + costs.min(initial=np.inf))
        found = np.flatnonzero(pairs[:, 0] >= 0)
        if not len(found):
            return least, []
        middles = found[np.argsort(costs[found], kind="stable")][: self._most_routes * (3 if thorough else 1)]
        path = np.empty(_ARCS_PER_ROUTE * len(middles) + (LONGEST_PATH + 1) * self.data.size + 2, dtype=np.int64)
        routes = graphs.arcs.only(path[: trace(forward.tree, backward.tree, graphs.mirrored, middles, pairs, path)])
        starts = np.flatnonzero(routes.tails == self.data.size)
        kept = np.ones(len(starts), dtype=np.bool_)
        if effort is EXACT:
            exceeded = rules.exceeded(routes, starts)
            if needed := [resource for resource, over in exceeded if over[0]]:
                rules.active += needed
                return self.cheapest(offer, below, effort, budget)
            for _, over in exceeded:
                kept &= ~over
        columns = self._columns(offer, routes, costs[middles[: len(starts)]])
        distinct: dict[tuple[tuple[int, ...], ...], RouteColumn] = {}
        for number in np.flatnonzero(kept):
            distinct.setdefault((columns[number].stops, columns[number].reloads), columns[number])
        return least, list(distinct.values())

    def useful_arcs(self, offer: PricingDuals, below: float, budget: Budget) -> np.ndarray:
        """As `offer.allowed`: whether some route across the arc may have a reduced cost under `below`."""
        rules = self.rules(offer.group)
        graphs = self._graphs(offer, rules.active, _NO_LIMIT, budget)
        limit = below - rules.group.fixed_cost
        forward = self._grown(graphs, _FORWARD, limit, np.inf, _NO_LIMIT, budget)
        backward = self._grown(graphs, _BACKWARD, limit, np.inf, _NO_LIMIT, budget)
        pairs = _joined(graphs.forward, forward, backward, limit, True, budget)[1]
        useful = np.zeros(offer.allowed.shape, dtype=np.bool_)
        useful.ravel()[graphs.arcs.cells(self.data.size)[pairs[:, 0] >= 0]] = True
        return useful

    def all_routes(self, offer: PricingDuals, below: float, most: int, budget: Budget) -> list[RouteColumn] | None:
        """Every route whose reduced cost may be under `below`; None if there are over `most`.

        Unless the group's rules say that it `lists_exactly`, some may cost more, or not be drivable.
        """
        size = self.data.size
        rules = self.rules(offer.group)
        graphs = self._graphs(offer, rules.everything, _NO_LIMIT, budget)
        limit = below - rules.group.fixed_cost
        backward = self._grown(graphs, _BACKWARD, limit, np.inf, _NO_LIMIT, budget)
        listing = Listing(
            path=np.full(size + 2, size),
            next_arc=np.full(size + 2, graphs.forward.starts[size]),
            numbers=np.tile(first_label(graphs.forward), (size + 2, 1)),
            triples=np.zeros(size + 2, dtype=np.int64),
            visited=np.zeros(size + 1, dtype=np.bool_),
            arcs=np.empty(_ARCS_PER_ROUTE * (most + size), dtype=np.int64),
            costs=np.empty(most),
            counts=np.zeros(3, dtype=np.int64),
        )
        while listing.counts[DEPTH] >= 0:
            backward.counts[WORK] = 0
            has_room = list_routes(graphs.forward, backward, listing, limit, WORK_PER_CALL // 10)
            budget.charge(SECONDS_PER_WORK * backward.counts[WORK])
            if not has_room:
                return None
        routes = graphs.arcs.only(listing.arcs[: listing.counts[ARCS_FOUND]])
        return self._columns(offer, routes, listing.costs[: listing.counts[ROUTES_FOUND]])

    def _graphs(self, offer: PricingDuals, resources: list[Resource], count: int, budget: Budget) -> Graphs:
        """With about `count` arcs into and out of each customer."""
        size = self.data.size
        rules = self.rules(offer.group)
        arcs = rules.arcs
        cells = arcs.cells(size)
        cost = rules.group.cost_of(arcs.distance, arcs.step) - offer.arc_duals.ravel()[cells]
        kept = offer.allowed.ravel()[cells]
        if count < size:
            kept &= _best_arcs(cells, np.where(kept, cost, np.inf), offer.allowed.shape, count).ravel()[cells]
        kept = np.flatnonzero(kept)
        budget.charge(3e-4 + 4e-8 * len(cells))
        key = (offer.group, *map(id, resources))
        if key not in self._layouts:
            self._layouts[key] = GraphLayout(rules, resources)
        return self._layouts[key].graphs(arcs.only(kept), cost[kept], self.memory, offer.triples, offer.row_duals)

    def _grown(
        self, graphs: Graphs, side: int, below: float, horizon: float, beam: int, budget: Budget
    ) -> LabelBuckets:
        both = (graphs.forward, graphs.mirror)
        rest = NO_COMPLETION_BOUNDS
        if beam > 1 and horizon > -np.inf:
            rest = completion_bounds(both[1 - side], below, budget)
        return self._stores[side].fill(both[side], rest, horizon, beam, budget)

    def _halves(
        self, group: int, graphs: Graphs, below: float, beam: int, budget: Budget
    ) -> tuple[LabelBuckets, LabelBuckets]:
        """Labels from both ends up to a midpoint, which then moves to even out their work. Symmetry spares one half."""

        def grown(side: int, horizon: float) -> LabelBuckets:
            return self._grown(graphs, side, below, horizon, beam, budget)

        if self.rules(group).is_one_sided:
            return grown(_FORWARD, -np.inf), grown(_BACKWARD, np.inf)
        opens, closes = graphs.forward.windows[-1, 0]
        if not self.rules(group).timed and graphs.is_symmetric:
            forward = grown(_FORWARD, closes / 2 * (1 + NUDGE))
            numbers = forward.numbers.copy()
            numbers[:, [CLOCK, UNTIL]] -= closes
            return forward, forward._replace(numbers=numbers)
        share = self._midpoints.get(group, 0.5)
        midpoint = opens + share * (closes - opens)
        forward = grown(_FORWARD, midpoint)
        backward = grown(_BACKWARD, NUDGE * (1 + abs(midpoint)) - midpoint)
        lean = np.log((1 + backward.counts[WORK]) / (1 + forward.counts[WORK]))
        self._midpoints[group] = min(max(share + 0.02 * min(max(lean, -2), 2), 0.02), 0.98)
        return forward, backward

    def _columns(self, offer: PricingDuals, routes: RouteArcs, reduced_costs: np.ndarray) -> list[RouteColumn]:
        """Of routes whose arcs lie end to end, and their reduced costs without the fixed cost.

        A route's cost is its reduced cost with the prices put back, which keeps the timing that labelling chose.
        """
        if not len(reduced_costs):
            return []
        size = self.data.size
        starts = np.flatnonzero(routes.tails == size)
        costs = reduced_costs + self.data.groups[offer.group].fixed_cost
        costs += np.add.reduceat(offer.arc_duals.ravel()[routes.cells(size)], starts)
        if len(offer.row_duals):
            costs -= offer.triples.pairs(np.cumsum(routes.tails == size) - 1, routes.heads) @ offer.row_duals
        heads = routes.heads.tolist()
        via = routes.via.tolist() if (routes.via != DIRECT).any() else []
        spans = zip(starts.tolist(), [*starts[1:].tolist(), len(heads)], costs.tolist(), strict=True)
        return [
            RouteColumn(offer.group, tuple(heads[start : end - 1]), cost, tuple(via[start:end]))
            for start, end, cost in spans
        ]


def _best_arcs(cells: np.ndarray, score: np.ndarray, shape: tuple[int, ...], count: int) -> np.ndarray:
    """The depot's arcs, and of either kind the `count` of lowest score into and out of each customer."""
    scores = np.full(shape, np.inf)
    np.minimum.at(scores.ravel(), cells, score)
    between = scores[:, :-1, :-1]
    worst_out = np.partition(between, count - 1, axis=2)[:, :, count - 1, None]
    worst_in = np.partition(between, count - 1, axis=1)[:, None, count - 1]
    chosen = np.ones(shape, dtype=np.bool_)
    chosen[:, :-1, :-1] = (between <= worst_out) | (between <= worst_in)
    return chosen


def _joined(
    graph: PricingGraph, forward: LabelBuckets, backward: LabelBuckets, limit: float, every_arc: bool, budget: Budget
) -> tuple[np.ndarray, np.ndarray]:
    costs = np.full(len(graph.cost), limit)
    pairs = np.full((len(graph.cost), 2), -1)
    tail = 0
    while tail < len(forward.starts) - 1:
        before = forward.counts[WORK]
        tail = join(graph, forward, backward, tail, costs, pairs, every_arc, before + WORK_PER_CALL)
        budget.charge(SECONDS_PER_WORK * (forward.counts[WORK] - before))
    return costs, pairs
