"""Exact dynamic programs over a grid: the cheapest walk to each state, and across each arc."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.grid import ResourceGrid
from routebound.bounds.relaxation.arcs import ArcList
from routebound.bounds.relaxation.budget import Budget
from routebound.jit.kernels import inline, lean_kernel

_ARCS_PER_CALL = 40_000_000


class QRouteTable(NamedTuple):
    """[level, customer]: the cheapest way there, where it came from, and the cheapest from anywhere else."""

    best: np.ndarray
    source: np.ndarray
    second: np.ndarray


@lean_kernel
def _settle_levels(
    table: QRouteTable,
    waiting: QRouteTable,
    levels: tuple[int, int],
    first: np.ndarray,
    last: np.ndarray,
    toll: np.ndarray,
    starts: np.ndarray,
    heads: np.ndarray,
    rises: np.ndarray,
    cost: np.ndarray,
) -> int:
    """Settle a range of levels, so that each entry covers all the levels up to it. Returns the arcs tried.

    Until its level is settled, an entry holds only arrivals at that level. `waiting` has one level: all arrivals so
    far, without tolls, as a walk may wait for a lower one.
    """
    best, source, second = table
    tried = 0
    for level in range(levels[0], levels[1]):
        for node in range(len(first)):
            _merge(waiting, 0, table, level, node)
            toll_here = toll[level, node] if level <= last[node] else np.inf
            best[level, node], source[level, node] = waiting.best[0, node] + toll_here, waiting.source[0, node]
            second[level, node] = waiting.second[0, node] + toll_here
            if level > 0:
                _merge(table, level, table, level - 1, node)
                if best[level, node] == best[level - 1, node] and second[level, node] == second[level - 1, node]:
                    continue
            cheapest, before, other = best[level, node], source[level, node], second[level, node]
            if cheapest == np.inf:
                continue
            tried += starts[node + 1] - starts[node]
            for arc in range(starts[node], starts[node + 1]):
                head = heads[arc]
                arrival = max(level + rises[arc], first[head])
                if arrival <= last[head]:
                    value = cost[arc] + (other if head == before else cheapest)
                    if value < second[arrival, head]:
                        _improve(table, arrival, head, value, node)
    return tried


@inline
def _merge(table: QRouteTable, level: int, other: QRouteTable, other_level: int, node: int) -> None:
    _improve(table, level, node, other.best[other_level, node], other.source[other_level, node])
    table.second[level, node] = min(table.second[level, node], other.second[other_level, node])


@inline
def _improve(table: QRouteTable, level: int, node: int, value: float, before: int) -> None:
    best, source, second = table
    if before != source[level, node]:
        second[level, node] = min(second[level, node], max(value, best[level, node]))
    if value < best[level, node]:
        best[level, node], source[level, node] = value, before


@lean_kernel
def _least_sums(
    forward: np.ndarray,
    backward: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    tails: np.ndarray,
    heads: np.ndarray,
    rises: np.ndarray,
    through: np.ndarray,
) -> None:
    """The tables are [customer, level], in integers so that the inner loop compiles to vector instructions."""
    for arc in range(len(tails)):
        tail, head, rise = tails[arc], heads[arc], rises[arc]
        if max(tail, head) == len(first):
            continue
        end = max(first[tail], min(last[tail], last[head] - rise) + 1)
        before, after = forward[tail, first[tail] : end], backward[head, first[tail] + rise : end + rise]
        least = np.int32(2**30)
        for level in range(len(before)):
            least = min(least, np.int32(before[level] + after[level]))
        through[arc] = least


def cheapest_table(
    grid: ResourceGrid, tails: np.ndarray, heads: np.ndarray, rises: np.ndarray, cost: np.ndarray, budget: Budget
) -> np.ndarray:
    """[level, customer]: the cheapest walk from the depot that is there by that level."""
    size = len(grid.first)
    table, waiting = (
        QRouteTable(np.full(shape, np.inf), np.full(shape, -1, dtype=np.int32), np.full(shape, np.inf))
        for shape in (grid.toll.shape, (1, size))
    )
    out = np.flatnonzero(tails == size)
    out = out[np.maximum(rises[out], grid.first[heads[out]]) <= grid.last[heads[out]]]
    table.best[np.maximum(rises[out], grid.first[heads[out]]), heads[out]] = cost[out]
    between = np.flatnonzero((tails < size) & (heads < size))
    between = between[np.argsort(tails[between], kind="stable")]
    graph = (np.searchsorted(tails[between], np.arange(size + 1)), heads[between], rises[between], cost[between])
    batch = 1 + _ARCS_PER_CALL // (len(between) + size)
    for level in range(0, grid.top + 1, batch):
        levels = (level, min(level + batch, grid.top + 1))
        tried = _settle_levels(table, waiting, levels, grid.first, grid.last, grid.toll, *graph)
        budget.charge(4e-9 * tried + 1e-8 * size * (levels[1] - level))
    return table.best


def costs_through(
    grid: ResourceGrid, forward: np.ndarray, backward: np.ndarray, roads: ArcList, budget: Budget
) -> np.ndarray:
    """For each arc between customers, roughly the cheapest way to its tail and on from its head."""
    unit = max(np.abs(table[np.isfinite(table)]).max(initial=1e-9) for table in (forward, backward)) / 2**26
    ahead, behind = (np.minimum(t.T / unit, 2**29).astype(np.int32, order="C") for t in (forward, backward))
    rises, through = grid.rises(roads), np.zeros(len(roads.tails))
    batch = 1 + 20 * _ARCS_PER_CALL // (grid.top + 100)
    for part in (slice(start, start + batch) for start in range(0, len(through), batch)):
        tails, heads = roads.tails[part], roads.heads[part]
        _least_sums(ahead, behind, grid.first, grid.last, tails, heads, rises[part], through[part])
        budget.charge(len(through[part]) * (1e-7 + 1e-10 * grid.top))
    return unit * through
