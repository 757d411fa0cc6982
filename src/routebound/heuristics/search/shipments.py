"""Propose places for two ends of a shipment: `pickup`, and later on the same trip `delivery`."""

import math
from typing import Any

from routebound.evaluation.legs import drive_leg
from routebound.heuristics.search.layout import STAMP_BITS, SearchData, WorkingSolution
from routebound.heuristics.search.legs_nearby import near_legs
from routebound.heuristics.search.proposals import propose
from routebound.heuristics.search.times import departure_after
from routebound.jit.kernels import inline, inner


@inner
def propose_shipment_nearby(data: SearchData, plan: WorkingSolution, pickup: int, delivery: int, day: int) -> None:
    """On the routes that pass near either end."""
    for end in (pickup, delivery):
        for index in range(near_legs(data, plan, end, day)):
            propose_shipment_on(data, plan, pickup, delivery, plan.nodes[plan.edges[index]].route)


@inline
def propose_shipment_everywhere(data: SearchData, plan: WorkingSolution, pickup: int, delivery: int, day: int) -> None:
    for slot in range(day, plan.tally[0].slot_end, data.shape.days):
        if plan.routes[slot].vehicle >= 0:
            propose_shipment_on(data, plan, pickup, delivery, slot)


@inner
def propose_shipment_on(data: SearchData, plan: WorkingSolution, pickup: int, delivery: int, slot: int) -> None:
    """Each route once, and only from the legs that the pickup's window allows."""
    nodes = plan.nodes
    route = plan.routes[slot]
    stamp = plan.tally[0].stamp & STAMP_BITS
    if route.tried_at == stamp:
        return
    route.tried_at = stamp
    stop = data.stops[pickup]
    head = data.shape.first_head + slot
    tail = head
    while nodes[tail].depart <= stop.closes:
        tip = int(nodes[tail].next)
        if nodes[tip].latest >= stop.opens + stop.service:
            _propose_after(data, plan, pickup, delivery, tail)
        if tip == head:
            return
        tail = tip


@inline
def _propose_after(data: SearchData, plan: WorkingSolution, pickup: int, delivery: int, after: int) -> None:
    """The pickup right after `after`, and the delivery at each place from there to the trip's end.

    Detours and windows only filter what is worth pricing.
    """
    nodes = plan.nodes
    route = plan.routes[nodes[after].route]
    best = plan.insertions[route.day]
    longest = plan.tally[0].missing_arc_length
    tip = int(nodes[after].next)
    there, drive_there = _leg(data, plan, route, after, pickup)
    onward, drive_onward = _leg(data, plan, route, pickup, tip)
    pickup_detour = there + onward - min(nodes[after].leg, longest)
    if route.distance_cost * pickup_detour >= best.cost and data.travel.metric:
        return
    passed = pickup
    departure = departure_after(data, pickup, nodes[after].depart + drive_there)
    count = 0
    while departure <= data.stops[delivery].closes and departure < math.inf:
        plan.stretch[count] = passed
        count += 1
        there, drive_there = _leg(data, plan, route, passed, delivery)
        back, drive_back = _leg(data, plan, route, delivery, tip)
        is_promising = route.distance_cost * (pickup_detour + there + back - onward) < best.cost
        if is_promising and departure_after(data, delivery, departure + drive_there) + drive_back <= nodes[tip].latest:
            plan.stretch[count] = delivery
            propose(data, plan, route.day, after, tip, count + 1, 0.0, plan.tuning[0].blink_rate)
        if tip >= data.shape.first_reload or departure + drive_onward > nodes[tip].latest:
            return
        departure = departure_after(data, tip, departure + drive_onward)
        passed = tip
        tip = int(nodes[passed].next)
        onward = min(nodes[passed].leg, longest)
        drive_onward = nodes[passed].drive


@inline
def _leg(data: SearchData, plan: WorkingSolution, route: Any, origin: int, target: int) -> tuple[float, float]:
    """Between two nodes: its length, which is finite even without a road, and its time."""
    tail = plan.nodes[origin]
    length, drive = drive_leg(data.travel, route.profile, route.pace, tail.place, plan.nodes[target].entry)
    return min(length, plan.tally[0].missing_arc_length), drive
