"""One day's rules as kernels read them, and the cost of a route under them."""

import math
from typing import NamedTuple

import numpy as np

from routebound.core.compiled import inline, lean_kernel
from routebound.core.problem import Problem
from routebound.heuristics.legs import leg_distance, leg_duration
from routebound.heuristics.timing import earliest_start, least_penalty, least_wait, padded, timing_scratch
from routebound.instances.arrays import Fleet, Sites, fleet_of, sites_of
from routebound.instances.travel import Travel


class Day(NamedTuple):
    """`worth` says who is served first when not all fit. The arrays after it are working memory.

    It is a whole number for a required customer, and so small for optional ones that they sum to less than 1.
    """

    travel: Travel
    sites: Sites
    fleet: Fleet
    worth: np.ndarray
    trial: np.ndarray
    offsets: np.ndarray
    timing: np.ndarray


def day_of(problem: Problem, travel: Travel, day: int = 0) -> Day:
    sites, size = sites_of(problem, day), len(problem.places) + 1
    worth = [1 / size if c.skip_cost is not None else 2 * size if c.overdue else 1 for c in problem.customers]
    return Day(
        travel=travel,
        sites=sites,
        fleet=fleet_of(problem, day),
        worth=np.array([0] * sites.depots + worth, dtype=float),
        trial=np.zeros(size, dtype=np.int64),
        offsets=np.zeros(size),
        timing=timing_scratch(sites, size if problem.has_soft_windows else 0),
    )


@inline
def within(value: float, limit: float) -> bool:
    return value <= padded(limit)


@lean_kernel
def route_cost(day: Day, vehicle: int, stops: np.ndarray, count: int) -> float:
    """The cost of the first `count` stops as a route; infinite if it breaks a rule."""
    sites, fleet, travel = day.sites, day.fleet, day.travel
    opens, closes, pace = fleet.opens[vehicle], padded(fleet.closes[vehicle]), fleet.pace[vehicle]
    here, time, busy, distance, soft = fleet.depot[vehicle], opens, 0.0, 0.0, False
    for step in range(count):
        stop = stops[step]
        drive = leg_duration(travel, here, stop) * pace
        time = earliest_start(sites, stop, time + drive) + sites.service[stop]
        if time == math.inf or not fleet.allowed[vehicle, stop]:
            return math.inf
        day.offsets[step] = busy + drive
        busy += drive + sites.service[stop]
        distance += leg_distance(travel, here, stop)
        soft |= sites.early_cost[stop] + sites.late_cost[stop] > 0
        here = stop
    drive = leg_duration(travel, here, fleet.depot[vehicle]) * pace
    busy += drive
    distance += leg_distance(travel, here, fleet.depot[vehicle])
    max_wait = padded(fleet.max_duration[vehicle]) - busy
    if distance == math.inf or not within(distance, fleet.max_distance[vehicle]) or time + drive > closes:
        return math.inf
    if max_wait < 0 or not holds(day, vehicle, stops, count):
        return math.inf
    cost = fleet.fixed_cost[vehicle] + fleet.distance_cost[vehicle] * distance
    if soft:
        return cost + least_penalty(sites, stops, day.offsets, count, opens, closes - busy, max_wait, day.timing)
    waits_too_long = time + drive - opens - busy > max_wait
    if waits_too_long and least_wait(sites, stops, day.offsets, count, opens, closes - busy) > max_wait:
        return math.inf
    return cost


@inline
def holds(day: Day, vehicle: int, stops: np.ndarray, count: int) -> bool:
    for dimension in range(day.fleet.capacity.shape[1]):
        load = 0.0
        for step in range(count):
            load += day.sites.demand[stops[step], dimension]
        if not within(load, day.fleet.capacity[vehicle, dimension]):
            return False
    return True
