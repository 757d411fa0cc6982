"""Dynamic programming over ng-states and the levels of one resource: the cheapest way home from each, or the soft
minimum over all ways, and the flows that are its gradient.

Costs are in bits, that is divided by the temperature, and a walk has the weight 2 ** -cost. Levels come in blocks of
eight, one to a lane. A table is flat, and shaped [1 + block, state, 16]: each entry repeats the next block's lanes, so
that any eight levels in a row lie in one cache line.
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.jit.kernels import inline, inner, lean_kernel
from routebound.jit.lanes import LANES, any_less, exp2, greater, lesser, load, log2, store, suffix_minima
from routebound.jit.rng import uniform

# The cost of what cannot be done. It is finite, so that sums and differences of it stay numbers.
NEVER = 1e30
# Whatever duals have been taken off NEVER, it stays above this.
POSSIBLE = NEVER / 2
# Flows keep the lanes that have no way home this far below the others, so a score is real only well under it.
_NO_WAY_HOME = NEVER / 4
POSSIBLE_SCORE = _NO_WAY_HOME / 2
# Above every real value, and yet lost when it is added to NEVER.
HIGHEST_VALUE = 1e20
ENTRY = 2 * LANES
# In bits. A soft minimum over cycles falls for ever, so a smaller gain is no reason to settle a customer again.
_LEAST_SOFT_GAIN = 2e-3
# A flow is cut here, so that one which float error has blown up does not overflow.
_MOST_FLOW_BITS = 30.0
# A step this unlikely is not worth its power when a walk is drawn.
_RAREST_STEP_BITS = -20
_SETTLED, _CHEAPENED = range(2)


class LevelGraph(NamedTuple):
    """Arcs are listed by row: one for each ng-state, then one for each customer with the arcs that its states share.

    A customer is *light* if one of its arcs rises by less than a block, so that it depends on its own block.
    """

    first_state: np.ndarray  # [node + 1]: the state with an empty memory, which the node's others follow
    starts: np.ndarray  # [row + 1]
    offset: np.ndarray  # [arc]: from the start of the tail's block to the head's state and level
    cells: np.ndarray  # [arc, 2]: the head's entries just before and just after its blocks, which stand for all beyond
    cost: np.ndarray  # [arc]
    number: np.ndarray  # [arc]: where its flow is added up
    order: np.ndarray  # the customers, the light ones last
    first_light: int
    short_starts: np.ndarray  # [customer + 1]
    short_heads: np.ndarray  # the light customers that a customer reaches within a block
    blocks: np.ndarray  # [customer, 2]: the first and the last in which it can be served
    toll: np.ndarray  # [row, level]: the cost of being served then, not in bits; the last block is all NEVER
    toll_row: np.ndarray  # [node]
    coldness: float  # bits for each unit of cost
    waits: bool  # whether a walk may wait for a later level


@lean_kernel
def fill_completions(graph: LevelGraph, value: np.ndarray, soft: bool, stamps: np.ndarray) -> None:
    """Fill `value` with what it costs to get home after arriving in a state.

    `stamps` is scratch: by customer, when it was last settled and when it last got cheaper.
    """
    size = len(graph.order)
    layer = ENTRY * graph.first_state[size + 1]
    blocks = graph.toll.shape[1] // LANES
    for customer in range(size):
        _close(graph, value, customer, (graph.blocks[customer, 1] + 2) * layer)
    for block in range(blocks - 1, -1, -1):
        base = (block + 1) * layer
        home = load(graph.toll, _toll_cell(graph, size, block)) * graph.coldness
        _put(value, base + ENTRY * graph.first_state[size], layer, lesser(home, NEVER))
        for rank in range(graph.first_light, size):
            customer = graph.order[rank]
            stamps[_SETTLED, customer] = stamps[_CHEAPENED, customer] = 0
            if _is_near(graph, customer, block):
                _close(graph, value, customer, base)
        # Light customers are settled again for as long as those that they lead to get cheaper.
        next_sweep = 0
        clock = 0
        while next_sweep < size:
            sweep = next_sweep
            next_sweep = size
            for rank in range(sweep, size):
                customer = graph.order[rank]
                if not _is_near(graph, customer, block):
                    continue
                stale = rank < graph.first_light or stamps[_SETTLED, customer] == 0
                for arc in range(graph.short_starts[customer], graph.short_starts[customer + 1]):
                    stale |= stamps[_CHEAPENED, graph.short_heads[arc]] > stamps[_SETTLED, customer]
                if stale:
                    clock += 1
                    stamps[_SETTLED, customer] = clock
                    if _settle(graph, value, customer, block, soft) and rank >= graph.first_light:
                        stamps[_CHEAPENED, customer] = clock
                        next_sweep = graph.first_light


@inline
def _is_near(graph: LevelGraph, customer: int, block: int) -> bool:
    return graph.blocks[customer, 0] - 1 <= block <= graph.blocks[customer, 1] + 1


@inline
def _toll_cell(graph: LevelGraph, node: int, block: int) -> int:
    return graph.toll_row[node] * graph.toll.shape[1] + block * LANES


@inline
def _close(graph: LevelGraph, value: np.ndarray, customer: int, base: int) -> None:
    for state in range(graph.first_state[customer], graph.first_state[customer + 1]):
        store(value, base + ENTRY * state, NEVER)


@inline
def _put(value: np.ndarray, index: int, layer: int, lanes: Any) -> None:
    store(value, index, lanes)
    store(value, index - layer + LANES, lanes)


@inline
def _settle(graph: LevelGraph, value: np.ndarray, customer: int, block: int, soft: bool) -> bool:
    """Work out a customer's states in one block. Says whether any got cheaper."""
    states = graph.first_state[len(graph.order) + 1]
    layer = ENTRY * states
    first = graph.first_state[customer]
    end = graph.first_state[customer + 1]
    base = (block + 1) * layer
    if not graph.blocks[customer, 0] <= block <= graph.blocks[customer, 1]:
        early = graph.waits and block < graph.blocks[customer, 0]
        changed = early and value[base + ENTRY * first] != value[base + ENTRY * first + LANES]
        for index in range(base + ENTRY * first, base + ENTRY * end, ENTRY):
            _put(value, index, layer, lesser(value[np.uint64(index + LANES)] if early else NEVER, NEVER))
        return changed
    toll = load(graph.toll, _toll_cell(graph, customer, block)) * graph.coldness
    shared = _least(graph, value, states + customer, base, lesser(NEVER, NEVER))
    shared_weight = _weight(graph, value, states + customer, base, shared) if soft else shared
    changed = False
    for state in range(first, end):
        index = base + ENTRY * state
        least = _least(graph, value, state, base, shared)
        if soft:
            least = least - log2(shared_weight * exp2(least - shared) + _weight(graph, value, state, base, least))
        least = lesser(least + toll, NEVER)
        if graph.waits:
            least = suffix_minima(least, value[np.uint64(index + LANES)])
        changed |= any_less(least + (_LEAST_SOFT_GAIN if soft else 0.0), load(value, index))
        _put(value, index, layer, least)
    return changed


