"""The cheapest place for one visit."""

import math

from routebound.core.compiled import inline, inner
from routebound.heuristics.chance import uniform
from routebound.heuristics.legs import leg_distance, leg_duration
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.search.pricing import on_road, order_penalty, overload, timing_penalty
from routebound.heuristics.search.routes import start_after


@inner
def find_spot(rules: Rules, draft: Draft, place: int, day: int, quantity: float, limit: float, wide: bool) -> float:
    """Fill `draft.spots[day]` and return its cost, which is infinite if nothing costs less than `limit`.

    Unless `wide`, only the legs beside near customers and the holes of the ruin are tried.
    """
    spot, node = draft.spots[day], day * rules.shape[0].places + place
    spot.cost, spot.vehicle, spot.quantity = limit, -1, quantity
    draft.tally[0].stamp += 1
    count = _all_legs(rules, draft, day) if wide else _near_legs(rules, draft, place, day)
    _try_legs(rules, draft, node, day, count)
    if rules.stops[node].solo_floor < spot.cost:
        _try_new_route(rules, draft, node, day)
    if spot.vehicle < 0:
        spot.cost = math.inf
    return spot.cost


@inline
def _all_legs(rules: Rules, draft: Draft, day: int) -> int:
    """List in `draft.edges` the node that starts each of the day's legs."""
    shape, count = rules.shape[0], 0
    for node in range(day * shape.places + shape.depots, (day + 1) * shape.places):
        draft.edges[count] = node
        count += draft.nodes[node].route >= 0
    for slot in range(draft.tally[0].slot_end):
        draft.edges[count] = shape.first_head + slot
        count += (draft.routes[slot].vehicle >= 0) & (draft.routes[slot].day == day)
    return count


@inline
def _near_legs(rules: Rules, draft: Draft, place: int, day: int) -> int:
    # Written without branches, which would be mispredicted half the time.
    nodes, tally, first = draft.nodes, draft.tally[0], day * rules.shape[0].places
    stamp, count = tally.stamp & 0x3FFFFFFF, 0
    for i in range(tally.anchors):
        anchor = nodes[draft.anchors[i]]
        if anchor.route >= 0 and draft.routes[anchor.route].day == day:
            draft.edges[count] = draft.anchors[i]
            count += anchor.seen != stamp
            anchor.seen = stamp
    for i in range(draft.tuning[0].neighbours):
        node = first + rules.near[place, i]
        routed = nodes[node].route >= 0
        before = nodes[node].prev if routed else node
        draft.edges[count] = node
        count += routed & (nodes[node].seen != stamp)
        nodes[node].seen = stamp
        draft.edges[count] = before
        count += routed & (nodes[before].seen != stamp)
        nodes[before].seen = stamp
    return count


@inline
def _try_legs(rules: Rules, draft: Draft, node: int, day: int, count: int) -> None:
    """A quick estimate that never overstates a cost passes the few promising legs to the exact test."""
    nodes, tally, shape, spot, stop = draft.nodes, draft.tally[0], rules.shape[0], draft.spots[day], rules.stops[node]
    place, bridge, price, quantity = nodes[node].place, tally.bridge, tally.overload_price, spot.quantity
    check_times = shape.timed and not shape.one_way_times
    for i in range(count):
        tail = nodes[draft.edges[i]]
        tip, route = nodes[tail.next], draft.routes[tail.route]
        there, onward = leg_distance(rules.travel, tail.place, place), leg_distance(rules.travel, place, tip.place)
        detour = route.rate * (min(there, bridge) + min(onward, bridge) - min(tail.leg, bridge))
        excess = max(0.0, min(quantity, route.load + quantity - route.capacity))
        promising = detour + min(price * excess, shape.upgrade_floor) < spot.cost
        if check_times:
            start = max(tail.depart + there * route.pace, stop.opens)
            promising &= (start <= stop.closes) & (start + stop.service + onward * route.pace <= tip.latest)
        if promising:
            _try_leg(rules, draft, node, day, draft.edges[i], detour, on_road(there) + on_road(onward))


