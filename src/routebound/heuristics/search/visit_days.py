"""A customer's pattern of days: its price, and the visits that go with it."""

from routebound.heuristics.search.journal import touch_customer
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.jit.kernels import inline, inner


@inline
def pattern_price(data: SearchData, plan: WorkingSolution, place: int, pattern: int) -> float:
    """All but its routing."""
    price = data.patterns[pattern].cost + data.patterns[pattern].missing * plan.customers[place].absence
    return price + _crowding(data, plan, pattern) if plan.tally[0].crowding_price > 0 else price


@inner
def _crowding(data: SearchData, plan: WorkingSolution, pattern: int) -> float:
    """The price of its days having more visits than the mean day of the accepted plan; negative if they have fewer."""
    tally = plan.tally[0]
    first = data.patterns[pattern].first
    end = data.patterns[pattern].end
    visits = 0
    for entry in range(first, end):
        visits += plan.day_visits[data.pattern_days[entry]]
    return tally.crowding_price * (visits - (end - first) * tally.visits / data.shape.days)


@inline
def set_pattern(data: SearchData, plan: WorkingSolution, place: int, pattern: int) -> None:
    """Record the days on which a customer is visited. It must be on no route."""
    tally = plan.tally[0]
    customer = plan.customers[place]
    touch_customer(plan, place)
    missed = data.patterns[pattern].missing - data.patterns[customer.pattern].missing
    tally.added_cost += data.patterns[pattern].cost - data.patterns[customer.pattern].cost
    tally.added_missed += missed * customer.priority
    tally.added_absence += missed * customer.absence
    if tally.crowding_price > 0:
        tally.added_crowding += _crowding(data, plan, pattern) - _crowding(data, plan, customer.pattern)
    customer.pattern = pattern
    if data.patterns[pattern].missing > 0 and not customer.listed_absent:
        plan.absent[tally.absent] = place
        tally.absent += 1
        customer.listed_absent = 1


@inline
def pattern_in_shipment(plan: WorkingSolution, place: int) -> int:
    """Its own pattern for the days that its shipment has. All places of one have the same, in the same order."""
    first = plan.customers[plan.customers[place].first_in_shipment]
    return plan.customers[place].first_pattern + first.pattern - first.first_pattern


@inline
def is_on_a_route(data: SearchData, plan: WorkingSolution, place: int) -> bool:
    pattern = data.patterns[plan.customers[place].pattern]
    routed = False
    for entry in range(pattern.first, pattern.end):
        routed |= plan.nodes[data.pattern_days[entry] * data.shape.places + place].route >= 0
    return routed


@inner
def charge_for_change(data: SearchData, plan: WorkingSolution, place: int) -> None:
    """Charge a customer who keeps its former days but not its vehicles. Other patterns hold the charge themselves."""
    customer = plan.customers[place]
    pattern = pattern_in_shipment(plan, place)
    charged = 0
    if pattern == customer.former_pattern:
        for entry in range(data.patterns[pattern].first, data.patterns[pattern].end):
            node = data.pattern_days[entry] * data.shape.places + place
            slot = plan.nodes[node].route
            charged |= slot >= 0 and plan.routes[slot].vehicle != data.former_units[node]
    if charged != customer.charged:
        touch_customer(plan, place)
        plan.tally[0].added_cost += customer.change_cost * (charged - customer.charged)
        customer.charged = charged
