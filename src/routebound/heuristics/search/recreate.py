"""Put the pending customers back, each on its cheapest allowed set of days."""

import math

from routebound.heuristics.search.insertion import best_insertion, complete_shipment
from routebound.heuristics.search.journal import added_price, set_pattern, touch_node
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.pricing import price_splice
from routebound.heuristics.search.routes import apply_insertion, cut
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
        refund += _pattern_price(data, plan, place, plan.customers[place].pattern)
    # Customers who are cheaper to skip one by one may pay as a group: so sometimes serve all, then thin them out.
    serve_all = uniform(plan.random) < plan.tuning[0].serve_all_rate
    for index in range(tally.pending):
        place = plan.pending[index]
        room = budget + refund - added_price(data, plan) - tally.added_absence
        refund -= _pattern_price(data, plan, place, plan.customers[place].pattern)
        if _is_on_a_route(data, plan, place):
            if not _restore_visits(data, plan, place, room):
                return False
        elif not _place_afresh(data, plan, place, room, serve_all):
            return False
    for index in range(tally.pending if serve_all and budget < math.inf else 0):
        _skip_if_cheaper(data, plan, plan.pending[index])
    return True


@inner
def _skip_if_cheaper(data: SearchData, plan: WorkingSolution, place: int) -> None:
    customer = plan.customers[place]
    if data.patterns[customer.first_pattern].missing > 0:
        return
    if customer.next_in_shipment >= 0:
        skip = uniform(plan.random) < _SKIP_SHIPMENT_RATE
    else:
        price = data.patterns[customer.first_pattern].cost - data.patterns[customer.pattern].cost
        for node in range(place, data.shape[0].first_reload, data.shape[0].places):
            if plan.nodes[node].route >= 0:
                price += price_splice(data, plan, plan.nodes[node].prev, plan.nodes[node].next, 0, math.inf)
        skip = price < 0
    if skip:
        withdraw(data, plan, place)
        set_pattern(data, plan, place, customer.first_pattern)


@inline
def _pattern_price(data: SearchData, plan: WorkingSolution, place: int, pattern: int) -> float:
    return data.patterns[pattern].cost + data.patterns[pattern].missing * plan.customers[place].absence


@inline
def _sort_pending(data: SearchData, plan: WorkingSolution) -> None:
    """In an order drawn by lot."""
    lot = below(plan.random, _LATEST_CLOSING_FIRST if data.shape[0].timed else _NEAREST_FIRST)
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


@inline
def _is_on_a_route(data: SearchData, plan: WorkingSolution, place: int) -> bool:
    shape = data.shape[0]
    routed = False
    for day in range(shape.days):
        routed |= plan.nodes[day * shape.places + place].route >= 0
    return routed


@inner
def withdraw(data: SearchData, plan: WorkingSolution, place: int) -> None:
    """Take a customer, and the rest of its shipment, off every day."""
    shape = data.shape[0]
    member = int(place)
    while member >= 0:
        for node in range(member, shape.first_reload, shape.places):
            if plan.nodes[node].route >= 0:
                cut(data, plan, node, 1)
        member = plan.customers[member].next_in_shipment


@inline
def _restore_visits(data: SearchData, plan: WorkingSolution, place: int, room: float) -> bool:
    """The customer keeps its days, and gets back the visits that the ruin took."""
    shape = data.shape[0]
    pattern = plan.customers[place].pattern
    room -= _pattern_price(data, plan, place, pattern)
    for day in range(shape.days):
        if not data.patterns[pattern].days >> day & 1:
            continue
        if plan.nodes[day * shape.places + place].route < 0:
            room -= best_insertion(data, plan, place, day, _quantity(data, plan, place, pattern, day), room, False)
            if not apply_insertion(data, plan, day):
                return False
        if shape.has_shipments and not complete_shipment(data, plan, place, day):
            return False
    return True


@inline
def _set_shipment_stock(data: SearchData, plan: WorkingSolution, place: int) -> None:
    """All places of a shipment have the same patterns, in the same order."""
    customers = plan.customers
    choice = customers[place].pattern - customers[place].first_pattern
    member = customers[place].next_in_shipment
    while member >= 0:
        for day in range(data.shape[0].days if customers[member].has_stock else 0):
            node = day * data.shape[0].places + member
            touch_node(plan, node)
            plan.nodes[node].quantity = data.quantities[customers[member].first_pattern + choice, day]
        member = customers[member].next_in_shipment


@inline
def _quantity(data: SearchData, plan: WorkingSolution, place: int, pattern: int, day: int) -> float:
    return data.quantities[pattern, day] if plan.customers[place].has_stock else data.sites.demand[place, 0]


@inline
def _place_afresh(data: SearchData, plan: WorkingSolution, place: int, room: float, serve_all: bool) -> bool:
    shape = data.shape[0]
    customer = plan.customers[place]
    best = customer.first_pattern
    idle_price = _pattern_price(data, plan, place, best)
    least = min(room, max(idle_price, customer.absence) if serve_all else idle_price)
    # Before leaving a required customer out, look everywhere.
    wide = data.patterns[best].missing > 0 and idle_price <= room
    for day in range(shape.days):
        plan.insertions[day].floor = math.nan
    for pattern in range(best + 1, customer.end_pattern):
        price = _price_with_routing(data, plan, place, pattern, least, wide)
        if price < least:
            best = pattern
            least = price
    if best == customer.first_pattern and idle_price > room:
        return False
    set_pattern(data, plan, place, best)
    _set_shipment_stock(data, plan, place)
    for day in range(shape.days):
        if data.patterns[best].days >> day & 1:
            quantity = _quantity(data, plan, place, best, day)
            if plan.insertions[day].quantity != quantity or plan.insertions[day].cost == math.inf:
                best_insertion(data, plan, place, day, quantity, math.inf, wide)
            if not apply_insertion(data, plan, day):
                return False
            if shape.has_shipments and not complete_shipment(data, plan, place, day):
                return False
    return True


@inline
def _price_with_routing(
    data: SearchData, plan: WorkingSolution, place: int, pattern: int, limit: float, wide: bool
) -> float:
    """Each day is scanned once, for its `floor`. Stock, whose load depends on the choice, is then priced exactly."""
    price = _pattern_price(data, plan, place, pattern)
    has_stock = plan.customers[place].has_stock
    for exact in range(1 + has_stock):
        for day in range(data.shape[0].days):
            if price >= limit:
                return math.inf
            if data.patterns[pattern].days >> day & 1:
                insertion = plan.insertions[day]
                if exact or math.isnan(insertion.floor):
                    quantity = 0.0 if has_stock and not exact else _quantity(data, plan, place, pattern, day)
                    cost = best_insertion(data, plan, place, day, quantity, limit, wide)
                    if exact:
                        price += cost - insertion.floor
                        continue
                    insertion.floor = cost
                price += insertion.floor
    return price
