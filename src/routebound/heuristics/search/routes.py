"""The only code that changes routes. It keeps their totals and times right, and records what it touches."""

import math

from routebound.core.compiled import inline, inner
from routebound.heuristics.legs import leg_distance
from routebound.heuristics.search.journal import touch_customer, touch_node, touch_route
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.search.pricing import on_road, reprice
from routebound.heuristics.timing import earliest_start, latest_start


@inline
def start_after(rules: Rules, node: int, arrival: float) -> float:
    """The earliest start of service; infinite when too late."""
    stop = rules.stops[node]
    if stop.windows != 1:
        return earliest_start(rules.sites, node, arrival)
    return max(arrival, stop.opens) if arrival <= stop.closes else math.inf


@inline
def _start_before(rules: Rules, node: int, limit: float) -> float:
    stop = rules.stops[node]
    if stop.windows != 1:
        return latest_start(rules.sites, node, limit)
    return min(limit, stop.closes) if limit >= stop.opens else -math.inf


@inner
def _link(rules: Rules, draft: Draft, slot: int, origin: int, target: int) -> None:
    """Point one node at another, and add the leg to the route's totals."""
    tail, tip = draft.nodes[origin], draft.nodes[target]
    touch_node(draft, origin)
    touch_node(draft, target)
    tail.next, tip.prev = target, origin
    tail.leg = leg_distance(rules.travel, tail.place, tip.place)
    tail.drive = on_road(rules.travel.duration[tail.place, tip.place] if rules.shape[0].own_times else tail.leg)
    _count_leg(draft, slot, origin, 1)


@inline
def _count_leg(draft: Draft, slot: int, origin: int, sign: int) -> None:
    route, tail = draft.routes[slot], draft.nodes[origin]
    route.distance += sign * on_road(tail.leg)
    route.drive += sign * tail.drive
    route.gaps += sign * (tail.leg == math.inf)


@inline
def _count_stop(rules: Rules, draft: Draft, slot: int, node: int, sign: int) -> None:
    route = draft.routes[slot]
    route.size += sign
    route.load += sign * draft.nodes[node].quantity
    route.service += sign * rules.stops[node].service
    route.banned += sign * (1 - rules.allowed[route.vehicle, draft.nodes[node].place])
    for dimension in range(1, draft.loads.shape[1]):
        draft.loads[slot, dimension] += sign * rules.sites.demand[node, dimension]
    draft.nodes[node].route = slot if sign > 0 else -1


@inner
def _spread_times(rules: Rules, draft: Draft, slot: int, forward: int, backward: int) -> None:
    """Update departures from one node on and latest arrivals from another back, as far as they change."""
    nodes, pace, first_head = draft.nodes, draft.routes[slot].pace, rules.shape[0].first_head
    before = nodes[nodes[forward].prev]
    arrival = before.depart + before.drive * pace
    while forward < first_head:
        node = nodes[forward]
        depart = start_after(rules, forward, arrival) + rules.stops[forward].service
        if depart == node.depart:
            break
        touch_node(draft, forward)
        node.depart, arrival, forward = depart, depart + node.drive * pace, node.next
    latest = nodes[nodes[backward].next].latest
    while backward < first_head:
        node = nodes[backward]
        latest = _start_before(rules, backward, latest - (node.drive * pace + rules.stops[backward].service))
        if latest == node.latest:
            break
        touch_node(draft, backward)
        node.latest, backward = latest, node.prev


@inline
def insert(rules: Rules, draft: Draft, node: int, after: int, quantity: float) -> None:
    slot, following = draft.nodes[after].route, draft.nodes[after].next
    draft.nodes[node].quantity = quantity
    draft.nodes[node].depart = draft.nodes[node].latest = math.nan
    _count_leg(draft, slot, after, -1)
    _count_stop(rules, draft, slot, node, 1)
    _link(rules, draft, slot, after, node)
    _link(rules, draft, slot, node, following)
    if rules.shape[0].timed:
        _spread_times(rules, draft, slot, node, node)
    reprice(rules, draft, slot)


