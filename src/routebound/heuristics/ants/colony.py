"""The ant colony that orders one cluster for one vehicle."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from routebound.evaluation.arrays import RouteData
from routebound.evaluation.legs import distance_on, drive_time
from routebound.evaluation.route_cost import cost_if_feasible, limit_excess
from routebound.evaluation.segments import Segment, visit_segment
from routebound.evaluation.timing import earliest_start_after
from routebound.heuristics.ants.settings import RoutingSettings
from routebound.jit.kernels import inline, inner, lean_kernel
from routebound.jit.rng import uniform

# The pheromone is a square table, so a larger cluster is left to the repairs.
LARGEST_CLUSTER = 2_000
STEPS_PER_BATCH = 1_000_000
# Keeps a choice possible when both curves underflow.
LEAST_WEIGHT = 1e-100


class AcoParameters(NamedTuple):
    beta: float
    gamma: float
    closing_slope: float
    opening_slope: float
    look_ahead: bool


class Colony(NamedTuple):
    """Nodes are positions in `places`, whose first is the depot. `record` is the best path's length, priority and cost.

    The arrays from `path` on are one ant's working memory.
    """

    vehicle: int
    places: np.ndarray
    attraction: np.ndarray
    best: np.ndarray
    record: np.ndarray
    path: np.ndarray
    stops: np.ndarray
    waiting: np.ndarray
    load: np.ndarray
    start: np.ndarray
    to_open: np.ndarray
    to_close: np.ndarray
    weight: np.ndarray


def route_cluster(
    day: RouteData,
    vehicle: int,
    members: np.ndarray,
    settings: RoutingSettings,
    rng: np.ndarray,
    stop: Callable[[], bool],
) -> np.ndarray:
    """The best route found: it serves the members of most priority, then costs least. At least one ant walks."""
    members = members[np.argsort(day.sites.windows[members, 0, 0], kind="stable")][:LARGEST_CLUSTER]
    colony = _new_colony(day, vehicle, members)
    aco = AcoParameters(*(getattr(settings, name) for name in AcoParameters._fields))
    pheromone, first_cost = np.ones_like(colony.attraction), None
    batch = max(1, STEPS_PER_BATCH // len(members) ** 2)
    for _ in range(settings.generations if len(members) > 1 else 1):
        for walked in range(0, settings.ants, batch):
            late = stop()
            _send_ants(day, colony, aco, 1 if late else min(batch, settings.ants - walked), rng)
            if late:
                return colony.places[_best_path(colony)]
        # Pheromone is counted in units of 1 / first cost, so that the problem's own units do not matter.
        cost = colony.record[2] or 1.0
        first_cost = first_cost or cost
        path = _best_path(colony)
        pheromone[np.append(0, path)[:-1], path] += first_cost / cost
        pheromone *= 1 - settings.evaporation
        colony.attraction[:] = (pheromone / max(pheromone.max(), LEAST_WEIGHT)) ** settings.alpha
    return colony.places[_best_path(colony)]


def _new_colony(day: RouteData, vehicle: int, members: np.ndarray) -> Colony:
    size = len(members) + 1
    whole = {name: np.zeros(size, dtype=np.int64) for name in ("best", "path", "stops", "waiting")}
    real = {name: np.zeros(size) for name in ("start", "to_open", "to_close", "weight")}
    return Colony(
        vehicle=vehicle,
        places=np.append(day.vehicles[vehicle].start, members),
        attraction=np.ones((size, size)),
        record=np.zeros(3),
        load=np.zeros(day.sites.demand.shape[1]),
        **whole,
        **real,
    )


def _best_path(colony: Colony) -> np.ndarray:
    return colony.best[: int(colony.record[0])]


@lean_kernel
def _send_ants(day: RouteData, colony: Colony, aco: AcoParameters, ants: int, rng: np.ndarray) -> None:
    for _ in range(ants):
        length = _walk(day, colony, aco, rng)
        priority = 0.0
        for step in range(length):
            priority += day.sites.priority[colony.stops[step]]
        # A walk may end where the vehicle cannot get home; its longest part that can is the ant's route.
        while length and priority >= colony.record[1]:
            cost = cost_if_feasible(day, colony.vehicle, colony.stops, length)
            if cost < math.inf:
                if priority > colony.record[1] or cost < colony.record[2]:
                    colony.record[0], colony.record[1], colony.record[2] = length, priority, cost
                    for step in range(length):
                        colony.best[step] = colony.path[step]
                break
            length -= 1
            priority -= day.sites.priority[colony.stops[length]]


@inner
def _walk(day: RouteData, colony: Colony, aco: AcoParameters, rng: np.ndarray) -> int:
    """One ant goes on until no member is within reach, and returns how many it visited."""
    left = len(colony.places) - 1
    for slot in range(left):
        colony.waiting[slot] = slot + 1
    for dimension in range(len(colony.load)):
        colony.load[dimension] = 0.0
    node, length, time, distance = 0, 0, day.vehicles[colony.vehicle].opens, 0.0
    while left:
        urgent = _time_candidates(day, colony, colony.places[node], left, time, distance)
        if urgent < 0:
            break
        if aco.look_ahead:
            _look_ahead(day, colony, left, urgent)
        slot = _choose(colony, aco, node, left, rng)
        place = colony.places[colony.waiting[slot]]
        distance += distance_on(day, colony.places[node], place)
        node, time = colony.waiting[slot], colony.start[slot] + day.sites.service[place]
        for dimension in range(len(colony.load)):
            colony.load[dimension] += day.sites.demand[place, dimension]
        colony.path[length], colony.stops[length] = node, place
        length, left = length + 1, left - 1
        colony.waiting[slot] = colony.waiting[left]
    return length


@inner
def _time_candidates(day: RouteData, colony: Colony, here: int, left: int, time: float, distance: float) -> int:
    """Time each waiting member, with an infinite start where it is out of reach. Returns the first to close, or -1."""
    sites = day.sites
    urgent = -1
    deadline = math.inf
    visits = len(colony.places) - left
    for slot in range(left):
        place = colony.places[colony.waiting[slot]]
        colony.start[slot] = math.inf
        if not _can_take(day, colony, place, distance + distance_on(day, here, place), visits):
            continue
        arrival = time + drive_time(day, colony.vehicle, here, place)
        visit = visit_segment(sites, place, arrival)
        if arrival <= visit.due:
            opens = visit.ready - visit.busy
            colony.start[slot] = max(arrival, opens)
            colony.to_open[slot] = opens - arrival
            colony.to_close[slot] = visit.due - arrival
            if urgent < 0 or sites.windows[place, -1, 1] < deadline:
                urgent = slot
                deadline = sites.windows[place, -1, 1]
    return urgent


@inline
def _can_take(day: RouteData, colony: Colony, place: int, distance: float, visits: int) -> bool:
    """Whether a walk may go on to this place, which makes it so long."""
    walk = Segment(distance, 0.0, 0.0, 0.0)
    fits = day.allowed[colony.vehicle, place] and distance < math.inf
    fits &= limit_excess(day.vehicles[colony.vehicle], walk, visits, 0) == 0
    for dimension in range(len(colony.load)):
        fits &= colony.load[dimension] + day.sites.demand[place, dimension] <= day.capacity[colony.vehicle, dimension]
    return fits


@inner
def _look_ahead(day: RouteData, colony: Colony, left: int, urgent: int) -> None:
    """Rule out each member after which the one that closes first would be missed."""
    target = colony.places[colony.waiting[urgent]]
    for slot in range(left):
        place = colony.places[colony.waiting[slot]]
        departure = colony.start[slot] + day.sites.service[place]
        if slot != urgent and earliest_start_after(day, colony.vehicle, place, departure, target) == math.inf:
            colony.start[slot] = math.inf


@inner
def _choose(colony: Colony, aco: AcoParameters, node: int, left: int, rng: np.ndarray) -> int:
    """A member within reach, drawn by pheromone, by how soon it closes, and by how soon it opens."""
    mean_to_close, latest = _mean_and_most(colony, colony.to_close, left)
    mean_to_open, _ = _mean_and_most(colony, colony.to_open, left)
    total = 0.0
    for slot in range(left):
        if colony.start[slot] < math.inf:
            to_close = min(colony.to_close[slot], latest)
            weight = colony.attraction[node, colony.waiting[slot]]
            weight *= _falling(aco.closing_slope * (to_close - mean_to_close)) ** aco.beta
            if colony.to_open[slot] > 0:
                weight *= _falling(aco.opening_slope * (colony.to_open[slot] - mean_to_open)) ** aco.gamma
            total += weight + LEAST_WEIGHT
        colony.weight[slot] = total
    draw, slot = uniform(rng) * total, 0
    while colony.weight[slot] <= draw and colony.weight[slot] < total:
        slot += 1
    return slot


@inner
def _mean_and_most(colony: Colony, times: np.ndarray, left: int) -> tuple[float, float]:
    """Over the members within reach whose time is finite and not negative."""
    total, count, most = 0.0, 0, 0.0
    for slot in range(left):
        if colony.start[slot] < math.inf and 0 <= times[slot] < math.inf:
            total, count, most = total + times[slot], count + 1, max(most, times[slot])
    return total / max(count, 1), most


@inner
def _falling(x: float) -> float:
    return 1 / (1 + math.exp(x))
