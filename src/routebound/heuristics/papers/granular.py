"""One step of the granular tabu search: make the best move on the sparse graph that brings back no tabu arc."""

import math
from typing import NamedTuple

import numpy as np

from routebound.heuristics.papers.batches import BATCH_WORK
from routebound.heuristics.papers.metropolis import SearchState
from routebound.heuristics.papers.moves import (
    INSERTION,
    change,
    least_added,
    least_change,
    make,
    most_saved,
    propose,
    sides,
)
from routebound.heuristics.papers.routes import DUMMY, head
from routebound.jit.kernels import inline, inner, lean_kernel

# A customer tries the depot arcs of at most this many routes, which keeps a step linear in the customers.
MOST_DEPOT_ARCS = 32
# Arcs share this many places in the tabu list. It is a prime, and large enough that sharing is rare.
TABU_PLACES = 262_139


class TabuMemory(NamedTuple):
    """What a step remembers of the last, so that it looks afresh only at what a move has touched.

    A customer's arcs lead to `nodes[customer]`: its first `degree` neighbours, then route heads. By customer and arc,
    `detour` bounds what inserting there adds, as of the clock time `scanned[0]`, and `floor` bounds the change of all
    moves along the arc, as of `weighed`. `choice` is the operator, customer and anchor of the best move so far in this
    step, and `least[0]` its change.
    """

    operators: np.ndarray
    only_insertion: bool
    degree: np.ndarray
    nodes: np.ndarray
    detour: np.ndarray
    floor: np.ndarray
    weighed: np.ndarray
    scanned: np.ndarray
    tabu_until: np.ndarray
    choice: np.ndarray
    least: np.ndarray


def tabu_memory(state: SearchState, operators: np.ndarray) -> TabuMemory:
    shape = len(state.near), state.near.shape[1] + MOST_DEPOT_ARCS
    return TabuMemory(
        operators=operators,
        only_insertion=operators.tolist() == [INSERTION],
        degree=np.zeros(len(state.near), dtype=np.int64),
        nodes=np.empty(shape, dtype=np.int32),
        detour=np.empty(shape),
        floor=np.empty(shape),
        weighed=np.empty(shape, dtype=np.int64),
        scanned=np.full(1, -1),
        tabu_until=np.zeros(TABU_PLACES, dtype=np.int64),
        choice=np.zeros(3, dtype=np.int64),
        least=np.full(1, math.inf),
    )


@lean_kernel
def take_step(state: SearchState, memory: TabuMemory, step: int, tenure: int, first: int) -> int:
    """Scan the places from `first` on, and return how far that got. A finished scan makes its best move."""
    day, routes = state.day, state.routes
    if first == 0:
        memory.least[0] = math.inf
    for customer in range(max(first, day.sites.depots), routes.first_head):
        if day.work[0] > BATCH_WORK:
            return customer
        _scan(state, memory, step, customer)
    memory.scanned[0] = routes.clock[0]
    if memory.least[0] < math.inf:
        propose(routes, state.move, memory.choice[0], memory.choice[1], memory.choice[2])
        _visit_new_arcs(state, memory, step, step + 1 + tenure)
        make(day, routes, state.move)
    return routes.first_head


@inline
def _scan(state: SearchState, memory: TabuMemory, step: int, customer: int) -> None:
    day, routes, move = state.day, state.routes, state.move
    arcs, since = memory.degree[customer] + min(routes.open_count[0], MOST_DEPOT_ARCS), memory.scanned[0]
    if routes.reopened[0] > since:
        _lay_arcs(state, memory, customer, arcs)
        since = -1
    day.work[0] += arcs
    saved = most_saved(day, routes, move, customer)
    nodes, detour, arc = memory.nodes[customer], memory.detour[customer], -1
    while True:
        worthwhile = memory.least[0] + saved if memory.only_insertion else math.inf
        arc = _next_arc(nodes, detour, routes.linked, since, worthwhile, arc + 1, arcs)
        if arc == arcs:
            break
        node: int = np.int64(nodes[arc])  # type: ignore[assignment]
        if routes.linked[node] > since:
            after = least_added(day, routes, move, customer, node)
            detour[arc] = min(after, least_added(day, routes, move, customer, _other_anchor(state, node)))
        changed = max(routes.changed[routes.route[customer]], routes.changed[routes.route[node]])
        promising = changed > memory.weighed[customer, arc] or memory.floor[customer, arc] < memory.least[0]
        if promising and not detour[arc] > worthwhile:
            memory.floor[customer, arc] = _weigh(state, memory, step, customer, node, saved)
            memory.weighed[customer, arc] = routes.clock[0]
    # The arcs of the best plan belong to the sparse graph too.
    if routes.next[customer] != routes.record[customer] < routes.first_head:
        _weigh(state, memory, step, customer, routes.record[customer], saved)


