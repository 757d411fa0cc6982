"""Exchange the ends of two routes at the holes a ruin left, which moves more customers than any repair could."""

from routebound.core.compiled import inline, inner
from routebound.heuristics.chance import below, uniform
from routebound.heuristics.legs import leg_distance, leg_duration
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.search.pricing import on_road
from routebound.heuristics.search.routes import lay_route, list_nodes


@inner
def exchange_tails(rules: Rules, draft: Draft, room: float) -> None:
    """Try one pair of holes, if the new legs add less than `room`. Without windows, parts may be turned round."""
    tally, nodes, shape = draft.tally[0], draft.nodes, rules.shape[0]
    one, other = draft.anchors[below(draft.random, tally.anchors)], draft.anchors[below(draft.random, tally.anchors)]
    if one == other or nodes[one].route < 0 or nodes[other].route < 0:
        return
    route, other_route = draft.routes[nodes[one].route], draft.routes[nodes[other].route]
    if route.day != other_route.day or nodes[one].route == nodes[other].route:
        return
    turned = uniform(draft.random) < (draft.tuning[0].z if shape.timed else 0.5)
    joins, other_joins = (other, nodes[one].next) if turned else (nodes[other].next, other)
    other_end = nodes[other].next if turned else nodes[one].next
    added = leg_distance(rules.travel, nodes[one].place, nodes[joins].place) - on_road(nodes[one].leg)
    added += leg_distance(rules.travel, nodes[other_joins].place, nodes[other_end].place) - on_road(nodes[other].leg)
    if added * route.rate >= room:
        return
    if (
        shape.timed
        and not turned
        and not (_in_time(rules, draft, one, joins) and _in_time(rules, draft, other, other_end))
    ):
        return
    middle = _list_joined(rules, draft, one, False, joins, not turned, 0)
    end = _list_joined(rules, draft, other_joins, turned, other_end, True, middle)
    largest = max(route.capacity, other_route.capacity) if not shape.mixed else rules.shape[0].largest_load
    if max(_load(draft, 0, middle), _load(draft, middle, end)) <= largest:
        slot, other_slot = nodes[one].route, nodes[other].route
        lay_route(rules, draft, slot, route.vehicle, 0, middle)
        lay_route(rules, draft, other_slot, other_route.vehicle, middle, end)


@inline
def _in_time(rules: Rules, draft: Draft, origin: int, target: int) -> bool:
    tail, tip = draft.nodes[origin], draft.nodes[target]
    return tail.depart + draft.routes[tail.route].pace * leg_duration(rules.travel, tail.place, tip.place) <= tip.latest


@inline
def _list_joined(
    rules: Rules, draft: Draft, last: int, last_forward: bool, first: int, first_forward: bool, start: int
) -> int:
    """List the part that leads up to `last`, then the part that starts at `first`, each walked as told."""
    count = list_nodes(rules, draft, last, last_forward, start)
    for i in range((count - start) // 2):
        draft.edges[start + i], draft.edges[count - 1 - i] = draft.edges[count - 1 - i], draft.edges[start + i]
    return list_nodes(rules, draft, first, first_forward, count)


@inline
def _load(draft: Draft, first: int, end: int) -> float:
    load = 0.0
    for i in range(first, end):
        load += draft.nodes[draft.edges[i]].quantity
    return load
