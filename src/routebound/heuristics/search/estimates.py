"""The search's hottest loop: a filter that says which legs are worth pricing for a visit.

It must err low, so it may ignore any rule that only makes a route more expensive.
"""

import math

import numpy as np

from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.jit.kernels import inline, inner

# Estimates from here on mean that the leg is out of the question.
HOPELESS = 1e200
# Lateness times the first, less the second, is hopeless for any lateness and below all costs for none. So the loop
# needs no branch, which the processor would guess wrong half of the time.
_LATENESS_WEIGHT = 1e300
_ON_TIME_DISCOUNT = 1e280


@inner
def estimate_legs(data: SearchData, plan: WorkingSolution, node: int, count: int) -> float:
    """Write to `plan.estimates` about what each of the legs `plan.edges[:count]` costs, and return the least."""
    nodes = plan.nodes
    routes = plan.routes
    edges = plan.edges
    estimates = plan.estimates
    inbound = data.inbound
    outbound = data.outbound
    points = data.points
    dense = data.travel.dense
    setup = data.travel.setup
    open_profile = data.travel.open_profile
    shape = data.shape
    depots = shape.depots
    paid = shape.paid
    times_follow_distance = not shape.own_times
    check_times = shape.timed and times_follow_distance
    longest = plan.tally[0].missing_arc_length
    overload_price = plan.tally[0].overload_price
    place = nodes[node].place
    quantity = certain_load(data, plan, node)
    opens = data.stops[node].opens
    closes = data.stops[node].closes
    service = data.stops[node].service
    least = math.inf
    for index in range(count):
        tail = nodes[edges[index]]
        tip = nodes[tail.next]
        route = routes[tail.route]
        if dense:
            there = float(inbound[place, tail.place])
            onward = float(outbound[place, tip.entry])
        else:
            there = _straight(points, tail.place, place)
            onward = _straight(points, place, tip.entry)
            onward = 0.0 if route.profile == open_profile and tip.entry < depots else onward
        excess = lesser(quantity, _greater(route.load + quantity - route.capacity, 0.0))
        detour = lesser(there, longest) + lesser(onward, longest) - lesser(tail.leg, longest)
        estimate = route.distance_cost * detour
        estimate += lesser(overload_price * excess, route.upgrade)
        if paid:
            added_duty = service + detour * route.pace * times_follow_distance
            if len(setup):
                added_duty += setup[place] * (there > 0) - _greater(setup[tip.entry], 0.0) * (onward == 0 < tail.leg)
            estimate += _greater(route.wage * added_duty - route.paid_slack, 0.0)
        if check_times:
            start = _greater(tail.depart + there * route.pace, opens)
            lateness = _greater(start - closes, start + service + onward * route.pace - tip.latest)
            estimate = _greater(lateness * _LATENESS_WEIGHT - _ON_TIME_DISCOUNT, estimate)
        estimates[index] = estimate
        least = lesser(estimate, least)
    return least


@inline
def certain_load(data: SearchData, plan: WorkingSolution, node: int) -> float:
    """What a visit is sure to add to the most that its route has on board."""
    return 0.0 if data.shape.by_trip else plan.nodes[node].quantity


@inline
def lesser(one: float, other: float) -> float:
    """One instruction, where `min` also has to handle NaN."""
    return one if one < other else other


@inline
def _greater(one: float, other: float) -> float:
    return one if one > other else other


@inline
def _straight(points: np.ndarray, origin: int, target: int) -> float:
    dx = points[origin, 0] - points[target, 0]
    dy = points[origin, 1] - points[target, 1]
    dz = points[origin, 2] - points[target, 2]
    return math.sqrt(dx * dx + dy * dy + dz * dz)
