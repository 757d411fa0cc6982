"""Take routes out of a pool, outside the kernels."""

import numpy as np

from routebound.heuristics.search.pool import RoutePool
from routebound.jit.rng import mixed


def most_promising(routes: np.ndarray, stops: np.ndarray, most: int) -> RoutePool:
    """So many of these routes, those of the cheapest plans, packed without gaps."""
    kept = routes[np.argsort(routes["plan_cost"], kind="stable")[:most]]
    sizes = kept["size"]
    firsts = np.cumsum(sizes) - sizes
    kept_stops = stops[np.repeat(kept["first"] - firsts, sizes) + np.arange(sizes.sum())]
    kept["first"] = firsts
    return RoutePool(kept, kept_stops, np.array([len(kept), len(kept_stops)]))


def routes_of_region(pool: RoutePool, places: np.ndarray, depots: int, most: int) -> RoutePool:
    """The most promising of a region's pool, in the whole problem's numbers and with keys that hold across regions."""
    routes, stops, used = most_promising(pool.entries[pool.entries["size"] > 0], pool.stops, most)
    stops = places[stops].astype(stops.dtype)
    if len(routes):
        # As in the pool, all reloads count alike. The vehicle types are numbered down from the top, apart from places.
        terms = mixed(np.where(stops < depots, 1, stops + 1).astype(np.uint64))
        routes["key"] = np.add.reduceat(terms, routes["first"]) + mixed(~routes["vehicle"].astype(np.uint64))
    return RoutePool(routes, stops, used)
