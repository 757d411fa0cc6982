"""Keep or undo a move at the price of what it touched, not of the whole plan."""

from routebound.core.tolerance import SUM_ERROR
from routebound.heuristics.search.layout import SavedSolutions, SearchData, WorkingSolution
from routebound.heuristics.search.vehicle_use import count_vehicle
from routebound.jit.kernels import inline, inner


@inline
def touch_node(plan: WorkingSolution, node: int) -> None:
    tally = plan.tally[0]
    plan.dirty_nodes[tally.dirty_nodes] = node
    tally.dirty_nodes += 1 - plan.nodes[node].dirty
    plan.nodes[node].dirty = 1


@inline
def touch_route(plan: WorkingSolution, route: int) -> None:
    tally = plan.tally[0]
    plan.dirty_routes[tally.dirty_routes] = route
    tally.dirty_routes += 1 - plan.routes[route].dirty
    plan.routes[route].dirty = 1


@inline
def touch_customer(plan: WorkingSolution, place: int) -> None:
    tally = plan.tally[0]
    plan.dirty_customers[tally.dirty_customers] = place
    tally.dirty_customers += 1 - plan.customers[place].dirty
    plan.customers[place].dirty = 1


@inline
def added_price(data: SearchData, plan: WorkingSolution) -> float:
    """What the move under way adds to the cost and to the prices that steer the search, absences aside."""
    tally = plan.tally[0]
    price = tally.added_cost + tally.added_crowding
    price -= tally.route_bonus * tally.added_routes
    price += tally.overload_price * tally.added_overload
    return price + tally.added_missing_arcs * tally.missing_arc_length * data.shape.missing_arc_rate


@inner
def finish_move(data: SearchData, plan: WorkingSolution, saved: SavedSolutions, keep: bool) -> None:
    """Copy all that was touched to the archive, or back from it."""
    tally = plan.tally[0]
    for index in range(tally.dirty_nodes):
        _finish_node(plan, saved, plan.dirty_nodes[index], keep)
    for index in range(tally.dirty_customers):
        _finish_customer(plan, saved, plan.dirty_customers[index], keep)
    for index in range(tally.dirty_routes):
        _finish_route(data, plan, saved, plan.dirty_routes[index], keep)
    if keep:
        tally.cost += tally.added_cost
        tally.missed += tally.added_missed
        tally.faults += tally.added_faults
        tally.missing_arcs += tally.added_missing_arcs
    tally.added_cost = tally.added_overload = tally.added_absence = tally.added_crowding = 0.0
    tally.added_missing_arcs = tally.added_missed = tally.added_faults = tally.added_routes = 0
    tally.dirty_nodes = tally.dirty_routes = tally.dirty_customers = tally.pending = tally.holes = 0


@inline
def _finish_node(plan: WorkingSolution, saved: SavedSolutions, node: int, keep: bool) -> None:
    tally = plan.tally[0]
    plan.nodes[node].dirty = 0
    if keep:
        saved.nodes[node] = plan.nodes[node]
        saved.changed_nodes[tally.changed_nodes] = node
        tally.changed_nodes += 1 - saved.is_changed[node]
        saved.is_changed[node] = 1
    else:
        plan.nodes[node] = saved.nodes[node]


@inline
def _finish_customer(plan: WorkingSolution, saved: SavedSolutions, place: int, keep: bool) -> None:
    """Its price of absence is not a part of the plan, and stays as it is."""
    plan.customers[place].dirty = plan.customers[place].pending = 0
    source = plan.customers[place] if keep else saved.customers[place]
    target = saved.customers[place] if keep else plan.customers[place]
    target.pattern = source.pattern
    target.unit = source.unit
    target.charged = source.charged


@inline
def _finish_route(data: SearchData, plan: WorkingSolution, saved: SavedSolutions, slot: int, keep: bool) -> None:
    tally = plan.tally[0]
    route = plan.routes[slot]
    accepted = saved.routes[slot]
    route.dirty = route.ruined = 0
    if keep:
        tally.routes_used += int(route.vehicle >= 0) - int(accepted.vehicle >= 0)
        tally.visits += route.size - accepted.size
        plan.day_visits[route.day] += route.size - accepted.size
        saved.routes[slot] = route
        for dimension in range(1, plan.loads.shape[1]):
            saved.loads[slot, dimension] = plan.loads[slot, dimension]
        return
    if route.vehicle != accepted.vehicle and route.vehicle >= 0:
        count_vehicle(data, plan, slot, route.vehicle, -1)
    if route.vehicle != accepted.vehicle and accepted.vehicle >= 0:
        count_vehicle(data, plan, slot, accepted.vehicle, 1)
    if accepted.vehicle >= 0:
        plan.slot_of[route.day, accepted.vehicle] = slot
    else:
        plan.first_free[route.day] = min(plan.first_free[route.day], slot)
    plan.routes[slot] = accepted
    for dimension in range(1, plan.loads.shape[1]):
        plan.loads[slot, dimension] = saved.loads[slot, dimension]


@inner
def remember_if_best(data: SearchData, plan: WorkingSolution, saved: SavedSolutions) -> None:
    tally = plan.tally[0]
    is_cheaper = tally.missed == tally.best_missed and tally.cost < tally.best_cost * (1 - SUM_ERROR)
    if tally.faults > 0 or not (tally.missed < tally.best_missed or is_cheaper):
        return
    tally.best_missed = tally.missed
    tally.best_cost = tally.cost
    for index in range(tally.changed_nodes):
        node = saved.changed_nodes[index]
        saved.is_changed[node] = 0
        saved.best_next[node] = plan.nodes[node].next
        saved.best_place[node] = plan.nodes[node].place
        slot = node - data.shape.first_head
        if slot >= 0:
            saved.best_vehicle[slot] = plan.routes[slot].vehicle
    tally.changed_nodes = 0
