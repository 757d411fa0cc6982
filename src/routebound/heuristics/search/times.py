"""The times that each node keeps: its earliest departure and its latest arrival. All timing of moves rests on these."""

import math

from routebound.evaluation.arrays import Vehicle
from routebound.evaluation.route_cost import reload_window
from routebound.evaluation.timing import earliest_start, latest_start
from routebound.heuristics.search.journal import touch_node
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.jit.kernels import inline, inner


@inline
def service_time(data: SearchData, kind: int, node: int) -> float:
    return data.stops[node].service if node < data.shape.first_reload else data.vehicles[kind].reload_time


@inline
def route_departure(vehicle: Vehicle, release: float) -> float:
    """The earliest, if the first trip's goods are ready at `release`; infinite when too late."""
    departure = max(vehicle.opens, release)
    return departure if departure <= vehicle.last_departure else math.inf


@inline
def departure_after(data: SearchData, node: int, arrival: float) -> float:
    """The earliest departure from a customer; infinite when too late."""
    stop = data.stops[node]
    if stop.windows != 1:
        return earliest_start(data.sites, node, arrival) + stop.service
    return max(arrival, stop.opens) + stop.service if arrival <= stop.closes else math.inf


@inline
def departure_after_reload(data: SearchData, vehicle: Vehicle, place: int, arrival: float, release: float) -> float:
    """The same from a reload, for a trip whose goods are ready at `release`."""
    opens, closes = reload_window(data.depot_windows, place - data.shape.places, release)
    start = max(arrival, opens)
    return start + vehicle.reload_time if start <= closes else math.inf


@inline
def departure_with(data: SearchData, plan: WorkingSolution, node: int, release: float) -> float:
    """The earliest departure from a node if its trip also had goods that are ready at `release`; infinite if late."""
    departure = plan.nodes[node].depart
    if release == 0:
        return departure
    start = plan.trips[node].start
    if release <= plan.trips[start].release:
        return departure
    is_first_trip = start >= data.shape.first_head
    latest = plan.routes[plan.nodes[node].route].leaves if is_first_trip else plan.nodes[start].latest
    return max(departure, release + plan.trips[node].busy) if release <= latest else math.inf


@inner
def spread_times(data: SearchData, plan: WorkingSolution, slot: int, first: int, last: int, to_ends: bool) -> None:
    """Update departures from node `first` on and latest arrivals from `last` back: as far as they change, or all."""
    nodes = plan.nodes
    shape = data.shape
    vehicle = data.vehicles[plan.routes[slot].vehicle]
    previous = nodes[nodes[first].prev]
    arrival = previous.depart + previous.drive
    node = first
    while node < shape.first_head:
        if node < shape.first_reload:
            departure = departure_after(data, node, arrival)
        else:
            departure = departure_after_reload(data, vehicle, nodes[node].place, arrival, plan.trips[node].release)
        if departure != nodes[node].depart:
            touch_node(plan, node)
            nodes[node].depart = departure
        elif not to_ends:
            break
        arrival = departure + nodes[node].drive
        node = int(nodes[node].next)
    latest = nodes[nodes[last].next].latest
    node = last
    while node < shape.first_head:
        latest = _latest_arrival(data, plan, vehicle, node, latest - nodes[node].drive)
        if latest != nodes[node].latest:
            touch_node(plan, node)
            nodes[node].latest = latest
        elif not to_ends:
            break
        node = int(nodes[node].prev)


@inline
def _latest_arrival(data: SearchData, plan: WorkingSolution, vehicle: Vehicle, node: int, departure: float) -> float:
    """In time to leave by `departure`; minus infinity when that is too early."""
    if node >= data.shape.first_reload:
        depot = plan.nodes[node].place - data.shape.places
        opens, closes = reload_window(data.depot_windows, depot, plan.trips[node].release)
        start = min(departure - vehicle.reload_time, closes)
        return start if start >= opens else -math.inf
    stop = data.stops[node]
    start = departure - stop.service
    if stop.windows != 1:
        return latest_start(data.sites, node, start)
    return min(start, stop.closes) if start >= stop.opens else -math.inf
