"""What is on board along a route, where there are reloads, release times, pickups or shipments."""

from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.jit.kernels import inline, inner


@inline
def delivered(data: SearchData, plan: WorkingSolution, node: int, dimension: int) -> float:
    return data.sites.demand[node, dimension] if dimension else plan.nodes[node].quantity


@inner
def trace_trips(data: SearchData, plan: WorkingSolution, slot: int) -> tuple[float, bool, bool]:
    """Bring a route's `trips` and `on_board` up to date.

    Returns its overload, whether each delivery follows its pickup, and whether some trip's release has changed.
    """
    head = data.shape.first_head + slot
    overload = 0.0
    has_goods = True
    release_changed = False
    start = head
    while True:
        trip = plan.trips[start]
        release = trip.release
        last, trip_has_goods = _survey(data, plan, start)
        trip.overload = _trace_loads(data, plan, start, last)
        if data.shape.has_shipments:
            _add_up_shipments(plan, start)
        overload += trip.overload
        has_goods &= trip_has_goods
        release_changed |= trip.release != release
        start = int(plan.nodes[last].next)
        if start == head:
            return overload, has_goods, release_changed


@inline
def _survey(data: SearchData, plan: WorkingSolution, start: int) -> tuple[int, bool]:
    """Note the trip of each node, and leave in `shipments` by how many it changes those on board.

    Returns the trip's last node, and whether each delivery comes after its pickup.
    """
    tally = plan.tally[0]
    trips = plan.trips
    trip = trips[start]
    vehicle = data.vehicles[plan.routes[plan.nodes[start].route].vehicle]
    tally.trips_traced += 1
    trip.start = start
    trip.release = 0.0
    trip.size = trip.shipments = trip.lacks_goods = 0
    trip.busy = vehicle.reload_time if start < data.shape.first_head else 0.0
    has_goods = True
    last = start
    node = int(plan.nodes[start].next)
    while node < data.shape.first_reload:
        stop = trips[node]
        stop.start = start
        stop.traced_at = tally.trips_traced
        stop.shipments = stop.lacks_goods = 0
        stop.busy = trips[last].busy + plan.nodes[last].drive + data.stops[node].service
        source = data.sites.pickup_place[node]
        if source >= 0 and trips[source].traced_at == tally.trips_traced:
            trips[source].shipments += 1
            stop.shipments = -1
        elif source >= 0:
            stop.lacks_goods = 1
            has_goods = False
        trip.release = max(trip.release, data.sites.release[node])
        trip.size += 1
        last = node
        node = int(plan.nodes[node].next)
    return last, has_goods


@inline
def _add_up_shipments(plan: WorkingSolution, start: int) -> None:
    shipments = 0
    node = start
    for _ in range(plan.trips[start].size):
        node = int(plan.nodes[node].next)
        shipments += plan.trips[node].shipments
        plan.trips[node].shipments = shipments


@inline
def _trace_loads(data: SearchData, plan: WorkingSolution, start: int, last: int) -> float:
    """Returns the trip's weighted overload."""
    nodes = plan.nodes
    on_board = plan.on_board
    kind = plan.routes[nodes[start].route].vehicle
    size = plan.trips[start].size
    overload = 0.0
    for dimension in range(on_board.shape[1]):
        load = _note_load_changes(data, plan, start, dimension)
        most = load
        on_board[start, dimension].load = on_board[start, dimension].most_before = load
        node = start
        for _ in range(size):
            node = int(nodes[node].next)
            load += on_board[node, dimension].load
            most = max(most, load)
            on_board[node, dimension].load = load
            on_board[node, dimension].most_before = most
        overload += data.load_weight[dimension] * max(0.0, most - data.capacity[kind, dimension])
        most = 0.0
        node = last
        for _ in range(size + 1):
            most = max(most, on_board[node, dimension].load)
            on_board[node, dimension].most_after = most
            node = int(nodes[node].prev)
    return overload


