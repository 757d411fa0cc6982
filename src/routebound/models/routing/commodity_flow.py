"""The "tight" formulation, by vehicle type: commodity flows (Gavish and Graves 1978), so that no row needs a big M.

Load, time and distance each flow along the roads driven, as an amount a(i,j). Other symbols are in base.py.
"""

from typing import Any

import pyomo.core as pyo

from routebound.core.tolerance import CLEAR_LOAD_SHARE
from routebound.models.routing.base import driven
from routebound.models.routing.day_data import Arc, ModelDay, Span
from routebound.models.routing.duty import add_break_choices, add_break_rules, add_route_ends, resting
from routebound.models.routing.flows import add_amounts, add_running_total, on_roads
from routebound.models.routing.trips import add_trip_loads, add_trip_rules


def add_commodity_flow(day: Any, net: ModelDay) -> None:
    _add_no_turning_back(day, net)
    day.load_flow = pyo.Block(day.dimensions)
    for dimension in day.dimensions:
        (add_trip_loads if net.rules.trips else _add_load_flow)(day, net, dimension)
    add_break_choices(day, net)
    if net.rules.time:
        _add_time_flow(day, net)
        _add_penalties_by_road(day, net)
    if net.rules.duration:
        _add_duration_flow(day, net)
    if net.rules.duty:
        add_route_ends(day, net)
        for number in day.break_numbers:
            _add_break_flow(day, net, number)
        add_break_rules(day, net)
    if net.rules.distance:
        _add_distance_flow(day, net)
    if net.rules.trips:
        add_trip_rules(day, net)
    if net.rules.stops or net.rules.trips or not (net.time_rules_out_loops or _loads_rule_out_loops(net)):
        _add_stop_count_flow(day, net)


def _add_no_turning_back(day: Any, net: ModelDay) -> None:
    day.two_way = pyo.Set(
        initialize=[(a, b) for a, b in day.roads if a < b and a in net.stops and b in net.stops and net.along(b, a)],
        dimen=2,
    )

    @day.Constraint(day.two_way)  # u(i,j) + u(j,i) <= 1
    def no_turning_back(day: Any, one: str, other: str) -> Any:
        net.checkpoint()
        return day.uses[one, other] + day.uses[other, one] <= 1


def _add_load_flow(day: Any, net: ModelDay, dimension: int) -> None:
    least = {name: stop.least_load[dimension] for name, stop in net.stops.items()}

    def span(arc: Arc) -> Span:
        vehicle, origin, target = arc.key
        return least[origin], net.vehicles[vehicle].capacity[dimension] - least.get(target, 0.0)

    def gain(stop: str) -> Any:
        return sum(day.taken[vehicle, stop, dimension] for vehicle in day.vehicles)

    flow = day.load_flow[dimension]
    add_running_total(flow, day, net, span, gain)

    @flow.Constraint()  # Σk Q(k) z(k) >= Σi least(i) v(i)
    def fleet_carries_all(flow: Any) -> Any:
        """Implied, but a row over whole numbers of routes is one that a solver can round up."""
        room = sum(vehicle.capacity[dimension] * day.routes[name] for name, vehicle in net.vehicles.items())
        return room >= sum(least[stop] * day.visited[stop] for stop in day.stops)


def _add_time_flow(day: Any, net: ModelDay) -> None:
    """On a road that is driven, the start of service at its origin, or the time of leaving the depot."""
    flow = day.time_flow = pyo.Block()
    add_amounts(flow, day, net, net.roads, lambda arc: arc.start)

    @flow.Constraint(day.stops)  # Σj a(i,j) = s(i)
    def leave_with_the_start_time(flow: Any, stop: str) -> Any:
        return flow.sent[stop] == day.clock[stop]

    @flow.Constraint(day.stops)  # s(j) >= Σi a(i,j) + Σk,i t(k,i,j) x(k,i,j)
    def start_after_arriving(flow: Any, stop: str) -> Any:
        arcs = net.into(stop)
        return day.clock[stop] >= flow.received[stop] + driven(day, arcs, lambda arc: arc.time) + resting(
            day, net, arcs
        )


