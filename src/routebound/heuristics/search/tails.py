"""Exchange the ends of two routes at the holes a ruin left, which moves more customers than any repair could."""

import math

from routebound.core.compiled import inline, inner
from routebound.heuristics.chance import below, uniform
from routebound.heuristics.legs import leg_distance, leg_duration
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.search.pricing import on_road
from routebound.heuristics.search.routes import lay_route, list_nodes


@inner
def exchange_tails(rules: Rules, draft: Draft, room: float) -> None:
    """Cross one hole with the best other hole or leg nearby, if the new legs add less than `room`.

    Where time allows, the two starts may be joined instead, and the two ends: this turns parts round.
    """
    tally, nodes, shape, tuning = draft.tally[0], draft.nodes, rules.shape[0], draft.tuning[0]
    one = draft.anchors[below(draft.random, tally.anchors)]
    if nodes[one].route < 0:
        return
    route = draft.routes[nodes[one].route]
    turned = uniform(draft.random) < tuning.turn_rate
    first, best = route.day * shape.places, -1
    for i in range(tally.anchors + (tuning.neighbours if uniform(draft.random) < 0.5 else 0)):
        if i < tally.anchors:
            other = draft.anchors[i]
        else:
            other = first + rules.near[nodes[one].place, i - tally.anchors]
            if not turned and nodes[other].route >= 0:
                other = nodes[other].prev
        slot = nodes[other].route
        if slot >= 0 and other != one and (turned or slot != nodes[one].route) and draft.routes[slot].day == route.day:
            added = route.rate * _added_distance(rules, draft, one, other, turned)
            if added < room:
                best, room = other, added
    if best >= 0 and nodes[best].route == nodes[one].route:
        _turn_between(rules, draft, one, best)
    elif best >= 0:
        _cross(rules, draft, one, best, turned)


@inline
def _added_distance(rules: Rules, draft: Draft, one: int, other: int, turned: bool) -> float:
    """Infinite where the new legs would be late."""
    tail, other_tail = draft.nodes[one], draft.nodes[other]
    tip, other_tip = draft.nodes[tail.next], draft.nodes[other_tail.next]
    removed = on_road(tail.leg) + on_road(other_tail.leg)
    if turned:
        added = leg_distance(rules.travel, tail.place, other_tail.place)
        return added + leg_distance(rules.travel, tip.place, other_tip.place) - removed
    if rules.shape[0].timed and not (
        _in_time(rules, draft, one, other_tail.next) and _in_time(rules, draft, other, tail.next)
    ):
        return math.inf
    added = leg_distance(rules.travel, tail.place, other_tip.place)
    return added + leg_distance(rules.travel, other_tail.place, tip.place) - removed


@inline
def _cross(rules: Rules, draft: Draft, one: int, other: int, turned: bool) -> None:
    """Nothing changes if either new route would be too heavy for any vehicle."""
    nodes = draft.nodes
    middle = _list_joined(rules, draft, one, False, other if turned else nodes[other].next, not turned, 0)
    if turned:
        end = _list_joined(rules, draft, nodes[one].next, True, nodes[other].next, True, middle)
    else:
        end = _list_joined(rules, draft, other, False, nodes[one].next, True, middle)
    if max(_load(draft, 0, middle), _load(draft, middle, end)) <= rules.shape[0].largest_load:
        slot, other_slot = nodes[one].route, nodes[other].route
        lay_route(rules, draft, slot, draft.routes[slot].vehicle, 0, middle)
        lay_route(rules, draft, other_slot, draft.routes[other_slot].vehicle, middle, end)


@inline
def _turn_between(rules: Rules, draft: Draft, one: int, other: int) -> None:
    """Reverse the stops between two legs of one route."""
    slot = draft.nodes[one].route
    count = list_nodes(rules, draft, draft.nodes[rules.shape[0].first_head + slot].next, True, 0)
    first = end = 0
    for i in range(count):
        if draft.edges[i] == one or draft.edges[i] == other:
            first, end = end, i + 1
    _reverse(draft, first, end)
    lay_route(rules, draft, slot, draft.routes[slot].vehicle, 0, count)


@inline
def _reverse(draft: Draft, first: int, end: int) -> None:
    for i in range((end - first) // 2):
        draft.edges[first + i], draft.edges[end - 1 - i] = draft.edges[end - 1 - i], draft.edges[first + i]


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
    _reverse(draft, start, count)
    return list_nodes(rules, draft, first, first_forward, count)


@inline
def _load(draft: Draft, first: int, end: int) -> float:
    load = 0.0
    for i in range(first, end):
        load += draft.nodes[draft.edges[i]].quantity
    return load
