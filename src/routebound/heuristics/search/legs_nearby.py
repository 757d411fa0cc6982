"""List in `plan.edges` the legs on which to try a visit, each by the node that it starts from."""

from routebound.heuristics.search.estimates import certain_load, lesser
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.loads import may_serve
from routebound.heuristics.search.vehicle_use import may_add_route
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below

# A wide search tries about this many legs at most, so that a move costs the same at any size.
_MOST_LEGS = 1_500


@inline
def near_legs(data: SearchData, plan: WorkingSolution, node: int, day: int) -> int:
    """The legs at the holes, those remembered, and those before and after each near customer.

    Listing a leg twice costs less than finding out that it is there already.
    """
    nodes = plan.nodes
    edges = plan.edges
    holes = plan.tally[0].holes
    count = 0
    for index in range(holes + plan.far_legs.shape[1]):
        tail = plan.holes[index] if index < holes else plan.far_legs[node, index - holes]
        slot = nodes[tail].route
        edges[count] = tail
        count += (slot >= 0) & (data.shape.days == 1 or plan.routes[max(slot, 0)].day == day)
    near = data.near
    place = nodes[node].place
    first_of_day = day * data.shape.places
    wanted = plan.tuning[0].neighbours
    found = 0
    for rank in range(plan.tuning[0].neighbours_scanned):
        neighbour = first_of_day + near[place, rank]
        # Just after a ruin, the processor could not guess which neighbours are on a route.
        is_routed = nodes[neighbour].route >= 0
        edges[count] = neighbour
        edges[count + 1] = nodes[neighbour].prev
        count += 2 * is_routed
        found += is_routed
        if found == wanted:
            break
    return count


@inner
def all_legs(data: SearchData, plan: WorkingSolution, node: int, day: int, is_last_hope: bool) -> int:
    """Each leg of the day, unless it is plainly too full or ill-timed.

    Of a large plan it takes only some routes, unless there is neither a place nearby nor a spare vehicle.
    """
    tally = plan.tally[0]
    quantity = certain_load(data, plan, node)
    days = data.shape.days
    day_slots = (tally.slot_end - day + days - 1) // days
    scanned = day_slots
    slot = day
    if plan.day_visits[day] > _MOST_LEGS and (not is_last_hope or _has_spare(data, plan, node, day)):
        slot += days * below(plan.random, day_slots)
        scanned = min(day_slots, 1 + day_slots * _MOST_LEGS // plan.day_visits[day])
    routes = 0
    for _ in range(scanned):
        route = plan.routes[slot]
        excess = lesser(quantity, route.load + quantity - route.capacity)
        has_room = lesser(tally.overload_price * excess, route.upgrade) < plan.insertions[day].cost
        plan.order[routes] = slot
        routes += has_room & (route.vehicle >= 0)
        slot = slot + days if slot + days < tally.slot_end else day
    count = 0
    for index in range(routes):
        count = route_legs(data, plan, node, plan.order[index], count)
    return count


@inline
def route_legs(data: SearchData, plan: WorkingSolution, node: int, slot: int, count: int) -> int:
    """Append the legs of one route that the visit's window allows. Returns the new count."""
    nodes = plan.nodes
    first_head = data.shape.first_head
    closes = data.stops[node].closes
    earliest_end = data.stops[node].opens + data.stops[node].service
    tail = first_head + slot
    # Where nothing can be late the times are NaN, and these tests pass.
    while not nodes[tail].depart > closes:
        plan.edges[count] = tail
        tail = int(nodes[tail].next)
        count += not nodes[tail].latest < earliest_end
        if tail >= first_head:
            break
    return count


@inline
def _has_spare(data: SearchData, plan: WorkingSolution, node: int, day: int) -> bool:
    found = False
    for kind in range(len(data.vehicles)):
        able = may_serve(data, plan, kind, node) and plan.nodes[node].quantity <= data.capacity[kind, 0]
        found |= able and plan.spare[day, kind] > 0
    return found and may_add_route(plan, day)
