"""Dynamic programming over ng-states and the levels of one resource: the cheapest way home from each, or the soft
minimum over all ways, and the flows that are its gradient.

Costs are in bits, that is divided by the temperature, and a walk has the weight 2 ** -cost. Levels come in blocks of
eight, one to a lane. A table is flat, and shaped [1 + block, state, 16]: each entry repeats the next block's lanes, so
that any eight levels in a row lie in one cache line.
"""

from typing import Any, NamedTuple

import numpy as np

from routebound.jit.kernels import inline, inner, lean_kernel
from routebound.jit.lanes import LANES, any_less, exp2, greater, least_lane, lesser, load, log2, store, suffix_minima
from routebound.jit.rng import uniform

NEVER = 1e30
ENTRY = 2 * LANES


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
    toll: np.ndarray  # [node, level]: the cost of being served then, not in bits; the last block is all NEVER
    coldness: float  # bits for each unit of cost
    waits: bool  # whether a walk may wait for a later level


@lean_kernel
def fill_completions(graph: LevelGraph, value: np.ndarray, soft: bool, stamps: np.ndarray) -> None:
    """Fill `value` with what it costs to get home after arriving in a state. `stamps` is [2, customer] of scratch."""
    size, first_state = len(graph.order), graph.first_state
    layer, blocks = ENTRY * first_state[size + 1], graph.toll.shape[1] // LANES
    for customer in range(size):
        _close(graph, value, customer, (graph.blocks[customer, 1] + 2) * layer)
    for block in range(blocks - 1, -1, -1):
        base = (block + 1) * layer
        home = load(graph.toll, size * graph.toll.shape[1] + block * LANES) * graph.coldness
        _put(value, base + ENTRY * first_state[size], layer, lesser(home, NEVER))
        for k in range(graph.first_light, size):
            stamps[0, graph.order[k]] = stamps[1, graph.order[k]] = 0
            if _is_near(graph, graph.order[k], block):
                _close(graph, value, graph.order[k], base)
        # Light customers are settled again for as long as those that they lead to get cheaper.
        first, clock = 0, 0
        while first < size:
            sweep, first = first, size
            for k in range(sweep, size):
                customer = graph.order[k]
                if not _is_near(graph, customer, block):
                    continue
                stale = k < graph.first_light or stamps[0, customer] == 0
                for arc in range(graph.short_starts[customer], graph.short_starts[customer + 1]):
                    stale |= stamps[1, graph.short_heads[arc]] > stamps[0, customer]
                if stale:
                    clock += 1
                    stamps[0, customer] = clock
                    if _settle(graph, value, customer, block, soft) and k >= graph.first_light:
                        stamps[1, customer], first = clock, graph.first_light


