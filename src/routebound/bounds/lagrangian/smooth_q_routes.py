"""A smooth minimum of all walks over a grid, and its gradient.

Each loop runs along one row of customers in single precision, without branches, so that it compiles to vector
instructions. Costs come divided by the temperature.
"""

from typing import NamedTuple

import numpy as np

from routebound.jit.kernels import inline, lean_kernel

NEVER = np.float32(1e30)
_ZERO, _HALF, _ONE, _DUST = np.array([0, 0.5, 1, 1e-9], dtype=np.float32)
# The smooth minimum of two is a quartic that matches -log(exp(-a) + exp(-b)) where they tie.
_DEPTH, _FADE = np.array([np.log(2), 1 / (8 * np.log(2))], dtype=np.float32)


class Lattice(NamedTuple):
    """Each customer has the same number of ways in, of which way 0 is from the depot. `cost` is [way, customer].

    `value[1 + level, way, customer]` is the smooth minimum of the walks that are there by that level and did not come
    by that way, so that they may leave by its opposite; for way 0, of all walks. The depot's column holds 0, and the
    first layer NEVER. A way reads the flattened `value` at `source[way, customer]` plus its level's offset.
    `toll` is [level, customer], and `mass` is shaped like `value`.
    """

    source: np.ndarray
    cost: np.ndarray
    toll: np.ndarray
    value: np.ndarray
    mass: np.ndarray


@lean_kernel
def soft_walks(lattice: Lattice, flat_value: np.ndarray, coldness: np.float32, scratch: np.ndarray) -> None:
    """Fill `value`. `scratch` is [6, ways + 1, customer] and starts out NEVER."""
    before, after, ways = scratch[1], scratch[2], len(lattice.cost)
    for level in range(len(lattice.toll)):
        _arrive(lattice, flat_value, level, scratch)
        toll = lattice.toll[level]
        for way in range(ways):
            ones, others = (before[way - 1], after[way + 1]) if way else (before[ways - 1], after[ways])
            earlier, value = lattice.value[level, way], lattice.value[level + 1, way]
            for node in range(len(toll)):
                value[node] = _least(_smooth(ones[node], others[node]) + coldness * toll[node], earlier[node])


@lean_kernel
def soft_flows(
    lattice: Lattice, flat_value: np.ndarray, flat_mass: np.ndarray, scratch: np.ndarray, flow: np.ndarray
) -> None:
    """Pass `mass` back along the walks that made each value, adding to `flow[way, customer]`. Clears `mass`."""
    arrival, before, after = scratch[0], scratch[1], scratch[2]
    on_arrival, on_before, on_after = scratch[3], scratch[4], scratch[5]
    ways, size = lattice.cost.shape
    for level in range(len(lattice.toll) - 1, -1, -1):
        _arrive(lattice, flat_value, level, scratch)
        for way in range(ways + 1):
            _clear(on_arrival[way])
            _clear(on_before[way])
            _clear(on_after[way])
        for way in range(ways):
            mass, waiting = lattice.mass[level + 1, way], lattice.mass[level, way]
            earlier, value = lattice.value[level, way], lattice.value[level + 1, way]
            for node in range(size):
                waited = mass[node] if value[node] == earlier[node] else _ZERO
                waiting[node] += waited
                mass[node] = mass[node] - waited if mass[node] > _DUST else _ZERO
            one, other = (way - 1, way + 1) if way else (ways - 1, ways)
            _share_out(mass, before[one], after[other], on_before[one], on_after[other])
            _clear(mass)
        for way in range(ways - 1, 0, -1):
            _share_out(on_before[way], arrival[way], before[way - 1], on_arrival[way], on_before[way - 1])
        for way in range(2, ways):
            _share_out(on_after[way], arrival[way], after[way + 1], on_arrival[way], on_after[way + 1])
        offset = level * lattice.value[0].size
        for way in range(ways):
            passed, source, total = on_arrival[way] if way else on_before[0], lattice.source[way], flow[way]
            for node in range(size):
                total[node] += passed[node]
            for node in range(size):
                flat_mass[np.uint64(max(source[node] + offset, 0))] += passed[node]
    flat_mass[0] = 0.0


@inline
def _arrive(lattice: Lattice, flat_value: np.ndarray, level: int, scratch: np.ndarray) -> None:
    """The cost of arriving by each way, and its smooth minimum over the ways up to each, and from each on."""
    arrival, before, after = scratch[0], scratch[1], scratch[2]
    ways, offset = len(lattice.cost), level * lattice.value[0].size
    for way in range(ways):
        row, source, cost = arrival[way], lattice.source[way], lattice.cost[way]
        for node in range(len(row)):
            row[node] = cost[node] + flat_value[np.uint64(max(source[node] + offset, 0))]
        _blend(row, before[way - 1 if way else ways], before[way])
    for way in range(ways - 1, 1, -1):
        _blend(arrival[way], after[way + 1], after[way])


@inline
def _blend(ones: np.ndarray, others: np.ndarray, blended: np.ndarray) -> None:
    for node in range(len(blended)):
        blended[node] = _smooth(ones[node], others[node])


@inline
def _share_out(
    mass: np.ndarray, ones: np.ndarray, others: np.ndarray, on_ones: np.ndarray, on_others: np.ndarray
) -> None:
    for node in range(len(ones)):
        near = _nearness(ones[node], others[node])
        lesser = _HALF * near * near * near
        share = mass[node] * (lesser if ones[node] > others[node] else _ONE - lesser)
        share = share if share > _DUST else _ZERO
        on_ones[node] += share
        on_others[node] += mass[node] - share


@inline
def _clear(row: np.ndarray) -> None:
    for node in range(len(row)):
        row[node] = 0


@inline
def _smooth(one: float, other: float) -> float:
    near = _nearness(one, other)
    return _least(one, other) - _DEPTH * (near * near) * (near * near)


@inline
def _nearness(one: float, other: float) -> float:
    return _ONE - _least(_FADE * abs(one - other), _ONE)


@inline
def _least(one: float, other: float) -> float:
    return one if one < other else other
