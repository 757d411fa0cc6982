"""The cheapest place for one visit."""

import math

import numpy as np

from routebound.core.compiled import inline, inner
from routebound.heuristics.chance import below, uniform
from routebound.heuristics.legs import leg_distance, leg_duration
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.search.pricing import on_road, order_penalty, overload, timing_penalty
from routebound.heuristics.search.routes import start_after


@inner
def find_spot(rules: Rules, draft: Draft, place: int, day: int, quantity: float, limit: float, wide: bool) -> float:
    """Fill `draft.spots[day]` and return its cost, which is infinite if nothing costs less than `limit`.

    It tries the legs beside near customers and the holes of the ruin. If those are dear it sometimes tries all legs,
    and always when `wide`. What that finds is remembered: mostly a long leg that passes by, and those last.
    """
    spot, tuning, node = draft.spots[day], draft.tuning[0], day * rules.shape[0].places + place
    spot.cost, spot.vehicle, spot.quantity = limit, -1, quantity
    draft.tally[0].stamp += 1
    _try_legs(rules, draft, node, day, _near_legs(rules, draft, place, day))
    near_cost = spot.cost
    if (wide and spot.vehicle < 0) or (near_cost > tuning.dear and uniform(draft.random) < tuning.wide_rate):
        _try_legs(rules, draft, node, day, _all_legs(rules, draft, node, day))
        if spot.cost < near_cost:
            draft.passing[node, below(draft.random, draft.passing.shape[1])] = spot.after
    if rules.stops[node].solo_floor < spot.cost:
        _try_new_route(rules, draft, node, day)
    if spot.vehicle < 0:
        spot.cost = math.inf
    return spot.cost


@inline
def _all_legs(rules: Rules, draft: Draft, node: int, day: int) -> int:
    """List in `draft.edges` the node that starts each leg of the day, unless it is plainly too full or ill-timed."""
    nodes, edges, tally, spot, stop = draft.nodes, draft.edges, draft.tally[0], draft.spots[day], rules.stops[node]
    first_head, heads, count = rules.shape[0].first_head, 0, 0
    for slot in range(tally.slot_end):
        route = draft.routes[slot]
        excess = _lesser(spot.quantity, route.load + spot.quantity - route.capacity)
        roomy = _lesser(tally.overload_price * excess, route.upgrade) < spot.cost
        draft.order[heads] = first_head + slot
        heads += roomy & (route.vehicle >= 0) & (route.day == day)
    closes, ready = stop.closes, stop.opens + stop.service
    for i in range(heads):
        tail = draft.order[i]
        while not nodes[tail].depart > closes:
            edges[count] = tail
            tail = nodes[tail].next
            count += not nodes[tail].latest < ready
            if tail >= first_head:
                break
    return count


@inline
def _near_legs(rules: Rules, draft: Draft, place: int, day: int) -> int:
    """List the legs at the holes, those remembered, and those before and after each near customer.

    Listing a leg twice costs less than finding out that it is there already.
    """
    nodes, edges, anchors, first = draft.nodes, draft.edges, draft.tally[0].anchors, day * rules.shape[0].places
    count = 0
    for i in range(anchors + draft.passing.shape[1]):
        node = draft.anchors[i] if i < anchors else draft.passing[first + place, i - anchors]
        edges[count] = node
        count += (nodes[node].route >= 0) & (draft.routes[max(nodes[node].route, 0)].day == day)
    near, wanted, found = rules.near, draft.tuning[0].neighbours, 0
    for i in range(min(2 * wanted, near.shape[1])):
        node = first + near[place, i]
        if nodes[node].route >= 0:
            edges[count], edges[count + 1] = node, nodes[node].prev
            count += 2
            found += 1
            if found == wanted:
                break
    return count


@inner
def _estimate_legs(rules: Rules, draft: Draft, node: int, quantity: float, count: int) -> float:
    """Write to `draft.estimates` about what each listed leg costs, erring low, and return the least.

    This is the search's hottest loop. It has no branch that depends on the leg.
    """
    nodes, routes, edges, estimates = draft.nodes, draft.routes, draft.edges, draft.estimates
    inbound, outbound, points, dense = rules.inbound, rules.outbound, rules.points, rules.travel.dense
    tally, shape, stop = draft.tally[0], rules.shape[0], rules.stops[node]
    place, bridge, price = nodes[node].place, tally.bridge, tally.overload_price
    opens, closes, service = stop.opens, stop.closes, stop.service
    check_times = shape.timed and not shape.own_times
    least = math.inf
    for i in range(count):
        tail = nodes[edges[i]]
        tip, route = nodes[tail.next], routes[tail.route]
        if dense:
            there, onward = float(inbound[place, tail.place]), float(outbound[place, tip.place])
        else:
            there, onward = _straight(points, tail.place, place), _straight(points, place, tip.place)
        excess = _lesser(quantity, _greater(route.load + quantity - route.capacity, 0.0))
        estimate = route.rate * (_lesser(there, bridge) + _lesser(onward, bridge) - _lesser(tail.leg, bridge))
        estimate += _lesser(price * excess, route.upgrade)
        if check_times:
            start = _greater(tail.depart + there * route.pace, opens)
            late = _greater(start - closes, start + service + onward * route.pace - tip.latest)
            estimate = _greater(late * 1e300 - 1e280, estimate)
        estimates[i] = estimate
        least = _lesser(estimate, least)
    return least


@inline
def _lesser(a: float, b: float) -> float:
    """One instruction, where `min` also has to handle NaN."""
    return a if a < b else b


@inline
def _greater(a: float, b: float) -> float:
    return a if a > b else b


@inline
def _straight(points: np.ndarray, origin: int, target: int) -> float:
    dx, dy = points[origin, 0] - points[target, 0], points[origin, 1] - points[target, 1]
    dz = points[origin, 2] - points[target, 2]
    return math.sqrt(dx * dx + dy * dy + dz * dz)


@inner
def _try_legs(rules: Rules, draft: Draft, node: int, day: int, count: int) -> None:
    """Test the leg with the least estimate exactly, and the others only if that one disappoints."""
    spot, estimates = draft.spots[day], draft.estimates
    least = _estimate_legs(rules, draft, node, spot.quantity, count)
    if least >= min(spot.cost, 1e200):
        return
    first = 0
    while estimates[first] != least:
        first += 1
    for step in range(count):
        i = first if step == 0 else step - (step <= first)
        if estimates[i] < min(spot.cost, 1e200):
            _try_leg(rules, draft, node, day, draft.edges[i])
            if spot.cost <= least + rules.shape[0].estimate_error:
                return


@inline
def _try_leg(rules: Rules, draft: Draft, node: int, day: int, after: int) -> None:
    shape, spot, tail, bridge = rules.shape[0], draft.spots[day], draft.nodes[after], draft.tally[0].bridge
    tip, route, place = draft.nodes[tail.next], draft.routes[tail.route], draft.nodes[node].place
    if route.quoted != draft.tally[0].stamp & 0x3FFFFFFF:
        _quote(rules, draft, tail.route, node, spot.quantity)
    there, onward = leg_distance(rules.travel, tail.place, place), leg_distance(rules.travel, place, tip.place)
    length = on_road(there) + on_road(onward)
    cost = route.quote + route.rate * (min(there, bridge) + min(onward, bridge) - min(tail.leg, bridge))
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
            leaves = min(route.leaves, rules.stops[node].closes - there * route.pace)
            if max(route.returns, start + service + onward * route.pace) - leaves > vehicle.max_duration:
                return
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