@inline
def _lay_arcs(state: SearchState, memory: TabuMemory, customer: int, arcs: int) -> None:
    """Every customer has an arc to the dummy route. Where real routes are too many, customers share them out."""
    routes, degree = state.routes, memory.degree[customer]
    for arc in range(arcs):
        if arc < degree:
            memory.nodes[customer, arc] = state.near[customer, arc]
        else:
            route = DUMMY if arc == degree else routes.open[1 + (customer + arc) % (routes.open_count[0] - 1)]
            memory.nodes[customer, arc] = head(routes, route)
        memory.weighed[customer, arc] = -1


@inner
def _next_arc(
    nodes: np.ndarray, detour: np.ndarray, linked: np.ndarray, since: int, worthwhile: float, arc: int, arcs: int
) -> int:
    """Skip the arcs whose detour is known and too long. Most of a step's time is spent here."""
    while arc < arcs and detour[arc] > worthwhile and linked[np.uint32(nodes[arc])] <= since:
        arc += 1
    return arc


@inline
def _other_anchor(state: SearchState, node: int) -> int:
    """The anchor that puts a customer before a node, or for a head, at the end of its route."""
    return state.routes.previous[node if node < state.routes.first_head else node + 1]


@inline
def _weigh(state: SearchState, memory: TabuMemory, step: int, customer: int, node: int, saved: float) -> float:
    """Consider the moves that put the customer on either side of a node, and return a floor on their changes."""
    day, routes, move = state.day, state.routes, state.move
    floor = math.inf
    for side in range(2):
        anchor = _other_anchor(state, node) if side else node
        for operator in memory.operators:
            added = least_added(day, routes, move, customer, anchor) - saved if operator == INSERTION else -math.inf
            if added >= memory.least[0]:
                floor = min(floor, added)
            elif propose(routes, move, operator, customer, anchor):
                added = least_change(day, routes, move)
                if added < memory.least[0] and not _visit_new_arcs(state, memory, step, np.int64(0)):  # type: ignore[arg-type]
                    added = change(day, routes, move)
                    if added < memory.least[0]:
                        memory.least[0] = added
                        memory.choice[0], memory.choice[1], memory.choice[2] = operator, customer, anchor
                floor = min(floor, added)
    return floor


@inner
def _visit_new_arcs(state: SearchState, memory: TabuMemory, step: int, forbid_until: int) -> bool:
    """Whether the move makes a tabu arc. With `forbid_until`, the arcs that it breaks become tabu."""
    routes, move, tabu = state.routes, state.move, False
    for side in range(sides(move)):
        origin = start = head(routes, move.route[side])
        count = move.piece_count[side]
        for piece in range(count + 1):
            target = move.pieces[side, piece, 0] if piece < count else start + 1
            if routes.next[origin] != target:
                tabu |= memory.tabu_until[_place_of(state, origin, target)] > step
                if forbid_until:
                    memory.tabu_until[_place_of(state, origin, routes.next[origin])] = forbid_until
                    memory.tabu_until[_place_of(state, routes.previous[target], target)] = forbid_until
            origin = move.pieces[side, min(piece, count - 1), 1]
    return tabu


@inline
def _place_of(state: SearchState, origin: int, target: int) -> int:
    return (origin * len(state.routes.next) + target) % TABU_PLACES