@inline
def _is_near(graph: LevelGraph, customer: int, block: int) -> bool:
    return graph.blocks[customer, 0] - 1 <= block <= graph.blocks[customer, 1] + 1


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
    layer, first, end = ENTRY * states, graph.first_state[customer], graph.first_state[customer + 1]
    base = (block + 1) * layer
    if not graph.blocks[customer, 0] <= block <= graph.blocks[customer, 1]:
        early = graph.waits and block < graph.blocks[customer, 0]
        changed = early and value[base + ENTRY * first] != value[base + ENTRY * first + LANES]
        for index in range(base + ENTRY * first, base + ENTRY * end, ENTRY):
            _put(value, index, layer, lesser(value[np.uint64(index + LANES)] if early else NEVER, NEVER))
        return changed
    toll = load(graph.toll, customer * graph.toll.shape[1] + block * LANES) * graph.coldness
    shared = _least(graph, value, states + customer, base, lesser(NEVER, NEVER))
    shared_weight = _weight(graph, value, states + customer, base, shared) if soft else shared
    changed = False
    for state in range(first, end):
        least, index = _least(graph, value, state, base, shared), base + ENTRY * state
        if soft:
            least = least - log2(shared_weight * exp2(least - shared) + _weight(graph, value, state, base, least))
        least = lesser(least + toll, NEVER)
        if graph.waits:
            least = suffix_minima(least, value[np.uint64(index + LANES)])
        changed |= any_less(least + (2e-3 if soft else 0.0), load(value, index))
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

    Adds to `flow[arc number, lane]`. Lowers `prefix[customer, level]` to where a way on that cost c would draw a flow
    of 2 ** -(prefix + c).
    """
    size = len(graph.order)
    for block in range(graph.toll.shape[1] // LANES - 1):
        # Each sweep of the light customers moves their mass up a lane. What float error leaves after that is dropped.
        for sweep in range(LANES + 2):
            moved = False
            for k in range(size - 1, graph.first_light - 1, -1):
                least = least_mass if sweep <= LANES else np.inf
                moved |= _spread(graph, value, mass, graph.order[k], block, least, flow, prefix)
            if not moved:
                break
        for k in range(graph.first_light):
            _spread(graph, value, mass, graph.order[k], block, least_mass, flow, prefix)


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
    states, cell = graph.first_state[len(graph.order) + 1], customer * graph.toll.shape[1] + block * LANES
    layer, toll = ENTRY * states, load(graph.toll, cell)
    base = (block + 1) * layer
    most, total, found = lesser(-NEVER, -NEVER), lesser(0.0, 0.0), False
    for state in range(graph.first_state[customer], graph.first_state[customer + 1]):
        index = base + ENTRY * state
        here = load(mass, index) + load(mass, index - layer + LANES)
        store(mass, index - layer + LANES, 0.0)
        if graph.waits and any_less(least_mass, here) and any_less(lesser(load(graph.toll, cell + 1), NEVER / 2), toll):
            store(mass, index, here)
            for lane in range(LANES):
                if _waits(graph, value, index + lane, customer, block * LANES + lane):
                    mass[index + lane + 1], mass[index + lane] = mass[index + lane + 1] + mass[index + lane], 0.0
            here = load(mass, index)
        store(mass, index, 0.0)
        if any_less(least_mass, here):
            # Lanes with no way home are kept far below all others.
            own = load(value, index)
            bits = log2(here) + lesser(own - toll * graph.coldness, NEVER / 4 - own)
            _send(graph, value, mass, state, base, bits, flow)
            top = greater(most, bits)
            most, total, found = top, total * exp2(most - top) + exp2(bits - top), True
    if found:
        bits = most + log2(total)
        _send(graph, value, mass, states + customer, base, bits, flow)
        store(prefix, cell, lesser(load(prefix, cell), 0.0 - bits))
    return found


@inline
def _waits(graph: LevelGraph, value: np.ndarray, index: int, customer: int, level: int) -> bool:
    """Waiting gains nothing unless the toll falls."""
    falls = min(graph.toll[customer, level + 1], NEVER / 2) < graph.toll[customer, level]
    return graph.waits and falls and value[index] >= value[index + 1]


@inline
def _send(
    graph: LevelGraph, value: np.ndarray, mass: np.ndarray, row: int, base: int, bits: Any, flow: np.ndarray
) -> None:
    for arc in _arcs(graph, row):
        sent = exp2(lesser(bits - _onward(graph, value, arc, base), 30.0))
        target, total = _target(graph, arc, base), LANES * graph.number[arc]
        store(mass, target, load(mass, target) + sent)
        store(flow, total, load(flow, total) + sent)


@lean_kernel
def sample_walks(
    graph: LevelGraph,
    value: np.ndarray,
    owner: np.ndarray,
    starts: np.ndarray,
    rng: np.ndarray,
    walks: np.ndarray,
    surprise: np.ndarray,
) -> int:
    """Draw a walk from each of `starts`, [walk, (arc number, index in `value`)]. Its arcs' numbers go in `walks`.

    `surprise` gets minus log2 of each step's chance. `owner` is each state's node. Returns the number of steps.
    """
    size, states, count = len(graph.order), len(owner), 0
    layer, beyond = ENTRY * states, graph.toll.shape[1] // LANES * ENTRY * states
    for walk in range(len(starts)):
        begun, number, index, taken = count, starts[walk, 0], starts[walk, 1], 0.0
        while True:
            if count == len(walks) or index >= beyond:
                count = begun
                break
            walks[count], surprise[count], count = number, -taken, count + 1
            state, level = index % layer // ENTRY, (index // layer - 1) * LANES + index % ENTRY
            if owner[state] == size:
                break
            while True:
                base = (level // LANES + 1) * layer + level % LANES
                if value[base + ENTRY * state] > NEVER / 2 or not _waits(
                    graph, value, base + ENTRY * state, owner[state], level
                ):
                    break
                level += 1
            own, left, index = (
                value[base + ENTRY * state] - graph.toll[owner[state], level] * graph.coldness,
                uniform(rng),
                beyond,
            )
            for row in (state, states + owner[state]):
                for arc in _arcs(graph, row):
                    target = _target(graph, arc, base)
                    bits = own - graph.cost[arc] - value[target]
                    if left > 0 and bits > -20:
                        left, number, index, taken = left - np.exp(bits * np.log(2)), graph.number[arc], target, bits
    return count


@lean_kernel
def score_arcs(
    prefix: np.ndarray, onward: np.ndarray, last: np.ndarray, rise: np.ndarray, cost: np.ndarray, score: np.ndarray
) -> None:
    """Lower `score[tail, head]` to the least of `prefix[tail, level] + cost + onward[head, level + rise]`."""
    width = prefix.shape[1]
    for tail in range(len(score)):
        low, high = 0, width - LANES - 1
        while low <= high and prefix[tail, low] > NEVER / 8:
            low += 1
        while low <= high and prefix[tail, high] > NEVER / 8:
            high -= 1
        for head in range(len(score)):
            if cost[tail, head] < NEVER:
                least, shift = lesser(NEVER, NEVER), head * width + rise[tail, head]
                for level in range(low, min(high, last[head] - rise[tail, head]) + 1, LANES):
                    least = lesser(least, load(prefix, tail * width + level) + load(onward, shift + level))
                score[tail, head] = min(score[tail, head], least_lane(least) + cost[tail, head])
