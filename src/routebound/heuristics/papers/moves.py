"""The five operators. Each puts a customer after an anchor node, and describes the new routes as pieces of the old."""

import math
from typing import NamedTuple

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem.fields import suggestion
from routebound.core.tolerance import LEAST_GAIN
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.legs import distance_on
from routebound.evaluation.route_cost import (
    driving_cost,
    evaluate_route,
)
from routebound.heuristics.papers.routes import (
    ABSENCE,
    BACKWARD,
    COST,
    DUMMY,
    FORWARD,
    LOAD,
    OVERLOAD,
    OVERTIME,
    SKIPS,
    LinkedRoutes,
    add_up,
    head,
    is_empty,
    relink,
)
from routebound.jit.kernels import inline, inner

OPERATORS = ("insertion", "swap", "double-insertion", "double-swap", "2-opt")
INSERTION, SWAP, DOUBLE_INSERTION, DOUBLE_SWAP, TWO_OPT = range(len(OPERATORS))


class Move(NamedTuple):
    """A move has a side for each route it changes; `route[1]` is -1 if that is only one.

    `pieces[side, :piece_count[side]]` hold the first and last stop of each stretch, in the new order of travel.
    `weights` price a score's columns, and `excess_left[0]` is the excess on the real routes of the last `change`.
    """

    route: np.ndarray
    pieces: np.ndarray
    piece_count: np.ndarray
    weights: np.ndarray
    excess_left: np.ndarray


def new_move(penalty: float) -> Move:
    route, pieces, piece_count = (np.zeros(shape, dtype=np.int64) for shape in (2, (2, 5, 2), 2))
    return Move(route, pieces, piece_count, np.array([1.0, penalty, penalty]), np.zeros(1))


def operators_named(text: str) -> np.ndarray:
    """From a list with commas, or "all"."""
    names = OPERATORS if text == "all" else tuple(dict.fromkeys(name.strip() for name in text.split(",")))
    for name in names:
        if name not in OPERATORS:
            raise InputError(f"parameter 'operators': there is no {name!r}; {suggestion(name, (*OPERATORS, 'all'))}")
    return np.array([OPERATORS.index(name) for name in names], dtype=np.int64)


@inline
def propose(routes: LinkedRoutes, move: Move, operator: int, customer: int, anchor: int) -> bool:
    """Describe a move without making it. False if it is impossible or changes nothing."""
    source, target = routes.route[customer], routes.route[anchor]
    move.route[0], move.route[1] = source, target if target != source else -1
    move.piece_count[0] = move.piece_count[1] = 0
    if source == target == DUMMY:
        return False
    if operator == TWO_OPT and source == target:
        return _reverse(routes, move, customer, anchor)
    last, other_last = customer, anchor
    if operator == TWO_OPT:
        last, other_last = routes.previous[head(routes, source) + 1], routes.previous[head(routes, target) + 1]
    if operator in (DOUBLE_INSERTION, DOUBLE_SWAP):
        last = routes.next[last]
    for _ in range(1 if operator == SWAP else 2 if operator == DOUBLE_SWAP else 0):
        other_last = routes.next[other_last]
        if other_last >= routes.first_head:
            return False
    return last < routes.first_head and _exchange(routes, move, routes.previous[customer], last, anchor, other_last)


@inline
def _exchange(routes: LinkedRoutes, move: Move, before: int, last: int, other_before: int, other_last: int) -> bool:
    """Exchange two stretches, each given by the node before it and its last node. The second may be empty."""
    start, other_start = head(routes, routes.route[before]), head(routes, routes.route[other_before])
    if start != other_start:
        _add(routes, move, 0, start, before)
        _add(routes, move, 0, other_before, other_last)
        _add(routes, move, 0, last, routes.previous[start + 1])
        _add(routes, move, 1, other_start, other_before)
        _add(routes, move, 1, before, last)
        _add(routes, move, 1, other_last, routes.previous[other_start + 1])
        return True
    if other_before == other_last == last:
        return False
    if routes.position[other_before] < routes.position[before]:
        before, last, other_before, other_last = other_before, other_last, before, last
    _add(routes, move, 0, start, before)
    _add(routes, move, 0, other_before, other_last)
    _add(routes, move, 0, last, other_before)
    _add(routes, move, 0, before, last)
    _add(routes, move, 0, other_last, routes.previous[start + 1])
    return routes.position[last] <= routes.position[other_before]