@inline
def _note_load_changes(data: SearchData, plan: WorkingSolution, start: int, dimension: int) -> float:
    """Leave in each stop's `load` what it adds. Returns what the trip starts with."""
    from_depot = 0.0
    node = start
    for _ in range(plan.trips[start].size):
        node = int(plan.nodes[node].next)
        amount = delivered(data, plan, node, dimension)
        source = data.sites.pickup_place[node]
        plan.on_board[node, dimension].load = data.sites.pickup[node, dimension] - amount
        if source < 0 or plan.trips[node].lacks_goods:
            from_depot += amount
        else:
            plan.on_board[source, dimension].load += amount
    return from_depot


@inner
def overload_of_trips(data: SearchData, plan: WorkingSolution, slot: int, kind: int) -> float:
    """What a route's weighted overload would be on another vehicle type."""
    head = data.shape.first_head + slot
    overload = 0.0
    node = head
    while True:
        is_start = node >= data.shape.first_reload
        for dimension in range(plan.on_board.shape[1] if is_start else 0):
            excess = plan.on_board[node, dimension].most_after - data.capacity[kind, dimension]
            overload += data.load_weight[dimension] * max(0.0, excess)
        node = int(plan.nodes[node].next)
        if node == head:
            return overload


@inner
def find_trip_peaks(data: SearchData, plan: WorkingSolution, after: int, count: int, is_whole_trip: bool) -> None:
    """Write to `plan.peaks` the most on board during the trip that a splice's new stops join, or make up."""
    for dimension in range(len(plan.peaks)):
        extra, peak = _load_into_stretch(data, plan, after, count, dimension, is_whole_trip)
        passed = after
        carried = 0.0 if is_whole_trip else plan.on_board[after, dimension].load
        for position in range(count):
            node = int(plan.stretch[position])
            if plan.nodes[node].route >= 0:
                passed = node
                carried = plan.on_board[node, dimension].load
            else:
                extra += data.sites.pickup[node, dimension] - delivered(data, plan, node, dimension)
                extra += _loaded_for_later(data, plan, position, count, dimension)
            peak = max(peak, carried + extra)
        if not is_whole_trip:
            peak = max(peak, plan.on_board[passed, dimension].most_after + extra)
        plan.peaks[dimension] = peak


@inline
def _load_into_stretch(
    data: SearchData, plan: WorkingSolution, after: int, count: int, dimension: int, is_whole_trip: bool
) -> tuple[float, float]:
    """What is on board for the new stops as the stretch begins, and the most on board until then."""
    from_depot = 0.0
    from_earlier_stops = 0.0
    peak = 0.0 if is_whole_trip else plan.on_board[after, dimension].most_before
    for position in range(count):
        node = int(plan.stretch[position])
        source = data.sites.pickup_place[node]
        if plan.nodes[node].route >= 0:
            continue
        if source < 0:
            from_depot += delivered(data, plan, node, dimension)
        elif plan.nodes[source].route >= 0:
            from_earlier_stops += delivered(data, plan, node, dimension)
            peak = max(peak, _most_between(plan, source, after, dimension) + from_earlier_stops)
    return from_depot + from_earlier_stops, peak + from_depot


@inline
def _loaded_for_later(data: SearchData, plan: WorkingSolution, position: int, count: int, dimension: int) -> float:
    """What the stretch's later stops get from this one."""
    amount = 0.0
    for later in range(position + 1, count if data.shape.has_shipments else 0):
        if data.sites.pickup_place[plan.stretch[later]] == plan.stretch[position]:
            amount += delivered(data, plan, plan.stretch[later], dimension)
    return amount


@inline
def _most_between(plan: WorkingSolution, first: int, last: int, dimension: int) -> float:
    most = plan.on_board[first, dimension].load
    node = first
    while node != last:
        node = int(plan.nodes[node].next)
        most = max(most, plan.on_board[node, dimension].load)
    return most
