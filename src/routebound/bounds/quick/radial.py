"""A bound for problems too large for an LP: the arc LP's duals are guessed, for each group on its own.

Load is priced at a share of what it costs to fetch from so far away. A visit then pays for its load and for its
cheapest way in that capacity and the windows allow, in which driving straight to or from the depot is nearly free.
"""

import numpy as np

from routebound.bounds.arc_lp.pricing import Potentials, Stops, cheapest_tails
from routebound.bounds.quick.instant import cheapest_patterns, nearest_legs
from routebound.bounds.quick.round_trips import round_trip_shares
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData, VehicleGroup
from routebound.bounds.relaxation.fleet import merged_groups
from routebound.core.tolerance import TERM_ERROR
from routebound.evaluation.travel import distances_between

_SHARES = (0.0, 0.5, 0.8, 0.9, 0.94, 0.97, 0.985, 1.0)
_SAMPLE = 100
_SEARCH_STEPS = 25
_SECONDS_PER_PAIR = 1e-8


def radial_bound(preprocessor: ArcPreprocessor, budget: Budget, share_of_time: float) -> float:
    """It looks at all arcs only if that takes no more than this share of the time."""
    data = preprocessor.data
    groups = merged_groups(data.groups)
    near = nearest_legs(data)[0]
    bound = _with_fleet_limits(
        data, groups, np.array([round_trip_shares(preprocessor, group, near) for group in groups])
    )
    budget.run.raise_bound(data.source.safe_bound(bound), "radial")
    if _SECONDS_PER_PAIR * len(groups) * data.size**2 > share_of_time * budget.remaining:
        return bound
    charges = np.full((len(groups), data.size), np.inf)
    for own, group in zip(charges, groups, strict=True):
        able = np.flatnonzero(preprocessor.reach(group).able)
        sample = able[:: 1 + len(able) // _SAMPLE]
        totals = [
            np.nan_to_num(_charges(preprocessor, group, share, sample, budget), posinf=0.0).sum() for share in _SHARES
        ]
        own[able] = _charges(preprocessor, group, _SHARES[np.argmax(totals)], able, budget)
    return max(bound, _with_fleet_limits(data, groups, charges))


def _with_fleet_limits(data: BoundData, groups: list[VehicleGroup], charges: np.ndarray) -> float:
    """No route costs less than its group's `charges`. A cheap group that cannot carry all gets a dual on its room."""
    dimension, sizes = data.tightest_dimension, np.array([group.size for group in groups])
    loads = np.array([data.demand[group.day, :, dimension] / group.capacity[dimension] for group in groups])
    days = np.array([group.day for group in groups])

    def bound(duals: np.ndarray) -> float:
        least = np.full((data.days, data.size), np.inf)
        for day, own in zip(days, charges + duals[:, None] * loads, strict=True):
            np.minimum(least[day], own, out=least[day])
        return cheapest_patterns(data, least) - float(duals @ sizes) * (1 + TERM_ERROR)

    best = bound(duals := np.zeros(len(groups)))
    if not 0 < best < np.inf:
        return best
    # A pattern search over the vehicle types, alone and in order of their duals: the bound is concave, but has kinks.
    types, step = (
        np.array([group.vehicle for group in groups]),
        best / data.fewest_routes / 4 if data.fewest_routes else 0.0,
    )
    room = np.array([min(group.capacity[dimension], data.required_load[:, dimension].sum()) for group in groups])
    for _ in range(_SEARCH_STEPS if len(set(types)) > 1 and room.any() else 0):
        moves = [types == kind for kind in np.unique(types)] + [duals > 0]
        trials = [np.maximum(duals + sign * step * move * room / room.max(), 0.0) for move in moves for sign in (1, -1)]
        values = [bound(trial) for trial in trials]
        if max(values) > best:
            best, duals = max(values), trials[np.argmax(values)]
        else:
            step /= 2
    return best


def _charges(
    preprocessor: ArcPreprocessor, group: VehicleGroup, share: float, heads: np.ndarray, budget: Budget
) -> np.ndarray:
    data, reach, rate = preprocessor.data, preprocessor.reach(group), preprocessor.data.rate_of(group)
    dimension, places = data.tightest_dimension, data.places
    load = np.where(reach.able, data.demand[group.day, :, dimension] / group.capacity[dimension], 2.0)
    out, back = (np.where(reach.able, rate * way.clip(max=1e15), 0.0) for way in preprocessor.paths(group)[:2])
    leave, load_price = -share * out, share * (group.fixed_cost + out + back)

    def cost_of(distance: np.ndarray) -> np.ndarray:
        return np.where(reach.able & np.isfinite(distance), rate * np.nan_to_num(distance, posinf=0.0), np.inf)

    # The arc home earns most with a full vehicle; what is left of it moves to the arc out.
    home = (
        group.fixed_cost
        + (cost_of(distances_between(data.travel, places, group.end, group.profile)) - leave - load_price).min()
    )
    way_in = (cost_of(distances_between(data.travel, group.start, places, group.profile)) + home)[heads]
    stops = Stops(
        places, np.full(data.size, rate), load, data.service, reach.earliest, reach.latest, group.pace, group.profile
    )
    no_rows, nothing = np.zeros(data.size + 1, dtype=np.int64), np.zeros(data.size)
    duals = Potentials(leave, load_price, no_rows, nothing[:0], nothing[:0])
    for number, head in enumerate(heads):
        found = np.full((1, 3), way_in[number])
        cheapest_tails(data.travel, stops, duals, head, nothing, found)
        way_in[number] = found[0, 0]
        budget.charge(_SECONDS_PER_PAIR * data.size)
    return (load_price * load + leave - TERM_ERROR * load_price + group.time_cost * data.service)[heads] + way_in
