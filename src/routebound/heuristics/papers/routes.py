"""A plan that moves can change: linked routes, one for each vehicle, and a dummy route for everyone else.

The nodes are the places, then a head and a tail for each route. The dummy vehicle carries nothing: optional customers
on it cost their skip cost, and required ones count as overload.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.core.tolerance import LEAST_GAIN
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.legs import distance_on
from routebound.evaluation.route_cost import evaluate_route
from routebound.jit.kernels import inline, inner, lean_kernel

DUMMY = 0
# With very many types of unlimited count, each gets an equal share of this many routes.
MOST_ROUTES = 200_000
# The columns of a score, and of `LinkedRoutes.sums`, where the load dimensions come last.
COST, OVERLOAD, OVERTIME = range(3)
FORWARD, BACKWARD, SKIPS, ABSENCE, LOAD = range(5)


class LinkedRoutes(NamedTuple):
    """`next` alone says what the plan is; the rest follows from it.

    By node, `sums` adds up `own` and the distance in both directions from the route's head. `open[:open_count[0]]` are
    the routes that a move may use: the dummy, those with stops, and one empty route of each type. `record` is the
    `next` of the best plan: least excess, then least cost. The `clock` dates the last change to each route (`changed`),
    to the price of inserting beside each node (`linked`), and to the open routes (`reopened`).
    """

    first_head: int
    next: np.ndarray
    previous: np.ndarray
    place: np.ndarray
    route: np.ndarray
    position: np.ndarray
    own: np.ndarray
    sums: np.ndarray
    vehicle: np.ndarray
    score: np.ndarray
    changed: np.ndarray
    linked: np.ndarray
    reopened: np.ndarray
    clock: np.ndarray
    open: np.ndarray
    open_count: np.ndarray
    total: np.ndarray
    record: np.ndarray
    record_total: np.ndarray
    stops: np.ndarray


def routes_of(day: RouteData, tours: Iterable[Tour], absence: np.ndarray) -> LinkedRoutes:
    """`absence` is, by place, the overload that a required customer causes on the dummy vehicle."""
    sizes = np.minimum(day.fleet_size, MOST_ROUTES // len(day.fleet_size))
    vehicle = np.concatenate([[-1], np.repeat(np.arange(len(sizes)), sizes)])
    places, count = len(absence), len(vehicle)
    nodes = places + 2 * count
    optional = np.isfinite(day.sites.skip_cost)
    own = np.zeros((nodes, LOAD + day.sites.demand.shape[1]))
    own[:places, SKIPS] = np.where(optional, day.sites.skip_cost, 0.0)
    own[:places, ABSENCE] = np.where(optional, 0.0, absence)
    own[:places, LOAD:] = day.sites.demand

    def integers(*shape: int) -> np.ndarray:
        return np.zeros(shape, dtype=np.int64)

    routes = LinkedRoutes(
        first_head=places,
        next=integers(nodes),
        previous=integers(nodes),
        place=np.concatenate([np.arange(places), np.repeat(day.vehicles["start"][vehicle], 2)]),
        route=integers(nodes),
        position=integers(nodes),
        own=own,
        sums=np.zeros_like(own),
        vehicle=vehicle,
        score=np.zeros((count, 3)),
        changed=integers(count),
        linked=integers(nodes),
        reopened=integers(1),
        clock=integers(1),
        open=integers(count),
        open_count=integers(1),
        total=np.zeros(3),
        record=integers(nodes),
        record_total=np.full(3, math.inf),
        stops=integers(2, places),
    )
    restore(day, routes, _links(day, routes, tours))
    keep_if_best(routes)
    return routes


def _links(day: RouteData, routes: LinkedRoutes, tours: Iterable[Tour]) -> np.ndarray:
    links = np.arange(1, len(routes.next) + 1)
    waiting = set(range(day.sites.depots, routes.first_head))
    free = {v: iter(np.flatnonzero(routes.vehicle == v).tolist()) for v in range(len(day.fleet_size))}

    def link(route: int, stops: Iterable[int]) -> None:
        nodes = [routes.first_head + 2 * route, *stops, routes.first_head + 2 * route + 1]
        links[nodes[:-1]] = nodes[1:]

    for tour in tours:
        if route := next(free[tour.vehicle], None):
            link(route, tour.stops)
            waiting -= set(tour.stops)
    link(DUMMY, sorted(waiting))
    return links


def tours_in(routes: LinkedRoutes, links: np.ndarray) -> list[Tour]:
    """The real routes of `routes.next` or `routes.record`."""
    following, tours = links.tolist(), []
    for route in range(DUMMY + 1, len(routes.vehicle)):
        node, stops = following[routes.first_head + 2 * route], []
        while node < routes.first_head:
            stops.append(node)
            node = following[node]
        if stops:
            tours.append(Tour(int(routes.vehicle[route]), tuple(stops)))
    return tours


def is_feasible(total: np.ndarray) -> bool:
    return bool(total[OVERLOAD] == 0 and total[OVERTIME] == 0)


@lean_kernel
def restore(day: RouteData, routes: LinkedRoutes, links: np.ndarray) -> None:
    """Make `links` the plan, and score it against this day."""
    stops = routes.stops[0]
    for route in range(len(routes.vehicle)):
        node, count = links[head(routes, route)], 0
        while node < routes.first_head:
            stops[count] = node
            node, count = links[node], count + 1
        relink(day, routes, route, stops, count)
    add_up(routes, np.bool_(True))  # type: ignore[arg-type]  # a literal would compile it a second time


@lean_kernel
def keep_if_best(routes: LinkedRoutes) -> bool:
    if not is_better(routes.total, routes.record_total):
        return False
    for node in range(len(routes.next)):
        routes.record[node] = routes.next[node]
    for column in range(3):
        routes.record_total[column] = routes.total[column]
    return True


@lean_kernel
def is_better(total: np.ndarray, other: np.ndarray) -> bool:
    """Less excess, or no more excess and less cost, by more than float error."""
    excess, other_excess = total[OVERLOAD] + total[OVERTIME], other[OVERLOAD] + other[OVERTIME]
    is_cheaper = total[COST] < other[COST] * (1 - LEAST_GAIN)
    return excess < other_excess * (1 - LEAST_GAIN) or (excess <= other_excess and is_cheaper)


@inline
def head(routes: LinkedRoutes, route: int) -> int:
    """The node before a route's first stop. The node after its last stop is the next number."""
    return routes.first_head + 2 * route


