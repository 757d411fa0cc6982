"""Keep or undo a move at the price of what it touched, not of the whole plan."""

from routebound.core.compiled import inline, inner
from routebound.heuristics.search.layout import Archive, Draft, Rules


@inline
def touch_node(draft: Draft, node: int) -> None:
    tally = draft.tally[0]
    draft.dirty_nodes[tally.dirty_nodes] = node
    tally.dirty_nodes += 1 - draft.nodes[node].dirty
    draft.nodes[node].dirty = 1


@inline
def touch_route(draft: Draft, route: int) -> None:
    tally = draft.tally[0]
    draft.dirty_routes[tally.dirty_routes] = route
    tally.dirty_routes += 1 - draft.routes[route].dirty
    draft.routes[route].dirty = 1


@inline
def touch_customer(draft: Draft, place: int) -> None:
    tally = draft.tally[0]
    draft.dirty_customers[tally.dirty_customers] = place
    tally.dirty_customers += 1 - draft.customers[place].dirty
    draft.customers[place].dirty = 1


@inline
def choose(rules: Rules, draft: Draft, place: int, choice: int) -> None:
    """Record the days on which a customer is visited."""
    tally, customer = draft.tally[0], draft.customers[place]
    touch_customer(draft, place)
    missed = rules.choices[choice].missing - rules.choices[customer.choice].missing
    tally.added_cost += rules.choices[choice].cost - rules.choices[customer.choice].cost
    tally.added_missed += missed * customer.priority
    tally.added_absence += missed * customer.absence
    customer.choice = choice


@inline
def added_price(rules: Rules, draft: Draft) -> float:
    """What the move under way adds to the cost and to the prices of broken rules, absences aside."""
    tally = draft.tally[0]
    gaps = tally.added_gaps * tally.bridge * rules.shape[0].gap_rate
    return tally.added_cost + tally.overload_price * tally.added_overload + gaps


@inner
def finish_move(draft: Draft, archive: Archive, keep: bool) -> None:
    """Copy all that was touched to the archive, or back from it."""
    tally = draft.tally[0]
    for i in range(tally.dirty_nodes):
        node = draft.dirty_nodes[i]
        draft.nodes[node].dirty = 0
        if keep:
            archive.nodes[node] = draft.nodes[node]
        else:
            draft.nodes[node] = archive.nodes[node]
    for i in range(tally.dirty_customers):
        place = draft.dirty_customers[i]
        draft.customers[place].dirty = draft.customers[place].pending = 0
        if keep:
            archive.customers[place].choice = draft.customers[place].choice
        else:
            draft.customers[place].choice = archive.customers[place].choice
    for i in range(tally.dirty_routes):
        _finish_route(draft, archive, draft.dirty_routes[i], keep)
    if keep:
        tally.cost += tally.added_cost
        tally.missed += tally.added_missed
        tally.faults += tally.added_faults
        tally.gaps += tally.added_gaps
    tally.added_cost = tally.added_overload = tally.added_absence = 0.0
    tally.added_gaps = tally.added_missed = tally.added_faults = 0
    tally.dirty_nodes = tally.dirty_routes = tally.dirty_customers = tally.pending = tally.anchors = 0


@inline
def _finish_route(draft: Draft, archive: Archive, slot: int, keep: bool) -> None:
    tally, route, accepted = draft.tally[0], draft.routes[slot], archive.routes[slot]
    route.dirty = route.ruined = 0
    if keep:
        tally.routes_used += int(route.vehicle >= 0) - int(accepted.vehicle >= 0)
        tally.visits += route.size - accepted.size
        archive.routes[slot] = route
        for dimension in range(1, draft.loads.shape[1]):
            archive.loads[slot, dimension] = draft.loads[slot, dimension]
        return
    if route.vehicle >= 0:
        draft.spare[route.day, route.vehicle] += 1
    if accepted.vehicle >= 0:
        draft.spare[accepted.day, accepted.vehicle] -= 1
    draft.routes[slot] = accepted
    for dimension in range(1, draft.loads.shape[1]):
        draft.loads[slot, dimension] = archive.loads[slot, dimension]


@inner
def remember_if_best(rules: Rules, draft: Draft, archive: Archive) -> None:
    tally = draft.tally[0]
    cheaper = tally.missed == tally.best_missed and tally.cost < tally.best_cost * (1 - 1e-11)
    if tally.faults == 0 and (tally.missed < tally.best_missed or cheaper):
        tally.best_missed, tally.best_cost = tally.missed, tally.cost
        for node in range(rules.shape[0].first_head + tally.slot_end):
            archive.best_next[node] = draft.nodes[node].next
        for slot in range(tally.slot_end):
            archive.best_vehicle[slot], archive.best_day[slot] = draft.routes[slot].vehicle, draft.routes[slot].day
