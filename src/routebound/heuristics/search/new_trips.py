"""Propose places for a whole trip: between two trips of a route, or on a route of its own.

The trip's customers are the first `count` of `plan.trip`.
"""

from routebound.evaluation.route_cost import spare_trips
from routebound.heuristics.search.end_reloads import nearest_depot, random_depot
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.proposals import propose
from routebound.heuristics.search.vehicle_use import horizon_cost_at_stake, may_add_route
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import uniform

# How often an end reload is held at any depot and not the nearest, which may be closed.
_ANY_DEPOT_RATE = 0.25


@inline
def propose_new_trips(data: SearchData, plan: WorkingSolution, day: int, count: int, blink_rate: float) -> None:
    for slot in range(day, plan.tally[0].slot_end, data.shape.days):
        propose_new_trip_on(data, plan, slot, count, blink_rate)


@inner
def propose_new_trip_on(data: SearchData, plan: WorkingSolution, slot: int, count: int, blink_rate: float) -> None:
    """Before or after each of a route's trips, as far as the first customer's window allows."""
    shape = data.shape
    nodes = plan.nodes
    route = plan.routes[slot]
    if shape.end_reloads and route.size == 0 and route.vehicle >= 0:
        _propose_only_trip(data, plan, route.day, shape.first_head + slot, count, 0.0)
    if route.size == 0 or spare_trips(data.vehicles[route.vehicle], route.reloads) <= 0:
        return
    stop = data.stops[plan.trip[0]]
    head = shape.first_head + slot
    tail = head
    while tail == head or nodes[tail].depart <= stop.closes:
        tip = int(nodes[tail].next)
        if (tail == head or tip >= shape.first_reload) and nodes[tip].latest >= stop.opens + stop.service:
            _propose_trip_after(data, plan, tail, count, blink_rate)
        if tip == head:
            return
        tail = tip


@inline
def _propose_trip_after(data: SearchData, plan: WorkingSolution, after: int, count: int, blink_rate: float) -> None:
    """With a reload at each depot. It comes before the new trip, unless that is to be loaded where the route starts."""
    shape = data.shape
    route = plan.routes[plan.nodes[after].route]
    is_first = after >= shape.first_head and not data.vehicles[route.vehicle].load_first
    _copy_trip(plan, count, 0 if is_first else 1)
    for depot in range(shape.depots):
        if data.allowed[route.vehicle, shape.places + depot]:
            plan.stretch[count if is_first else 0] = shape.first_reload + depot
            propose(data, plan, route.day, after, plan.nodes[after].next, count + 1, 0.0, blink_rate)


@inner
def propose_new_routes(data: SearchData, plan: WorkingSolution, day: int, count: int) -> None:
    """On each vehicle type that has one to spare."""
    for kind in range(len(data.vehicles) if may_add_route(plan, day) else 0):
        propose_new_route(data, plan, day, count, kind, horizon_cost_at_stake(data, plan, day, kind))


@inline
def propose_new_route(
    data: SearchData, plan: WorkingSolution, day: int, count: int, kind: int, horizon_cost: float
) -> None:
    vehicle = data.vehicles[kind]
    surcharge = vehicle.fixed_cost + horizon_cost - plan.tally[0].route_bonus
    # Without the triangle inequality, a way through other stops may be shorter than the round trip.
    is_no_shorter = data.travel.metric or (count == 1 and not data.shape.end_reloads)
    round_trip = plan.customers[plan.nodes[plan.trip[0]].place].depot_distance * is_no_shorter
    if plan.spare[day, kind] > 0 and surcharge + vehicle.distance_cost * round_trip < plan.insertions[day].cost:
        blank = data.shape.first_head + data.shape.slots + kind
        _propose_only_trip(data, plan, day, blank, count, surcharge)


@inner
def _propose_only_trip(
    data: SearchData, plan: WorkingSolution, day: int, head: int, count: int, surcharge: float
) -> None:
    """On an empty route. A reload that it must begin or end with is tried at each depot, with the other held."""
    shape = data.shape
    slot = int(plan.nodes[head].route)
    kind = plan.routes[slot].vehicle
    vehicle = data.vehicles[kind]
    length = vehicle.load_first + count + vehicle.unload_last
    _copy_trip(plan, count, vehicle.load_first)
    if length == count:
        propose(data, plan, day, head, head, length, surcharge, 0.0)
        return
    for at_end in range(1 - vehicle.load_first, 1 + vehicle.unload_last):
        varied = at_end * (length - 1)
        if length == count + 2:
            plan.stretch[length - 1 - varied] = shape.first_reload + _likely_depot(data, plan, slot, count, 1 - at_end)
        for depot in range(shape.depots):
            if data.allowed[kind, shape.places + depot]:
                plan.stretch[varied] = shape.first_reload + depot
                propose(data, plan, day, head, head, length, surcharge, 0.0)


@inline
def _likely_depot(data: SearchData, plan: WorkingSolution, slot: int, count: int, at_end: int) -> int:
    """For the reload before or after an empty route's only trip."""
    if uniform(plan.random) < _ANY_DEPOT_RATE:
        return random_depot(data, plan, plan.routes[slot].vehicle)
    head = data.shape.first_head + slot
    after = int(plan.trip[count - 1]) if at_end else head
    before = head if at_end else int(plan.trip[0])
    return nearest_depot(data, plan, slot, after, before)


@inline
def _copy_trip(plan: WorkingSolution, count: int, first: int) -> None:
    for position in range(count):
        plan.stretch[first + position] = plan.trip[position]
