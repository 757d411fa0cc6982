"""The one place that prices and tests a change to a route.

A change is a *splice*: the nodes `plan.stretch[:count]` take the place of those between the nodes `after` and `before`.
The stretch may list again, in their order, nodes that it replaces. A stretch with a reload is a whole trip. A new route
is a splice of its vehicle type's blank route, and the empty splice tests a route as it stands.
"""

import math
from typing import Any, NamedTuple

from routebound.evaluation.arrays import Vehicle
from routebound.evaluation.duty import duty_pay
from routebound.evaluation.legs import drive_leg, on_road
from routebound.evaluation.route_cost import lacks_end_reload, limit_excess, schedule_route
from routebound.evaluation.segments import Segment, duration
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.loads import price_load
from routebound.heuristics.search.times import (
    departure_after,
    departure_after_reload,
    departure_with,
    route_departure,
    service_time,
)
from routebound.jit.kernels import inline, inner


class SplicedRoute(NamedTuple):
    """The totals of a route after a splice."""

    in_time: bool
    detour: float  # with each missing road at its price
    whole: Segment  # its `ready` and `due` are exact for the empty splice, and otherwise give too short a duration
    visits: int
    reloads: int
    late_cost: float  # of the new stops alone


@inline
def price_splice(data: SearchData, plan: WorkingSolution, after: int, before: int, count: int, limit: float) -> float:
    """What the splice adds to the plan's price; infinite if it breaks a hard rule, or cannot add less than `limit`.

    If the new load is carried more cheaply by a larger vehicle, the route's `load_vehicle` says which.
    """
    shape = data.shape
    route = plan.routes[plan.nodes[after].route]
    vehicle = data.vehicles[route.vehicle]
    is_unchanged = count == 0 and plan.nodes[after].next == before
    spliced = _as_it_stands(plan, after) if is_unchanged else _spliced(data, plan, after, before, count)
    price = route.distance_cost * spliced.detour
    if not spliced.in_time or price >= limit or route.banned > 0:
        return math.inf
    if count > 0:
        is_whole_trip = route.size == 0 or spliced.reloads > route.reloads
        price += price_load(data, plan, after, count, is_whole_trip)
    if price >= limit or limit_excess(vehicle, spliced.whole, spliced.visits, spliced.reloads) > 0:
        return math.inf
    if shape.end_reloads and _lacks_end_reload(data, plan, after, before, count):
        return math.inf
    if not (shape.exact_timing or (shape.needs_schedule and not is_unchanged)):
        return price + duty_pay(vehicle, duration(spliced.whole)) - route.time_cost if shape.paid else price
    least = price + spliced.late_cost
    if shape.paid:
        least_duty = spliced.whole.busy + certain_breaks(plan, vehicle, spliced.whole)
        least = max(least, price + duty_pay(vehicle, least_duty) - route.time_cost)
    if least >= limit:
        return math.inf
    return price + _scheduled_cost(data, plan, after, before, count) - route.time_cost


@inner
def _lacks_end_reload(data: SearchData, plan: WorkingSolution, after: int, before: int, count: int) -> bool:
    """An empty route has its head at both ends, and so lacks none."""
    shape = data.shape
    slot = plan.nodes[after].route
    head = shape.first_head + slot
    first = plan.stretch[0] if count > 0 and after == head else plan.nodes[head].next
    last = plan.stretch[count - 1] if count > 0 and before == head else plan.nodes[head].prev
    vehicle = data.vehicles[plan.routes[slot].vehicle]
    return lacks_end_reload(vehicle, first >= shape.first_reload, last >= shape.first_reload)


@inline
def _as_it_stands(plan: WorkingSolution, node: int) -> SplicedRoute:
    tail = plan.nodes[node]
    route = plan.routes[tail.route]
    is_late = tail.depart + tail.drive > plan.nodes[tail.next].latest or route.returns == math.inf
    whole = Segment(route.distance, route.drive + route.service, route.returns, route.leaves)
    visits = route.size - route.reloads
    return SplicedRoute(not is_late, 0.0, whole, visits, route.size - visits, 0.0)