@inline
def is_empty(routes: LinkedRoutes, route: int) -> bool:
    return routes.next[head(routes, route)] >= routes.first_head


@inner
def relink(day: RouteData, routes: LinkedRoutes, route: int, stops: np.ndarray, count: int) -> None:
    """Give a route these stops. Call `add_up` once all routes are changed."""
    sums, before = routes.sums, head(routes, route)
    routes.clock[0] += 1
    routes.route[before], routes.changed[route] = route, routes.clock[0]
    for k in range(count + 1):
        node = stops[k] if k < count else head(routes, route) + 1
        same = routes.next[before] == node and routes.previous[node] == before and routes.route[node] == route
        if not (same and day.travel.metric and route != DUMMY):
            routes.linked[before] = routes.linked[node if k < count else head(routes, route)] = routes.clock[0]
        routes.next[before], routes.previous[node] = node, before
        routes.route[node], routes.position[node] = route, k + 1
        for column in range(sums.shape[1]):
            sums[node, column] = sums[before, column] + routes.own[node, column]
        if route != DUMMY:
            origin, target = routes.place[before], routes.place[node]
            back = distance_on(day, target, origin)
            sums[node, FORWARD] += distance_on(day, origin, target)
            sums[node, BACKWARD] += back if back < math.inf else 0.0
        before = node
    if route == DUMMY:
        score = sums[before, SKIPS], sums[before, ABSENCE], 0.0
    else:
        score = evaluate_route(day, routes.vehicle[route], stops, count)
    routes.score[route, COST], routes.score[route, OVERLOAD], routes.score[route, OVERTIME] = score
    day.work[0] += count


@inner
def add_up(routes: LinkedRoutes, reopen: bool) -> None:
    """Total the scores afresh, so that no float error builds up. `reopen` when a route became empty or was opened."""
    if reopen:
        count, type_with_empty = 0, -1
        for route in range(len(routes.vehicle)):
            if route != DUMMY and is_empty(routes, route):
                if routes.vehicle[route] == type_with_empty:
                    continue
                type_with_empty = routes.vehicle[route]
            if routes.open[count] != route:
                routes.open[count], routes.reopened[0] = route, routes.clock[0]
            count += 1
        if routes.open_count[0] != count:
            routes.open_count[0], routes.reopened[0] = count, routes.clock[0]
    for column in range(3):
        routes.total[column] = 0.0
        for k in range(routes.open_count[0]):
            routes.total[column] += routes.score[routes.open[k], column]
