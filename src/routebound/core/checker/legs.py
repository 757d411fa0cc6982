"""The checker's own travel arithmetic, one leg at a time."""

import math
from typing import Any

from routebound.core.problem import Problem
from routebound.core.problem.parts import VehicleType

EARTH_RADIUS_KM = 6371.0088


def leg(problem: Problem, vehicle: VehicleType, origin: int, target: int) -> tuple[float, float]:
    """Distance and travel time between two places; both infinite where there is no road."""
    distance = _distance(problem, origin, target)
    if problem.durations is not None:
        duration = float(problem.durations[origin, target])
    else:
        duration = distance / vehicle.speed * (60 if problem.geographic else 1)
    return (distance, duration) if math.isfinite(distance + duration) else (math.inf, math.inf)


def _distance(problem: Problem, origin: int, target: int) -> float:
    a: Any = problem.places[origin]
    b: Any = problem.places[target]
    if problem.distances is not None:
        exact = float(problem.distances[origin, target])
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
