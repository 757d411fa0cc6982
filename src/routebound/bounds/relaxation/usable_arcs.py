"""Which arcs a group of vehicles can drive, worked out one at a time, so that no matrix is needed."""

from typing import NamedTuple

import numpy as np

from routebound.evaluation.legs import drive_leg
from routebound.evaluation.travel import Travel
from routebound.jit.kernels import inline, lean_kernel

OUT, BACK = range(2)
DISTANCE, STEP = range(2)
ADDRESS, RANK, IDENTICAL = range(3)
NO_ADDRESS = -1


class ArcLimits(NamedTuple):
    """Nodes are the customers and then the depot. One that cannot be served is never early enough or late enough."""

    travel: Travel
    profile: int
    pace: float
    place: np.ndarray  # [customer]
    service: np.ndarray  # [customer]
    earliest: np.ndarray  # [node]: the start of service, or of the shift
    latest: np.ndarray  # [node]
    depot_arcs: np.ndarray  # [OUT or BACK, DISTANCE or STEP, customer]
    demand: np.ndarray  # [customer, dimension]: only of those in which two customers can overfill a vehicle
    capacity: np.ndarray  # [dimension]
    homes: np.ndarray  # [customer, byte]: a bit for each home from which it can be served; no bytes if all can
    release: np.ndarray  # [customer]
    first_reload: int  # the nodes from here on, but for the depot, are reloads
    orders: np.ndarray  # [customer, ADDRESS or RANK or IDENTICAL], as in addresses.py
    barred: np.ndarray  # [tail, head], or empty


@inline
def usable_arc(limits: ArcLimits, tail: int, head: int) -> tuple[float, float]:
    """Its distance, and its step: the tail's service and the drive. Both are infinite if it cannot be used."""
    depot = len(limits.place)
    if tail == head or (len(limits.barred) and limits.barred[tail, head]):
        return np.inf, np.inf
    if tail == depot or head == depot:
        way = OUT if tail == depot else BACK
        distance = limits.depot_arcs[way, DISTANCE, min(tail, head)]
        step = limits.depot_arcs[way, STEP, min(tail, head)]
    elif _may_follow(limits, tail, head):
        distance, drive = drive_leg(limits.travel, limits.profile, limits.pace, limits.place[tail], limits.place[head])
        step = limits.service[tail] + drive
    else:
        return np.inf, np.inf
    arrival = limits.earliest[tail] + step
    in_time = arrival < np.inf and arrival <= limits.latest[head]
    return (distance, step) if in_time and distance < np.inf else (np.inf, np.inf)


@inline
def _may_follow(limits: ArcLimits, tail: int, head: int) -> bool:
    if min(tail, head) >= limits.first_reload:
        return False
    # The goods of both must be ready before either is served.
    if max(limits.release[tail], limits.release[head]) > min(limits.latest[tail], limits.latest[head]):
        return False
    for dimension in range(len(limits.capacity)):
        if limits.demand[tail, dimension] + limits.demand[head, dimension] > limits.capacity[dimension]:
            return False
    if NO_ADDRESS != limits.orders[tail, ADDRESS] == limits.orders[head, ADDRESS]:
        ahead = limits.orders[head, RANK] - limits.orders[tail, RANK]
        if ahead < 0 or (ahead > 1 and limits.orders[tail, IDENTICAL]):
            return False
    for byte in range(limits.homes.shape[1]):
        if limits.homes[tail, byte] & limits.homes[head, byte]:
            return True
    return limits.homes.shape[1] == 0


@lean_kernel
def measure_arcs(
    limits: ArcLimits, tails: np.ndarray, heads: np.ndarray, distance: np.ndarray, step: np.ndarray
) -> None:
    for arc in range(len(tails)):
        distance[arc], step[arc] = usable_arc(limits, tails[arc], heads[arc])
