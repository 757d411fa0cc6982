"""The limits of a route that labels can add up, and the deliveries that are shortcuts against them."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.shipments.labels import DURATION
from routebound.bounds.shipments.pairing import PairedRoads, Pairing

# Its place among the `route_limits`.
DISTANCE = DURATION + 1


class RouteLimit(NamedTuple):
    use: np.ndarray  # broadcasts to [tail, head]
    limit: float
    free: float  # how much of it costs nothing


def route_limits(data: BoundData, group: VehicleGroup, roads: PairedRoads) -> list[RouteLimit]:
    """The duration without waiting, the distance, the stops, and the loads that are not shipped."""
    loads = zip(data.demand[group.day].T, group.capacity, strict=True)
    return [
        RouteLimit(roads.step, group.max_duration, min(group.max_duration, group.regular_duration)),
        RouteLimit(roads.distance, group.max_distance, group.max_distance),
        RouteLimit(np.append(np.ones(data.size), 0.0), group.max_stops, group.max_stops),
        *(RouteLimit(np.append(demand, 0.0), room, room) for demand, room in loads),
    ]


def shortcuts(roads: PairedRoads, pairing: Pairing, metric: bool) -> np.ndarray:
    """By node, the most distance that a way by it saves. Infinite where it saves time, or goods are loaded there."""
    saved = np.full(len(roads.step), np.inf)
    for stop in np.setdiff1d(np.flatnonzero(pairing.pickup >= 0), pairing.pickup):
        if metric:
            saved[stop] = 0.0
            continue
        tails = np.flatnonzero(roads.usable[:, stop])
        heads = np.flatnonzero(roads.usable[stop])
        distance, time = (
            (legs[np.ix_(tails, heads)] - legs[tails, stop, None] - legs[stop, heads]).max(initial=0.0)
            for legs in (roads.distance, roads.step)
        )
        saved[stop] = np.inf if time > 0 else distance
    return saved