@inline
def _spliced(data: SearchData, plan: WorkingSolution, after: int, before: int, count: int) -> SplicedRoute:
    """Take the replaced nodes off the route's totals, and drive along the stretch."""
    nodes = plan.nodes
    shape = data.shape
    route = plan.routes[nodes[after].route]
    longest = plan.tally[0].missing_arc_length
    detour = -min(nodes[after].leg, longest)
    distance = route.distance - on_road(nodes[after].leg)
    busy = route.drive + route.service - nodes[after].drive
    size = route.size + count
    reloads = int(route.reloads)
    node = int(nodes[after].next)
    while node != before:
        detour -= min(nodes[node].leg, longest)
        distance -= on_road(nodes[node].leg)
        busy -= nodes[node].drive + service_time(data, route.vehicle, node)
        size -= 1
        reloads -= node >= shape.first_reload
        node = int(nodes[node].next)

    release = _release_of_stretch(data, plan, count) if shape.by_trip else 0.0
    time = _departure_into_stretch(data, plan, after, count, release)
    due = route.leaves
    stretch_busy = 0.0
    late_cost = 0.0
    here = after
    for position in range(count):
        node = int(plan.stretch[position])
        length, drive = _leg_between(data, plan, route, here, node)
        detour += min(length, longest)
        distance += on_road(length)
        stretch_busy += drive
        if shape.timed and node < shape.first_reload:
            time = departure_after(data, node, time + drive)
            due = min(due, data.stops[node].closes - stretch_busy)
            if shape.exact_timing and nodes[node].route < 0:
                late_cost += _late_cost(data, node, time)
        elif shape.timed:
            ready = release if position == 0 else plan.trips[plan.trips[after].start].release
            time = departure_after_reload(data, data.vehicles[route.vehicle], nodes[node].place, time + drive, ready)
            reloads += 1
        stretch_busy += service_time(data, route.vehicle, node)
        here = node
    length, drive = _leg_between(data, plan, route, here, before)
    arrival = time + drive
    in_time = arrival < math.inf and not arrival > nodes[before].latest
    whole = Segment(distance + on_road(length), busy + stretch_busy + drive, max(route.returns, arrival), due)
    return SplicedRoute(in_time, detour + min(length, longest), whole, size - reloads, reloads, late_cost)


@inline
def _leg_between(data: SearchData, plan: WorkingSolution, route: Any, origin: int, target: int) -> tuple[float, float]:
    """A leg that a shipment's stretch shares with the route is not looked up again."""
    tail = plan.nodes[origin]
    if data.shape.has_shipments and tail.next == target and tail.route >= 0:
        return tail.leg, tail.drive
    return drive_leg(data.travel, route.profile, route.pace, tail.place, plan.nodes[target].entry)


@inline
def _release_of_stretch(data: SearchData, plan: WorkingSolution, count: int) -> float:
    release = 0.0
    for position in range(count):
        release = max(release, data.sites.release[plan.stretch[position]])
    return release


@inline
def _departure_into_stretch(data: SearchData, plan: WorkingSolution, after: int, count: int, release: float) -> float:
    """The earliest departure from node `after`, which waits for the new stops' goods if they join its trip."""
    shape = data.shape
    if not shape.timed:
        return 0.0
    if not shape.by_trip or count == 0 or plan.stretch[0] >= shape.first_reload:
        return plan.nodes[after].depart
    if after >= shape.first_head and plan.stretch[count - 1] >= shape.first_reload:
        return route_departure(data.vehicles[plan.routes[plan.nodes[after].route].vehicle], release)
    return departure_with(data, plan, after, release)


@inline
def _late_cost(data: SearchData, node: int, departure: float) -> float:
    lateness = departure - data.stops[node].service - data.sites.preferred[node, 1]
    return data.sites.late_cost[node] * lateness if 0 < lateness < math.inf else 0.0


@inline
def certain_breaks(plan: WorkingSolution, vehicle: Vehicle, whole: Segment) -> float:
    """The duration of the breaks that the route can neither leave after nor end before."""
    total = 0.0
    for number in range(vehicle.first_break, vehicle.end_break):
        rest = plan.evaluator.breaks[number]
        total += rest.duration * (whole.due < rest.opens + rest.duration and whole.ready > rest.closes)
    return total


@inner
def _scheduled_cost(data: SearchData, plan: WorkingSolution, after: int, before: int, count: int) -> float:
    """What the spliced route's best times cost; infinite if it has none."""
    slot = plan.nodes[after].route
    head = data.shape.first_head + slot
    size = 0
    node = head
    while node != after:
        node = int(plan.nodes[node].next)
        size = _append_row(data, plan, node, size)
    for position in range(count):
        size = _append_row(data, plan, plan.stretch[position], size)
    node = before
    while node != head:
        size = _append_row(data, plan, node, size)
        node = int(plan.nodes[node].next)
    _, time_cost, excess, _ = schedule_route(plan.evaluator, plan.routes[slot].vehicle, plan.order, size)
    return math.inf if excess > 0 else time_cost


@inline
def _append_row(data: SearchData, plan: WorkingSolution, node: int, size: int) -> int:
    """The evaluator knows a reload by its depot."""
    shape = data.shape
    plan.order[size] = node if node < shape.first_reload else plan.nodes[node].place - shape.places
    return size + 1