@inline
def _try_leg(rules: Rules, draft: Draft, node: int, day: int, after: int, detour: float, length: float) -> None:
    shape, spot, tail = rules.shape[0], draft.spots[day], draft.nodes[after]
    tip, route, place = draft.nodes[tail.next], draft.routes[tail.route], draft.nodes[node].place
    if route.quoted != draft.tally[0].stamp & 0x3FFFFFFF:
        _quote(rules, draft, tail.route, node, spot.quantity)
    cost = detour + route.quote
    if cost >= spot.cost or uniform(draft.random) < draft.tuning[0].blink_rate:
        return
    vehicle, service = rules.vehicles[route.vehicle], rules.stops[node].service
    there = on_road(leg_duration(rules.travel, tail.place, place))
    onward = on_road(leg_duration(rules.travel, place, tip.place))
    if route.distance + length - on_road(tail.leg) > vehicle.max_distance:
        return
    if (route.drive + there + onward - tail.drive) * route.pace + route.service + service > vehicle.max_duration:
        return
    if shape.timed:
        start = start_after(rules, node, tail.depart + there * route.pace)
        if start == math.inf or start + service + onward * route.pace > tip.latest:
            return
        if shape.soft or shape.waits_count:
            lateness = rules.sites.late_cost[node] * max(0.0, start - rules.sites.preferred[node, 1])
            if cost + lateness >= spot.cost:
                return
            cost += timing_penalty(rules, draft, tail.route, after, node) - route.penalty
    if cost < spot.cost:
        spot.cost, spot.after, spot.vehicle = cost, after, route.quoted_vehicle


@inline
def _quote(rules: Rules, draft: Draft, slot: int, node: int, quantity: float) -> None:
    """What carrying a node adds to a route's price: an overload, or a change to a larger vehicle."""
    tally, route = draft.tally[0], draft.routes[slot]
    route.quoted, route.quoted_vehicle, route.quote = tally.stamp & 0x3FFFFFFF, route.vehicle, math.inf
    place = draft.nodes[node].place
    if rules.allowed[route.vehicle, place]:
        excess = overload(rules, draft, slot, route.vehicle, node, quantity)
        route.quote = tally.overload_price * (excess - route.overload)
    if route.quote > 0 and rules.shape[0].mixed:
        fixed_cost = rules.vehicles[route.vehicle].fixed_cost
        for kind in range(len(rules.vehicles)):
            if draft.spare[route.day, kind] > 0 and rules.stands_in[route.vehicle, kind] and rules.allowed[kind, place]:
                other = rules.vehicles[kind]
                quote = other.fixed_cost - fixed_cost + (other.rate - route.rate) * route.distance
                quote += tally.overload_price * (overload(rules, draft, slot, kind, node, quantity) - route.overload)
                if max(quote, 0.0) < route.quote:
                    route.quote, route.quoted_vehicle = max(quote, 0.0), kind


@inner
def _try_new_route(rules: Rules, draft: Draft, node: int, day: int) -> None:
    tally, spot, place = draft.tally[0], draft.spots[day], draft.nodes[node].place
    for kind in range(len(rules.vehicles)):
        if draft.spare[day, kind] <= 0 or not rules.allowed[kind, place]:
            continue
        vehicle = rules.vehicles[kind]
        there, back = leg_distance(rules.travel, vehicle.depot, place), leg_distance(rules.travel, place, vehicle.depot)
        cost = vehicle.fixed_cost + vehicle.rate * (min(there, tally.bridge) + min(back, tally.bridge))
        fits = spot.quantity <= rules.capacity[kind, 0] and on_road(there) + on_road(back) <= vehicle.max_distance
        for dimension in range(1, draft.loads.shape[1]):
            fits &= rules.sites.demand[node, dimension] <= rules.capacity[kind, dimension]
        if fits and cost < spot.cost:
            draft.order[0] = node
            draft.numbers[0] = vehicle.pace * on_road(leg_duration(rules.travel, vehicle.depot, place))
            busy = draft.numbers[0] + rules.stops[node].service
            busy += vehicle.pace * on_road(leg_duration(rules.travel, place, vehicle.depot))
            cost += order_penalty(rules, draft, kind, 1, busy)
            if cost < spot.cost:
                spot.cost, spot.after, spot.vehicle = cost, -1, kind