@inner
def cut(rules: Rules, draft: Draft, node: int, count: int) -> int:
    """Take `count` nodes in a row off their route, and list their customers as pending. Returns the node after them."""
    slot, before = draft.nodes[node].route, draft.nodes[node].prev
    _count_leg(draft, slot, before, -1)
    for _ in range(count):
        touch_node(draft, node)
        _count_leg(draft, slot, node, -1)
        _count_stop(rules, draft, slot, node, -1)
        make_pending(draft, draft.nodes[node].place)
        node = draft.nodes[node].next
    _link(rules, draft, slot, before, node)
    if rules.shape[0].timed:
        _spread_times(rules, draft, slot, node, before)
    reprice(rules, draft, slot)
    add_anchor(draft, before)
    return node


@inline
def make_pending(draft: Draft, place: int) -> None:
    tally, customer = draft.tally[0], draft.customers[place]
    if not customer.pending:
        touch_customer(draft, place)
        draft.pending[tally.pending] = place
        tally.pending += 1
        customer.pending = 1


@inline
def add_anchor(draft: Draft, node: int) -> None:
    tally = draft.tally[0]
    if tally.anchors < len(draft.anchors):
        draft.anchors[tally.anchors] = node
        tally.anchors += 1


@inline
def list_nodes(rules: Rules, draft: Draft, node: int, forward: bool, count: int) -> int:
    """Append to `draft.edges` the nodes from this one to the route's end or start. Returns the new count."""
    while node < rules.shape[0].first_head:
        draft.edges[count] = node
        count += 1
        node = draft.nodes[node].next if forward else draft.nodes[node].prev
    return count


@inner
def lay_route(rules: Rules, draft: Draft, slot: int, kind: int, first: int, end: int) -> None:
    """Make the nodes `draft.edges[first:end]` a route of this vehicle type, with every total worked out afresh."""
    route, head = draft.routes[slot], rules.shape[0].first_head + slot
    if route.vehicle >= 0:
        draft.spare[route.day, route.vehicle] += 1
    route.vehicle = kind
    route.size = route.gaps = route.banned = 0
    route.load = route.distance = route.drive = route.service = 0.0
    for dimension in range(1, draft.loads.shape[1]):
        draft.loads[slot, dimension] = 0.0
    if kind >= 0:
        vehicle, depot = rules.vehicles[kind], draft.nodes[head]
        draft.spare[route.day, kind] -= 1
        route.rate, route.pace, route.capacity = vehicle.rate, vehicle.pace, rules.capacity[kind, 0]
        depot.place, depot.depart, depot.latest, depot.route = vehicle.depot, vehicle.opens, vehicle.closes, slot
        before = head
        for i in range(first, end + 1):
            node = draft.edges[i] if i < end else head
            if i < end:
                draft.nodes[node].depart = draft.nodes[node].latest = math.nan
                _count_stop(rules, draft, slot, node, 1)
            _link(rules, draft, slot, before, node)
            before = node
        if rules.shape[0].timed:
            _spread_times(rules, draft, slot, depot.next, depot.prev)
    else:
        touch_node(draft, head)
        draft.nodes[head].route = -1
    reprice(rules, draft, slot)


@inline
def change_vehicle(rules: Rules, draft: Draft, slot: int, kind: int) -> None:
    """Type -1 frees an empty route's slot."""
    count = list_nodes(rules, draft, draft.nodes[rules.shape[0].first_head + slot].next, True, 0)
    lay_route(rules, draft, slot, kind, 0, count)


@inline
def free_slot(draft: Draft, day: int) -> int:
    """The lowest free slot, so that scans of the routes stay short; -1 if there is none."""
    tally = draft.tally[0]
    for slot in range(len(draft.routes)):
        if draft.routes[slot].vehicle < 0:
            touch_route(draft, slot)
            draft.routes[slot].day = day
            tally.slot_end = max(tally.slot_end, slot + 1)
            return slot
    return -1
