"""Which single vehicles to try for a customer, where it matters which one calls."""

from routebound.heuristics.search.layout import ANY_UNIT, SearchData, WorkingSolution
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below, uniform

# A choice is a unit, any unit, or this: on each day, the unit that called in the plan being revised.
FORMER_UNITS = -2


@inline
def unit_on_day(data: SearchData, place: int, day: int, choice: int) -> int:
    return data.former_units[day * data.shape.places + place] if choice == FORMER_UNITS else choice


@inner
def list_unit_choices(data: SearchData, plan: WorkingSolution, place: int, wide: bool) -> int:
    """Fill `plan.unit_choices`, the likeliest first, and return how many there are.

    A customer with one face tries its own vehicle, those of its neighbours and of the ruined routes, and by chance one
    more. So the work does not grow with the fleet, unless `wide` asks for all.
    """
    customer = plan.customers[place]
    tuning = plan.tuning[0]
    has_former = customer.former_pattern >= 0
    if not customer.same_vehicle:
        plan.unit_choices[0] = FORMER_UNITS if has_former else ANY_UNIT
        plan.unit_choices[1] = ANY_UNIT
        return 1 + has_former
    count = _add_unit(data, plan, place, customer.unit, 0)
    if has_former:
        day = data.pattern_days[data.patterns[customer.former_pattern].first]
        count = _add_unit(data, plan, place, unit_on_day(data, place, day, FORMER_UNITS), count)
    for rank in range(min(tuning.unit_neighbours, data.adjacent.shape[1])):
        count = _add_unit(data, plan, place, plan.customers[data.adjacent[place, rank]].unit, count)
    for index in range(plan.tally[0].dirty_routes):
        route = plan.routes[plan.dirty_routes[index]]
        if route.ruined or route.size == 0:
            count = _add_unit(data, plan, place, route.vehicle, count)
    if uniform(plan.random) < tuning.other_unit_rate:
        count = _add_unit(data, plan, place, below(plan.random, len(data.vehicles)), count)
    for unit in range(len(data.vehicles) if wide else 0):
        count = _add_unit(data, plan, place, unit, count)
    return count


@inline
def _add_unit(data: SearchData, plan: WorkingSolution, place: int, unit: int, count: int) -> int:
    if unit < 0 or not data.allowed[unit, place]:
        return count
    for index in range(count):
        if plan.unit_choices[index] == unit:
            return count
    plan.unit_choices[count] = unit
    return count + 1
