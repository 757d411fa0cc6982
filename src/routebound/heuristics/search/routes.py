"""The only code that changes routes. It keeps their totals, times and prices right, and records what it touches."""

import math

from routebound.evaluation.legs import drive_leg, on_road
from routebound.evaluation.route_cost import driving_cost
from routebound.evaluation.segments import Segment
from routebound.heuristics.search.journal import touch_customer, touch_node, touch_route
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.loads import cheapest_upgrade, may_serve, overload_on
from routebound.heuristics.search.pricing import certain_breaks, price_splice
from routebound.heuristics.search.times import route_departure, service_time, spread_times
from routebound.heuristics.search.trips import trace_trips
from routebound.heuristics.search.vehicle_use import count_vehicle, may_add_route
from routebound.heuristics.search.visit_days import charge_for_change
from routebound.jit.kernels import inline, inner


@inline
def _link(data: SearchData, plan: WorkingSolution, slot: int, origin: int, target: int) -> None:
    """Point one node at another, and add the leg to the route's totals."""
    tail = plan.nodes[origin]
    tip = plan.nodes[target]
    route = plan.routes[slot]
    touch_node(plan, origin)
    touch_node(plan, target)
    tail.next = target
    tip.prev = origin
    tail.leg, tail.drive = drive_leg(data.travel, route.profile, route.pace, tail.place, tip.entry)
    _count_leg(plan, slot, origin, 1)


@inline
def _count_leg(plan: WorkingSolution, slot: int, origin: int, sign: int) -> None:
    route = plan.routes[slot]
    tail = plan.nodes[origin]
    route.distance += sign * on_road(tail.leg)
    route.drive += sign * tail.drive
    route.missing_arcs += sign * (tail.leg == math.inf)


@inline
def _count_stop(data: SearchData, plan: WorkingSolution, slot: int, node: int, sign: int) -> None:
    route = plan.routes[slot]
    route.size += sign
    route.reloads += sign * (node >= data.shape.first_reload)
    route.load += sign * plan.nodes[node].quantity
    route.service += sign * service_time(data, route.vehicle, node)
    route.banned += sign * (not may_serve(data, plan, route.vehicle, node))
    for dimension in range(1, plan.loads.shape[1]):
        plan.loads[slot, dimension] += sign * data.sites.demand[node, dimension]
    plan.nodes[node].route = slot if sign > 0 else -1
    if data.shape.by_unit and node < data.shape.first_reload:
        customer = plan.customers[plan.nodes[node].place]
        route.tied += sign * customer.same_vehicle
        if customer.former_pattern >= 0:
            charge_for_change(data, plan, plan.nodes[node].place)


@inline
def _forget_times(plan: WorkingSolution, node: int) -> None:
    """NaN differs from any time, so `spread_times` does not stop here."""
    plan.nodes[node].depart = plan.nodes[node].latest = math.nan


@inner
def _reprice(data: SearchData, plan: WorkingSolution, slot: int, first: int, last: int) -> None:
    """Bring a route's times and price up to date, and add the change to the tally.

    Departures may be wrong from node `first` on, and latest arrivals from node `last` back.
    """
    tally = plan.tally[0]
    route = plan.routes[slot]
    touch_route(plan, slot)
    cost = overload = route.time_cost = 0.0
    route.admissible = True
    if route.vehicle >= 0:
        overload, has_goods = _trace(data, plan, slot, first, last)
        _price_times(data, plan, slot)
        route.admissible &= has_goods
        cost = driving_cost(data.vehicles[route.vehicle], route.distance) + route.time_cost
        route.upgrade = cheapest_upgrade(data, plan, slot) if data.shape.mixed and not route.kept else math.inf
    faulty = int(overload > 0 or route.missing_arcs > 0)
    tally.added_cost += cost - route.cost
    tally.added_overload += overload - route.overload
    tally.added_missing_arcs += route.missing_arcs - route.priced_missing_arcs
    tally.added_faults += faulty - route.faulty
    tally.added_routes += (route.vehicle >= 0) - route.priced_in_use
    route.cost = cost
    route.overload = overload
    route.priced_missing_arcs = route.missing_arcs
    route.faulty = faulty
    route.priced_in_use = route.vehicle >= 0


@inline
def _trace(data: SearchData, plan: WorkingSolution, slot: int, first: int, last: int) -> tuple[float, bool]:
    """Update a route's loads and times. Returns its overload, and whether each delivery follows its pickup."""
    shape = data.shape
    kind = plan.routes[slot].vehicle
    if not shape.by_trip:
        if shape.timed:
            spread_times(data, plan, slot, first, last, False)
        return overload_on(data, plan, slot, kind), True
    head = shape.first_head + slot
    overload, has_goods, release_changed = trace_trips(data, plan, slot)
    touch_node(plan, head)
    plan.nodes[head].depart = route_departure(data.vehicles[kind], plan.trips[head].release)
    if release_changed:
        spread_times(data, plan, slot, plan.nodes[head].next, plan.nodes[head].prev, True)
    else:
        spread_times(data, plan, slot, first, last, False)
    return overload, has_goods


