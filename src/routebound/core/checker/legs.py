"""The checker's own travel arithmetic, one leg at a time."""

import math
from typing import Any

from routebound.core.problem import Problem
from routebound.core.problem.parts import VehicleType

EARTH_RADIUS_KM = 6371.0088


def leg(problem: Problem, vehicle: VehicleType, origin: int, target: int | None) -> tuple[float, float]:
    """Distance and travel time between two places; both infinite where there is no road. None ends an open route."""
    if target is None or target == origin:
        return 0.0, 0.0
    roads = problem.roads_of(vehicle)
    distance = _distance(problem, roads.distances, origin, target)
    if roads.durations is not None:
        duration = float(roads.durations[origin, target])
    else:
        duration = distance / vehicle.speed * (60 if roads is problem and problem.geographic else 1)
    return (distance, duration) if math.isfinite(distance + duration) else (math.inf, math.inf)


def _distance(problem: Problem, matrix: Any, origin: int, target: int) -> float:
    a: Any = problem.places[origin]
    b: Any = problem.places[target]
    if matrix is not None:
        exact = float(matrix[origin, target])
    elif problem.geographic:
        lat_a, lat_b, lon_step = math.radians(a.lat), math.radians(b.lat), math.radians(b.lon - a.lon)
        haversine = math.sin((lat_b - lat_a) / 2) ** 2 + math.cos(lat_a) * math.cos(lat_b) * math.sin(lon_step / 2) ** 2
        exact = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine))) * problem.detour_factor
    else:
        exact = math.hypot(a.x - b.x, a.y - b.y)
    if problem.rounding == "none" or exact == math.inf:
        return exact
    # The nudge keeps a distance that is exactly on a step from falling below it by float error.
    return float(math.floor(exact + 0.5 + 1e-9)) if problem.rounding == "round" else math.floor(exact * 10 + 1e-9) / 10
