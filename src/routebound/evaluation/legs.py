"""Compiled travel between two places, with or without a matrix."""

import math

from routebound.core.tolerance import ROUNDING_ERROR
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.travel import NOT_A_CUSTOMER, Travel
from routebound.jit.kernels import inline


@inline
def leg_distance(travel: Travel, profile: int, origin: int, target: int) -> float:
    if travel.dense:
        return travel.distance[profile, origin, target]
    if profile == travel.open_profile and target < travel.depots:
        return 0.0
    points = travel.points
    dx = points[origin, 0] - points[target, 0]
    dy = points[origin, 1] - points[target, 1]
    dz = points[origin, 2] - points[target, 2]
    length = math.sqrt(dx * dx + dy * dy + dz * dz)
    if travel.radius > 0:
        length = 2 * travel.radius * math.asin(min(length / 2, 1.0))
    if travel.rounding == 1:
        return float(math.floor(length + (0.5 + ROUNDING_ERROR)))
    return math.floor(length * 10 + ROUNDING_ERROR) / 10 if travel.rounding == 2 else length


@inline
def leg_duration(travel: Travel, profile: int, origin: int, target: int) -> float:
    """Multiply by the vehicle's pace for its travel time."""
    return travel.duration[profile, origin, target] if travel.dense else leg_distance(travel, profile, origin, target)


@inline
def drive_leg(travel: Travel, profile: int, pace: float, origin: int, target: int) -> tuple[float, float]:
    """A leg's length and the time that it takes: the one source of both for all that times a route.

    The time includes parking at its end. Without a road the length is infinite, and the drive takes no time.
    """
    length = leg_distance(travel, profile, origin, target)
    duration = travel.duration[profile, origin, target] if travel.dense else length
    time = pace * on_road(duration)
    if len(travel.setup) and (length > 0 or travel.setup[origin] == NOT_A_CUSTOMER):
        time += max(travel.setup[target], 0.0)
    return length, time


@inline
def on_road(length: float) -> float:
    """A leg with no road is priced apart, and takes no distance or time."""
    return length if length < math.inf else 0.0


@inline
def distance_on(day: RouteData, origin: int, target: int) -> float:
    """For methods that take all vehicles to drive on the same roads."""
    return leg_distance(day.travel, 0, origin, target)


@inline
def drive_time(day: RouteData, kind: int, origin: int, target: int) -> float:
    """Infinite without a road."""
    vehicle = day.vehicles[kind]
    length, drive = drive_leg(day.travel, vehicle.profile, vehicle.pace, origin, target)
    return drive if length < math.inf else math.inf
