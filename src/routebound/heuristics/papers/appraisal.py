"""What a route costs, and by how much it breaks the rules."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from routebound.core.compiled import inline, inner, lean_kernel
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.heuristics.legs import leg_distance, leg_duration
from routebound.heuristics.timing import earliest_start, least_penalty, least_wait, padded, timing_scratch
from routebound.instances.arrays import Fleet, Sites, fleet_of, sites_of
from routebound.instances.travel import Travel, travel_of

# Kernels hand control back after about this many stops have been looked at, so that a run can be stopped.
BATCH_WORK = 1_000_000


class Day(NamedTuple):
    """A problem as arrays. Travel is `metric` if it is alike both ways and one more stop never shortens it.

    `work[0]` counts the stops looked at in this batch. `offsets` and `scratch` are working memory for timing.
    """

    sites: Sites
    fleet: Fleet
    travel: Travel
    soft: bool
    metric: bool
    work: np.ndarray
    offsets: np.ndarray
    scratch: np.ndarray


def day_of(problem: Problem) -> Day:
    sites = sites_of(problem)
    soft = bool(sites.early_cost.any() or sites.late_cost.any())
    metric = problem.distances is None and problem.durations is None
    work, offsets = np.zeros(1, dtype=np.int64), np.empty(len(problem.places))
    scratch = timing_scratch(sites, len(problem.customers) if soft else 0)
    return Day(sites, fleet_of(problem), travel_of(problem), soft, metric, work, offsets, scratch)


def loosened(day: Day, time: float, share: float = 0.0) -> Day:
    """The day with windows and shifts that close `time` later, and other limits larger by `share`."""
    windows = day.sites.windows.copy()
    windows[:, :, 1] += time
    fleet = day.fleet._replace(
        closes=day.fleet.closes + time,
        capacity=day.fleet.capacity * (1 + share),
        max_distance=day.fleet.max_distance * (1 + share),
        max_duration=day.fleet.max_duration * (1 + share),
    )
    # A window stops short of the next one, as windows must stay disjoint.
    for slot in range(windows.shape[1] - 1):
        earlier = slot + 1 < day.sites.window_count
        limit = np.nextafter(windows[earlier, slot + 1, 0], 0)
        windows[earlier, slot, 1] = np.minimum(windows[earlier, slot, 1], limit)
    return day._replace(sites=day.sites._replace(windows=windows), fleet=fleet)


def in_batches(day: Day, run: Run, resume: Callable[[int], int], end: int) -> bool:
    """Call a kernel that returns how far it got until it reaches `end`. False if the run was stopped first."""
    reached = 0
    while reached < end:
        if run.done:
            return False
        day.work[0] = 0
        reached = resume(reached)
    return True


def feasible_cost(day: Day, vehicle: int, stops: Sequence[int]) -> float:
    """Infinite if the route breaks a rule."""
    return cost_if_feasible(day, vehicle, np.array(stops, dtype=np.int64), len(stops))


@lean_kernel
def cost_if_feasible(day: Day, vehicle: int, stops: np.ndarray, count: int) -> float:
    cost, overload, overtime = appraise(day, vehicle, stops, count)
    return cost if overload == 0 and overtime == 0 else math.inf


@inner
def appraise(day: Day, vehicle: int, stops: np.ndarray, count: int) -> tuple[float, float, float]:
    """Cost, overload and overtime of `stops[:count]`. A missing road or a barred vehicle makes the cost infinite.

    Overtime adds up lateness and the excess over the shift, the duration limit and the distance limit.
    """
    if count == 0:
        return 0.0, 0.0, 0.0
    fleet = day.fleet
    day.work[0] += 10 + count
    distance, overtime, busy, waiting = _drive(day, vehicle, stops, count)
    if distance == math.inf:
        return math.inf, 0.0, 0.0
    earliest, latest, longest = fleet.opens[vehicle], padded(fleet.closes[vehicle]) - busy, fleet.max_duration[vehicle]
    if overtime == 0 and busy + waiting > longest:
        waiting = min(waiting, least_wait(day.sites, stops, day.offsets, count, earliest, latest))
        overtime = excess(busy + waiting, longest)
    overload = 0.0
    for dimension in range(fleet.capacity.shape[1]):
        load = 0.0
        for k in range(count):
            load += day.sites.demand[stops[k], dimension]
        overload += excess(load, fleet.capacity[vehicle, dimension])
    cost = fleet.fixed_cost[vehicle] + fleet.distance_cost[vehicle] * distance
    if day.soft and overtime == 0:
        day.work[0] += count * count
        cost += least_penalty(
            day.sites, stops, day.offsets, count, earliest, latest, padded(longest) - busy, day.scratch
        )
    return cost, overload, overtime + excess(distance, fleet.max_distance[vehicle])


@inline
def excess(value: float, limit: float) -> float:
    return value - limit if value > padded(limit) else 0.0


@inline
def _drive(day: Day, vehicle: int, stops: np.ndarray, count: int) -> tuple[float, float, float, float]:
    """Distance, lateness, driving plus service, and waiting, when the vehicle leaves at once. Fills `day.offsets`."""
    sites, fleet, travel = day.sites, day.fleet, day.travel
    here, pace_time = fleet.depot[vehicle], fleet.opens[vehicle]
    distance = lateness = busy = 0.0
    for k in range(count + 1):
        place = stops[k] if k < count else fleet.depot[vehicle]
        leg = leg_distance(travel, here, place)
        if leg == math.inf or not fleet.allowed[vehicle, place]:
            return math.inf, 0.0, 0.0, 0.0
        distance += leg
        busy += fleet.pace[vehicle] * (leg_duration(travel, here, place) if travel.dense else leg)
        arrival = pace_time + busy
        start = earliest_start(sites, place, arrival)
        if start == math.inf:
            lateness += arrival - sites.windows[place, -1, 1]
        elif start > arrival:
            pace_time = start - busy
        day.offsets[k] = busy
        here, busy = place, busy + sites.service[place]
    return distance, lateness + excess(pace_time + busy, fleet.closes[vehicle]), busy, pace_time - fleet.opens[vehicle]