@inline
def _price_times(data: SearchData, plan: WorkingSolution, slot: int) -> None:
    """Test a route as it stands, and note what its times cost."""
    shape = data.shape
    route = plan.routes[slot]
    vehicle = data.vehicles[route.vehicle]
    head = shape.first_head + slot
    first = int(plan.nodes[head].next)
    if shape.timed:
        last = plan.nodes[plan.nodes[head].prev]
        route.leaves = min(plan.nodes[first].latest - plan.nodes[head].drive, vehicle.last_departure)
        route.returns = max(last.depart + last.drive, vehicle.earliest_end)
    time_cost = price_splice(data, plan, head, first, 0, math.inf)
    route.admissible = time_cost < math.inf
    route.time_cost = time_cost if route.admissible else 0.0
    if not route.admissible or route.size == 0:
        # Without the triangle inequality a new stop may be a short cut, so such a route's times must not rule it out.
        route.leaves = vehicle.last_departure
        route.returns = vehicle.earliest_end
    if shape.paid:
        whole = Segment(route.distance, route.drive + route.service, route.returns, route.leaves)
        route.paid_slack = route.time_cost - route.wage * (whole.busy + certain_breaks(plan, vehicle, whole))


@inner
def apply_insertion(data: SearchData, plan: WorkingSolution, day: int) -> bool:
    """Make the splice of `plan.insertions[day]`, which only adds nodes. False if there is none, or no free slot."""
    insertion = plan.insertions[day]
    if insertion.vehicle < 0:
        return False
    after = insertion.after
    slot = int(plan.nodes[after].route)
    if slot >= data.shape.slots:
        slot = free_slot(data, plan, day)
        if slot < 0:
            return False
        after = data.shape.first_head + slot
    if insertion.vehicle != plan.routes[slot].vehicle:
        change_vehicle(data, plan, slot, insertion.vehicle)
    last = after
    for position in range(insertion.count):
        last = _place_after(data, plan, plan.best_stretches[day, position], last)
    _reprice(data, plan, slot, plan.nodes[after].next, last)
    return True


@inline
def add_reload(data: SearchData, plan: WorkingSolution, depot: int, after: int) -> int:
    """Returns the reload's node, or `after` if there is no free one."""
    node = _place_after(data, plan, data.shape.first_reload + depot, after)
    _reprice(data, plan, plan.nodes[after].route, plan.nodes[after].next, node)
    return node


@inline
def _place_after(data: SearchData, plan: WorkingSolution, node: int, after: int) -> int:
    """Make a stretch's node follow `after`, unless it does already. Returns the node that stands there for it."""
    if node >= data.shape.first_reload:
        node = _free_reload(data, plan, plan.nodes[node].place)
        if node < 0:
            return after
    slot = plan.nodes[after].route
    following = plan.nodes[after].next
    if node != following:
        _count_leg(plan, slot, after, -1)
        _count_stop(data, plan, slot, node, 1)
        _link(data, plan, slot, after, node)
        _link(data, plan, slot, node, following)
    else:
        touch_node(plan, node)
    _forget_times(plan, node)
    return node


@inner
def cut(data: SearchData, plan: WorkingSolution, node: int, count: int) -> int:
    """Take `count` nodes in a row off their route, and list their customers as pending. Returns the node after them."""
    slot = plan.nodes[node].route
    before = plan.nodes[node].prev
    _count_leg(plan, slot, before, -1)
    for _ in range(count):
        touch_node(plan, node)
        _count_leg(plan, slot, node, -1)
        _count_stop(data, plan, slot, node, -1)
        if node < data.shape.first_reload:
            make_pending(plan, plan.nodes[node].place)
        node = plan.nodes[node].next
    _link(data, plan, slot, before, node)
    _reprice(data, plan, slot, node, before)
    add_hole(plan, before)
    return node


@inner
def withdraw(data: SearchData, plan: WorkingSolution, place: int) -> None:
    """Take a customer, and the rest of its shipment, off every day."""
    pattern = data.patterns[plan.customers[place].pattern]
    member = int(place)
    while member >= 0:
        for entry in range(pattern.first, pattern.end):
            node = data.pattern_days[entry] * data.shape.places + member
            if plan.nodes[node].route >= 0:
                cut(data, plan, node, 1)
        member = plan.customers[member].next_in_shipment


