"""Trips, release times, pickups and shipments in the "tight" formulation.

A reload is an optional stop that leads to one customer. What belongs to a trip flows only on that trip's roads, so it
starts afresh at each reload. Other symbols are in base.py and flows.py.
"""

from typing import Any

import pyomo.core as pyo

from routebound.models.routing.base import driven
from routebound.models.routing.day_data import ModelDay
from routebound.models.routing.flows import add_amounts, add_running_total, on_roads


def add_trip_loads(day: Any, net: ModelDay, dimension: int) -> None:
    """On board are the goods from the depot, which are all delivered by the trip's end, and those from customers."""
    flow, customers = day.load_flow[dimension], set(net.customers)
    flow.supplied = pyo.Var([road for road in net.roads if road[1] in customers], domain=pyo.NonNegativeReals)
    flow.collected = pyo.Var([road for road in net.roads if road[0] in customers], domain=pyo.NonNegativeReals)

    def delivered(stop: str) -> Any:
        return sum(day.taken[vehicle, stop, dimension] for vehicle in day.vehicles)

    def gain(amount: Any, stop: str) -> Any:
        return on_roads(amount, net.out_of(stop)) - on_roads(amount, net.into(stop))

    @flow.Constraint(net.customers)  # Σj supplied(i,j) = Σh supplied(h,i) - q(i), unless i has a pickup place
    def unload_supplies(flow: Any, stop: str) -> Any:
        return _row(gain(flow.supplied, stop) == (0 if net.stops[stop].pickup_from else -delivered(stop)))

    @flow.Constraint(net.customers)  # Σj collected(i,j) = Σh collected(h,i) + taken on - shipped to i
    def collect(flow: Any, stop: str) -> Any:
        taken_on = sum(delivered(end) for source, end in net.shipments if source == stop and end in customers)
        taken_on += net.stops[stop].pickup[dimension] * day.visited[stop]
        return _row(gain(flow.collected, stop) == taken_on - (delivered(stop) if net.stops[stop].pickup_from else 0))

    @flow.Constraint(day.roads)  # supplied(i,j) + collected(i,j) <= Σk Q(k) x(k,i,j)
    def fit(flow: Any, origin: str, target: str) -> Any:
        arcs = net.along(origin, target)
        room = driven(day, arcs, lambda arc: net.vehicles[arc.key[0]].capacity[dimension])
        return _row(on_roads(flow.supplied, arcs) + on_roads(flow.collected, arcs) <= room)


def add_trip_rules(day: Any, net: ModelDay) -> None:
    if net.reloads:
        _add_reload_count_flow(day, net)
    if any(stop.release for stop in net.stops.values()):
        _add_release_flow(day, net)
    day.shipments = pyo.Set(initialize=net.shipments, dimen=2)
    day.shipment_flow = pyo.Block(day.shipments)
    for pickup, delivery in net.shipments:
        _add_shipment_flow(day, net, pickup, delivery)


def _add_reload_count_flow(day: Any, net: ModelDay) -> None:
    day.reload_count_flow = pyo.Block()
    add_running_total(
        day.reload_count_flow,
        day,
        net,
        lambda arc: (
            int(arc.key[1] in net.reloads),
            net.vehicles[arc.key[0]].max_reloads - (arc.key[2] in net.reloads),
        ),
        lambda stop: day.visited[stop] if stop in net.reloads else 0,
    )


def _add_release_flow(day: Any, net: ModelDay) -> None:
    """On each road to a customer, the latest release of those still to come on the trip."""
    flow, customers = pyo.Block(), set(net.customers)
    day.release_flow, latest = flow, max(stop.release for stop in net.stops.values())
    roads = [road for road in net.roads if road[1] in customers]
    add_amounts(flow, day, net, roads, lambda arc: (net.stops[arc.key[2]].release, latest))

    @flow.Constraint(net.customers)  # Σh a(h,i) >= Σj a(i,j)
    def hand_back(flow: Any, stop: str) -> Any:
        return flow.received[stop] >= flow.sent[stop]

    flow.first_roads = pyo.Set(initialize=[road for road in roads if road[0] not in customers], dimen=2)

    @flow.Constraint(flow.first_roads)  # the trip's start >= a(0,j)
    def start_once_released(flow: Any, origin: str, target: str) -> Any:
        return day.time_flow.amount[origin, target] >= flow.amount[origin, target]


def _add_shipment_flow(day: Any, net: ModelDay, pickup: str, delivery: str) -> None:
    """1 on the roads from the pickup to the delivery, none of which touches a depot."""
    flow, customers = day.shipment_flow[pickup, delivery], set(net.customers)
    visited = [day.visited[stop] if stop in customers else 0 for stop in (pickup, delivery)]
    flow.both_or_neither = pyo.Constraint(expr=_row(visited[0] == visited[1]))
    if not {pickup, delivery} <= customers:
        return
    roads = [(a, b) for a, b in net.roads if a in customers and b in customers and a != delivery and b != pickup]
    flow.amount = pyo.Var(roads, domain=pyo.NonNegativeReals)

    @flow.Constraint(roads)  # a(i,j) <= u(i,j)
    def follow_the_route(flow: Any, origin: str, target: str) -> Any:
        net.checkpoint()
        return flow.amount[origin, target] <= day.uses[origin, target]

    @flow.Constraint(net.customers)  # Σj a(i,j) - Σh a(h,i) = v at the pickup, -v at the delivery, else 0
    def pass_on(flow: Any, stop: str) -> Any:
        gain = on_roads(flow.amount, net.out_of(stop)) - on_roads(flow.amount, net.into(stop))
        return _row(gain == ((stop == pickup) - (stop == delivery)) * day.visited[pickup])


def _row(relation: Any) -> Any:
    """Where no road leads, a row has no variable, and Pyomo refuses a plain True."""
    return pyo.Constraint.Skip if relation is True else relation
