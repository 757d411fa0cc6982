"""Moves on whole trips and shipments: opening, moving and closing a trip, and taking a shipment's ends off together."""

import math

from routebound.evaluation.route_cost import spare_trips
from routebound.heuristics.search.end_reloads import is_end_reload, mend_trips, move_reload, random_depot
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.new_trips import propose_new_routes, propose_new_trips
from routebound.heuristics.search.proposals import start_proposals
from routebound.heuristics.search.routes import add_hole, add_reload, apply_insertion, cut
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below, uniform

# How often a shipment of more than two ends that has lost one loses all.
_WHOLE_SHIPMENT_RATE = 0.3
# Of the changes to a trip, these shares move it and split it. The rest join it to the one before.
_MOVE_SHARE = 0.6
_SPLIT_SHARE = 0.3
# A moved trip passes over this share of its places, or it would mostly go back to where it was.
_TRIP_BLINK_RATE = 0.5
# A longer trip seldom fits anywhere else, and takes long to try.
_LONGEST_MOVED_TRIP = 24


@inner
def remove_loose_ends(data: SearchData, plan: WorkingSolution) -> None:
    """Of each shipment that has lost an end, remove the deliveries that lack their goods, or all ends."""
    shape = data.shape
    customers = plan.customers
    for index in range(plan.tally[0].pending if shape.has_shipments else 0):
        place = int(plan.pending[index])
        second = customers[place].next_in_shipment
        if second < 0:
            continue
        whole = customers[second].next_in_shipment < 0 or uniform(plan.random) < _WHOLE_SHIPMENT_RATE
        pattern = data.patterns[customers[place].pattern]
        for entry in range(pattern.first, pattern.end):
            first_of_day = data.pattern_days[entry] * shape.places
            member = place if _lacks_an_end(plan, place, first_of_day) else -1
            while member >= 0:
                node = first_of_day + member
                if plan.nodes[node].route >= 0 and (whole or plan.trips[node].lacks_goods):
                    cut(data, plan, node, 1)
                member = customers[member].next_in_shipment


@inline
def _lacks_an_end(plan: WorkingSolution, place: int, first_of_day: int) -> bool:
    member = place
    while member >= 0 and plan.nodes[first_of_day + member].route >= 0:
        member = plan.customers[member].next_in_shipment
    return member >= 0


@inner
def close_empty_trips(data: SearchData, plan: WorkingSolution) -> None:
    for index in range(plan.tally[0].dirty_routes):
        mend_trips(data, plan, int(plan.dirty_routes[index]))


@inner
def change_a_trip(data: SearchData, plan: WorkingSolution) -> None:
    """At one of the ruin's holes: move its trip, split it in two, or join it to the one before.

    A reload that must stand at an end of the route gets another depot instead.
    """
    hole = int(plan.holes[below(plan.random, plan.tally[0].holes)])
    if plan.nodes[hole].route < 0:
        return
    start = int(plan.trips[hole].start)
    choice = uniform(plan.random)
    if choice < _MOVE_SHARE:
        _move_trip(data, plan, start)
    elif choice < _MOVE_SHARE + _SPLIT_SHARE:
        _split_trip(data, plan, hole)
    else:
        _drop_or_move_reload(data, plan, start)


@inline
def _drop_or_move_reload(data: SearchData, plan: WorkingSolution, start: int) -> None:
    slot = plan.nodes[start].route
    kind = plan.routes[slot].vehicle
    node = start
    if data.vehicles[kind].unload_last and below(plan.random, 2) == 0:
        node = int(plan.nodes[data.shape.first_head + slot].prev)
    if is_end_reload(data, plan, node):
        move_reload(data, plan, node, random_depot(data, plan, kind))
    elif start < data.shape.first_head:
        cut(data, plan, start, 1)


@inline
def _move_trip(data: SearchData, plan: WorkingSolution, start: int) -> None:
    """If it finds no other place, its customers stay pending."""
    count = plan.trips[start].size
    day = plan.routes[plan.nodes[start].route].day
    if not 0 < count <= _LONGEST_MOVED_TRIP:
        return
    node = start
    for position in range(count):
        node = int(plan.nodes[node].next)
        plan.trip[position] = node
    cut(data, plan, plan.trip[0], count)
    close_empty_trips(data, plan)
    start_proposals(plan, day, math.inf)
    propose_new_trips(data, plan, day, count, _TRIP_BLINK_RATE)
    propose_new_routes(data, plan, day, count)
    apply_insertion(data, plan, day)


@inline
def _split_trip(data: SearchData, plan: WorkingSolution, after: int) -> None:
    """With a reload at any depot that the vehicle may use."""
    route = plan.routes[plan.nodes[after].route]
    if spare_trips(data.vehicles[route.vehicle], route.reloads) <= 0 or plan.trips[after].shipments > 0:
        return
    add_hole(plan, add_reload(data, plan, random_depot(data, plan, route.vehicle), after))
