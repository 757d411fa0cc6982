"""Moves that change which vehicles drive the routes."""

import math

from routebound.core.compiled import inline, inner
from routebound.heuristics.chance import below, uniform
from routebound.heuristics.legs import leg_distance
from routebound.heuristics.search.journal import added_price
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.search.pricing import overload
from routebound.heuristics.search.routes import add_anchor, change_vehicle, cut, free_slot, lay_route, list_nodes


@inner
def refit_routes(rules: Rules, draft: Draft, apply: bool) -> float:
    """Give each touched route its cheapest spare vehicle, and free the empty ones; or only return what that saves."""
    savings = 0.0
    for i in range(draft.tally[0].dirty_routes):
        slot = draft.dirty_routes[i]
        route = draft.routes[slot]
        current = route.vehicle
        if current < 0 or (route.size > 0 and len(rules.vehicles) == 1):
            continue
        best, saving = (-1, route.cost) if route.size == 0 else _cheapest_vehicle(rules, draft, slot)
        if not apply:
            savings += saving
        elif best != current:
            before = added_price(rules, draft)
            change_vehicle(rules, draft, slot, best)
            if best >= 0 and (not route.sound or added_price(rules, draft) > before):
                change_vehicle(rules, draft, slot, current)
    return savings


@inline
def _cheapest_vehicle(rules: Rules, draft: Draft, slot: int) -> tuple[int, float]:
    """The type and what it saves, judged by distance and load alone."""
    route, head, price = (
        draft.routes[slot],
        draft.nodes[rules.shape[0].first_head + slot],
        draft.tally[0].overload_price,
    )
    first, last = draft.nodes[head.next], draft.nodes[head.prev]
    now = route.cost - route.penalty + price * route.overload
    best, least = route.vehicle, now * (1 - 1e-12)
    for kind in range(len(rules.vehicles)):
        if draft.spare[route.day, kind] > 0 and rules.allowed[kind, first.place] and rules.allowed[kind, last.place]:
            vehicle, distance = rules.vehicles[kind], route.distance
            if vehicle.depot != head.place and route.gaps == 0:
                distance += leg_distance(rules.travel, vehicle.depot, first.place) - head.leg
                distance += leg_distance(rules.travel, last.place, vehicle.depot) - last.leg
            cost = vehicle.fixed_cost + vehicle.rate * distance + price * overload(rules, draft, slot, kind, 0, 0.0)
            if cost < least and distance <= vehicle.max_distance:
                best, least = kind, cost
    return best, now - least


@inner
def shake_fleet(rules: Rules, draft: Draft) -> None:
    """Put a ruined route on another type at random, trading with some other route if that type has none to spare."""
    tally = draft.tally[0]
    slot = draft.dirty_routes[below(draft.random, tally.dirty_routes)]
    route, kind = draft.routes[slot], below(draft.random, len(rules.vehicles))
    given_up = route.vehicle
    if given_up < 0 or kind == given_up:
        return
    if draft.spare[route.day, kind] <= 0 or uniform(draft.random) < 0.3:
        partner = _route_of_type(draft, route.day, kind)
        if partner < 0:
            return
        change_vehicle(rules, draft, partner, given_up)
        trim(rules, draft, partner)
    change_vehicle(rules, draft, slot, kind)
    trim(rules, draft, slot)


@inline
def _route_of_type(draft: Draft, day: int, kind: int) -> int:
    """A ruined one if there is one, else any; -1 if there is none."""
    tally = draft.tally[0]
    start = below(draft.random, tally.slot_end)
    for i in range(tally.dirty_routes + tally.slot_end):
        slot = draft.dirty_routes[i] if i < tally.dirty_routes else (start + i) % tally.slot_end
        if draft.routes[slot].vehicle == kind and draft.routes[slot].day == day:
            return slot
    return -1


@inner
def open_route(rules: Rules, draft: Draft) -> None:
    """Start a route that no single insertion would pay for: an empty one, or a ruined route's tail."""
    anchor = draft.anchors[below(draft.random, draft.tally[0].anchors)]
    source, kind = draft.nodes[anchor].route, below(draft.random, len(rules.vehicles))
    if source < 0 or draft.spare[draft.routes[source].day, kind] <= 0:
        return
    slot = free_slot(draft, draft.routes[source].day)
    if slot < 0:
        return
    head = rules.shape[0].first_head + slot
    add_anchor(draft, head)
    if uniform(draft.random) < 0.5:
        lay_route(rules, draft, slot, kind, 0, 0)
        return
    end = list_nodes(rules, draft, draft.nodes[rules.shape[0].first_head + source].next, True, 0)
    middle = end - (list_nodes(rules, draft, draft.nodes[anchor].next, True, end) - end)
    lay_route(rules, draft, source, draft.routes[source].vehicle, 0, middle)
    lay_route(rules, draft, slot, kind, middle, end)
    trim(rules, draft, slot)


@inner
def trim(rules: Rules, draft: Draft, slot: int) -> None:
    """Cut stops until the route fits its vehicle: first those that cannot be made, then from one end."""
    route, head = draft.routes[slot], rules.shape[0].first_head + slot
    from_start = uniform(draft.random) < 0.5
    while route.size > 0 and (route.faulty or not route.sound):
        node = draft.nodes[head].next
        while node != head and not _cannot_be_made(rules, draft, node):
            node = draft.nodes[node].next
        if node == head:
            node = draft.nodes[head].next if from_start else draft.nodes[head].prev
        cut(rules, draft, node, 1)


@inline
def _cannot_be_made(rules: Rules, draft: Draft, node: int) -> bool:
    """The vehicle may not call, is late, or has no road there or on."""
    stop = draft.nodes[node]
    late = rules.shape[0].timed and stop.depart == math.inf
    banned = not rules.allowed[draft.routes[stop.route].vehicle, stop.place]
    return banned or late or stop.leg + draft.nodes[stop.prev].leg == math.inf