@inline
def _target(graph: LevelGraph, arc: int, base: int) -> int:
    return min(max(base + graph.offset[arc], graph.cells[arc, 0]), graph.cells[arc, 1])


@inline
def _onward(graph: LevelGraph, value: np.ndarray, arc: int, base: int) -> Any:
    return load(value, _target(graph, arc, base)) + graph.cost[arc]


@inline
def _arcs(graph: LevelGraph, row: int) -> range:
    """Unsigned, which spares a test for negative indices."""
    return range(np.uint64(graph.starts[np.uint64(row)]), np.uint64(graph.starts[np.uint64(row + 1)]))


@inline
def _least(graph: LevelGraph, value: np.ndarray, row: int, base: int, least: Any) -> Any:
    for arc in _arcs(graph, row):
        least = lesser(least, _onward(graph, value, arc, base))
    return least


@inline
def _weight(graph: LevelGraph, value: np.ndarray, row: int, base: int, least: Any) -> Any:
    total = lesser(0.0, 0.0)
    for arc in _arcs(graph, row):
        total = total + exp2(least - _onward(graph, value, arc, base))
    return total


@lean_kernel
def spread_flows(
    graph: LevelGraph, value: np.ndarray, mass: np.ndarray, least_mass: float, flow: np.ndarray, prefix: np.ndarray
) -> None:
    """Send the `mass` that has arrived in each state home, and clear it. Less than `least_mass` is dropped.

    Adds to `flow[arc number, lane]`. Lowers `prefix[customer, level]`, unless it has no rows, to where a way on that
    cost c would draw a flow of 2 ** -(prefix + c).
    """
    size = len(graph.order)
    for block in range(graph.toll.shape[1] // LANES - 1):
        # Each sweep of the light customers moves their mass up a lane. What float error leaves after that is dropped.
        for sweep in range(LANES + 2):
            moved = False
            for rank in range(size - 1, graph.first_light - 1, -1):
                least = least_mass if sweep <= LANES else np.inf
                moved |= _spread(graph, value, mass, graph.order[rank], block, least, flow, prefix)
            if not moved:
                break
        for rank in range(graph.first_light):
            _spread(graph, value, mass, graph.order[rank], block, least_mass, flow, prefix)


@inner
def _spread(
    graph: LevelGraph,
    value: np.ndarray,
    mass: np.ndarray,
    customer: int,
    block: int,
    least_mass: float,
    flow: np.ndarray,
    prefix: np.ndarray,
) -> bool:
    if not _is_near(graph, customer, block):
        return False
    states = graph.first_state[len(graph.order) + 1]
    layer = ENTRY * states
    base = (block + 1) * layer
    cell = _toll_cell(graph, customer, block)
    toll = load(graph.toll, cell)
    # The states' flows add up to `total` times 2 ** `most`.
    most = lesser(-NEVER, -NEVER)
    total = lesser(0.0, 0.0)
    found = False
    for state in range(graph.first_state[customer], graph.first_state[customer + 1]):
        index = base + ENTRY * state
        here = load(mass, index) + load(mass, index - layer + LANES)
        store(mass, index - layer + LANES, 0.0)
        if graph.waits and any_less(least_mass, here) and any_less(lesser(load(graph.toll, cell + 1), POSSIBLE), toll):
            store(mass, index, here)
            for lane in range(LANES):
                if _waits(graph, value, index + lane, customer, block * LANES + lane):
                    mass[index + lane + 1] += mass[index + lane]
                    mass[index + lane] = 0.0
            here = load(mass, index)
        store(mass, index, 0.0)
        if any_less(least_mass, here):
            way_home = load(value, index)
            bits = log2(here) + lesser(way_home - toll * graph.coldness, _NO_WAY_HOME - way_home)
            _send(graph, value, mass, state, base, bits, flow)
            top = greater(most, bits)
            total = total * exp2(most - top) + exp2(bits - top)
            most = top
            found = True
    if found:
        bits = most + log2(total)
        _send(graph, value, mass, states + customer, base, bits, flow)
        if len(prefix):
            cell = customer * prefix.shape[1] + block * LANES
            store(prefix, cell, lesser(load(prefix, cell), 0.0 - bits))
    return found


@inline
def _waits(graph: LevelGraph, value: np.ndarray, index: int, customer: int, level: int) -> bool:
    """Waiting gains nothing unless the toll falls."""
    row = graph.toll_row[customer]
    falls = min(graph.toll[row, level + 1], POSSIBLE) < graph.toll[row, level]
    return graph.waits and falls and value[index] >= value[index + 1]


@inline
def _send(
    graph: LevelGraph, value: np.ndarray, mass: np.ndarray, row: int, base: int, bits: Any, flow: np.ndarray
) -> None:
    for arc in _arcs(graph, row):
        sent = exp2(lesser(bits - _onward(graph, value, arc, base), _MOST_FLOW_BITS))
        target = _target(graph, arc, base)
        arc_lanes = LANES * graph.number[arc]
        store(mass, target, load(mass, target) + sent)
        store(flow, arc_lanes, load(flow, arc_lanes) + sent)


@lean_kernel
def sample_walks(
    graph: LevelGraph,
    value: np.ndarray,
    node_of_state: np.ndarray,
    starts: np.ndarray,
    rng: np.ndarray,
    walks: np.ndarray,
    surprise: np.ndarray,
) -> int:
    """Draw a walk from each of `starts`, [walk, (arc number, index in `value`)]. Its arcs' numbers go in `walks`.

    `surprise` gets minus log2 of each step's chance. Returns the number of steps.
    """
    size = len(graph.order)
    states = len(node_of_state)
    layer = ENTRY * states
    beyond = graph.toll.shape[1] // LANES * layer
    count = 0
    for walk in range(len(starts)):
        begun = count
        number = starts[walk, 0]
        index = starts[walk, 1]
        taken_bits = 0.0
        while True:
            if count == len(walks) or index >= beyond:
                count = begun
                break
            walks[count] = number
            surprise[count] = -taken_bits
            count += 1
            state = index % layer // ENTRY
            node = node_of_state[state]
            if node == size:
                break
            level = (index // layer - 1) * LANES + index % ENTRY
            while True:
                base = (level // LANES + 1) * layer + level % LANES
                cell = base + ENTRY * state
                if value[cell] > POSSIBLE or not _waits(graph, value, cell, node, level):
                    break
                level += 1
            way_home = value[cell] - graph.toll[graph.toll_row[node], level] * graph.coldness
            chance_left = uniform(rng)
            index = beyond
            for row in (state, states + node):
                for arc in _arcs(graph, row):
                    target = _target(graph, arc, base)
                    bits = way_home - graph.cost[arc] - value[target]
                    if chance_left > 0 and bits > _RAREST_STEP_BITS:
                        chance_left -= np.exp(bits * np.log(2))
                        number = graph.number[arc]
                        index = target
                        taken_bits = bits
    return count


@lean_kernel
def copy_rows(graph: LevelGraph, value: np.ndarray, onward: np.ndarray, prefix: np.ndarray) -> None:
    """Fill `onward[customer, level]` with the value of an empty memory.

    Unless it has no rows, fill `prefix` so that a way on of cost c beats that of some state just if prefix + c < 0.
    """
    size, width = onward.shape
    layer = ENTRY * graph.first_state[size + 1]
    for customer in range(size):
        first = graph.first_state[customer]
        for block in range(width // LANES):
            cell = customer * width + block * LANES
            base = (min(max(block, graph.blocks[customer, 0] - 1), graph.blocks[customer, 1] + 1) + 1) * layer
            highest = load(value, base + ENTRY * first)
            store(onward, cell, highest)
            if len(prefix):
                for state in range(first + 1, graph.first_state[customer + 1]):
                    highest = greater(highest, load(value, base + ENTRY * state))
                toll = load(graph.toll, _toll_cell(graph, customer, block))
                store(prefix, cell, toll - lesser(highest, HIGHEST_VALUE))
