"""A bound for problems too large for an LP: the arc LP's duals are guessed, for each group on its own.

Load is priced at a share of what it costs to fetch from so far away. A visit then pays for its load and for its
cheapest way in that capacity and the windows allow, in which driving straight to or from the depot is nearly free.
"""

import numpy as np

from routebound.bounds.arc_pricing import Potentials, Stops, cheapest_tails
from routebound.bounds.budget import Budget
from routebound.bounds.fleet import merged_groups
from routebound.bounds.network import Group
from routebound.bounds.roads import Atlas
from routebound.instances.travel import distances_between

_SHARES = (0.0, 0.5, 0.8, 0.9, 0.94, 0.97, 0.985, 1.0)
_SAMPLE = 100


def radial_charges(atlas: Atlas, budget: Budget) -> np.ndarray:
    """[day, customer]: no route costs less than the charges of its visits."""
    network = atlas.network
    charges = np.full((network.days, network.size), np.inf)
    for group in merged_groups(network):
        able = np.flatnonzero(atlas.hours(group).able)
        sample = able[:: 1 + len(able) // _SAMPLE]
        totals = [np.nan_to_num(_charges(atlas, group, share, sample, budget), posinf=0.0).sum() for share in _SHARES]
        own = _charges(atlas, group, _SHARES[np.argmax(totals)], able, budget)
        charges[group.day, able] = np.minimum(charges[group.day, able], own)
    return charges


def _charges(atlas: Atlas, group: Group, share: float, heads: np.ndarray, budget: Budget) -> np.ndarray:
    network, hours, rate = atlas.network, atlas.hours(group), group.distance_cost
    dimension, depot, places = network.tightest_dimension, np.array(group.depot), network.places
    load = np.where(hours.able, network.demand[group.day, :, dimension] / group.capacity[dimension], 2.0)
    radius = np.where(hours.able, rate * atlas.reach((group.depot,)).out.clip(max=1e15), 0.0)
    leave, load_price = -share * radius, share * (group.fixed_cost + 2 * radius)

    def cost_of(distance: np.ndarray) -> np.ndarray:
        return np.where(hours.able & np.isfinite(distance), rate * np.nan_to_num(distance, posinf=0.0), np.inf)

    # The arc home earns most with a full vehicle; what is left of it moves to the arc out.
    home = group.fixed_cost + (cost_of(distances_between(network.travel, places, depot)) - leave - load_price).min()
    way_in = (cost_of(distances_between(network.travel, depot, places)) + home)[heads]
    stops = Stops(places, np.full(network.size, rate), load, network.service, hours.earliest, hours.latest, group.pace)
    no_rows, nothing = np.zeros(network.size + 1, dtype=np.int64), np.zeros(network.size)
    duals = Potentials(leave, load_price, no_rows, nothing[:0], nothing[:0])
    for number, head in enumerate(heads):
        found = np.full((1, 3), way_in[number])
        cheapest_tails(network.travel, stops, duals, head, nothing, found)
        way_in[number] = found[0, 0]
        budget.charge(1e-8 * network.size)
    return (load_price * load + leave - 1e-12 * load_price)[heads] + way_in
