"""2-opt* (Potvin and Rousseau 1995) at the holes a ruin left, which moves more customers than any repair could.

Legs are named by the nodes that they start from. The choice rests on estimates; the new routes are priced once made.
"""

import math

from routebound.evaluation.legs import drive_leg, leg_distance, on_road
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.routes import list_nodes, list_route, set_route
from routebound.heuristics.search.times import departure_with
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below, uniform

# How often the legs at near customers are tried as well as the other holes.
_NEIGHBOUR_RATE = 0.5


@inner
def two_opt_star(data: SearchData, plan: WorkingSolution, room: float) -> None:
    """Cross one hole with the best other hole or leg nearby, if the new legs add less than `room`.

    Where time allows, the two starts may be joined instead, and the two ends: this turns parts round.
    """
    tally = plan.tally[0]
    tuning = plan.tuning[0]
    nodes = plan.nodes
    one = plan.holes[below(plan.random, tally.holes)]
    slot = nodes[one].route
    if slot < 0:
        return
    route = plan.routes[slot]
    reversing = uniform(plan.random) < tuning.reversal_rate
    rate = route.distance_cost + route.wage * route.pace * data.shape.time_per_distance
    neighbours = tuning.neighbours if uniform(plan.random) < _NEIGHBOUR_RATE else 0
    best = -1
    for index in range(tally.holes + neighbours):
        other = plan.holes[index] if index < tally.holes else _near_leg(data, plan, one, index - tally.holes, reversing)
        other_slot = nodes[other].route
        if other_slot < 0 or other == one or plan.routes[other_slot].day != route.day:
            continue
        # Customers who are tied to their vehicles cannot change routes on one day alone.
        if reversing if other_slot == slot else route.tied + plan.routes[other_slot].tied == 0:
            added = rate * _added_distance(data, plan, one, other, reversing)
            if added < room:
                best = other
                room = added
    if best >= 0 and nodes[best].route == slot:
        _two_opt(data, plan, one, best)
    elif best >= 0:
        _cross(data, plan, one, best, reversing)


@inline
def _near_leg(data: SearchData, plan: WorkingSolution, one: int, rank: int, reversing: bool) -> int:
    """The leg whose crossing would join `one` to this neighbour of its."""
    places = data.shape.places
    day = plan.routes[plan.nodes[one].route].day
    neighbour = day * places + data.near[plan.nodes[one].place % places, rank]
    return neighbour if reversing or plan.nodes[neighbour].route < 0 else plan.nodes[neighbour].prev


@inline
def _added_distance(data: SearchData, plan: WorkingSolution, one: int, other: int, reversing: bool) -> float:
    """Infinite where the new legs would be late."""
    tail = plan.nodes[one]
    other_tail = plan.nodes[other]
    removed = on_road(tail.leg) + on_road(other_tail.leg)
    if reversing:
        profile = plan.routes[tail.route].profile
        added = leg_distance(data.travel, profile, tail.place, other_tail.place)
        added += leg_distance(data.travel, profile, plan.nodes[tail.next].place, plan.nodes[other_tail.next].entry)
        return added - removed
    added = _joining_leg(data, plan, one, other)
    return added + _joining_leg(data, plan, other, one) - removed if added < math.inf else math.inf


@inline
def _joining_leg(data: SearchData, plan: WorkingSolution, last: int, before: int) -> float:
    """The length of the leg by which the route up to `last` would go on as that of `before`; infinite if it cannot."""
    tail = plan.nodes[last]
    following = plan.nodes[before].next
    tip = plan.nodes[following]
    departure = tail.depart
    if data.shape.by_trip:
        if plan.trips[last].shipments > 0 or _joined_load(plan, last, before) > data.shape.largest_load:
            return math.inf
        if following < data.shape.first_reload:
            departure = departure_with(data, plan, last, plan.trips[plan.trips[before].start].release)
    route = plan.routes[tail.route]
    if not data.shape.timed:
        return leg_distance(data.travel, route.profile, tail.place, tip.entry)
    length, drive = drive_leg(data.travel, route.profile, route.pace, tail.place, tip.entry)
    return math.inf if departure + drive > tip.latest else length


@inline
def _joined_load(plan: WorkingSolution, last: int, before: int) -> float:
    """What the joined trip starts with, if all is delivered."""
    delivered_so_far = plan.on_board[plan.trips[last].start, 0].load - plan.on_board[last, 0].load
    return max(delivered_so_far, 0.0) + plan.on_board[before, 0].load


@inline
def _cross(data: SearchData, plan: WorkingSolution, one: int, other: int, reversing: bool) -> None:
    """Nothing changes if either new route would be too heavy for any vehicle."""
    nodes = plan.nodes
    middle = _list_joined(data, plan, one, False, other if reversing else nodes[other].next, not reversing, 0)
    if reversing:
        end = _list_joined(data, plan, nodes[one].next, True, nodes[other].next, True, middle)
    else:
        end = _list_joined(data, plan, other, False, nodes[one].next, True, middle)
    if data.shape.by_trip or max(_load(plan, 0, middle), _load(plan, middle, end)) <= data.shape.largest_load:
        slot = nodes[one].route
        other_slot = nodes[other].route
        set_route(data, plan, slot, plan.routes[slot].vehicle, 0, middle)
        set_route(data, plan, other_slot, plan.routes[other_slot].vehicle, middle, end)


@inline
def _two_opt(data: SearchData, plan: WorkingSolution, one: int, other: int) -> None:
    """Reverse the stops between two legs of one route."""
    slot = plan.nodes[one].route
    count = list_route(data, plan, slot)
    first = end = 0
    for position in range(count):
        if plan.edges[position] == one or plan.edges[position] == other:
            first = end
            end = position + 1
    _reverse(plan, first, end)
    set_route(data, plan, slot, plan.routes[slot].vehicle, 0, count)


@inline
def _reverse(plan: WorkingSolution, first: int, end: int) -> None:
    edges = plan.edges
    for step in range((end - first) // 2):
        edges[first + step], edges[end - 1 - step] = edges[end - 1 - step], edges[first + step]


@inline
def _list_joined(
    data: SearchData, plan: WorkingSolution, last: int, last_forward: bool, first: int, first_forward: bool, start: int
) -> int:
    """List the part that leads up to `last`, then the part that starts at `first`, each walked as told."""
    count = list_nodes(data, plan, last, last_forward, start)
    _reverse(plan, start, count)
    return list_nodes(data, plan, first, first_forward, count)


@inline
def _load(plan: WorkingSolution, first: int, end: int) -> float:
    load = 0.0
    for position in range(first, end):
        load += plan.nodes[plan.edges[position]].quantity
    return load
