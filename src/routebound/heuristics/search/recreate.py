"""Put the pending customers back, one by one."""

import math

from routebound.heuristics.search.journal import added_price
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.placement import place_afresh, restore_visits
from routebound.heuristics.search.pricing import price_splice
from routebound.heuristics.search.routes import withdraw
from routebound.heuristics.search.visit_days import is_on_a_route, pattern_price, set_pattern
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below, uniform

# What skipping a whole shipment saves is not worked out, so it is tried by chance.
_SKIP_SHIPMENT_RATE = 0.15
# The orders of insertion, each as the end of its range of lots. Their weights are Christiaens and Vanden Berghe's.
_AT_RANDOM = 4
_HEAVIEST_FIRST = 8
_FARTHEST_FIRST = 10
_NEAREST_FIRST = 11
_NARROWEST_WINDOW_FIRST = 13
_EARLIEST_OPENING_FIRST = 15
_LATEST_CLOSING_FIRST = 17


@inline
def recreate(data: SearchData, plan: WorkingSolution, budget: float) -> bool:
    """False as soon as the move cannot end up adding less than `budget`."""
    tally = plan.tally[0]
    _sort_pending(data, plan)
    # Until a customer is placed, assume the best of it: all its visits made at no cost.
    refund = 0.0
    for index in range(tally.pending):
        place = plan.pending[index]
        refund += pattern_price(data, plan, place, plan.customers[place].pattern)
    # Customers who are cheaper to skip one by one may pay as a group: so sometimes serve all, then thin them out.
    serve_all = uniform(plan.random) < plan.tuning[0].serve_all_rate
    for index in range(tally.pending):
        place = plan.pending[index]
        room = budget + refund - added_price(data, plan) - tally.added_absence
        refund -= pattern_price(data, plan, place, plan.customers[place].pattern)
        if is_on_a_route(data, plan, place):
            if not restore_visits(data, plan, place, room):
                return False
        elif not place_afresh(data, plan, place, room, serve_all):
            return False
    for index in range(tally.pending if serve_all and budget < math.inf else 0):
        _skip_if_cheaper(data, plan, plan.pending[index])
    return True


@inner
def _skip_if_cheaper(data: SearchData, plan: WorkingSolution, place: int) -> None:
    customer = plan.customers[place]
    skipped = data.patterns[customer.first_pattern]
    pattern = data.patterns[customer.pattern]
    if skipped.missing > 0:
        return
    if customer.next_in_shipment >= 0:
        skip = uniform(plan.random) < _SKIP_SHIPMENT_RATE
    else:
        price = skipped.cost - pattern.cost - customer.charged * customer.change_cost
        for entry in range(pattern.first, pattern.end):
            visit = plan.nodes[data.pattern_days[entry] * data.shape.places + place]
            price += price_splice(data, plan, visit.prev, visit.next, 0, math.inf)
        skip = price < 0
    if skip:
        withdraw(data, plan, place)
        set_pattern(data, plan, place, customer.first_pattern)


@inline
def _sort_pending(data: SearchData, plan: WorkingSolution) -> None:
    """In an order drawn by lot."""
    lot = below(plan.random, _LATEST_CLOSING_FIRST if data.shape.timed else _NEAREST_FIRST)
    keys = plan.estimates
    pending = plan.pending
    for index in range(plan.tally[0].pending):
        place = pending[index]
        key = _sort_key(data, plan, place, lot)
        position = index
        while position > 0 and keys[position - 1] > key:
            keys[position] = keys[position - 1]
            pending[position] = pending[position - 1]
            position -= 1
        keys[position] = key
        pending[position] = place


@inline
def _sort_key(data: SearchData, plan: WorkingSolution, place: int, lot: int) -> float:
    stop = data.stops[place]
    if lot < _AT_RANDOM:
        return uniform(plan.random)
    if lot < _HEAVIEST_FIRST:
        return -data.sites.demand[place, 0]
    if lot < _FARTHEST_FIRST:
        return -plan.customers[place].depot_distance
    if lot < _NEAREST_FIRST:
        return plan.customers[place].depot_distance
    if lot < _NARROWEST_WINDOW_FIRST:
        return stop.closes - stop.opens
    return stop.opens if lot < _EARLIEST_OPENING_FIRST else -stop.closes
