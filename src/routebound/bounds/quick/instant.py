"""Bounds that need no search: each visit is charged a share of any route that could make it."""

import math
from typing import NamedTuple, get_args

import numpy as np

from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.leases import least_lease_cost
from routebound.bounds.relaxation.single_trips import Sharing, SingleTrips, with_trips_as_one
from routebound.core.problem.features import LOAD_RULES
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import distances_between, nearest_customers


def instant_bound(source: ProblemData) -> float:
    """A bound on every complete plan; infinite when there can be none."""
    if source.features & LOAD_RULES:
        return source.safe_bound(best_single_trips(source).instant)
    return source.safe_bound(charged_bound(ArcPreprocessor(BoundData(source)))[0])


class RelaxedTrips(NamedTuple):
    """A bound on `trips`, plus `fleet_cost`, is a bound on the problem."""

    trips: SingleTrips
    fleet_cost: float
    instant: float


def best_single_trips(source: ProblemData) -> RelaxedTrips:
    """With the fixed costs shared out in the way that gives the highest instant bound."""

    def relaxed(sharing: Sharing) -> RelaxedTrips:
        trips, fleet_cost = SingleTrips(source, sharing), 0.0
        if sharing == "none":
            whole = BoundData(with_trips_as_one(source))
            fleet_cost = math.inf if whole.fewest_routes == math.inf else _fleet_cost(whole) if whole.groups else 0.0
        return RelaxedTrips(trips, fleet_cost, fleet_cost + instant_bound(trips.data))

    reloading = source.vehicles[source.may_reload.any(axis=1)]
    has_cost_to_share = reloading["fixed_cost"].any() or reloading["horizon_cost"].any()
    sharings: tuple[Sharing, ...] = get_args(Sharing) if has_cost_to_share else ("trips",)
    return max(map(relaxed, sharings), key=lambda own: own.instant)


def charged_bound(preprocessor: ArcPreprocessor) -> tuple[float, np.ndarray]:
    """The bound, and as [day, customer] the charges that gave it."""
    data = preprocessor.data
    no_charges = np.zeros((data.days, data.size))
    if data.fewest_routes == math.inf:
        return math.inf, no_charges
    if not data.groups:
        return float(
            data.least(np.where(data.patterns.visits.any(axis=1), np.inf, data.patterns.cost)).sum()
        ), no_charges
    near, depot_leg = nearest_legs(data)
    charges = _charges(preprocessor, near)
    rate = min(map(data.rate_of, data.groups))
    depot_cost = data.fewest_routes * rate * depot_leg if depot_leg < math.inf else 0.0
    fleet = _fleet_cost(data)
    bounds = np.array([cheapest_patterns(data, way) for way in charges]) + np.array([depot_cost + fleet, fleet, 0.0])
    best = charges[np.argmax(bounds)]
    return float(bounds.max()), np.where(np.isfinite(best), best, 0.0)


def _charges(preprocessor: ArcPreprocessor, near: np.ndarray) -> np.ndarray:
    """[way, day, customer]. A visit pays for its nearest legs; or its load's share of the round trip to it; or its
    share of that and of the fixed cost. Each adds the wage for its service, and the lateness of the soonest start."""
    data, dimension = preprocessor.data, preprocessor.data.tightest_dimension
    charges = np.full((3, data.days, data.size), np.inf)
    for group in data.groups:
        reach, sites = preprocessor.reach(group), data.sites[group.day]
        able, (out, back, loss) = np.flatnonzero(reach.able), preprocessor.paths(group)
        places = data.places[able]
        late = sites.late_cost[places] * np.maximum(reach.earliest[able] - sites.preferred[places, 1], 0.0)
        share = data.demand[group.day, able, dimension] / group.capacity[dimension]
        radial = data.rate_of(group) * (share * (out + back)[able] - 2 * loss)
        # Without two legs there is no visit, even where driving is free.
        legs = np.where(np.isfinite(near[able]), data.rate_of(group) * np.nan_to_num(near[able], posinf=0.0), np.inf)
        ways = np.array([legs, radial, radial + share * group.fixed_cost])
        ways += late + group.time_cost * data.service[able]
        charges[:, group.day, able] = np.minimum(charges[:, group.day, able], ways)
    return charges


def cheapest_patterns(data: BoundData, charge: np.ndarray) -> float:
    patterns = data.patterns
    paid = patterns.visits * np.where(patterns.visits > 0, charge.T[patterns.customer], 0.0)
    return float(data.least(patterns.cost + paid.sum(axis=1)).sum())


def _fleet_cost(data: BoundData) -> float:
    """The fixed costs and leases of enough vehicles. Routes pay shares of the leases, or these are paid whole."""
    fixed = np.array([group.fixed_cost for group in data.groups])
    if not any(group.horizon_cost for group in data.groups):
        return _cost_of_routes(data, fixed)
    without_lease = data.source.vehicles["fixed_cost"][[group.vehicle for group in data.groups]]
    return max(_cost_of_routes(data, fixed), _cost_of_routes(data, without_lease) + least_lease_cost(data))


def _cost_of_routes(data: BoundData, fixed: np.ndarray) -> float:
    """At these costs by group: by the number of routes, or by buying capacity where it is cheapest."""
    sizes = [group.size for group in data.groups]
    best = float(np.sort(np.repeat(fixed, sizes))[: int(data.fewest_routes)].sum())
    for dimension, load in enumerate(data.required_load.sum(axis=0)):
        if load > 0:
            room = np.minimum([group.capacity[dimension] for group in data.groups], load)
            order = np.argsort(fixed / room)
            bought = np.diff(np.minimum(np.cumsum((room * sizes)[order]), load), prepend=0.0)
            best = max(best, float(bought @ (fixed / room)[order]))
    return best


def nearest_legs(data: BoundData) -> tuple[np.ndarray, float]:
    """Half of the two shortest legs at each customer, and at a depot. Only a depot can be at both ends of a visit."""
    travel, places = data.lenient_travel, data.places
    ends = {(group.start, group.end, group.profile) for group in data.groups}
    out = np.min([distances_between(data.travel, start, places, profile) for start, _, profile in ends], axis=0)
    back = np.min([distances_between(data.travel, places, end, profile) for _, end, profile in ends], axis=0)
    near = nearest_customers(travel, int(places[0]), 3)[places, 1:]
    others = np.minimum(
        distances_between(travel, places[:, None], near), distances_between(travel, near, places[:, None])
    )
    return np.sort(np.column_stack([others, out, back]), axis=1)[:, :2].mean(axis=1), float(out.min() + back.min()) / 2
