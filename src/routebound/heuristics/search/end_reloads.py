"""The reloads with which some vehicle types must begin or end a route.

They are reloads like any other, so a move may lose or misplace one. Each changed route is mended before it is judged.
"""

import math

from routebound.evaluation.legs import leg_distance
from routebound.heuristics.search.journal import added_price
from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.routes import add_reload, cut
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import below


@inline
def is_end_reload(data: SearchData, plan: WorkingSolution, node: int) -> bool:
    """Whether a node is a reload that its route must have there."""
    shape = data.shape
    stop = plan.nodes[node]
    kind = plan.routes[stop.route].vehicle
    vehicle = data.vehicles[kind]
    begins = vehicle.load_first != 0 and stop.prev >= shape.first_head and stop.next < shape.first_reload
    ends = vehicle.unload_last != 0 and stop.next >= shape.first_head and stop.prev < shape.first_reload
    return shape.first_reload <= node < shape.first_head and (begins or ends) and data.allowed[kind, stop.place]


@inner
def mend_trips(data: SearchData, plan: WorkingSolution, slot: int) -> None:
    """Drop the reloads that border on an empty trip, and add those that the route lacks at its ends."""
    nodes = plan.nodes
    shape = data.shape
    route = plan.routes[slot]
    head = shape.first_head + slot
    node = int(nodes[head].next) if route.reloads > 0 else head
    while node != head:
        following = int(nodes[node].next)
        borders_on_depot = max(nodes[node].prev, following) >= shape.first_reload
        if node >= shape.first_reload and borders_on_depot and not is_end_reload(data, plan, node):
            cut(data, plan, node, 1)
        node = following
    if route.size == 0:
        return
    if data.vehicles[route.vehicle].load_first and nodes[head].next < shape.first_reload:
        _add_nearest_reload(data, plan, head)
    if data.vehicles[route.vehicle].unload_last and nodes[head].prev < shape.first_reload:
        _add_nearest_reload(data, plan, int(nodes[head].prev))


@inner
def _add_nearest_reload(data: SearchData, plan: WorkingSolution, after: int) -> None:
    node = plan.nodes[after]
    add_reload(data, plan, nearest_depot(data, plan, int(node.route), after, int(node.next)), after)


@inner
def nearest_depot(data: SearchData, plan: WorkingSolution, slot: int, after: int, before: int) -> int:
    """Of those at which the route may reload, the one on the shortest way between two nodes."""
    shape = data.shape
    route = plan.routes[slot]
    nearest = -1
    shortest = math.inf
    for depot in range(shape.depots):
        place = shape.places + depot
        if data.allowed[route.vehicle, place]:
            length = leg_distance(
                data.travel, data.vehicles[route.vehicle].reload_profile, plan.nodes[after].place, place
            )
            length += leg_distance(data.travel, route.profile, place, plan.nodes[before].entry)
            if nearest < 0 or length < shortest:
                nearest = depot
                shortest = length
    return nearest


@inner
def random_depot(data: SearchData, plan: WorkingSolution, kind: int) -> int:
    """One at which the vehicle type may reload. There must be one."""
    shape = data.shape
    depot = below(plan.random, shape.depots)
    while not data.allowed[kind, shape.places + depot]:
        depot = (depot + 1) % shape.depots
    return depot


@inner
def move_reload(data: SearchData, plan: WorkingSolution, node: int, depot: int) -> int:
    """Returns the node that stands in its place."""
    after = int(plan.nodes[node].prev)
    cut(data, plan, node, 1)
    return add_reload(data, plan, depot, after)


@inner
def shorten_ends(data: SearchData, plan: WorkingSolution) -> None:
    """A changed route may have other customers at its ends, so reloads there move to the nearest depot if that pays."""
    shape = data.shape
    for index in range(plan.tally[0].dirty_routes):
        slot = plan.dirty_routes[index]
        route = plan.routes[slot]
        head = plan.nodes[shape.first_head + slot]
        for node in (int(head.next), int(head.prev)):
            if route.size == 0 or route.kept or not is_end_reload(data, plan, node):
                continue
            current = int(plan.nodes[node].place) - shape.places
            nearest = nearest_depot(data, plan, int(slot), int(plan.nodes[node].prev), int(plan.nodes[node].next))
            if nearest != current:
                price = added_price(data, plan) if route.admissible else math.inf
                moved = move_reload(data, plan, node, nearest)
                if not route.admissible or added_price(data, plan) > price:
                    move_reload(data, plan, moved, current)
