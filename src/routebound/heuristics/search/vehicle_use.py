"""How many vehicles of each type are in use, and what the busiest day of the horizon makes them cost."""

from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.jit.kernels import inline, inner


@inline
def count_vehicle(data: SearchData, plan: WorkingSolution, slot: int, kind: int, sign: int) -> float:
    """Note that a route takes a vehicle, or with sign -1 gives it up. Returns what that adds to the horizon's cost."""
    day = plan.routes[slot].day
    plan.spare[day, kind] -= sign
    if sign > 0:
        plan.slot_of[day, kind] = slot
    return _update_busiest(data, plan, kind) if data.vehicles[kind].horizon_cost > 0 else 0.0


@inner
def _update_busiest(data: SearchData, plan: WorkingSolution, kind: int) -> float:
    busiest = 0
    for day in range(data.shape.days):
        busiest = max(busiest, plan.fleet[day, kind] - plan.spare[day, kind])
    added = data.vehicles[kind].horizon_cost * (busiest - plan.busiest[kind])
    plan.busiest[kind] = busiest
    return added


@inline
def horizon_cost_at_stake(data: SearchData, plan: WorkingSolution, day: int, kind: int) -> float:
    """What one more route on this day would add to the horizon's cost, and the most that one fewer would save."""
    is_busiest = plan.fleet[day, kind] - plan.spare[day, kind] == plan.busiest[kind]
    return data.vehicles[kind].horizon_cost if is_busiest else 0.0


@inline
def route_of_unit(plan: WorkingSolution, day: int, unit: int) -> int:
    """The slot of a single vehicle's route on a day; -1 if it has none."""
    slot = plan.slot_of[day, unit]
    return slot if plan.routes[slot].vehicle == unit and plan.routes[slot].day == day else -1


@inline
def may_add_route(plan: WorkingSolution, day: int) -> bool:
    if plan.reserve[day] == 0:
        return True
    spare = 0
    for kind in range(plan.spare.shape[1]):
        spare += plan.spare[day, kind]
    return spare > plan.reserve[day]