@inline
def make_pending(plan: WorkingSolution, place: int) -> None:
    place = plan.customers[place].first_in_shipment
    tally = plan.tally[0]
    customer = plan.customers[place]
    if not customer.pending:
        touch_customer(plan, place)
        plan.pending[tally.pending] = place
        tally.pending += 1
        customer.pending = 1


@inline
def add_hole(plan: WorkingSolution, node: int) -> None:
    tally = plan.tally[0]
    if tally.holes < len(plan.holes):
        plan.holes[tally.holes] = node
        tally.holes += 1


@inline
def list_nodes(data: SearchData, plan: WorkingSolution, node: int, forward: bool, count: int) -> int:
    """Append to `plan.edges` the nodes from this one to the route's end or start. Returns the new count."""
    while node < data.shape.first_head:
        plan.edges[count] = node
        count += 1
        node = plan.nodes[node].next if forward else plan.nodes[node].prev
    return count


@inline
def list_route(data: SearchData, plan: WorkingSolution, slot: int) -> int:
    """Put a route's nodes in `plan.edges`, and return how many. A free slot has none."""
    if plan.routes[slot].vehicle < 0:
        return 0
    return list_nodes(data, plan, plan.nodes[data.shape.first_head + slot].next, True, 0)


@inner
def set_route(data: SearchData, plan: WorkingSolution, slot: int, kind: int, first: int, end: int) -> None:
    """Make the nodes `plan.edges[first:end]` a route of this vehicle type, with every total worked out afresh."""
    route = plan.routes[slot]
    head = data.shape.first_head + slot
    if route.vehicle != kind and route.vehicle >= 0:
        plan.tally[0].added_cost += count_vehicle(data, plan, slot, route.vehicle, -1)
    if route.vehicle != kind and kind >= 0:
        plan.tally[0].added_cost += count_vehicle(data, plan, slot, kind, 1)
    route.vehicle = kind
    route.size = route.reloads = route.missing_arcs = route.banned = route.tied = 0
    route.load = route.distance = route.drive = route.service = 0.0
    for dimension in range(1, plan.loads.shape[1]):
        plan.loads[slot, dimension] = 0.0
    touch_node(plan, head)
    if kind >= 0:
        take_vehicle(data, plan, slot, kind)
        before = head
        for position in range(first, end):
            node = int(plan.edges[position])
            _forget_times(plan, node)
            _count_stop(data, plan, slot, node, 1)
            _link(data, plan, slot, before, node)
            before = node
        _link(data, plan, slot, before, head)
    else:
        plan.nodes[head].route = -1
        plan.first_free[route.day] = min(plan.first_free[route.day], slot)
    _reprice(data, plan, slot, plan.nodes[head].next, plan.nodes[head].prev)


@inline
def take_vehicle(data: SearchData, plan: WorkingSolution, slot: int, kind: int) -> None:
    """Copy to a route and its head what the hottest loops read of its vehicle."""
    vehicle = data.vehicles[kind]
    route = plan.routes[slot]
    route.vehicle = kind
    route.distance_cost = vehicle.distance_cost
    route.wage = vehicle.time_cost
    route.pace = vehicle.pace
    route.profile = vehicle.profile
    route.capacity = data.capacity[kind, 0]
    route.leaves = vehicle.last_departure
    route.returns = vehicle.earliest_end
    head = plan.nodes[data.shape.first_head + slot]
    head.place = vehicle.start
    head.entry = vehicle.end
    head.depart = route_departure(vehicle, 0.0)
    head.latest = vehicle.closes
    head.route = slot


@inline
def change_vehicle(data: SearchData, plan: WorkingSolution, slot: int, kind: int) -> None:
    """Type -1 frees an empty route's slot."""
    set_route(data, plan, slot, kind, 0, list_route(data, plan, slot))


@inner
def _free_reload(data: SearchData, plan: WorkingSolution, place: int) -> int:
    """A reload node that is on no route, moved to this place; -1 if there is none."""
    shape = data.shape
    tally = plan.tally[0]
    first = shape.first_reload + shape.depots
    count = shape.first_head - first
    for _ in range(count):
        node = first + tally.last_reload
        if plan.nodes[node].route < 0:
            touch_node(plan, node)
            plan.nodes[node].place = plan.nodes[node].entry = place
            return node
        tally.last_reload = (tally.last_reload + 1) % count
    return -1


@inner
def free_slot(data: SearchData, plan: WorkingSolution, day: int) -> int:
    """The day's lowest free slot, so that scans of the routes stay short; -1 if there is none."""
    if not may_add_route(plan, day):
        return -1
    for slot in range(plan.first_free[day], data.shape.slots, data.shape.days):
        if plan.routes[slot].vehicle < 0:
            plan.first_free[day] = slot
            plan.tally[0].slot_end = max(plan.tally[0].slot_end, slot + 1)
            return slot
    return -1
