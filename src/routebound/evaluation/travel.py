"""Distances and travel times as arrays, for kernels, models and bounds."""

from typing import Any, NamedTuple

import numpy as np

from routebound.core.checker.legs import EARTH_RADIUS_KM
from routebound.core.problem import Problem

# Above this many places, a problem given by coordinates keeps no matrix.
DENSE_LIMIT = 2_500
ROUNDING_CODES = {"none": 0, "round": 1, "dimacs": 2}


class Travel(NamedTuple):
    """Travel time is `duration` times the vehicle's `pace`. A missing road is infinite in both matrices."""

    dense: bool  # if not, the matrices are empty and legs come from `points`
    metric: bool  # whether travel is alike both ways, and no detour is ever a shortcut
    distance: np.ndarray  # [profile, from, to]
    duration: np.ndarray  # [profile, from, to]; without a `durations` key, `distance` itself
    points: np.ndarray  # [place, 3]: x, y, 0 on a plane, or a unit vector when `radius` is above 0
    radius: float
    rounding: int

    def between(self, places: np.ndarray) -> "Travel":
        """Travel among these places only, numbered in this order."""
        if not self.dense:
            return self._replace(points=self.points[places])
        distance = self.distance.take(places, axis=1).take(places, axis=2)
        duration = distance if self.duration is self.distance else self.duration.take(places, 1).take(places, 2)
        return self._replace(distance=distance, duration=duration, points=self.points[places])


def travel_of(problem: Problem, dense_limit: int = DENSE_LIMIT) -> Travel:
    radius = EARTH_RADIUS_KM * problem.detour_factor if problem.geographic else 0.0
    empty = np.empty((1, 0, 0))
    metric = problem.distances is None and problem.durations is None and problem.rounding == "none"
    travel = Travel(False, metric, empty, empty, _points(problem), radius, ROUNDING_CODES[problem.rounding])
    if problem.distances is not None:
        distance = _rounded(problem.distances.copy(), travel.rounding)
    elif len(problem.places) <= dense_limit or problem.durations is not None:
        places = np.arange(len(problem.places))
        distance = np.vstack([distances_between(travel, rows[:, None], places) for rows in _blocks(places)])
    else:
        return travel
    duration = distance
    if problem.durations is not None:
        duration = np.where(np.isinf(distance), np.inf, problem.durations)
        distance[np.isinf(duration)] = np.inf
    np.fill_diagonal(distance, 0.0)
    np.fill_diagonal(duration, 0.0)
    distances = distance[None]
    return travel._replace(
        dense=True, distance=distances, duration=distances if duration is distance else duration[None]
    )


def distances_between(travel: Travel, origins: Any, targets: Any, profile: int = 0) -> np.ndarray:
    """Distances for broadcast arrays of place numbers, with or without a matrix."""
    if travel.dense:
        return travel.distance[profile, origins, targets]
    straight = np.sqrt(sum((axis[origins] - axis[targets]) ** 2 for axis in travel.points.T))
    if travel.radius:
        straight = 2 * travel.radius * np.arcsin(np.minimum(straight / 2, 1.0))
    return _rounded(straight, travel.rounding)


def durations_between(travel: Travel, origins: Any, targets: Any, profile: int = 0) -> np.ndarray:
    return travel.duration[profile, origins, targets] if travel.dense else distances_between(travel, origins, targets)


def nearest_customers(travel: Travel, depots: int, count: int) -> np.ndarray:
    """For each place, up to `count` customers by the shorter direction, nearest first. A customer leads its own row."""
    count = min(count, len(travel.points) - depots)
    places = np.arange(len(travel.points))
    if count == 0:
        return np.empty((len(places), 0), dtype=np.int32)
    if not travel.dense:
        from scipy.spatial import KDTree

        nearest = KDTree(travel.points[depots:]).query(travel.points, count)[1].reshape(-1, count) + depots
        # Among customers at one address, the tree may not put a customer first in its own row.
        for place in np.flatnonzero((nearest[:, 0] != places) & (places >= depots)):
            nearest[place] = [place, *nearest[place][nearest[place] != place][: count - 1]]
        return nearest.astype(np.int32)
    blocks = []
    for rows in _blocks(places):
        apart = np.minimum(travel.distance[:, rows].min(axis=0), travel.distance[:, :, rows].min(axis=0).T)
        apart[np.arange(len(rows)), rows] = -1.0
        apart = apart[:, depots:]
        close = np.argpartition(apart, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(apart, close, axis=1), axis=1, kind="stable")
        blocks.append(np.take_along_axis(close, order, axis=1) + depots)
    return np.vstack(blocks).astype(np.int32)


def _blocks(places: np.ndarray) -> list[np.ndarray]:
    return np.array_split(places, 1 + len(places) // 200)


def _points(problem: Problem) -> np.ndarray:
    """Positions, or zeros for places that have none."""
    if not problem.geographic:
        return np.array([(p.x or p.lon or 0.0, p.y or p.lat or 0.0, 0.0) for p in problem.places], dtype=float)
    lat, lon = np.radians(np.array([(place.lat, place.lon) for place in problem.places], dtype=float)).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _rounded(distances: np.ndarray, rounding: int) -> np.ndarray:
    if rounding == ROUNDING_CODES["round"]:
        return np.floor(distances + (0.5 + 1e-9))
    return np.floor(distances * 10 + 1e-9) / 10 if rounding == ROUNDING_CODES["dimacs"] else distances
