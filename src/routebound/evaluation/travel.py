"""Distances and travel times as arrays, for kernels, models and bounds."""

from typing import Any, NamedTuple

import numpy as np

from routebound.core.checker.legs import EARTH_RADIUS_KM
from routebound.core.problem import Problem
from routebound.core.problem.parts import VehicleType
from routebound.core.tolerance import ROUNDING_ERROR

# Above this many places, a problem given by coordinates keeps no matrix.
DENSE_LIMIT = 2_500
NOT_A_CUSTOMER = -1.0
ROUNDING_CODES = {"none": 0, "round": 1, "dimacs": 2}


class Travel(NamedTuple):
    """Travel time is `duration` times a vehicle's `pace`, plus `setup`. A missing road is infinite in both matrices.

    There is a profile for each of `profiles_of`. In that of open routes, every leg to a depot is 0.
    """

    dense: bool  # if not, the matrices are empty and legs come from `points`
    metric: bool  # whether no detour is ever a shortcut
    distance: np.ndarray  # [profile, from, to]
    duration: np.ndarray  # [profile, from, to]; without a `durations` key, `distance` itself
    points: np.ndarray  # [place, 3]: x, y, 0 on a plane, or a unit vector when `radius` is above 0
    radius: float
    rounding: int
    depots: int
    open_profile: int  # without a matrix, that of open routes; else -1
    setup: np.ndarray  # [place]: the time to park there, and NOT_A_CUSTOMER at a depot; empty where nobody has any

    def between(self, places: np.ndarray) -> "Travel":
        """Travel among these places only, numbered in this order."""
        chosen = self._replace(points=self.points[places], setup=self.setup[places] if len(self.setup) else self.setup)
        if not self.dense:
            return chosen
        distance = self.distance.take(places, axis=1).take(places, axis=2)
        duration = distance if self.duration is self.distance else self.duration.take(places, 1).take(places, 2)
        return chosen._replace(distance=distance, duration=duration)

    def shortest_of_all(self) -> "Travel":
        """As profile 0, for legs between customers: none is shorter or quicker in any profile."""
        if len(self.distance) == 1:
            return self
        distance = self.distance.min(axis=0, keepdims=True)
        return self._replace(
            distance=distance,
            duration=distance if self.duration is self.distance else self.duration.min(axis=0, keepdims=True),
        )


def profiles_of(problem: Problem) -> dict[tuple[str | None, bool], VehicleType]:
    """For each distinct pair of `profile` and `returns`, a vehicle type that has it. A leg to a reload is a return."""
    reloading = [v.model_copy(update={"returns": True}) for v in problem.vehicles if v.most_reloads and not v.returns]
    return {(vehicle.profile, vehicle.returns): vehicle for vehicle in (*problem.vehicles, *reloading)}


def travel_of(problem: Problem, dense_limit: int = DENSE_LIMIT) -> Travel:
    radius = EARTH_RADIUS_KM * problem.detour_factor if problem.geographic else 0.0
    empty, metric = np.empty((1, 0, 0)), not problem.has_matrices and problem.rounding == "none"
    rounding, vehicles = ROUNDING_CODES[problem.rounding], list(profiles_of(problem).values())
    setups = [customer.setup for customer in problem.customers]
    setup = np.array([NOT_A_CUSTOMER] * len(problem.depots) + setups if any(setups) else [], dtype=float)
    travel = Travel(False, metric, empty, empty, _points(problem), radius, rounding, len(problem.depots), -1, setup)
    if metric and any(setups):
        # A neighbour who is quicker to park at is a shortcut.
        travel = travel._replace(metric=bool((least_setups(travel) >= setup).all()))
    if len(problem.places) > dense_limit and not problem.has_matrices:
        return travel._replace(open_profile=next((n for n, vehicle in enumerate(vehicles) if not vehicle.returns), -1))
    distance = duration = np.empty((len(vehicles), len(problem.places), len(problem.places)))
    if any(problem.roads_of(vehicle).durations is not None for vehicle in vehicles):
        duration = np.empty_like(distance)
    for vehicle, lengths, times in zip(vehicles, distance, duration, strict=True):
        roads, places = problem.roads_of(vehicle), np.arange(len(problem.places))
        for rows in _blocks(places):
            given = roads.distances
            lengths[rows] = (
                distances_between(travel, rows[:, None], places) if given is None else _rounded(given[rows], rounding)
            )
        if duration is not distance:
            times[:] = lengths if roads.durations is None else np.where(np.isinf(lengths), np.inf, roads.durations)
            lengths[np.isinf(times)] = np.inf
        for matrix in (lengths, times):
            np.fill_diagonal(matrix, 0.0)
            matrix[:, : travel.depots * (not vehicle.returns)] = 0.0
    return travel._replace(dense=True, distance=distance, duration=duration)


def distances_between(travel: Travel, origins: Any, targets: Any, profile: int = 0) -> np.ndarray:
    """Distances for broadcast arrays of place numbers, with or without a matrix."""
    if travel.dense:
        return travel.distance[profile, origins, targets]
    straight = np.sqrt(sum((axis[origins] - axis[targets]) ** 2 for axis in travel.points.T))
    if travel.radius:
        straight = 2 * travel.radius * np.arcsin(np.minimum(straight / 2, 1.0))
    if profile == travel.open_profile:
        straight = straight * (np.asarray(targets) >= travel.depots)
    return _rounded(straight, travel.rounding)


def durations_between(travel: Travel, origins: Any, targets: Any, profile: int = 0) -> np.ndarray:
    return (
        travel.duration[profile, origins, targets]
        if travel.dense
        else distances_between(travel, origins, targets, profile)
    )


def drive_times(travel: Travel, origins: Any, targets: Any, profile: int, pace: float) -> np.ndarray:
    """All the time that each leg takes a vehicle: `drive_leg` for arrays, but infinite without a road."""
    return pace * durations_between(travel, origins, targets, profile) + setups_between(
        travel, origins, targets, profile
    )


def setups_between(travel: Travel, origins: Any, targets: Any, profile: int) -> Any:
    """The time to park at the end of each leg. A vehicle that comes from a customer at distance 0 has parked."""
    if not len(travel.setup):
        return 0.0
    has_parked = (travel.setup[origins] != NOT_A_CUSTOMER) & (distances_between(travel, origins, targets, profile) == 0)
    return np.where(has_parked, 0.0, np.maximum(travel.setup[targets], 0.0))


def least_setups(travel: Travel) -> Any:
    """By place, the least that any way there spends on parking: the shortest setup at its address."""
    if not len(travel.setup):
        return 0.0
    customers = slice(travel.depots, None)
    if travel.dense:
        from scipy.sparse.csgraph import connected_components

        address = connected_components((travel.distance[:, customers, customers] == 0).any(axis=0), directed=False)[1]
    elif travel.rounding:
        # Rounded legs of length 0 may link any two places.
        address = np.zeros(len(travel.points) - travel.depots, dtype=np.int64)
    else:
        address = np.unique(travel.points[customers], axis=0, return_inverse=True)[1].ravel()
    least = np.full(len(address), np.inf)
    np.minimum.at(least, address, travel.setup[customers])
    return np.append(np.zeros(travel.depots), least[address])


def longest_drive(travel: Travel, duration: float, pace: float) -> float:
    """No leg of at most this `duration` takes longer."""
    return pace * duration + travel.setup.max(initial=0.0)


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
        return np.floor(distances + (0.5 + ROUNDING_ERROR))
    return np.floor(distances * 10 + ROUNDING_ERROR) / 10 if rounding == ROUNDING_CODES["dimacs"] else distances
