"""String removal from routes that pass near each other (Christiaens and Vanden Berghe 2020)."""

from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.routes import cut, make_pending, withdraw
from routebound.jit.kernels import inline
from routebound.jit.rng import below, uniform

# A whole route is removed only if it has at most so many times the customers of a usual ruin.
_LONGEST_REMOVED_ROUTE = 3
# Where stops are kept, the others may be far apart. So this share of the ruins takes them from anywhere.
_ANYWHERE_RATE = 0.3


@inline
def ruin(data: SearchData, plan: WorkingSolution, seed: int) -> None:
    """Customers near the seed who lack visits become pending too, so that they get their chance."""
    tally = plan.tally[0]
    tuning = plan.tuning[0]
    shape = data.shape
    mean_route = tally.visits / max(1, tally.routes_used)
    longest = min(tuning.longest_string, max(1.0, mean_route))
    most_strings = 4 * tuning.removed / (1 + longest) - 1
    strings = int(1 + uniform(plan.random) * most_strings)
    all_days = shape.days > 1 and uniform(plan.random) < tuning.all_days_rate
    day = _day_of_a_visit(data, plan, seed) if shape.days > 1 else 0
    absent = 1 + below(plan.random, int(tuning.removed))
    for rank in range(data.adjacent.shape[1]):
        place = data.adjacent[seed, rank]
        customer = plan.customers[plan.customers[place].first_in_shipment]
        if not customer.active:
            continue
        pattern = data.patterns[customer.pattern]
        if (customer.pattern == customer.first_pattern or pattern.missing > 0) and absent > 0:
            absent -= 1
            make_pending(plan, place)
        if all_days:
            day = _day_of_a_visit(data, plan, place)
        node = day * shape.places + place
        if plan.nodes[node].route >= 0 and _is_first_string(data, plan, node):
            _remove_string(data, plan, node, longest)
            strings -= 1
            if strings == 0:
                break
    for index in range(tally.pending if shape.days > 1 else 0):
        customer = plan.customers[plan.pending[index]]
        if (all_days and customer.has_options) or data.patterns[customer.pattern].missing > 0:
            withdraw(data, plan, plan.pending[index])


@inline
def _day_of_a_visit(data: SearchData, plan: WorkingSolution, place: int) -> int:
    """One of the customer's days at random, or any day if it has none."""
    pattern = data.patterns[plan.customers[plan.customers[place].first_in_shipment].pattern]
    if pattern.first == pattern.end:
        return below(plan.random, data.shape.days)
    return data.pattern_days[pattern.first + below(plan.random, pattern.end - pattern.first)]


@inline
def _is_first_string(data: SearchData, plan: WorkingSolution, node: int) -> bool:
    """A ruin takes one string from a trip. This notes that it is taken."""
    route = plan.routes[plan.nodes[node].route]
    is_first = route.ruined == 0
    route.ruined = 1
    if data.shape.by_trip:
        trip = plan.trips[plan.trips[node].start]
        now = plan.tally[0].iterations + 1
        is_first = trip.ruined_at != now
        trip.ruined_at = now
    return is_first


@inline
def remove_free_customers(data: SearchData, plan: WorkingSolution, seed: int) -> None:
    """The ruin for a plan that keeps some stops: a few of the others, near the seed or anywhere."""
    places = data.shape.places
    left = 1 + below(plan.random, int(plan.tuning[0].removed))
    anywhere = uniform(plan.random) < _ANYWHERE_RATE
    start = below(plan.random, places)
    for rank in range(places if anywhere else data.adjacent.shape[1]):
        place = (start + rank) % places if anywhere else data.adjacent[seed, rank]
        place = plan.customers[place].first_in_shipment
        if plan.customers[place].active:
            make_pending(plan, place)
            withdraw(data, plan, place)
            left -= 1
            if left == 0:
                return


@inline
def _remove_string(data: SearchData, plan: WorkingSolution, node: int, longest: float) -> None:
    """A string through `node`; a split one spares a stretch in its middle."""
    tuning = plan.tuning[0]
    random = plan.random
    nodes = plan.nodes
    size = plan.trips[plan.trips[node].start].size if data.shape.by_trip else plan.routes[nodes[node].route].size
    length = min(size, int(1 + uniform(random) * min(size, longest)))
    if size <= _LONGEST_REMOVED_ROUTE * tuning.removed and uniform(random) < tuning.route_rate:
        length = size
    spared = 0
    if 1 < length < size and uniform(random) < tuning.split_rate:
        spared = 1
        while length + spared < size and uniform(random) < tuning.split_growth:
            spared += 1
    first, last = _span_through(data, plan, node, length + spared)
    if not spared and uniform(random) < tuning.address_rate:
        first_depot = data.shape.first_reload
        while nodes[last].leg == 0 and nodes[last].next < first_depot:
            last = nodes[last].next
            length += 1
        while nodes[nodes[first].prev].leg == 0 and nodes[first].prev < first_depot:
            first = nodes[first].prev
            length += 1
    leading = 1 + below(random, length - 1) if spared else length
    following = cut(data, plan, first, leading)
    if spared:
        for _ in range(spared):
            following = nodes[following].next
        cut(data, plan, following, length - leading)


@inline
def _span_through(data: SearchData, plan: WorkingSolution, node: int, length: int) -> tuple[int, int]:
    """The first and last of so many customers in a row, with `node` anywhere among them."""
    nodes = plan.nodes
    first_depot = data.shape.first_reload
    first = last = node
    behind = below(plan.random, length)
    for step in range(length - 1):
        if nodes[last].next >= first_depot or (step < behind and nodes[first].prev < first_depot):
            first = nodes[first].prev
        else:
            last = nodes[last].next
    return first, last
