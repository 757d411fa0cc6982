"""One step of the granular tabu search: make the best move on the sparse graph that brings back no tabu arc."""

import math
from typing import NamedTuple

import numpy as np

from routebound.core.compiled import inline, inner, lean_kernel
from routebound.heuristics.papers.appraisal import BATCH_WORK
from routebound.heuristics.papers.metropolis import Walk
from routebound.heuristics.papers.moves import change, least_change, make, propose, sides
from routebound.heuristics.papers.routes import DUMMY, head

# A customer tries the depot arcs of at most this many routes, which keeps a step linear in the customers.
MOST_DEPOT_ARCS = 32
# Arcs share this many places in the tabu list. It is a prime, and large enough that sharing is rare.
TABU_PLACES = 262_139


class Memory(NamedTuple):
    """`degree` is how many of a customer's neighbours are on the sparse graph.

    `floor[customer, arc]` is a lower bound on the change of all moves along that arc. It holds for routes unchanged
    since the clock was `scanned[0]`, so a step looks afresh only at the routes that the last move touched. `choice` is
    the operator, customer and anchor of the best move so far in this step, and `least[0]` its change.
    """

    operators: np.ndarray
    degree: np.ndarray
    floor: np.ndarray
    scanned: np.ndarray
    tabu_until: np.ndarray
    choice: np.ndarray
    least: np.ndarray


def memory_of(walk: Walk, operators: np.ndarray) -> Memory:
    places, neighbours = walk.near.shape
    degree, scanned, tabu_until, choice = (np.zeros(size, dtype=np.int64) for size in (places, 1, TABU_PLACES, 3))
    floor = np.empty((places, neighbours + MOST_DEPOT_ARCS + 1))
    return Memory(operators, degree, floor, scanned, tabu_until, choice, np.full(1, math.inf))


@lean_kernel
def take_step(walk: Walk, memory: Memory, step: int, tenure: int, first: int) -> int:
    """Scan the places from `first` on, and return how far that got. A finished scan makes its best move."""
    day, routes = walk.day, walk.routes
    for customer in range(max(first, day.sites.depots), routes.first_head):
        if day.work[0] > BATCH_WORK:
            return customer
        _scan(walk, memory, step, customer)
    memory.scanned[0] = routes.clock[0]
    if memory.least[0] < math.inf:
        propose(routes, walk.move, memory.choice[0], memory.choice[1], memory.choice[2])
        _visit_new_arcs(walk, memory, step, step + 1 + tenure)
        make(day, routes, walk.move)
    memory.least[0] = math.inf
    return routes.first_head


@inline
def _scan(walk: Walk, memory: Memory, step: int, customer: int) -> None:
    """A customer's arcs lead to its near neighbours, to depots, and to its successor in the best plan."""
    routes, degree, since = walk.routes, memory.degree[customer], memory.scanned[0]
    moved = routes.changed[routes.route[customer]] > since
    real_routes = routes.open_count[0] - 1
    depot_arcs = 1 + min(real_routes, MOST_DEPOT_ARCS - 1)
    elite = routes.record[customer]
    has_elite = elite < routes.first_head and elite != routes.next[customer]
    turn = customer % real_routes if real_routes >= MOST_DEPOT_ARCS else 0
    for arc in range(degree + depot_arcs + has_elite):
        if arc < degree:
            node = walk.near[customer, arc]
        elif arc == degree:
            node = head(routes, DUMMY)
        elif arc < degree + depot_arcs:
            index = arc - degree + turn
            node = head(routes, routes.open[index if index <= real_routes else index - real_routes])
        else:
            node, moved = elite, True
        if moved or routes.changed[routes.route[node]] > since or memory.floor[customer, arc] < memory.least[0]:
            memory.floor[customer, arc] = _weigh(walk, memory, step, customer, node)


@inline
def _weigh(walk: Walk, memory: Memory, step: int, customer: int, node: int) -> float:
    """Consider the moves that put the customer on either side of a node, and return a floor on their changes."""
    day, routes, move = walk.day, walk.routes, walk.move
    floor = math.inf
    for side in range(2):
        anchor = routes.previous[node if node < routes.first_head else node + 1] if side else node
        for operator in memory.operators:
            if propose(routes, move, operator, customer, anchor):
                added = least_change(day, routes, move)
                if added < memory.least[0] and not _visit_new_arcs(walk, memory, step, np.int64(0)):
                    added = change(day, routes, move)
                    if added < memory.least[0]:
                        memory.least[0] = added
                        memory.choice[0], memory.choice[1], memory.choice[2] = operator, customer, anchor
                floor = min(floor, added)
    return floor


@inner
def _visit_new_arcs(walk: Walk, memory: Memory, step: int, forbid_until: int) -> bool:
    """Whether the move makes a tabu arc. With `forbid_until`, the arcs that it breaks become tabu."""
    routes, move, tabu = walk.routes, walk.move, False
    for side in range(sides(move)):
        origin = start = head(routes, move.route[side])
        count = move.piece_count[side]
        for piece in range(count + 1):
            target = move.pieces[side, piece, 0] if piece < count else start + 1
            if routes.next[origin] != target:
                tabu |= memory.tabu_until[_place_of(walk, origin, target)] > step
                if forbid_until:
                    memory.tabu_until[_place_of(walk, origin, routes.next[origin])] = forbid_until
                    memory.tabu_until[_place_of(walk, routes.previous[target], target)] = forbid_until
            origin = move.pieces[side, min(piece, count - 1), 1]
    return tabu


@inline
def _place_of(walk: Walk, origin: int, target: int) -> int:
    return (origin * len(walk.routes.next) + target) % TABU_PLACES
