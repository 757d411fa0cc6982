"""The cheapest position for one more customer in a route that is given as a list. See route_cost.py."""

import math
from collections.abc import Sequence

import numpy as np

from routebound.core.tolerance import heuristic_time
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.legs import drive_time, leg_distance, on_road
from routebound.evaluation.route_cost import cost_if_feasible, route_overload
from routebound.evaluation.timing import earliest_start_after, latest_start
from routebound.jit.kernels import inline, inner, lean_kernel

# Trying a position takes a pass over the route, so only this many of the most promising are tried.
MOST_POSITIONS = 50


def with_customer(day: RouteData, kind: int, stops: Sequence[int], place: int) -> tuple[int, ...] | None:
    """For Python: the route with this customer where it adds least; None if it fits nowhere."""
    position, _ = _cheapest_of_all(day, kind, np.array(stops, dtype=np.int64), place)
    return None if position < 0 else (*stops[:position], place, *stops[position:])


@lean_kernel
def _cheapest_of_all(day: RouteData, kind: int, stops: np.ndarray, place: int) -> tuple[int, float]:
    return cheapest_position(day, kind, stops, len(stops), place, 0, math.inf)


@inner
def cheapest_position(
    day: RouteData, kind: int, stops: np.ndarray, count: int, place: int, first: int, limit: float
) -> tuple[int, float]:
    """The position, from `first` on, and what the route then costs; or -1 and `limit` if none costs less than that.

    Positions are tried by their detour, until the detour alone would outweigh the best so far.
    """
    day.work[0] += count + 1
    if day.only_delivers and _overloads(day, kind, stops, count, place):
        return -1, limit
    _measure_detours(day, kind, stops, count, place, first)
    best = -1
    longest_detour = math.inf
    for _ in range(MOST_POSITIONS):
        position = _shortest_detour(day, first, count)
        detour = day.detours[position]
        if detour >= longest_detour:
            break
        day.detours[position] = math.inf
        _write_trial(day, stops, count, place, position)
        cost = cost_if_feasible(day, kind, day.trial, count + 1)
        if cost < limit:
            best = position
            limit = cost
        if cost < math.inf and not day.times_cost:
            longest_detour = detour
    return best, limit


@inline
def _overloads(day: RouteData, kind: int, stops: np.ndarray, count: int, place: int) -> bool:
    _write_trial(day, stops, count, place, count)
    return route_overload(day, kind, day.trial, count + 1) > 0


@inline
def _write_trial(day: RouteData, stops: np.ndarray, count: int, place: int, position: int) -> None:
    for index in range(count):
        day.trial[index + (index >= position)] = stops[index]
    day.trial[position] = place


@inline
def _shortest_detour(day: RouteData, first: int, count: int) -> int:
    best = first
    for position in range(first, count + 1):
        if day.detours[position] < day.detours[best]:
            best = position
    return best


@inline
def _measure_detours(day: RouteData, kind: int, stops: np.ndarray, count: int, place: int, first: int) -> None:
    """Fill `day.detours`. One is infinite where the windows alone leave no time, or there is no road."""
    vehicle = day.vehicles[kind]
    sites = day.sites
    # Until its turn comes, each position holds the latest arrival at the stop after it.
    day.detours[count] = vehicle.closes
    for position in range(count - 1, first - 1, -1):
        stop = stops[position]
        after = stops[position + 1] if position + 1 < count else vehicle.end
        leaves = day.detours[position + 1] - on_road(drive_time(day, kind, stop, after))
        day.detours[position] = latest_start(sites, stop, leaves - sites.service[stop])
    before = vehicle.start
    ready = vehicle.opens
    for position in range(count + 1):
        after = stops[position] if position < count else vehicle.end
        if position >= first:
            start = earliest_start_after(day, kind, before, ready, place)
            arrival = start + sites.service[place] + drive_time(day, kind, place, after)
            in_time = arrival < math.inf and arrival <= heuristic_time(day.detours[position])
            detour = leg_distance(day.travel, vehicle.profile, before, place)
            detour += leg_distance(day.travel, vehicle.profile, place, after)
            detour -= on_road(leg_distance(day.travel, vehicle.profile, before, after))
            day.detours[position] = detour if in_time else math.inf
        ready = earliest_start_after(day, kind, before, ready, after) + sites.service[after]
        before = after
