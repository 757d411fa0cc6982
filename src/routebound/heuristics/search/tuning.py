"""The search's settings. They depend on the problem's shape alone, and each `_rate` is a share of the moves."""

import numpy as np

from routebound.heuristics.search.layout import SearchData
from routebound.jit.records import Struct

# What differs over several days.
_IN_A_WEEK = {
    # A customer is taken off all its days and tried on many, so a small ruin is as much work as a day's.
    "removed": 9,
    "longest_string": 6,
    # Which days and vehicles have routes at all is much of the problem.
    "route_rate": 0.05,
    "open_rate": 0.02,
    # Visits change their days by way of overloads, so the price of those swings faster, and lower.
    "price_step": 5e-4,
    "feasible_share": 0.25,
}
# The near legs are of little use where they belong to vehicles that may not call, or all lie at one address.
_WIDE_RATE_WHERE_NEAR_FAILS = 0.5
# A rule shapes the search once it holds for this share of the customers.
_MOST = 0.5


class Tuning(Struct):
    removed: float = 14  # customers that a ruin removes, on average
    longest_string: float = 10
    split_rate: float = 0.5  # spare a stretch in a string's middle
    split_growth: float = 0.9  # the chance that this stretch grows by one more
    route_rate: float = 0.01  # remove a whole route
    address_rate: float = 0.3  # take all the orders at a string's first and last address with it
    all_days_rate: float = 0.95  # in a week, let the removed customers change their days
    two_opt_star_rate: float = 0.8
    two_opt_star_room: float = 0.7  # the share of what the ruin saved that it may spend
    reversal_rate: float = 0.5  # let it reverse a part, which windows seldom allow
    open_rate: float = 0.04  # start a route
    fleet_rate: float = 0.1  # put a route on a random vehicle type
    all_weeks_rate: float = 0.8  # do either of these in all weeks, where customers are tied to their vehicles
    other_unit_rate: float = 0.1  # offer such a customer to one more vehicle, at random
    refit_rate: float = 0.5  # give the ruined routes their cheapest vehicles before the repair
    trip_rate: float = 0.1  # move, split or join a trip
    absent_rate: float = 0.25  # ruin around a customer who lacks a visit
    absence_step: float = 0.0  # by which that customer's price then rises
    least_absence: float = 0.0  # the price of a missed visit of the lowest priority
    blink_rate: float = 0.01  # pass over a good insertion
    wide_rate: float = 0.06  # try all legs when those nearby cost over `wide_above`
    wide_above: float = 0.0
    serve_all_rate: float = 0.5  # insert optional customers whether or not each pays alone
    price_step: float = 1e-4  # by which the price of overload moves, between `least_price` and `most_price`
    price_patience: float = 5e3  # the step grows by its own size in so many iterations with, or without, overload
    fault_rate: float = 0.1  # ruin around a stop of an overloaded route
    least_price: float = 0.0
    most_price: float = 0.0
    feasible_share: float = 0.4  # of the time, the accepted plan should have no overload
    neighbours: int = 14  # beside which an insertion is tried
    neighbours_scanned: int = 28  # to find those, as some are on no route that day
    unit_neighbours: int = 6  # whose vehicles are offered a customer who is tied to one
    pool_every: int = 0  # iterations between two looks for routes to recombine; 0 for never


def tuning_of(data: SearchData, customers: np.ndarray, pool_every: int) -> np.ndarray:
    table = np.array([tuple(getattr(Tuning, name) for name in Tuning.__annotations__)], Tuning.dtype)
    tuning = table[0]
    shape = data.shape
    tuning.pool_every = pool_every
    tuning.least_absence = customers["absence"][shape.depots :].min()
    tuning.neighbours = min(tuning.neighbours, data.near.shape[1])
    tuning.neighbours_scanned = min(tuning.neighbours_scanned, data.near.shape[1])
    tuning.reversal_rate *= np.isinf(data.stops["closes"]).mean() > _MOST and not shape.by_trip
    tuning.trip_rate *= data.vehicles["max_reloads"].any()
    tuning.fleet_rate *= len(data.vehicles) > 1
    tuning.all_weeks_rate *= customers["same_vehicle"].any()
    tuning.serve_all_rate *= np.isfinite(data.sites.skip_cost).any()
    tuning.address_rate *= shape.shared_addresses > 0
    for name, value in _IN_A_WEEK.items() if shape.days > 1 else ():
        tuning[name] = value
    if not data.allowed[:, : shape.places].all() or shape.shared_addresses > _MOST:
        tuning.wide_rate = _WIDE_RATE_WHERE_NEAR_FAILS
    return table
