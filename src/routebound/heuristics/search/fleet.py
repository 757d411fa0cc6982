"""Moves that change which vehicles drive the routes."""

import math

from routebound.core.tolerance import SUM_ERROR
from routebound.evaluation.duty import duty_pay
from routebound.evaluation.legs import leg_distance
from routebound.evaluation.route_cost import driving_cost, limit_excess
from routebound.evaluation.segments import Segment
from routebound.heuristics.search.end_reloads import is_end_reload, mend_trips
from routebound.heuristics.search.journal import added_price
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.loads import may_serve, overload_on
from routebound.heuristics.search.routes import (
    add_hole,
    change_vehicle,
    cut,
    free_slot,
    list_nodes,
    list_route,
    set_route,
)
from routebound.heuristics.search.vehicle_use import horizon_cost_at_stake
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below, uniform

# How often a route trades vehicles with another although a spare one exists.
_TRADE_RATE = 0.3
# How often a route that is opened starts empty, and not with another's tail.
_EMPTY_START_RATE = 0.5


@inner
def refit_routes(data: SearchData, plan: WorkingSolution, apply: bool) -> float:
    """Give each touched route its cheapest spare vehicle, and free the empty ones; or only return what that saves."""
    savings = 0.0
    for index in range(plan.tally[0].dirty_routes):
        slot = plan.dirty_routes[index]
        route = plan.routes[slot]
        current = route.vehicle
        if current < 0 or route.kept or route.tied or (route.size > 0 and len(data.vehicles) == 1):
            continue
        if route.size > 0:
            best, saving = _promising_vehicle(data, plan, slot)
        else:
            best = -1
            saving = route.cost + horizon_cost_at_stake(data, plan, route.day, current)
        if not apply:
            savings += saving
        elif best != current:
            before = added_price(data, plan)
            _refit(data, plan, slot, best)
            if best >= 0 and (not route.admissible or added_price(data, plan) > before):
                _refit(data, plan, slot, current)
    return savings


@inner
def _refit(data: SearchData, plan: WorkingSolution, slot: int, kind: int) -> None:
    change_vehicle(data, plan, slot, kind)
    if data.shape.end_reloads:
        mend_trips(data, plan, slot)


@inline
def _promising_vehicle(data: SearchData, plan: WorkingSolution, slot: int) -> tuple[int, float]:
    """The spare type with the least estimate, and what it would save."""
    route = plan.routes[slot]
    now = route.cost - route.time_cost + plan.tally[0].overload_price * route.overload
    now += duty_pay(data.vehicles[route.vehicle], route.drive + route.service)
    now += horizon_cost_at_stake(data, plan, route.day, route.vehicle)
    best = route.vehicle
    least = now * (1 - SUM_ERROR)
    for kind in range(len(data.vehicles)):
        if plan.spare[route.day, kind] > 0 and kind != route.vehicle:
            estimate = _estimate_with_vehicle(data, plan, slot, kind, least)
            if estimate < least:
                best = kind
                least = estimate
    return best, now - least


@inline
def _estimate_with_vehicle(data: SearchData, plan: WorkingSolution, slot: int, kind: int, limit: float) -> float:
    """A route's price on another type, by distance, load and pay; infinite if that is plainly not below `limit`."""
    route = plan.routes[slot]
    vehicle = data.vehicles[kind]
    head = plan.nodes[data.shape.first_head + slot]
    distance = route.distance
    has_other_ends = vehicle.start != head.place or vehicle.end != head.entry or vehicle.profile != route.profile
    if has_other_ends and route.missing_arcs == 0:
        last = plan.nodes[head.prev]
        distance += leg_distance(data.travel, vehicle.profile, vehicle.start, plan.nodes[head.next].place) - head.leg
        distance += leg_distance(data.travel, vehicle.profile, last.place, vehicle.end) - last.leg
    estimate = driving_cost(vehicle, distance)
    if estimate >= limit or not (may_serve(data, plan, kind, head.next) and may_serve(data, plan, kind, head.prev)):
        return math.inf
    if limit_excess(vehicle, Segment(distance, 0.0, 0.0, 0.0), route.size - route.reloads, route.reloads) > 0:
        return math.inf
    estimate += plan.tally[0].overload_price * overload_on(data, plan, slot, kind)
    estimate += horizon_cost_at_stake(data, plan, route.day, kind)
    return estimate + duty_pay(vehicle, route.drive * (vehicle.pace / route.pace) + route.service)


