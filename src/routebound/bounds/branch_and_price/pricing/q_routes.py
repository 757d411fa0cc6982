"""Completion bounds from q-routes (Christofides, Mingozzi and Toth 1981): the cheapest walks without 2-cycles."""

from typing import NamedTuple

import numpy as np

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
    levels: tuple[int, int],
    first: np.ndarray,
    last: np.ndarray,
    starts: np.ndarray,
    heads: np.ndarray,
    rises: np.ndarray,
    cost: np.ndarray,
) -> int:
    """Settle a range of levels, so that each entry covers all the levels up to it. Returns the arcs tried.

    Until its level is settled, an entry holds only arrivals at that level.
    """
    best, source, second = table
    tried = 0
    for level in range(levels[0], levels[1]):
        for node in range(len(first)):
            if level > 0:
                _merge(table, level, table, level - 1, node)
                if best[level, node] == best[level - 1, node] and second[level, node] == second[level - 1, node]:
                    continue
            cheapest = best[level, node]
            before = source[level, node]
            other = second[level, node]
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
        best[level, node] = value
        source[level, node] = before


def cheapest_table(
    first: np.ndarray,
    last: np.ndarray,
    top: int,
    tails: np.ndarray,
    heads: np.ndarray,
    rises: np.ndarray,
    cost: np.ndarray,
    budget: Budget,
) -> np.ndarray:
    """[level, customer]: the cheapest walk from the depot that is there by that level."""
    size = len(first)
    shape = (top + 1, size)
    table = QRouteTable(np.full(shape, np.inf), np.full(shape, -1, dtype=np.int32), np.full(shape, np.inf))
    out = np.flatnonzero(tails == size)
    out = out[np.maximum(rises[out], first[heads[out]]) <= last[heads[out]]]
    np.minimum.at(table.best, (np.maximum(rises[out], first[heads[out]]), heads[out]), cost[out])
    between = np.flatnonzero((tails < size) & (heads < size))
    between = between[np.argsort(tails[between], kind="stable")]
    graph = (np.searchsorted(tails[between], np.arange(size + 1)), heads[between], rises[between], cost[between])
    batch = 1 + _ARCS_PER_CALL // (len(between) + size)
    for level in range(0, top + 1, batch):
        levels = (level, min(level + batch, top + 1))
        tried = _settle_levels(table, levels, first, last, *graph)
        budget.charge(4e-9 * tried + 1e-8 * size * (levels[1] - level))
    return table.best