def _add_penalties_by_road(day: Any, net: ModelDay) -> None:
    """Measured on each road, so that a fractional solution cannot average an early start with a late one."""
    flow = day.time_flow
    flow.early_roads = pyo.Set(initialize=[road for road in day.roads if road[0] in day.early_stops], dimen=2)
    flow.late_roads = pyo.Set(initialize=[road for road in day.roads if road[1] in day.late_stops], dimen=2)
    flow.early = pyo.Var(flow.early_roads, domain=pyo.NonNegativeReals)
    flow.late = pyo.Var(flow.late_roads, domain=pyo.NonNegativeReals)

    @flow.Constraint(flow.early_roads)  # e(i,j) >= from(i) u(i,j) - a(i,j)
    def early_at_origin(flow: Any, origin: str, target: str) -> Any:
        wanted = driven(day, net.along(origin, target), lambda _: net.stops[origin].preferred[0])
        return flow.early[origin, target] >= wanted - flow.amount[origin, target]

    @flow.Constraint(flow.late_roads)  # l(i,j) >= a(i,j) - Σk (to(j) - t(k,i,j)) x(k,i,j)
    def late_at_target(flow: Any, origin: str, target: str) -> Any:
        wanted = driven(day, net.along(origin, target), lambda arc: net.stops[target].preferred[1] - arc.time)
        return flow.late[origin, target] >= flow.amount[origin, target] - wanted

    @flow.Constraint(day.early_stops)  # e(i) >= Σj e(i,j)
    def sum_earliness(flow: Any, stop: str) -> Any:
        return day.early[stop] >= on_roads(flow.early, net.out_of(stop))

    @flow.Constraint(day.late_stops)  # l(j) >= Σi l(i,j)
    def sum_lateness(flow: Any, stop: str) -> Any:
        return day.late[stop] >= on_roads(flow.late, net.into(stop))


def _add_duration_flow(day: Any, net: ModelDay) -> None:
    day.duration_flow = pyo.Block()

    def since_the_place_before(stop: str) -> Any:
        return day.clock[stop] - day.time_flow.received[stop]

    add_running_total(day.duration_flow, day, net, lambda arc: arc.elapsed, since_the_place_before)


def _add_break_flow(day: Any, net: ModelDay, number: int) -> None:
    """1 on the roads after the one on which the break is taken."""

    def taken_before(stop: str) -> Any:
        return sum(day.rests[*arc.key, number] for arc in net.into(stop) if (*arc.key, number) in day.break_arcs)

    add_running_total(day.break_flow[number], day, net, lambda _: (0, 1), taken_before)


def _add_distance_flow(day: Any, net: ModelDay) -> None:
    day.distance_flow = pyo.Block()

    def last_leg(stop: str) -> Any:
        return driven(day, net.into(stop), lambda arc: arc.length)

    add_running_total(day.distance_flow, day, net, lambda arc: arc.driven, last_leg)


def _add_stop_count_flow(day: Any, net: ModelDay) -> None:
    """Keeps `max_stops`, and rules out loops of customers that take no time and no load."""
    day.stop_count_flow = pyo.Block()

    def span(arc: Arc) -> Span:
        most = min(len(net.customers), net.vehicles[arc.key[0]].kind.max_stops or len(net.customers))
        return int(arc.key[1] not in net.reloads), most - (
            arc.key[2] in net.stops and arc.key[2] not in net.last_reloads
        )

    add_running_total(day.stop_count_flow, day, net, span, lambda stop: 0 if stop in net.reloads else day.visited[stop])


def _loads_rule_out_loops(net: ModelDay) -> bool:
    """A loop needs two stops, and cannot hold one that adds clearly to some load."""
    clear = {
        d: CLEAR_LOAD_SHARE * max(vehicle.capacity[d] for vehicle in net.vehicles.values())
        for d in net.rules.dimensions
    }
    return sum(all(stop.least_load[d] <= clear[d] for d in clear) for stop in net.stops.values()) < 2
