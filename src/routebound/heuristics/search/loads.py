"""What a route's load adds to its price: an overload, or a change to a larger vehicle."""

import math

from routebound.evaluation.route_cost import driving_cost
from routebound.heuristics.search.layout import ANY_UNIT, STAMP_BITS, SearchData, WorkingSolution
from routebound.heuristics.search.trips import find_trip_peaks, overload_of_trips
from routebound.heuristics.search.vehicle_use import horizon_cost_at_stake
from routebound.jit.kernels import inline, inner

# Added to the cost of a vehicle that cannot be had.
_UNAVAILABLE = 1e300


@inline
def may_serve(data: SearchData, plan: WorkingSolution, kind: int, node: int) -> bool:
    place = plan.nodes[node].place
    if data.shape.by_unit and node < data.shape.first_reload:
        is_free = plan.customers[place].unit == ANY_UNIT
        return data.allowed[kind, place] and (is_free or plan.customers[place].unit == kind)
    return data.allowed[kind, place]


@inline
def overload_on(data: SearchData, plan: WorkingSolution, slot: int, kind: int) -> float:
    """A route's weighted excess load on a vehicle type."""
    if data.shape.by_trip:
        return overload_of_trips(data, plan, slot, kind)
    _copy_route_loads(plan, slot)
    return _excess_of_peaks(data, plan, kind)


@inline
def _copy_route_loads(plan: WorkingSolution, slot: int) -> None:
    plan.peaks[0] = plan.routes[slot].load
    for dimension in range(1, len(plan.peaks)):
        plan.peaks[dimension] = plan.loads[slot, dimension]


@inline
def _excess_of_peaks(data: SearchData, plan: WorkingSolution, kind: int) -> float:
    excess = max(0.0, plan.peaks[0] - data.capacity[kind, 0])
    for dimension in range(1, len(plan.peaks)):
        excess += data.load_weight[dimension] * max(0.0, plan.peaks[dimension] - data.capacity[kind, dimension])
    return excess


@inline
def price_load(data: SearchData, plan: WorkingSolution, after: int, count: int, is_whole_trip: bool) -> float:
    """What carrying the new stops of a splice adds, with the route's `load_vehicle`. A new trip must fit as it is."""
    slot = plan.nodes[after].route
    route = plan.routes[slot]
    stamp = plan.tally[0].stamp & STAMP_BITS
    if data.shape.by_trip:
        find_trip_peaks(data, plan, after, count, is_whole_trip)
        overload = 0.0 if is_whole_trip else plan.trips[plan.trips[after].start].overload
    elif route.load_priced_at == stamp:
        # On one trip that only delivers, the load is the same wherever the stops go.
        return route.load_price
    else:
        _copy_route_loads(plan, slot)
        for position in range(count):
            plan.peaks[0] += plan.nodes[plan.stretch[position]].quantity
            for dimension in range(1, len(plan.peaks)):
                plan.peaks[dimension] += data.sites.demand[plan.stretch[position], dimension]
        overload = route.overload
    route.load_priced_at = stamp
    route.load_vehicle = route.vehicle
    route.load_price = _price_peaks(data, plan, route.vehicle, count, overload)
    if route.load_price > 0 and is_whole_trip:
        route.load_price = math.inf
    elif route.load_price > 0 and data.shape.mixed and not route.kept:
        _try_upgrades(data, plan, slot, count, overload)
    return route.load_price


@inline
def _price_peaks(data: SearchData, plan: WorkingSolution, kind: int, count: int, overload: float) -> float:
    """The price of what `plan.peaks` add to this overload; infinite if the vehicle may not make the stretch's stops."""
    for position in range(count):
        if not may_serve(data, plan, kind, plan.stretch[position]):
            return math.inf
    return plan.tally[0].overload_price * (_excess_of_peaks(data, plan, kind) - overload)


@inner
def _try_upgrades(data: SearchData, plan: WorkingSolution, slot: int, count: int, overload: float) -> None:
    route = plan.routes[slot]
    now = driving_cost(data.vehicles[route.vehicle], route.distance)
    for kind in range(len(data.vehicles)):
        price = driving_cost(data.vehicles[kind], route.distance) - now
        is_available = (plan.spare[route.day, kind] > 0) & data.can_replace[route.vehicle, kind]
        # A type that takes away all the overload there is saves no more than that overload's price.
        if is_available & (price - plan.tally[0].overload_price * overload < route.load_price):
            price += horizon_cost_at_stake(data, plan, route.day, kind)
            price = max(0.0, price + _price_peaks(data, plan, kind, count, overload))
            if price < route.load_price:
                route.load_price = price
                route.load_vehicle = kind


@inline
def cheapest_upgrade(data: SearchData, plan: WorkingSolution, slot: int) -> float:
    """The least that a larger vehicle would add to a route's cost."""
    route = plan.routes[slot]
    least = math.inf
    for kind in range(len(data.vehicles)):
        # This runs after every change to a route, and a branch here would often be guessed wrong.
        is_larger = (data.capacity[kind, 0] > route.capacity) & data.can_replace[route.vehicle, kind]
        is_spare = plan.spare[route.day, kind] > 0
        cost = driving_cost(data.vehicles[kind], route.distance)
        least = min(least, cost + _UNAVAILABLE * (not (is_larger & is_spare)))
    return max(0.0, least - driving_cost(data.vehicles[route.vehicle], route.distance))
