"""The formulation by vehicle, after Barreto Riaño et al. (2022): one route a vehicle, ordered by big-M rows."""

from itertools import pairwise
from typing import Any

import pyomo.core as pyo

from routebound.models.routing.base import driven
from routebound.models.routing.day_data import ModelDay


def add_by_vehicle(day: Any, net: ModelDay) -> None:
    _add_use_of_vehicles(day, net)
    if net.rules.time:
        _add_timing(day, net)
    if net.rules.distance:
        _add_distance_limits(day, net)
    if not net.time_rules_out_loops:
        _add_positions(day, net)


def _add_use_of_vehicles(day: Any, net: ModelDay) -> None:
    twins = [(one, other) for one, other in pairwise(net.vehicles) if day.type_of[one] == day.type_of[other]]
    twins = [pair for pair in twins if day.type_of[pair[0]] not in net.build.numbered_types]
    day.twins = pyo.Set(initialize=[] if net.build.open_ended else twins, dimen=2)

    @day.Constraint(day.vehicles, day.stops)  # y(k,i) <= z(k)
    def serve_only_if_used(day: Any, vehicle: str, stop: str) -> Any:
        return day.serves[vehicle, stop] <= day.routes[vehicle]

    @day.Constraint(day.twins)  # z(k+1) <= z(k)
    def use_like_vehicles_in_order(day: Any, first: str, second: str) -> Any:
        return day.routes[second] <= day.routes[first]


def _add_timing(day: Any, net: ModelDay) -> None:
    day.leaves = pyo.Var(day.vehicles, bounds=lambda _, vehicle: net.vehicles[vehicle].hours)
    day.returns = pyo.Var(day.vehicles, bounds=lambda _, vehicle: net.vehicles[vehicle].hours)

    @day.Constraint(day.arcs)  # s(j) >= s(i) + t(k,i,j) - M (1 - x(k,i,j))
    def start_after_arriving(day: Any, vehicle: str, origin: str, target: str) -> Any:
        net.checkpoint()
        before = day.clock[origin] if origin in net.stops else day.leaves[vehicle]
        after = day.clock[target] if target in net.stops else day.returns[vehicle]
        time = net.arcs[vehicle, origin, target].time
        big_m = before.ub + time - after.lb
        return after >= before + time - big_m * (1 - day.drive[vehicle, origin, target])

    @day.Constraint(day.vehicles)  # returns(k) - leaves(k) <= max_duration(k)
    def within_duration(day: Any, vehicle: str) -> Any:
        return day.returns[vehicle] - day.leaves[vehicle] <= net.vehicles[vehicle].max_duration


def _add_distance_limits(day: Any, net: ModelDay) -> None:
    @day.Constraint(day.vehicles)  # Σi,j d(i,j) x(k,i,j) <= max_distance(k) z(k)
    def within_distance(day: Any, vehicle: str) -> Any:
        net.checkpoint()
        length = driven(day, (arc for arc in net.arcs.values() if arc.key[0] == vehicle), lambda arc: arc.length)
        return length <= net.vehicles[vehicle].max_distance * day.routes[vehicle]


def _add_positions(day: Any, net: ModelDay) -> None:
    """Miller-Tucker-Zemlin rows, for loops of customers that take no time."""
    day.position = pyo.Var(day.stops, bounds=(1, len(net.stops)))

    @day.Constraint(day.roads)  # position(j) >= position(i) + 1 - n (1 - u(i,j))
    def one_stop_further(day: Any, origin: str, target: str) -> Any:
        net.checkpoint()
        if origin not in net.stops or target not in net.stops:
            return pyo.Constraint.Skip
        return day.position[target] >= day.position[origin] + 1 - len(net.stops) * (1 - day.uses[origin, target])
