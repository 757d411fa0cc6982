"""The formulation by vehicle type. Load, time and distance flow along the roads driven, so no row needs a big M."""

from collections.abc import Callable
from typing import Any

import pyomo.core as pyo

from routebound.models.base import driven
from routebound.models.network import Arc, Network, Span


def add_tight(day: Any, net: Network) -> None:
    _add_no_turning_back(day, net)
    day.load_flow = pyo.Block(day.dimensions)
    for dimension in day.dimensions:
        _add_load_flow(day, net, dimension)
    if net.rules.time:
        _add_time_flow(day, net)
    if net.rules.duration:
        _add_duration_flow(day, net)
    if net.rules.distance:
        _add_distance_flow(day, net)
    if not (net.time_rules_out_loops or _loads_rule_out_loops(net)):
        _add_stop_count_flow(day, net)


def _add_no_turning_back(day: Any, net: Network) -> None:
    day.two_way = pyo.Set(
        initialize=[(a, b) for a, b in day.roads if a < b and a in net.stops and b in net.stops and net.along(b, a)],
        dimen=2,
    )

    @day.Constraint(day.two_way)
    def no_turning_back(day: Any, one: str, other: str) -> Any:
        net.checkpoint()
        return day.uses[one, other] + day.uses[other, one] <= 1


def _add_load_flow(day: Any, net: Network, dimension: int) -> None:
    least = {name: stop.least_load[dimension] for name, stop in net.stops.items()}

    def span(arc: Arc) -> Span:
        vehicle, origin, target = arc.key
        return least[origin], net.vehicles[vehicle].capacity[dimension] - least.get(target, 0.0)

    def gain(stop: str) -> Any:
        return sum(day.taken[vehicle, stop, dimension] for vehicle in day.vehicles)

    _add_running_total(day.load_flow[dimension], day, net, span, gain)


def _add_time_flow(day: Any, net: Network) -> None:
    """On a road that is driven, the start of service at its origin, or the time of leaving the depot."""
    flow = day.time_flow = pyo.Block()
    _add_amounts(flow, day, net, net.roads, lambda arc: arc.start)

    @flow.Constraint(day.stops)
    def leave_with_the_start_time(flow: Any, stop: str) -> Any:
        return flow.sent[stop] == day.clock[stop]

    @flow.Constraint(day.stops)
    def start_after_arriving(flow: Any, stop: str) -> Any:
        return day.clock[stop] >= flow.received[stop] + driven(day, net.into(stop), lambda arc: arc.time)


def _add_duration_flow(day: Any, net: Network) -> None:
    day.duration_flow = pyo.Block()

    def since_the_place_before(stop: str) -> Any:
        return day.clock[stop] - day.time_flow.received[stop]

    _add_running_total(day.duration_flow, day, net, lambda arc: arc.elapsed, since_the_place_before)


def _add_distance_flow(day: Any, net: Network) -> None:
    day.distance_flow = pyo.Block()

    def last_leg(stop: str) -> Any:
        return driven(day, net.into(stop), lambda arc: arc.length)

    _add_running_total(day.distance_flow, day, net, lambda arc: arc.driven, last_leg)


def _add_stop_count_flow(day: Any, net: Network) -> None:
    """Rules out loops of customers that take no time and no load."""
    day.stop_count_flow = pyo.Block()

    def span(arc: Arc) -> Span:
        return 1, len(net.stops) - (arc.key[2] in net.stops)

    _add_running_total(day.stop_count_flow, day, net, span, lambda stop: day.visited[stop])


def _loads_rule_out_loops(net: Network) -> bool:
    """A loop needs two stops, and cannot hold one that adds clearly to some load."""
    clear = {d: 1e-3 * max(vehicle.capacity[d] for vehicle in net.vehicles.values()) for d in net.rules.dimensions}
    return sum(all(stop.least_load[d] <= clear[d] for d in clear) for stop in net.stops.values()) < 2


def _add_running_total(
    flow: Any, day: Any, net: Network, span: Callable[[Arc], Span], gain: Callable[[str], Any]
) -> None:
    """An amount that is 0 at the depot and grows by `gain` at each stop."""
    _add_amounts(flow, day, net, [road for road in net.roads if road[0] in net.stops], span)

    @flow.Constraint(day.stops)
    def grow_at_each_stop(flow: Any, stop: str) -> Any:
        return flow.sent[stop] == flow.received[stop] + gain(stop)


def _add_amounts(flow: Any, day: Any, net: Network, roads: list[tuple[str, str]], span: Callable[[Arc], Span]) -> None:
    """An amount on each road: within its `span` if the road is driven, else 0."""
    flow.roads = pyo.Set(initialize=roads, dimen=2)
    flow.amount = pyo.Var(flow.roads, domain=pyo.NonNegativeReals)

    def total(arcs: list[Arc]) -> Any:
        once_each = dict.fromkeys(arc.key[1:] for arc in arcs)
        return pyo.quicksum(flow.amount[road] for road in once_each if road in flow.roads)

    flow.sent = pyo.Expression(day.stops, rule=lambda _, stop: total(net.out_of(stop)))
    flow.received = pyo.Expression(day.stops, rule=lambda _, stop: total(net.into(stop)))

    @flow.Constraint(flow.roads)
    def at_least(flow: Any, origin: str, target: str) -> Any:
        return flow.amount[origin, target] >= driven(day, net.along(origin, target), lambda arc: span(arc)[0])

    @flow.Constraint(flow.roads)
    def at_most(flow: Any, origin: str, target: str) -> Any:
        return flow.amount[origin, target] <= driven(day, net.along(origin, target), lambda arc: span(arc)[1])
