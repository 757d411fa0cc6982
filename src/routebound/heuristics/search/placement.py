"""Place one customer: choose its days, its vehicle where that matters, and a position for each visit."""

import math

from routebound.heuristics.search.insertion import best_insertion, complete_shipment
from routebound.heuristics.search.journal import touch_node
from routebound.heuristics.search.layout import ANY_UNIT, SearchData, WorkingSolution
from routebound.heuristics.search.routes import apply_insertion
from routebound.heuristics.search.unit_choices import FORMER_UNITS, list_unit_choices, unit_on_day
from routebound.heuristics.search.visit_days import pattern_in_shipment, pattern_price, set_pattern
from routebound.jit.kernels import inline, inner


@inline
def restore_visits(data: SearchData, plan: WorkingSolution, place: int, room: float) -> bool:
    """The customer keeps its days and its vehicle, and gets back the visits that the ruin took."""
    shape = data.shape
    customer = plan.customers[place]
    pattern = data.patterns[customer.pattern]
    choice = FORMER_UNITS if customer.pattern == customer.former_pattern and not customer.charged else customer.unit
    room -= pattern_price(data, plan, place, customer.pattern)
    for entry in range(pattern.first, pattern.end):
        day = data.pattern_days[entry]
        if plan.nodes[day * shape.places + place].route < 0:
            room -= _search_day(data, plan, place, entry, choice, room, False)
            if not apply_insertion(data, plan, day):
                return False
        if shape.has_shipments and not complete_shipment(data, plan, place, day):
            return False
    return True


@inline
def place_afresh(data: SearchData, plan: WorkingSolution, place: int, room: float, serve_all: bool) -> bool:
    """For a customer who is on no route. False if nothing, not even leaving it out, costs less than `room`."""
    customer = plan.customers[place]
    idle_price = pattern_price(data, plan, place, customer.first_pattern)
    least = min(room, max(idle_price, customer.absence) if serve_all else idle_price)
    # Before leaving a required customer out, look everywhere.
    wide = data.patterns[customer.first_pattern].missing > 0 and idle_price <= room
    best = customer.first_pattern
    best_choice = choice = ANY_UNIT
    for index in range(list_unit_choices(data, plan, place, wide) if data.shape.by_unit else 1):
        choice = plan.unit_choices[index]
        pattern, price = _cheapest_pattern(data, plan, place, choice, least, wide)
        if price < least:
            best = pattern
            best_choice = choice
            least = price
    if best == customer.first_pattern and idle_price > room:
        return False
    set_pattern(data, plan, place, best)
    customer.unit = max(best_choice, ANY_UNIT)
    if data.shape.has_shipments:
        _set_shipment_stock(data, plan, place)
    for entry in range(data.patterns[best].first, data.patterns[best].end):
        day = data.pattern_days[entry]
        found = plan.insertions[day]
        if choice != best_choice or found.quantity != data.pattern_loads[entry] or found.cost == math.inf:
            _search_day(data, plan, place, entry, best_choice, math.inf, wide)
        if not apply_insertion(data, plan, day):
            return False
        if data.shape.has_shipments and not complete_shipment(data, plan, place, day):
            return False
    return True


@inline
def _search_day(
    data: SearchData, plan: WorkingSolution, place: int, entry: int, choice: int, limit: float, wide: bool
) -> float:
    """For the visit at this entry of a pattern."""
    day = data.pattern_days[entry]
    unit = unit_on_day(data, place, day, choice)
    return best_insertion(data, plan, place, day, data.pattern_loads[entry], unit, limit, wide)


@inline
def _cheapest_pattern(
    data: SearchData, plan: WorkingSolution, place: int, choice: int, limit: float, wide: bool
) -> tuple[int, float]:
    """The pattern with visits that costs least with its routing, and that price; or `limit` if none is below it.

    The customer's last pattern goes first. It is usually good, so that most others can be given up early.
    """
    customer = plan.customers[place]
    # A vehicle that is tied to the customer is paid for once, and not on each day.
    horizon_cost = data.vehicles[choice].horizon_cost if choice >= 0 and plan.busiest[choice] == 0 else 0.0
    customer.unit = max(choice, ANY_UNIT)
    for day in range(data.shape.days):
        plan.insertions[day].floor = math.nan
    first = customer.first_pattern + 1
    last = max(customer.pattern, first)
    best = -1
    for step in range(first, customer.end_pattern):
        pattern = last if step == first else step - (step <= last)
        price = pattern_price(data, plan, place, pattern) + horizon_cost
        if pattern == customer.former_pattern:
            price += customer.change_cost * _changes_vehicle(data, place, pattern, choice)
        elif choice == FORMER_UNITS:
            continue
        price = _add_routing(data, plan, place, pattern, choice, price, limit, wide)
        if price < limit:
            best = pattern
            limit = price
    return best, limit


@inline
def _changes_vehicle(data: SearchData, place: int, pattern: int, choice: int) -> bool:
    """On its former days. For any unit the worst is assumed, as the former ones are a choice of their own."""
    node = data.pattern_days[data.patterns[pattern].first] * data.shape.places + place
    return choice != FORMER_UNITS and choice != data.former_units[node]


@inline
def _add_routing(
    data: SearchData,
    plan: WorkingSolution,
    place: int,
    pattern: int,
    choice: int,
    price: float,
    limit: float,
    wide: bool,
) -> float:
    """Each day is searched once, for its `floor`. Stock, whose load depends on the pattern, is then priced exactly."""
    has_stock = plan.customers[place].has_stock
    first = data.patterns[pattern].first
    end = data.patterns[pattern].end
    for entry in range(first, end):
        if price >= limit:
            return math.inf
        day = data.pattern_days[entry]
        if math.isnan(plan.insertions[day].floor):
            quantity = 0.0 if has_stock else data.pattern_loads[entry]
            unit = unit_on_day(data, place, day, choice)
            plan.insertions[day].floor = best_insertion(data, plan, place, day, quantity, unit, limit, wide)
        price += plan.insertions[day].floor
    for entry in range(first, end if has_stock else first):
        if price >= limit:
            return math.inf
        price += _search_day(data, plan, place, entry, choice, limit, wide)
        price -= plan.insertions[data.pattern_days[entry]].floor
    return price


@inner
def _set_shipment_stock(data: SearchData, plan: WorkingSolution, place: int) -> None:
    member = plan.customers[place].next_in_shipment
    while member >= 0:
        pattern = data.patterns[pattern_in_shipment(plan, member)]
        for entry in range(pattern.first, pattern.end if plan.customers[member].has_stock else 0):
            node = data.pattern_days[entry] * data.shape.places + member
            touch_node(plan, node)
            plan.nodes[node].quantity = data.pattern_loads[entry]
        member = plan.customers[member].next_in_shipment
