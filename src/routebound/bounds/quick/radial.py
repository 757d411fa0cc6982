"""A bound for problems too large for an LP: the arc LP's duals are guessed, for each group on its own.

Load is priced at a share of what it costs to fetch from so far away. A visit then pays for its load and for its
cheapest way in that capacity and the windows allow, in which driving straight to or from the depot is nearly free.
"""

import numpy as np

from routebound.bounds.arc_lp.pricing import Potentials, Stops, cheapest_tails
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.bounds.relaxation.fleet import merged_groups
from routebound.evaluation.travel import distances_between

_SHARES = (0.0, 0.5, 0.8, 0.9, 0.94, 0.97, 0.985, 1.0)
_SAMPLE = 100


def radial_charges(preprocessor: ArcPreprocessor, budget: Budget) -> np.ndarray:
    """[day, customer]: no route costs less than the charges of its visits."""
    data = preprocessor.data
    charges = np.full((data.days, data.size), np.inf)
    for group in merged_groups(data):
        able = np.flatnonzero(preprocessor.reach(group).able)
        sample = able[:: 1 + len(able) // _SAMPLE]
        totals = [
            np.nan_to_num(_charges(preprocessor, group, share, sample, budget), posinf=0.0).sum() for share in _SHARES
        ]
        own = _charges(preprocessor, group, _SHARES[np.argmax(totals)], able, budget)
        charges[group.day, able] = np.minimum(charges[group.day, able], own)
    return charges


def _charges(
    preprocessor: ArcPreprocessor, group: VehicleGroup, share: float, heads: np.ndarray, budget: Budget
) -> np.ndarray:
    data, reach, rate = preprocessor.data, preprocessor.reach(group), group.distance_cost
    dimension, places = data.tightest_dimension, data.places
    load = np.where(reach.able, data.demand[group.day, :, dimension] / group.capacity[dimension], 2.0)
    radius = np.where(reach.able, rate * preprocessor.paths(group).out.clip(max=1e15), 0.0)
    leave, load_price = -share * radius, share * (group.fixed_cost + 2 * radius)

    def cost_of(distance: np.ndarray) -> np.ndarray:
        return np.where(reach.able & np.isfinite(distance), rate * np.nan_to_num(distance, posinf=0.0), np.inf)

    # The arc home earns most with a full vehicle; what is left of it moves to the arc out.
    home = group.fixed_cost + (cost_of(distances_between(data.travel, places, group.end)) - leave - load_price).min()
    way_in = (cost_of(distances_between(data.travel, group.start, places)) + home)[heads]
    stops = Stops(places, np.full(data.size, rate), load, data.service, reach.earliest, reach.latest, group.pace)
    no_rows, nothing = np.zeros(data.size + 1, dtype=np.int64), np.zeros(data.size)
    duals = Potentials(leave, load_price, no_rows, nothing[:0], nothing[:0])
    for number, head in enumerate(heads):
        found = np.full((1, 3), way_in[number])
        cheapest_tails(data.travel, stops, duals, head, nothing, found)
        way_in[number] = found[0, 0]
        budget.charge(1e-8 * data.size)
    return (load_price * load + leave - 1e-12 * load_price)[heads] + way_in
