"""Moves on a single vehicle's routes in all weeks at once, as its customers come back week after week."""

from routebound.heuristics.search.fleet import trim
from routebound.heuristics.search.journal import touch_customer
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.routes import add_hole, change_vehicle, free_slot, list_route, withdraw
from routebound.heuristics.search.vehicle_use import route_of_unit
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below, uniform

# How often two vehicles trade all their days, and not one day of the week.
_WHOLE_HORIZON_RATE = 0.15
_NEAR_PARTNER_RATE = 0.5


@inner
def open_weekday(data: SearchData, plan: WorkingSolution) -> None:
    """Give a vehicle an empty route on one day of each week, which no single customer would pay for."""
    shape = data.shape
    unit = below(plan.random, len(data.vehicles))
    for day in range(below(plan.random, shape.week_length), shape.days, shape.week_length):
        slot = free_slot(data, plan, day) if plan.spare[day, unit] > 0 else -1
        if slot >= 0:
            change_vehicle(data, plan, slot, unit)
            add_hole(plan, shape.first_head + slot)


@inner
def trade_units(data: SearchData, plan: WorkingSolution) -> None:
    """A ruined route's vehicle and another trade their routes, on its day of the week or on all days."""
    shape = data.shape
    route = plan.routes[plan.dirty_routes[below(plan.random, plan.tally[0].dirty_routes)]]
    one = int(route.vehicle)
    other = _partner(data, plan)
    step = 1 if uniform(plan.random) < _WHOLE_HORIZON_RATE else shape.week_length
    first_day = route.day % step
    if one < 0 or one == other or not _can_trade(data, plan, one, other, first_day, step):
        return
    for day in range(first_day, shape.days, step):
        _withdraw_stragglers(data, plan, route_of_unit(plan, day, one), step)
        _withdraw_stragglers(data, plan, route_of_unit(plan, day, other), step)
    for day in range(first_day, shape.days, step):
        _hand_over_customers(data, plan, route_of_unit(plan, day, one), other)
        _hand_over_customers(data, plan, route_of_unit(plan, day, other), one)
    for day in range(first_day, shape.days, step):
        _trade_routes(data, plan, day, one, other)
    for index in range(plan.tally[0].dirty_routes):
        slot = plan.dirty_routes[index]
        if plan.routes[slot].vehicle >= 0 and (plan.routes[slot].faulty or not plan.routes[slot].admissible):
            trim(data, plan, slot)
    for index in range(plan.tally[0].pending):
        withdraw(data, plan, plan.pending[index])


@inline
def _partner(data: SearchData, plan: WorkingSolution) -> int:
    """Mostly the unit of a customer some way from the ruin. In a large fleet, most others are too far off."""
    ruined = plan.pending[below(plan.random, plan.tally[0].pending)]
    unit = plan.customers[data.adjacent[ruined, below(plan.random, data.adjacent.shape[1])]].unit
    if unit >= 0 and uniform(plan.random) < _NEAR_PARTNER_RATE:
        return unit
    return below(plan.random, len(data.vehicles))


@inline
def _can_trade(data: SearchData, plan: WorkingSolution, one: int, other: int, first_day: int, step: int) -> bool:
    """Whether each runs on the days on which the other drives."""
    for day in range(first_day, data.shape.days, step):
        drives = route_of_unit(plan, day, one) >= 0 or route_of_unit(plan, day, other) >= 0
        if drives and min(plan.fleet[day, one], plan.fleet[day, other]) == 0:
            return False
    return True


@inner
def _withdraw_stragglers(data: SearchData, plan: WorkingSolution, slot: int, step: int) -> None:
    """Those who are tied to the vehicle on days that it keeps too, and those who have lost a visit already."""
    for position in range(list_route(data, plan, slot) if slot >= 0 else 0):
        node = plan.edges[position]
        if not _is_tied(data, plan, node):
            continue
        place = plan.nodes[node].place
        pattern = data.patterns[plan.customers[place].pattern]
        straggles = plan.customers[place].pending != 0
        for entry in range(pattern.first, pattern.end):
            straggles |= (data.pattern_days[entry] - plan.routes[slot].day) % step != 0
        if straggles:
            withdraw(data, plan, place)


@inner
def _hand_over_customers(data: SearchData, plan: WorkingSolution, slot: int, unit: int) -> None:
    for position in range(list_route(data, plan, slot) if slot >= 0 else 0):
        node = plan.edges[position]
        if _is_tied(data, plan, node):
            touch_customer(plan, plan.nodes[node].place)
            plan.customers[plan.nodes[node].place].unit = unit


@inline
def _is_tied(data: SearchData, plan: WorkingSolution, node: int) -> bool:
    return node < data.shape.first_reload and plan.customers[plan.nodes[node].place].unit >= 0


@inline
def _trade_routes(data: SearchData, plan: WorkingSolution, day: int, one: int, other: int) -> None:
    slot = route_of_unit(plan, day, one)
    other_slot = route_of_unit(plan, day, other)
    if slot >= 0:
        change_vehicle(data, plan, slot, other)
    if other_slot >= 0:
        change_vehicle(data, plan, other_slot, one)
