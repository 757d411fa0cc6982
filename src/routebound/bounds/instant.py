"""Bounds that need no search: each visit is charged a share of any route that could make it."""

import math
from typing import NamedTuple

import numpy as np

from routebound.bounds.network import Group, Network, forgiving
from routebound.core.problem import Problem
from routebound.instances.travel import distances_between, nearest_customers

_SMALL = 600
# The most by which rounding shortens a leg, and so breaks the triangle inequality.
_ROUNDING_LOSS = {"none": 0.0, "round": 0.5, "dimacs": 0.1}


class _Reach(NamedTuple):
    """By customer, lower limits on the way from the nearest depot and back to one."""

    out: np.ndarray
    back: np.ndarray


def instant_bound(problem: Problem) -> float:
    """A bound on every complete plan; infinite when there can be none."""
    network = Network(problem, dense_limit=_SMALL)
    return network.safe(charged_bound(network))


def charged_bound(network: Network) -> float:
    if network.fewest_routes == math.inf:
        return math.inf
    if not network.groups:
        return _cheapest_choices(network, np.full((network.days, network.size), np.inf))
    depots = np.unique([group.depot for group in network.groups])
    distance = _reach(network, depots, network.travel.distance)
    duration = distance if network.problem.durations is None else _reach(network, depots, network.travel.duration)
    near, depot_legs = _nearest_legs(network, depots)
    loss = _ROUNDING_LOSS[network.problem.rounding] if network.problem.distances is None else 0.0
    dimension = network.tightest_dimension

    # Three ways to share a route's cost among its visits: [way, day, customer].
    charges = np.full((3, network.days, network.size), np.inf)
    for group in network.groups:
        lateness = _least_lateness(network, group, distance, duration, loss)
        able = np.flatnonzero(np.isfinite(lateness + near))
        share = network.demand[group.day, able, dimension] / group.capacity[dimension]
        radial = group.distance_cost * (share * (distance.out + distance.back)[able] - 2 * loss)
        ways = np.array([group.distance_cost * near[able], radial, radial + share * group.fixed_cost]) + lateness[able]
        charges[:, group.day, able] = np.minimum(charges[:, group.day, able], ways)

    by_neighbours, by_radius, by_type = (_cheapest_choices(network, way) for way in charges)
    fleet = _fleet_cost(network)
    rate = min(group.distance_cost for group in network.groups)
    depot_cost = network.fewest_routes * rate * depot_legs if depot_legs < math.inf else 0.0
    return max(by_neighbours + depot_cost + fleet, by_radius + fleet, by_type)


def _cheapest_choices(network: Network, charge: np.ndarray) -> float:
    menu = network.menu
    return float(network.least(menu.cost + np.where(menu.visits, charge.T[menu.customer], 0.0).sum(axis=1)).sum())


def _fleet_cost(network: Network) -> float:
    """The fixed cost of enough vehicles: by their number, or by buying capacity where it is cheapest."""
    sizes = [group.size for group in network.groups]
    fixed = np.array([group.fixed_cost for group in network.groups])
    best = float(np.sort(np.repeat(fixed, sizes))[: int(network.fewest_routes)].sum())
    for dimension, load in enumerate(network.required_load.sum(axis=0)):
        if load > 0:
            room = np.minimum([group.capacity[dimension] for group in network.groups], load)
            order = np.argsort(fixed / room)
            bought = np.diff(np.minimum(np.cumsum((room * sizes)[order]), load), prepend=0.0)
            best = max(best, float(bought @ (fixed / room)[order]))
    return best


def _least_lateness(network: Network, group: Group, distance: _Reach, duration: _Reach, loss: float) -> np.ndarray:
    """By customer, the cost of the soonest start; infinite where this group cannot call at all."""
    sites, places = network.sites[group.day], network.places
    # Rounded legs by way of other customers can be shorter than the direct one.
    shortcut = loss * (network.size + 1)
    time_shortcut = shortcut if network.problem.durations is None else 0.0
    out, back = (group.pace * np.maximum(way - time_shortcut, 0.0) for way in duration)
    starts = np.maximum(sites.windows[places, :, 0], (group.opens + out)[:, None])
    start = np.where(starts <= forgiving(sites.windows[places, :, 1]), starts, np.inf).min(axis=1)
    able = group.serves & np.isfinite(start + back + distance.out + distance.back)
    able &= start + network.service + back <= group.closes
    able &= out + network.service + back <= group.max_duration
    able &= distance.out + distance.back - shortcut <= group.max_distance
    late = np.maximum(np.where(able, start, 0.0) - forgiving(sites.preferred[places, 1]), 0.0)
    return np.where(able, sites.late_cost[places] * late, np.inf)


def _reach(network: Network, depots: np.ndarray, matrix: np.ndarray) -> _Reach:
    """Shortest paths in a given matrix; else straight lines, unrounded."""
    problem, places = network.problem, network.places
    if problem.distances is not None or (problem.durations is not None and matrix is network.travel.duration):
        return _Reach(_shortest_paths(matrix, depots, places), _shortest_paths(matrix.T, depots, places))
    straight = network.travel._replace(dense=False, rounding=0)
    way = np.full(network.size, np.inf)
    for depot in depots:
        way = np.minimum(way, distances_between(straight, depot, places) * (1 - 1e-12))
    return _Reach(way, way)


def _shortest_paths(matrix: np.ndarray, sources: np.ndarray, places: np.ndarray) -> np.ndarray:
    best = matrix[sources][:, places].min(axis=0)
    settled = np.zeros(len(places))
    for _ in places:
        nearest = np.argmin(best + settled)
        settled[nearest] = np.inf
        np.minimum(best, best[nearest] + matrix[places[nearest], places[0] :], out=best)
    return best


def _nearest_legs(network: Network, depots: np.ndarray) -> tuple[np.ndarray, float]:
    """Half of the two shortest legs at each customer, and at a depot. Only a depot can be at both ends of a visit."""
    travel, places = network.travel, network.places
    home = np.full(network.size, np.inf)
    for depot in depots:
        legs = np.minimum(distances_between(travel, depot, places), distances_between(travel, places, depot))
        home = np.minimum(home, legs)
    others = nearest_customers(travel, int(places[0]), 3)[places, 1:]
    here = places[:, None]
    apart = np.minimum(distances_between(travel, here, others), distances_between(travel, others, here))
    shortest = np.sort(np.column_stack([apart, home, home]), axis=1)
    return shortest[:, :2].mean(axis=1), float(home.min())
