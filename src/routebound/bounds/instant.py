"""Bounds that need no search: each visit is charged a share of any route that could make it."""

import math

import numpy as np

from routebound.bounds.network import Network, forgiving
from routebound.bounds.roads import Atlas
from routebound.core.problem import Problem
from routebound.instances.travel import distances_between, nearest_customers

_LARGEST_MATRIX = 1_100


def instant_bound(problem: Problem) -> float:
    """A bound on every complete plan; infinite when there can be none."""
    network = Network(problem, _LARGEST_MATRIX)
    return network.safe(charged_bound(Atlas(network))[0])


def charged_bound(atlas: Atlas) -> tuple[float, np.ndarray]:
    """The bound, and as [day, customer] the charges that gave it."""
    network = atlas.network
    no_charges = np.zeros((network.days, network.size))
    if network.fewest_routes == math.inf:
        return math.inf, no_charges
    if not network.groups:
        return float(
            network.least(np.where(network.menu.visits.any(axis=1), np.inf, network.menu.cost)).sum()
        ), no_charges
    near, depot_leg = _nearest_legs(network)
    charges = _charges(atlas, near)
    rate = min(group.distance_cost for group in network.groups)
    depot_cost = network.fewest_routes * rate * depot_leg if depot_leg < math.inf else 0.0
    fleet = _fleet_cost(network)
    bounds = np.array([cheapest_choices(network, way) for way in charges]) + np.array([depot_cost + fleet, fleet, 0.0])
    best = charges[np.argmax(bounds)]
    return float(bounds.max()), np.where(np.isfinite(best), best, 0.0)


def _charges(atlas: Atlas, near: np.ndarray) -> np.ndarray:
    """[way, day, customer]. A visit pays for its nearest legs; or its load's share of the round trip to it; or its
    share of that and of the fixed cost. Each adds the lateness of the soonest start."""
    network, dimension = atlas.network, atlas.network.tightest_dimension
    reach = atlas.reach(network.depots)
    charges = np.full((3, network.days, network.size), np.inf)
    for group in network.groups:
        hours, sites = atlas.hours(group, network.depots), network.sites[group.day]
        able = np.flatnonzero(hours.able)
        places = network.places[able]
        late = sites.late_cost[places] * np.maximum(hours.earliest[able] - forgiving(sites.preferred[places, 1]), 0.0)
        share = network.demand[group.day, able, dimension] / group.capacity[dimension]
        radial = group.distance_cost * (share * (reach.out + reach.back)[able] - 2 * reach.loss)
        ways = np.array([group.distance_cost * near[able], radial, radial + share * group.fixed_cost]) + late
        charges[:, group.day, able] = np.minimum(charges[:, group.day, able], ways)
    return charges


def cheapest_choices(network: Network, charge: np.ndarray) -> float:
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


def _nearest_legs(network: Network) -> tuple[np.ndarray, float]:
    """Half of the two shortest legs at each customer, and at a depot. Only a depot can be at both ends of a visit."""
    travel, places = network.travel, network.places

    def apart(here: np.ndarray, there: np.ndarray) -> np.ndarray:
        return np.minimum(distances_between(travel, here, there), distances_between(travel, there, here))

    home = np.full(network.size, np.inf)
    for depot in network.depots:
        home = np.minimum(home, apart(np.array(depot), places))
    others = apart(places[:, None], nearest_customers(travel, int(places[0]), 3)[places, 1:])
    return np.sort(np.column_stack([others, home, home]), axis=1)[:, :2].mean(axis=1), float(home.min())