@inline
def _reverse(routes: LinkedRoutes, move: Move, customer: int, anchor: int) -> bool:
    """Turn round the stops after the earlier of the two nodes, up to the later one."""
    before, last = (anchor, customer) if routes.position[anchor] < routes.position[customer] else (customer, anchor)
    start = head(routes, routes.route[customer])
    _add(routes, move, 0, start, before)
    turned = move.piece_count[0]
    move.pieces[0, turned, 0], move.pieces[0, turned, 1] = last, routes.next[before]
    move.piece_count[0] += 1
    _add(routes, move, 0, last, routes.previous[start + 1])
    return routes.position[last] - routes.position[before] >= 2


@inline
def _add(routes: LinkedRoutes, move: Move, side: int, before: int, last: int) -> None:
    if before != last:
        count = move.piece_count[side]
        move.pieces[side, count, 0], move.pieces[side, count, 1] = routes.next[before], last
        move.piece_count[side] = count + 1


@inline
def sides(move: Move) -> int:
    return 1 if move.route[1] < 0 else 2


@inline
def least_change(day: RouteData, routes: LinkedRoutes, move: Move) -> float:
    """A lower bound on `change` in constant time: it leaves out all that depends on times."""
    day.work[0] += 5
    total = 0.0
    for side in range(sides(move)):
        route = move.route[side]
        total -= _price(routes, move, route)
        if route == DUMMY:
            total += _dummy_price(routes, move, side)
        elif move.piece_count[side] > 0:
            vehicle, distance = routes.vehicle[route], _distance(day, routes, move, side)
            if distance == math.inf:
                return math.inf
            total += driving_cost(day.vehicles[vehicle], distance)
            for dimension in range(day.capacity.shape[1]):
                load = _sum(routes, move, side, LOAD + dimension)
                total += move.weights[OVERLOAD] * max(0.0, load - day.capacity[vehicle, dimension])
    return total


@inline
def most_saved(day: RouteData, routes: LinkedRoutes, move: Move, customer: int) -> float:
    """The most that taking a customer out of its route can save."""
    route, before, after = routes.route[customer], routes.previous[customer], routes.next[customer]
    if route == DUMMY or min(before, after) >= routes.first_head:
        return math.inf
    shortcut = distance_on(day, routes.place[before], routes.place[after])
    saved = routes.sums[after, FORWARD] - routes.sums[before, FORWARD] - shortcut
    surcharge = _surcharge(day, routes, move, route)
    if day.travel.metric and surcharge > LEAST_GAIN:
        # Putting the customer back anywhere wins nothing, so the saving is that of leaving it out.
        move.route[0], move.route[1], move.piece_count[0] = route, -1, 0
        _add(routes, move, 0, head(routes, route), before)
        _add(routes, move, 0, customer, routes.previous[head(routes, route) + 1])
        return -change(day, routes, move)
    return day.vehicles[routes.vehicle[route]].distance_cost * saved + surcharge


@inline
def least_added(day: RouteData, routes: LinkedRoutes, move: Move, customer: int, anchor: int) -> float:
    """The least that putting a customer after an anchor can add. With `most_saved`, the quickest bound of all."""
    route, after = routes.route[anchor], routes.next[anchor]
    if route == DUMMY:
        return routes.own[customer, SKIPS] + move.weights[OVERLOAD] * routes.own[customer, ABSENCE]
    # Reading along the customer's own row of the matrix is much the quicker.
    origin, target = (customer, routes.place[anchor]) if day.travel.metric else (routes.place[anchor], customer)
    detour = distance_on(day, origin, target) + distance_on(day, customer, routes.place[after])
    detour -= routes.sums[after, FORWARD] - routes.sums[anchor, FORWARD]
    added = day.vehicles[routes.vehicle[route]].distance_cost * detour
    return added if day.travel.metric else added - _surcharge(day, routes, move, route)


