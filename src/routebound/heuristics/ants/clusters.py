"""Split a day's customers into one cluster for each vehicle."""

import functools
import math
import warnings
from typing import Any

import numpy as np

from routebound.core.problem import Problem
from routebound.core.tolerance import SUM_ERROR, TINY
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.travel import Travel, distances_between
from routebound.jit.rng import uniforms

LANDMARKS = 16


def positions_of(problem: Problem, travel: Travel) -> np.ndarray:
    """A point on a plane for each place. Where some have no coordinates, all come from the distances."""
    places = problem.places
    if all(place.x is not None for place in places):
        return np.array([(place.x, place.y) for place in places], dtype=float)
    if all(place.lat is not None for place in places):
        lon, lat = np.array([(place.lon, place.lat) for place in places], dtype=float).T
        east = (lon - lon[0] + 180) % 360 - 180
        return np.column_stack([east * math.cos(math.radians(lat[0])), lat])
    landmarks = np.linspace(0, len(places) - 1, LANDMARKS).astype(int)
    apart = finite(np.minimum(travel.distance[0][:, landmarks], travel.distance[0][landmarks].T))
    apart -= apart.mean(axis=0)
    return apart @ np.linalg.svd(apart, full_matrices=False)[2][:2].T


def finite(distances: np.ndarray) -> np.ndarray:
    """A missing road counts as twice the longest."""
    exists = np.isfinite(distances)
    return np.where(exists, distances, 2 * distances.max(where=exists, initial=0.5))


def first_centroids(points: np.ndarray, count: int, rng: np.ndarray, at_extremes: bool = True) -> np.ndarray:
    """The westmost, southmost, eastmost and northmost points for up to 4 clusters, else uniform in their box."""
    if at_extremes and count <= 4:
        extremes = list(dict.fromkeys([*points.argmin(axis=0), *points.argmax(axis=0)]))[:count]
    else:
        extremes = []
    others = points.min(axis=0) + np.ptp(points, axis=0) * uniforms(rng, 2 * (count - len(extremes))).reshape(-1, 2)
    return np.vstack([points[extremes], others])


def k_means(customers: np.ndarray, points: np.ndarray, centroids: np.ndarray) -> list[np.ndarray]:
    """Customers at one address can leave a cluster empty, and then there are fewer."""
    from sklearn.cluster import KMeans

    # One thread: its sums then repeat to the bit, and the run keeps to its one core.
    with warnings.catch_warnings(), _thread_pools().limit(limits=1):
        warnings.filterwarnings("ignore", message="Number of distinct clusters")
        labels = KMeans(len(centroids), init=centroids, n_init=1, tol=0.0, max_iter=50).fit_predict(points)
    return [customers[labels == label] for label in np.unique(labels)]


@functools.cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def fewest_vehicles(day: RouteData, customers: np.ndarray) -> int:
    """How many of the largest vehicles it takes to hold the load, and of the longest shifts to hold the service."""
    sites = day.sites
    hours = np.minimum(day.vehicles["closes"] - day.vehicles["opens"], day.vehicles["max_duration"])
    rooms = np.repeat(np.column_stack([day.capacity, hours]), np.minimum(day.fleet_size, len(customers)), axis=0)
    needs = np.append(sites.demand[customers].sum(axis=0), sites.service[customers].sum())
    covered = np.cumsum(-np.sort(-rooms, axis=0), axis=0)
    return int(min((covered < needs * (1 - SUM_ERROR)).sum(axis=0).max() + 1, len(rooms), len(customers)))


def with_vehicles(day: RouteData, clusters: list[np.ndarray]) -> list[tuple[int, np.ndarray]]:
    """Heaviest cluster first, each takes the free vehicle that shuts out fewest of it, then the cheapest."""
    spare, pairs = day.fleet_size.copy(), []
    for members in sorted(clusters, key=lambda members: -day.sites.demand[members, 0].sum()):
        load = day.sites.demand[members].sum(axis=0)
        overload = (np.maximum(load - day.capacity, 0) / np.maximum(load, TINY)).max(axis=1)
        shut_out = overload + 1 - day.allowed[:, members].mean(axis=1)
        reach = finite(distances_between(day.travel, day.vehicles["start"][:, None], members)).mean(axis=1)
        vehicle = int(
            np.lexsort((day.vehicles["fixed_cost"] + 2 * reach * day.vehicles["distance_cost"], shut_out, spare == 0))[
                0
            ]
        )
        spare[vehicle] -= 1
        pairs.append((vehicle, members))
    return pairs
