"""What a route costs, and whether it keeps the rules that the search never breaks."""

import math

from routebound.core.compiled import inline, inner
from routebound.heuristics.legs import leg_duration
from routebound.heuristics.search.journal import touch_route
from routebound.heuristics.search.layout import Draft, Rules
from routebound.heuristics.timing import least_penalty, least_wait


@inline
def on_road(length: float) -> float:
    """A leg with no road is priced apart, and takes no distance or time."""
    return length if length < math.inf else 0.0


@inline
def overload(rules: Rules, draft: Draft, slot: int, vehicle: int, node: int, quantity: float) -> float:
    """The weighted excess load of a route on a vehicle type, with one more node aboard. Node 0 has no load."""
    excess = max(0.0, draft.routes[slot].load + quantity - rules.capacity[vehicle, 0])
    for dimension in range(1, draft.loads.shape[1]):
        load = draft.loads[slot, dimension] + rules.sites.demand[node, dimension]
        excess += rules.load_weight[dimension] * max(0.0, load - rules.capacity[vehicle, dimension])
    return excess


@inner
def reprice(rules: Rules, draft: Draft, slot: int) -> None:
    """Bring a changed route's cost and flags up to date, and add the change to the tally."""
    tally, route, shape = draft.tally[0], draft.routes[slot], rules.shape[0]
    touch_route(draft, slot)
    cost = excess = route.penalty = 0.0
    sound = True
    if route.vehicle >= 0:
        vehicle, head = rules.vehicles[route.vehicle], draft.nodes[shape.first_head + slot]
        sound = route.banned == 0 and route.distance <= vehicle.max_distance
        sound &= route.drive * route.pace + route.service <= vehicle.max_duration
        if shape.timed:
            sound &= head.depart + head.drive * route.pace <= draft.nodes[head.next].latest
            # With one window each, a route lasts from its latest departure to its earliest return, or has no waits.
            route.leaves = draft.nodes[head.next].latest - head.drive * route.pace
            route.returns = draft.nodes[head.prev].depart + draft.nodes[head.prev].drive * route.pace
            sound &= not route.returns - route.leaves > vehicle.max_duration
        if sound and (shape.soft or (shape.waits_count and rules.sites.windows.shape[1] > 1)):
            penalty = timing_penalty(rules, draft, slot, -1, 0)
            sound, route.penalty = penalty < math.inf, on_road(penalty)
        cost = vehicle.fixed_cost + route.rate * route.distance + route.penalty
        excess = overload(rules, draft, slot, route.vehicle, 0, 0.0)
        route.upgrade = _cheapest_upgrade(rules, draft, slot) if shape.mixed else math.inf
    faulty = int(excess > 0 or route.gaps > 0)
    tally.added_cost += cost - route.cost
    tally.added_overload += excess - route.overload
    tally.added_gaps += route.gaps - route.priced_gaps
    tally.added_faults += faulty - route.faulty
    route.cost, route.overload, route.priced_gaps, route.faulty, route.sound = cost, excess, route.gaps, faulty, sound


@inline
def _cheapest_upgrade(rules: Rules, draft: Draft, slot: int) -> float:
    route, least = draft.routes[slot], math.inf
    for kind in range(len(rules.vehicles)):
        larger = rules.capacity[kind, 0] > route.capacity and rules.stands_in[route.vehicle, kind]
        if larger and draft.spare[route.day, kind] > 0:
            least = min(least, rules.vehicles[kind].fixed_cost + rules.vehicles[kind].rate * route.distance)
    return max(0.0, least - rules.vehicles[route.vehicle].fixed_cost - route.rate * route.distance)


@inner
def timing_penalty(rules: Rules, draft: Draft, slot: int, after: int, extra: int) -> float:
    """A route's window penalty at its best timing, infinite if there is none, with `extra` put after node `after`."""
    head = rules.shape[0].first_head + slot
    pace, nodes = draft.routes[slot].pace, draft.nodes
    count, busy, node = 0, 0.0, head
    while True:
        drive = nodes[node].drive
        if node == after:
            busy += pace * on_road(leg_duration(rules.travel, nodes[node].place, nodes[extra].place))
            draft.order[count], draft.numbers[count] = extra, busy
            count += 1
            busy += rules.stops[extra].service
            drive = on_road(leg_duration(rules.travel, nodes[extra].place, nodes[nodes[node].next].place))
        busy += pace * drive
        node = nodes[node].next
        if node == head:
            return order_penalty(rules, draft, draft.routes[slot].vehicle, count, busy)
        draft.order[count], draft.numbers[count] = node, busy
        count += 1
        busy += rules.stops[node].service


@inner
def order_penalty(rules: Rules, draft: Draft, kind: int, count: int, busy: float) -> float:
    """The same for the nodes in `draft.order`, whose offsets are in `draft.numbers`."""
    vehicle, sites = rules.vehicles[kind], rules.sites
    latest, max_wait = vehicle.closes - busy, vehicle.max_duration - busy
    if rules.shape[0].soft:
        return least_penalty(sites, draft.order, draft.numbers, count, vehicle.opens, latest, max_wait, draft.timing)
    wait = least_wait(sites, draft.order, draft.numbers, count, vehicle.opens, latest)
    return 0.0 if wait <= max_wait and wait < math.inf else math.inf
