"""Dynamic programming over ng-states and the levels of one resource: the cheapest way home from each, or the soft
minimum over all ways, and the flows that are its gradient.

Costs are in bits, that is divided by the temperature, and a walk has the weight 2 ** -cost. A table is flat, and
shaped [level, row]. Its rows are worked on in chunks of eight, one to a lane. A last cell stands for all later levels.
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.jit.kernels import inline, lean_kernel
from routebound.jit.lanes import LANES, any_less, exp2, gather, lesser, load, log2, scatter_add, store, where_less
from routebound.jit.rng import uniform

# The cost of what cannot be done. It is finite, so that sums and differences of it stay numbers.
NEVER = 1e30
# Whatever duals have been taken off NEVER, it stays above this.
POSSIBLE = NEVER / 2
# Above every real value, and yet lost when it is added to NEVER.
HIGHEST_VALUE = 1e20
# The number of an arc that only fills a chunk, or that leads from a state to its customer's shared row.
NO_ARC = -1
# A flow is cut here, so that one which float error has blown up does not overflow.
_MOST_FLOW_BITS = 30.0
# A step this unlikely is not worth its power when a walk is drawn.
_RAREST_STEP_BITS = -20


class LevelGraph(NamedTuple):
    """There is a row for each ng-state, and one for each customer with the arcs that its states share.

    The first chunk is the depot in every lane. The shared rows follow, and then the states.
    """

    starts: np.ndarray  # [chunk + 1]: its arcs, which are as many for each lane and take turns by lane
    first_state_chunk: int
    open_levels: np.ndarray  # [chunk, (first, last)]: those at which any of its customers can be served
    offset: np.ndarray  # [arc]: from the start of the tail's level to the head's cell
    cost: np.ndarray  # [arc]
    number: np.ndarray  # [arc]: among the arcs in use
    first_state: np.ndarray  # [node + 1]: the state with an empty memory, which the node's others follow
    row_of_state: np.ndarray
    toll: np.ndarray  # flat [node, level + 1]: the cost of being served then, not in bits; none on levels of load
    toll_start: np.ndarray  # [row]: where its node's tolls begin
    levels: int
    coldness: float  # bits for each unit of cost


@lean_kernel
def fill_completions(graph: LevelGraph, value: np.ndarray, soft: bool, scratch: np.ndarray) -> None:
    """Fill `value` with what it costs to get home after arriving in a state. Where there are tolls, a walk may wait.

    `scratch` has room for the arcs of any chunk.
    """
    rows = len(graph.toll_start)
    beyond = rows * graph.levels
    timed = len(graph.toll) > 0
    value[beyond] = NEVER
    for level in range(graph.levels - 1, -1, -1):
        base = level * rows
        store(value, base, _toll(graph, 0, level) * graph.coldness if timed else lesser(0.0, 0.0))
        for chunk in range(1, len(graph.starts) - 1):
            cell = base + LANES * chunk
            least = lesser(NEVER, NEVER)
            may_wait = timed and chunk >= graph.first_state_chunk
            if graph.open_levels[chunk, 0] <= level <= graph.open_levels[chunk, 1]:
                first = graph.starts[chunk]
                count = graph.starts[chunk + 1] - first
                for arc in range(0, count, LANES):
                    way_on = gather(value, graph.offset, first + arc, base, beyond) + load(graph.cost, first + arc)
                    store(scratch, arc, way_on)
                    least = lesser(least, way_on)
                if soft:
                    weight = lesser(0.0, 0.0)
                    for arc in range(0, count, LANES):
                        weight = weight + exp2(least - load(scratch, arc))
                    least = least - log2(weight)
                if may_wait:
                    least = lesser(least + _toll(graph, chunk, level) * graph.coldness, NEVER)
            if may_wait and level + 1 < graph.levels:
                least = lesser(least, load(value, cell + rows))
            store(value, cell, least)


@inline
def _toll(graph: LevelGraph, chunk: int, level: int) -> Any:
    return gather(graph.toll, graph.toll_start, LANES * chunk, level, len(graph.toll) - 1)


@lean_kernel
def spread_flows(
    graph: LevelGraph, value: np.ndarray, mass: np.ndarray, least_mass: float, flow: np.ndarray, leave_bits: bool
) -> None:
    """Send the `mass` that has arrived in each state home, and add to the `flow` by arc. Less than `least_mass` is
    dropped.

    It clears `mass`. With `leave_bits`, each state's cell is left such that a way on of cost c would draw a flow of
    2 ** (cell - c).
    """
    rows = len(graph.toll_start)
    beyond = rows * graph.levels
    for level in range(graph.levels):
        base = level * rows
        for chunk in range(len(graph.starts) - 2, 0, -1):
            cell = base + LANES * chunk
            here = load(mass, cell)
            store(mass, cell, -NEVER if leave_bits else 0.0)
            if not any_less(least_mass, here):
                continue
            way_home = load(value, cell)
            if len(graph.toll) and chunk >= graph.first_state_chunk:
                if level < graph.open_levels[chunk, 0]:
                    store(mass, cell + rows, load(mass, cell + rows) + here)
                    continue
                toll = _toll(graph, chunk, level)
                if level + 1 < graph.levels:
                    # Waiting gains nothing unless the toll falls.
                    waiting = where_less(lesser(_toll(graph, chunk, level + 1), POSSIBLE), toll, here, 0.0)
                    waiting = where_less(way_home, load(value, cell + rows), 0.0, waiting)
                    store(mass, cell + rows, load(mass, cell + rows) + waiting)
                    here = here - waiting
                way_home = where_less(toll, POSSIBLE, way_home - toll * graph.coldness, NEVER)
            bits = where_less(way_home, POSSIBLE, log2(here) + way_home, -NEVER)
            bits = where_less(least_mass, here, bits, -NEVER)
            if leave_bits:
                store(mass, cell, bits)
            if any_less(-POSSIBLE, bits):
                for arc in range(graph.starts[chunk], graph.starts[chunk + 1], LANES):
                    way_on = gather(value, graph.offset, arc, base, beyond) + load(graph.cost, arc)
                    sent = exp2(lesser(bits - way_on, _MOST_FLOW_BITS))
                    store(flow, arc, load(flow, arc) + sent)
                    if any_less(least_mass, sent):
                        scatter_add(mass, graph.offset, arc, base, beyond, sent)
        store(mass, base, 0.0)
    mass[beyond] = 0.0


@lean_kernel
def sample_walks(
    graph: LevelGraph, value: np.ndarray, starts: np.ndarray, rng: np.ndarray, walks: np.ndarray, surprise: np.ndarray
) -> int:
    """Draw a walk from each of `starts`, [walk, (arc number, cell)]. Its arcs' numbers go in `walks`.

    `surprise` gets minus log2 of each step's chance. Returns the number of steps.
    """
    rows = len(graph.toll_start)
    beyond = rows * graph.levels
    count = 0
    for walk in range(len(starts)):
        begun = count
        number = starts[walk, 0]
        cell = starts[walk, 1]
        taken_bits = 0.0
        while True:
            if count == len(walks) or cell >= beyond:
                count = begun
                break
            if number != NO_ARC:
                walks[count] = number
                surprise[count] = -taken_bits
                count += 1
                taken_bits = 0.0
            row = cell % rows
            level = cell // rows
            if row < LANES:
                break
            toll = 0.0
            if len(graph.toll) and row >= LANES * graph.first_state_chunk:
                while level + 1 < graph.levels and _waits(graph, value, row, level):
                    level += 1
                toll = graph.toll[graph.toll_start[row] + level]
            way_home = value[level * rows + row] - toll * graph.coldness
            chance_left = uniform(rng)
            cell = beyond
            step_bits = 0.0
            for arc in range(graph.starts[row // LANES] + row % LANES, graph.starts[row // LANES + 1], LANES):
                target = min(level * rows + graph.offset[arc], beyond)
                bits = way_home - graph.cost[arc] - value[target]
                if bits > _RAREST_STEP_BITS and way_home < POSSIBLE:
                    chance_left -= np.exp(bits * np.log(2))
                    number = graph.number[arc]
                    cell = target
                    step_bits = bits
                    if chance_left <= 0:
                        break
            taken_bits += step_bits
    return count


@inline
def _waits(graph: LevelGraph, value: np.ndarray, row: int, level: int) -> bool:
    rows = len(graph.toll_start)
    now = graph.toll_start[row] + level
    falls = min(graph.toll[now + 1], POSSIBLE) < graph.toll[now]
    return falls and value[level * rows + row] >= value[(level + 1) * rows + row]


@lean_kernel
def copy_by_customer(graph: LevelGraph, table: np.ndarray, order: np.ndarray, highest: bool, into: np.ndarray) -> None:
    """Fill `into[customer, level]` from the state with an empty memory, or with the `highest` of all its states.

    An `order` in which neighbours follow each other keeps the table's cells in the cache.
    """
    rows = len(graph.toll_start)
    for first_level in range(0, graph.levels, 2 * LANES):
        for customer in order:
            first = graph.first_state[customer]
            for level in range(first_level, min(first_level + 2 * LANES, graph.levels)):
                most = table[level * rows + graph.row_of_state[first]]
                for state in range(first + 1, graph.first_state[customer + 1] if highest else 0):
                    most = max(most, table[level * rows + graph.row_of_state[state]])
                into[customer, level] = most
