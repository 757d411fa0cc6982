"""Compiled travel between two places, with or without a matrix."""

import math

from routebound.core.compiled import inline
from routebound.instances.travel import Travel


@inline
def leg_distance(travel: Travel, origin: int, target: int) -> float:
    if travel.dense:
        return travel.distance[origin, target]
    points = travel.points
    dx = points[origin, 0] - points[target, 0]
    dy = points[origin, 1] - points[target, 1]
    dz = points[origin, 2] - points[target, 2]
    length = math.sqrt(dx * dx + dy * dy + dz * dz)
    if travel.radius > 0:
        length = 2 * travel.radius * math.asin(min(length / 2, 1.0))
    if travel.rounding == 1:
        return float(math.floor(length + (0.5 + 1e-9)))
    return math.floor(length * 10 + 1e-9) / 10 if travel.rounding == 2 else length


@inline
def leg_duration(travel: Travel, origin: int, target: int) -> float:
    """Multiply by the vehicle's pace for its travel time."""
    return travel.duration[origin, target] if travel.dense else leg_distance(travel, origin, target)
