"""Mend clusters that break capacity or windows, and polish their routes."""

from collections.abc import Callable

import numpy as np

from routebound.evaluation.arrays import RouteData
from routebound.evaluation.travel import distances_between
from routebound.heuristics.ants.moves import LEAST_GAIN, cheapest_ejection, cheapest_insertion, reverse_where_cheaper
from routebound.heuristics.ants.routes import (
    PackedRoutes,
    left_out,
    route_of,
    stops_of,
    with_route,
    with_stop,
    without_stop,
)

Stop = Callable[[], bool]
NEAREST_VICTIMS = 40
FRUITLESS_EJECTIONS = 200
POLISH_PASSES = 20
REVERSALS_PER_BATCH = 50


def with_insertions(day: RouteData, routes: PackedRoutes, customers: np.ndarray, stop: Stop) -> PackedRoutes:
    """Each customer left out goes where it adds least, perhaps to a spare vehicle; an optional one only if it pays."""
    out = left_out(routes, customers)
    for place in out[np.argsort(-day.sites.priority[out], kind="stable")].tolist():
        if stop():
            break
        routes = _inserted(day, routes, place, day.sites.skip_cost[place]) or routes
    return routes


def with_ejections(day: RouteData, routes: PackedRoutes, customers: np.ndarray, stop: Stop) -> PackedRoutes:
    """A required customer that fits nowhere replaces a neighbour, which then looks for a place in its turn.

    The victim is the one that has been hardest to place least often, so that the chain does not go round in circles.
    """
    out = left_out(routes, customers)
    waiting = sorted(out[day.sites.skip_cost[out] == np.inf].tolist(), key=lambda place: day.sites.priority[place])
    ejections = np.floor(day.sites.priority)
    best, gained, best_gain, fruitless = routes, 0.0, 0.0, 0
    while waiting and fruitless < min(FRUITLESS_EJECTIONS, 10 * len(customers)) and not stop():
        place, fruitless = waiting.pop(), fruitless + 1
        if inserted := _inserted(day, routes, place, np.inf):
            routes, gained = inserted, gained + np.floor(day.sites.priority[place])
        elif exchange := _exchanged(day, routes, place, ejections):
            routes, victim = exchange
            gained += np.floor(day.sites.priority[place]) - np.floor(day.sites.priority[victim])
            ejections[place] += 1
            if day.sites.skip_cost[victim] == np.inf:
                # A long chain for one customer must not starve the others.
                waiting.insert(len(waiting) if fruitless % 20 else 0, victim)
        if gained > best_gain:
            best, best_gain, fruitless = routes, gained, 0
    return best


def _inserted(day: RouteData, routes: PackedRoutes, place: int, limit: float) -> PackedRoutes | None:
    route, vehicle, position = cheapest_insertion(day, routes, place, limit)
    return with_stop(day, routes, route, vehicle, position, place) if route >= 0 else None


def _exchanged(
    day: RouteData, routes: PackedRoutes, place: int, ejections: np.ndarray
) -> tuple[PackedRoutes, int] | None:
    apart = distances_between(day.travel, np.array(place), routes.stops)
    near = routes.stops[np.argsort(apart, kind="stable")[:NEAREST_VICTIMS]]
    ejections = np.full(len(ejections), np.inf)
    ejections[near] = ejections[near]
    victim, position = cheapest_ejection(day, routes, place, ejections)
    if victim < 0:
        return None
    route = route_of(routes, victim)
    stops = stops_of(routes, route)
    stops = np.insert(stops[stops != victim], position, place)
    return with_route(day, routes, route, int(routes.vehicle[route]), stops), victim


def without_losses(day: RouteData, routes: PackedRoutes, stop: Stop) -> PackedRoutes:
    """Drop each optional customer, and each route of optional customers, that costs more than skipping."""
    price = day.sites.skip_cost
    for place in routes.stops[price[routes.stops] < np.inf].tolist():
        if stop():
            break
        shorter = without_stop(day, routes, place)
        if shorter.cost.sum() + price[place] < routes.cost.sum():
            routes = shorter
    for route in reversed(range(len(routes.vehicle))):
        if price[stops_of(routes, route)].sum() < routes.cost[route]:
            routes = with_route(day, routes, route, int(routes.vehicle[route]), routes.stops[:0])
    return routes


def polished(day: RouteData, routes: PackedRoutes, stop: Stop) -> PackedRoutes:
    """Reverse stretches, change vehicles and move single customers, until that gains nothing."""
    for _ in range(POLISH_PASSES):
        cost = routes.cost.sum()
        for route in range(len(routes.vehicle)):
            routes = _with_better_route(day, routes, route, stop)
        for place in routes.stops.tolist():
            if stop():
                return routes
            routes = _relocated(day, routes, place)
        if routes.cost.sum() >= cost * (1 - LEAST_GAIN):
            break
    return routes


def _with_better_route(day: RouteData, routes: PackedRoutes, route: int, stop: Stop) -> PackedRoutes:
    vehicle, stops = int(routes.vehicle[route]), stops_of(routes, route).copy()
    for first in range(0, len(stops), REVERSALS_PER_BATCH):
        if stop():
            return routes
        reverse_where_cheaper(day, vehicle, stops, first, first + REVERSALS_PER_BATCH)
    vehicles = dict.fromkeys([vehicle, *np.flatnonzero(routes.spare).tolist()])
    return min((with_route(day, routes, route, other, stops) for other in vehicles), key=lambda new: new.cost[route])


def _relocated(day: RouteData, routes: PackedRoutes, place: int) -> PackedRoutes:
    shorter, cost = without_stop(day, routes, place), routes.cost.sum()
    saving = cost * (1 - LEAST_GAIN) - shorter.cost.sum()
    return (_inserted(day, shorter, place, saving) if saving > -np.inf else None) or routes
