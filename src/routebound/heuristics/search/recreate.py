"""Put the pending customers back, each on its cheapest allowed set of days."""

import math

from routebound.core.compiled import inline, inner
from routebound.heuristics.chance import below, uniform
from routebound.heuristics.legs import leg_distance
from routebound.heuristics.search.insertion import find_spot
from routebound.heuristics.search.journal import added_price, choose
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.search.routes import change_vehicle, cut, free_slot, insert, lay_route


@inline
def recreate(rules: Rules, draft: Draft, budget: float) -> bool:
    """False as soon as the move cannot end up adding less than `budget`."""
    tally = draft.tally[0]
    _sort_pending(rules, draft)
    # Until a customer is placed, assume the best of it: all its visits made at no cost.
    hope = 0.0
    for i in range(tally.pending):
        hope += _choice_price(rules, draft, draft.pending[i], draft.customers[draft.pending[i]].choice)
    # Customers who are cheaper to skip one by one may pay as a group: a bold move serves all, then thins them out.
    bold = uniform(draft.random) < draft.tuning[0].bold_rate
    for i in range(tally.pending):
        place = draft.pending[i]
        room = budget + hope - added_price(rules, draft) - tally.added_absence
        hope -= _choice_price(rules, draft, place, draft.customers[place].choice)
        if _is_on_a_route(rules, draft, place):
            if not _restore_visits(rules, draft, place, room):
                return False
        elif not _place_afresh(rules, draft, place, room, bold):
            return False
    for i in range(tally.pending if bold and budget < math.inf else 0):
        _skip_if_cheaper(rules, draft, draft.pending[i])
    return True


@inner
def _skip_if_cheaper(rules: Rules, draft: Draft, place: int) -> None:
    shape, customer = rules.shape[0], draft.customers[place]
    if rules.choices[customer.first_choice].missing > 0:
        return
    saving = rules.choices[customer.choice].cost - rules.choices[customer.first_choice].cost
    for day in range(shape.days):
        node = draft.nodes[day * shape.places + place]
        if node.route >= 0:
            before = draft.nodes[node.prev]
            direct = leg_distance(rules.travel, before.place, draft.nodes[node.next].place)
            saving += draft.routes[node.route].rate * (before.leg + node.leg - direct)
    if saving > 0:
        withdraw(rules, draft, place)
        choose(rules, draft, place, customer.first_choice)


@inline
def _choice_price(rules: Rules, draft: Draft, place: int, choice: int) -> float:
    return rules.choices[choice].cost + rules.choices[choice].missing * draft.customers[place].absence


@inline
def _sort_pending(rules: Rules, draft: Draft) -> None:
    """At random, or by load, distance from the depots, or the window's width, start or end."""
    rule = below(draft.random, 17 if rules.shape[0].timed else 11)
    keys, pending = draft.numbers, draft.pending
    for i in range(draft.tally[0].pending):
        place = pending[i]
        stop = rules.stops[place]
        if rule < 4:
            key = uniform(draft.random)
        elif rule < 8:
            key = -rules.sites.demand[place, 0]
        elif rule < 11:
            key = draft.customers[place].depot_distance * (1 if rule == 10 else -1)
        else:
            key = stop.closes - stop.opens if rule < 13 else stop.opens if rule < 15 else -stop.closes
        slot = i
        while slot > 0 and keys[slot - 1] > key:
            keys[slot], pending[slot] = keys[slot - 1], pending[slot - 1]
            slot -= 1
        keys[slot], pending[slot] = key, place


@inline
def _is_on_a_route(rules: Rules, draft: Draft, place: int) -> bool:
    shape = rules.shape[0]
    routed = False
    for day in range(shape.days):
        routed |= draft.nodes[day * shape.places + place].route >= 0
    return routed


@inner
def withdraw(rules: Rules, draft: Draft, place: int) -> None:
    """Take a customer off every day."""
    shape = rules.shape[0]
    for day in range(shape.days):
        if draft.nodes[day * shape.places + place].route >= 0:
            cut(rules, draft, day * shape.places + place, 1)


@inline
def _restore_visits(rules: Rules, draft: Draft, place: int, room: float) -> bool:
    """The customer keeps its days, and gets back the visits that the ruin took."""
    shape, choice = rules.shape[0], draft.customers[place].choice
    room -= _choice_price(rules, draft, place, choice)
    for day in range(shape.days):
        if rules.choices[choice].days >> day & 1 and draft.nodes[day * shape.places + place].route < 0:
            cost = find_spot(rules, draft, place, day, _quantity(rules, draft, place, choice, day), room, False)
            if cost == math.inf or not _take_spot(rules, draft, place, day):
                return False
            room -= cost
    return True


@inline
def _quantity(rules: Rules, draft: Draft, place: int, choice: int, day: int) -> float:
    return rules.quantities[choice, day] if draft.customers[place].has_stock else rules.sites.demand[place, 0]


@inline
def _place_afresh(rules: Rules, draft: Draft, place: int, room: float, bold: bool) -> bool:
    customer, days = draft.customers[place], rules.shape[0].days
    best = customer.first_choice
    idle_price = _choice_price(rules, draft, place, best)
    least = min(room, max(idle_price, customer.absence) if bold else idle_price)
    # Before leaving a required customer out, look everywhere.
    wide = rules.choices[best].missing > 0 and idle_price <= room
    for day in range(days):
        draft.spots[day].floor = math.nan
    for choice in range(best + 1, customer.end_choice):
        price = _price_with_routing(rules, draft, place, choice, least, wide)
        if price < least:
            best, least = choice, price
    if best == customer.first_choice and idle_price > room:
        return False
    choose(rules, draft, place, best)
    for day in range(days):
        if rules.choices[best].days >> day & 1:
            quantity = _quantity(rules, draft, place, best, day)
            if draft.spots[day].quantity != quantity or draft.spots[day].cost == math.inf:
                find_spot(rules, draft, place, day, quantity, math.inf, wide)
            if draft.spots[day].cost == math.inf or not _take_spot(rules, draft, place, day):
                return False
    return True


@inline
def _price_with_routing(rules: Rules, draft: Draft, place: int, choice: int, limit: float, wide: bool) -> float:
    """Each day is scanned once, for its `floor`. Stock, whose load depends on the choice, is then priced exactly."""
    price, has_stock = _choice_price(rules, draft, place, choice), draft.customers[place].has_stock
    for exact in range(1 + has_stock):
        for day in range(rules.shape[0].days):
            if price >= limit:
                return math.inf
            if rules.choices[choice].days >> day & 1:
                spot = draft.spots[day]
                if exact or math.isnan(spot.floor):
                    quantity = 0.0 if has_stock and not exact else _quantity(rules, draft, place, choice, day)
                    cost = find_spot(rules, draft, place, day, quantity, limit, wide)
                    if exact:
                        price += cost - spot.floor
                        continue
                    spot.floor = cost
                price += spot.floor
    return price


@inner
def _take_spot(rules: Rules, draft: Draft, place: int, day: int) -> bool:
    spot, shape = draft.spots[day], rules.shape[0]
    after = spot.after
    if after < 0:
        slot = free_slot(draft, day)
        if slot < 0:
            return False
        lay_route(rules, draft, slot, spot.vehicle, 0, 0)
        after = shape.first_head + slot
    elif spot.vehicle != draft.routes[draft.nodes[after].route].vehicle:
        change_vehicle(rules, draft, draft.nodes[after].route, spot.vehicle)
    insert(rules, draft, day * shape.places + place, after, spot.quantity)
    return True
