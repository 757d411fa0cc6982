"""Search for the cheapest place for a visit, or for a shipment's first two ends together."""

from routebound.heuristics.search.estimates import HOPELESS, estimate_legs
from routebound.heuristics.search.journal import touch_node
from routebound.heuristics.search.layout import ANY_UNIT, SearchData, WorkingSolution
from routebound.heuristics.search.legs_nearby import all_legs, near_legs, route_legs
from routebound.heuristics.search.new_trips import (
    propose_new_route,
    propose_new_routes,
    propose_new_trip_on,
    propose_new_trips,
)
from routebound.heuristics.search.proposals import best_cost, propose_visit, start_proposals
from routebound.heuristics.search.routes import apply_insertion
from routebound.heuristics.search.shipments import (
    propose_shipment_everywhere,
    propose_shipment_nearby,
    propose_shipment_on,
)
from routebound.heuristics.search.vehicle_use import may_add_route, route_of_unit
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below, uniform

# How often a shipment of more than two ends starts a trip, as the place for its first two may not suit the rest.
_OWN_TRIP_RATE = 0.3


@inner
def best_insertion(
    data: SearchData, plan: WorkingSolution, place: int, day: int, quantity: float, unit: int, limit: float, wide: bool
) -> float:
    """Fill `plan.insertions[day]` and return its cost, which is infinite if nothing costs less than `limit`.

    The visit must go on `unit`, unless that is ANY_UNIT. Of a longer shipment, the cost is that of the first two ends.
    """
    first_of_day = day * data.shape.places
    node = first_of_day + place
    partner = plan.customers[place].next_in_shipment
    start_proposals(plan, day, limit)
    plan.insertions[day].quantity = quantity
    if plan.customers[place].has_stock:
        touch_node(plan, node)
        plan.nodes[node].quantity = quantity
    plan.trip[0] = node
    plan.trip[1] = first_of_day + max(partner, 0)
    count = 1 + (partner >= 0)
    is_long = partner >= 0 and plan.customers[partner].next_in_shipment >= 0
    may_join_a_trip = not (is_long and uniform(plan.random) < _OWN_TRIP_RATE)
    if unit == ANY_UNIT:
        _propose_on_any_route(data, plan, day, count, may_join_a_trip, wide)
    else:
        _propose_on_unit(data, plan, day, count, may_join_a_trip, unit)
    plan.insertions[day].cost = best_cost(plan, day)
    return plan.insertions[day].cost


@inline
def _propose_on_any_route(
    data: SearchData, plan: WorkingSolution, day: int, count: int, may_join_a_trip: bool, wide: bool
) -> None:
    """First beside near customers and at the holes of the ruin.

    If that is expensive it sometimes tries all legs, and always when `wide` and there is no other place.
    """
    best = plan.insertions[day]
    node = int(plan.trip[0])
    if count == 1:
        _propose_visit(data, plan, node, day, wide)
    elif may_join_a_trip:
        propose_shipment_nearby(data, plan, node, plan.trip[1], day)
        if _should_look_far(plan, day, wide):
            propose_shipment_everywhere(data, plan, node, plan.trip[1], day)
    if data.shape.first_reload < data.shape.first_head and data.stops[node].least_trip_cost < best.cost:
        propose_new_trips(data, plan, day, count, plan.tuning[0].blink_rate)
    if data.stops[node].least_solo_cost < best.cost + plan.tally[0].route_bonus:
        propose_new_routes(data, plan, day, count)


@inline
def _propose_on_unit(
    data: SearchData, plan: WorkingSolution, day: int, count: int, may_join_a_trip: bool, unit: int
) -> None:
    """Anywhere on its route. Its horizon cost is left to the caller, who knows all the days."""
    slot = route_of_unit(plan, day, unit)
    node = int(plan.trip[0])
    if slot < 0:
        if may_add_route(plan, day):
            propose_new_route(data, plan, day, count, unit, 0.0)
        return
    if count == 1:
        _propose_legs(data, plan, node, day, route_legs(data, plan, node, slot, 0))
    elif may_join_a_trip:
        propose_shipment_on(data, plan, node, plan.trip[1], slot)
    if data.shape.by_trip:
        propose_new_trip_on(data, plan, slot, count, plan.tuning[0].blink_rate)


@inline
def _should_look_far(plan: WorkingSolution, day: int, wide: bool) -> bool:
    best = plan.insertions[day]
    tuning = plan.tuning[0]
    return (wide and best.vehicle < 0) or (best.cost > tuning.wide_above and uniform(plan.random) < tuning.wide_rate)


@inline
def _propose_visit(data: SearchData, plan: WorkingSolution, node: int, day: int, wide: bool) -> None:
    """What a wide search finds is remembered: mostly a long leg that passes by, and those last."""
    best = plan.insertions[day]
    _propose_legs(data, plan, node, day, near_legs(data, plan, node, day))
    near_cost = best.cost
    if _should_look_far(plan, day, wide):
        _propose_legs(data, plan, node, day, all_legs(data, plan, node, day, wide and best.vehicle < 0))
        if best.cost < near_cost:
            plan.far_legs[node, below(plan.random, plan.far_legs.shape[1])] = best.after


@inner
def _propose_legs(data: SearchData, plan: WorkingSolution, node: int, day: int, count: int) -> None:
    """Of `plan.edges[:count]`, price the leg with the least estimate, and the others only if that one disappoints."""
    best = plan.insertions[day]
    estimates = plan.estimates
    least = estimate_legs(data, plan, node, count)
    if least >= min(best.cost, HOPELESS):
        return
    first = 0
    while estimates[first] != least:
        first += 1
    for step in range(count):
        index = first if step == 0 else step - (step <= first)
        if estimates[index] < min(best.cost, HOPELESS):
            propose_visit(data, plan, day, node, plan.edges[index])
            if best.cost <= least + data.shape.estimate_error:
                return


@inner
def complete_shipment(data: SearchData, plan: WorkingSolution, place: int, day: int) -> bool:
    """Insert the ends that are on no route, each after its pickup place. False if one finds no room."""
    shape = data.shape
    member = plan.customers[place].next_in_shipment
    while member >= 0:
        node = day * shape.places + member
        if plan.nodes[node].route < 0:
            count = 0
            tail = data.sites.pickup_place[node]
            while tail < shape.first_reload:
                plan.edges[count] = tail
                count += 1
                tail = int(plan.nodes[tail].next)
            start_proposals(plan, day, plan.customers[place].absence)
            _propose_legs(data, plan, node, day, count)
            if not apply_insertion(data, plan, day):
                return False
        member = plan.customers[member].next_in_shipment
    return True