@inner
def change_random_vehicle(data: SearchData, plan: WorkingSolution) -> None:
    """Put a ruined route on another type at random, trading with some other route if that type has none to spare."""
    slot = plan.dirty_routes[below(plan.random, plan.tally[0].dirty_routes)]
    route = plan.routes[slot]
    kind = below(plan.random, len(data.vehicles))
    given_up = route.vehicle
    if given_up < 0 or kind == given_up or route.tied:
        return
    if plan.spare[route.day, kind] <= 0 or uniform(plan.random) < _TRADE_RATE:
        partner = _route_of_type(plan, route.day, kind)
        if partner < 0 or plan.routes[partner].tied:
            return
        change_vehicle(data, plan, partner, given_up)
        trim(data, plan, partner)
    change_vehicle(data, plan, slot, kind)
    trim(data, plan, slot)


@inline
def _route_of_type(plan: WorkingSolution, day: int, kind: int) -> int:
    """A ruined one if there is one, else any; -1 if there is none."""
    tally = plan.tally[0]
    start = below(plan.random, tally.slot_end)
    for index in range(tally.dirty_routes + tally.slot_end):
        slot = plan.dirty_routes[index] if index < tally.dirty_routes else (start + index) % tally.slot_end
        if plan.routes[slot].vehicle == kind and plan.routes[slot].day == day:
            return slot
    return -1


@inner
def open_route(data: SearchData, plan: WorkingSolution) -> None:
    """Start a route that no single insertion would pay for: an empty one, or a ruined route's tail."""
    hole = plan.holes[below(plan.random, plan.tally[0].holes)]
    source = plan.nodes[hole].route
    kind = below(plan.random, len(data.vehicles))
    if source < 0 or plan.spare[plan.routes[source].day, kind] <= 0:
        return
    slot = free_slot(data, plan, plan.routes[source].day)
    if slot < 0:
        return
    add_hole(plan, data.shape.first_head + slot)
    has_goods_on_board = data.shape.by_trip and plan.trips[hole].shipments > 0
    if uniform(plan.random) < _EMPTY_START_RATE or has_goods_on_board or plan.routes[source].tied:
        set_route(data, plan, slot, kind, 0, 0)
        return
    end = list_route(data, plan, source)
    tail_size = list_nodes(data, plan, plan.nodes[hole].next, True, end) - end
    set_route(data, plan, source, plan.routes[source].vehicle, 0, end - tail_size)
    set_route(data, plan, slot, kind, end - tail_size, end)
    trim(data, plan, slot)


@inner
def trim(data: SearchData, plan: WorkingSolution, slot: int) -> None:
    """Cut stops until the route fits its vehicle: first those that cannot be made, then from one end."""
    route = plan.routes[slot]
    head = data.shape.first_head + slot
    from_start = below(plan.random, 2) == 0
    while True:
        if data.shape.end_reloads:
            mend_trips(data, plan, slot)
        if route.size == 0 or (route.admissible and not route.faulty):
            return
        node = plan.nodes[head].next
        while node != head and not _cannot_be_made(data, plan, node):
            node = plan.nodes[node].next
        if node == head:
            node = plan.nodes[head].next if from_start else plan.nodes[head].prev
        if is_end_reload(data, plan, node):
            node = plan.nodes[node].next if plan.nodes[node].prev == head else plan.nodes[node].prev
        cut(data, plan, node, 1)


@inline
def _cannot_be_made(data: SearchData, plan: WorkingSolution, node: int) -> bool:
    """The vehicle may not call, is late, has no road there or on, or lacks the goods or the room."""
    stop = plan.nodes[node]
    if not may_serve(data, plan, plan.routes[stop.route].vehicle, node):
        return True
    if data.shape.timed and stop.depart == math.inf:
        return True
    if data.shape.by_trip and (plan.trips[node].lacks_goods or plan.trips[plan.trips[node].start].overload > 0):
        return True
    return stop.leg + plan.nodes[stop.prev].leg == math.inf
