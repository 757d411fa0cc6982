"""What a plan's cost says about its number of routes. Where a vehicle costs more than any driving, that is much."""

import math
from bisect import bisect_left

import numpy as np

from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.fleet import RouteCounts, least_fleet_cost
from routebound.core.tolerance import LOAD_SUM_ERROR


def dearest_plan(data: BoundData, limits: RouteCounts) -> float:
    """More than any plan within the limits costs. So a bound above it shows that there is no such plan."""
    return dearest_with(data, min(limits.most[-1], limits.most[:-1].sum()))


def limits_between(data: BoundData, limits: RouteCounts, bound: float, cost: float) -> tuple[RouteCounts, float]:
    """Narrowed to the plans between a bound and a cost; and the least that a plan with more routes costs."""
    fewest, most = (limit.copy() for limit in limits)
    while fewest[-1] < most[-1] and dearest_with(data, fewest[-1]) < bound:
        fewest[-1] += 1
    cheapest = min(group.fixed_cost for group in data.groups)
    if cost >= cheapest * most[-1]:
        return RouteCounts(fewest, most), math.inf
    most[-1] = max(fewest[-1], cost // cheapest)
    return RouteCounts(fewest, most), cheapest * (most[-1] + 1)


def bound_on_any_count(limits: RouteCounts, constant: float, route_cost: np.ndarray, fixed_cost: float) -> float:
    """No plan costs less than `constant + route_cost @ routes by group`, nor than the `fixed_cost` of each route.

    So a route that gains does not count for every vehicle of a fleet that is far too large (compare Farley 1990).
    """

    def with_at_most(routes: float) -> float:
        return constant + least_fleet_cost(limits._replace(most=np.append(limits.most[:-1], routes)), route_cost)

    counts = range(math.ceil(limits.fewest[-1]), math.floor(limits.most[-1]))
    bound = max(with_at_most(limits.most[-1]), fixed_cost * limits.fewest[-1])
    if not counts or fixed_cost * counts.stop <= bound:
        return bound
    crossing = bisect_left(counts, True, key=lambda routes: fixed_cost * (routes + 1) >= with_at_most(routes))
    nearest = counts[max(crossing - 1, 0) : crossing + 1]
    return max(bound, *(min(with_at_most(routes), fixed_cost * (routes + 1)) for routes in nearest))


def dearest_with(data: BoundData, routes: float) -> float:
    """More than any plan of at most so many routes costs: each drives for all its hours, but for the service."""
    if any(group.horizon_cost for group in data.groups):
        return data.ceiling
    cost = data.source.uncounted_ceiling
    hours = max(min(group.closes - group.opens, group.max_duration) for group in data.groups)
    if hours < math.inf and not data.source.soft and data.travel.duration is data.travel.distance:
        driving = max(routes * hours - data.required_visits @ data.service * (1 - LOAD_SUM_ERROR), 0.0)
        by_distance = driving * max(group.distance_cost / group.pace for group in data.groups)
        by_time = routes * hours * max(group.time_cost + group.overtime_cost for group in data.groups)
        cost = by_distance + by_time
    cost += routes * max(group.fixed_cost for group in data.groups) - data.least(-data.patterns.cost).sum()
    return float(min(data.ceiling, cost * (1 + 1e-6) + data.source.scale.leg_cost))
