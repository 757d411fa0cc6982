"""One day's routes as a value that kernels can read. A change makes a new value, so undoing is free."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routebound.evaluation.arrays import RouteData
from routebound.evaluation.route_cost import cost_if_feasible


class PackedRoutes(NamedTuple):
    """Route r visits `stops[starts[r]:starts[r + 1]]`. `spare` counts each type's unused vehicles."""

    stops: np.ndarray
    starts: np.ndarray
    vehicle: np.ndarray
    cost: np.ndarray
    spare: np.ndarray
    others: np.ndarray  # room for a route without one of its stops


def no_routes(day: RouteData) -> PackedRoutes:
    none = np.empty(0, dtype=np.int64)
    return PackedRoutes(none, np.zeros(1, dtype=np.int64), none, np.empty(0), day.fleet_size, day.trial.copy())


def stops_of(routes: PackedRoutes, route: int) -> np.ndarray:
    """The number after the last route stands for a new, empty one."""
    return routes.stops[routes.starts[route] : routes.starts[min(route + 1, len(routes.vehicle))]]


def each_route(routes: PackedRoutes) -> Iterator[tuple[int, np.ndarray]]:
    return ((int(vehicle), stops_of(routes, route)) for route, vehicle in enumerate(routes.vehicle))


def with_route(day: RouteData, routes: PackedRoutes, route: int, vehicle: int, stops: np.ndarray) -> PackedRoutes:
    """Replace, add or, without stops, delete a route. One that breaks a rule has an infinite cost."""

    def spliced(values: np.ndarray, value: float) -> np.ndarray:
        middle = np.full(1 if len(stops) else 0, value, dtype=values.dtype)
        return np.concatenate([values[:route], middle, values[route + 1 :]])

    spare = routes.spare.copy()
    spare[routes.vehicle[route : route + 1]] += 1
    spare[vehicle] -= bool(len(stops))
    first = routes.starts[route]
    lengths = spliced(routes.starts[1:] - routes.starts[:-1], len(stops))
    return PackedRoutes(
        stops=np.concatenate([routes.stops[:first], stops, routes.stops[first + len(stops_of(routes, route)) :]]),
        starts=np.concatenate([routes.starts[:1], lengths.cumsum()]),
        vehicle=spliced(routes.vehicle, vehicle),
        cost=spliced(routes.cost, cost_if_feasible(day, vehicle, stops, len(stops)) if len(stops) else 0.0),
        spare=spare,
        others=routes.others,
    )


def with_stop(
    day: RouteData, routes: PackedRoutes, route: int, vehicle: int, position: int, place: int
) -> PackedRoutes:
    stops = stops_of(routes, route)
    return with_route(day, routes, route, vehicle, np.concatenate([stops[:position], [place], stops[position:]]))


def route_of(routes: PackedRoutes, place: int) -> int:
    return int(routes.starts.searchsorted((routes.stops == place).argmax(), side="right")) - 1


def without_stop(day: RouteData, routes: PackedRoutes, place: int) -> PackedRoutes:
    route = route_of(routes, place)
    stops = stops_of(routes, route)
    return with_route(day, routes, route, int(routes.vehicle[route]), stops[stops != place])


def left_out(routes: PackedRoutes, customers: np.ndarray) -> np.ndarray:
    return customers[~np.isin(customers, routes.stops)]


def rank_of(day: RouteData, routes: PackedRoutes, customers: np.ndarray) -> tuple[float, float]:
    """The priority of the required customers left out, then the cost with skips. Lower is better."""
    out = left_out(routes, customers)
    price = day.sites.skip_cost[out]
    return float(day.sites.priority[out][price == np.inf].sum()), float(routes.cost.sum() + price[price < np.inf].sum())