@inline
def _surcharge(day: RouteData, routes: LinkedRoutes, move: Move, route: int) -> float:
    """What a real route costs beyond its vehicle and its distance."""
    vehicle, distance = routes.vehicle[route], routes.sums[head(routes, route) + 1, FORWARD]
    return _price(routes, move, route) - driving_cost(day.vehicles[vehicle], distance)


@inner
def change(day: RouteData, routes: LinkedRoutes, move: Move) -> float:
    """What the move would add to the plan's cost and penalties."""
    total = move.excess_left[0] = 0.0
    for side in range(sides(move)):
        route = move.route[side]
        total -= _price(routes, move, route)
        if route == DUMMY:
            total += _dummy_price(routes, move, side)
        else:
            count = _list_stops(routes, move, side)
            cost, overload, overtime = evaluate_route(day, routes.vehicle[route], routes.stops[side], count)
            total += cost + move.weights[OVERLOAD] * overload + move.weights[OVERTIME] * overtime
            move.excess_left[0] += overload + overtime
    return total


@inner
def make(day: RouteData, routes: LinkedRoutes, move: Move) -> None:
    counts = _list_stops(routes, move, 0), _list_stops(routes, move, 1)
    reopen = False
    for side in range(sides(move)):
        reopen |= counts[side] == 0 or is_empty(routes, move.route[side])
        relink(day, routes, move.route[side], routes.stops[side], counts[side])
    add_up(routes, reopen)
    day.work[0] += len(routes.vehicle) if reopen else routes.open_count[0]


@inline
def _price(routes: LinkedRoutes, move: Move, route: int) -> float:
    score, weights = routes.score, move.weights
    return score[route, COST] + weights[OVERLOAD] * score[route, OVERLOAD] + weights[OVERTIME] * score[route, OVERTIME]


@inline
def _dummy_price(routes: LinkedRoutes, move: Move, side: int) -> float:
    return _sum(routes, move, side, SKIPS) + move.weights[OVERLOAD] * _sum(routes, move, side, ABSENCE)


@inline
def _sum(routes: LinkedRoutes, move: Move, side: int, column: int) -> float:
    total = 0.0
    for piece in range(move.piece_count[side]):
        first, last = move.pieces[side, piece, 0], move.pieces[side, piece, 1]
        if routes.position[first] > routes.position[last]:
            first, last = last, first
        total += routes.sums[last, column] - routes.sums[routes.previous[first], column]
    return total


@inline
def _distance(day: RouteData, routes: LinkedRoutes, move: Move, side: int) -> float:
    depot = here = day.vehicles[routes.vehicle[move.route[side]]].start
    total = 0.0
    for piece in range(move.piece_count[side]):
        first, last = move.pieces[side, piece, 0], move.pieces[side, piece, 1]
        direction = FORWARD if routes.position[first] <= routes.position[last] else BACKWARD
        total += distance_on(day, here, first) + abs(routes.sums[last, direction] - routes.sums[first, direction])
        here = last
    return total + distance_on(day, here, depot)


@inline
def _list_stops(routes: LinkedRoutes, move: Move, side: int) -> int:
    """Write a side's new stops to `routes.stops[side]`, and return their number."""
    count = 0
    for piece in range(move.piece_count[side]):
        node, last = move.pieces[side, piece, 0], move.pieces[side, piece, 1]
        steps = routes.position[last] - routes.position[node]
        for _ in range(abs(steps) + 1):
            routes.stops[side, count] = node
            node, count = routes.next[node] if steps > 0 else routes.previous[node], count + 1
    return count
