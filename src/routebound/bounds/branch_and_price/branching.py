"""Ways to split a branch so that its fractional answer lies in no part, and every plan in some part."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from routebound.bounds.branch_and_price.columns import ColumnArcs
from routebound.bounds.branch_and_price.master import Branch
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.fleet import split_counts
from routebound.core.tolerance import LP_SUM_ERROR

Split = Callable[[], list[Branch]]


def fleet_splits(branch: Branch, legs: ColumnArcs, values: np.ndarray, most: int) -> list[Split]:
    """The split on the number of routes, or else up to `most` on the numbers of single groups."""
    counts = np.append(np.bincount(legs.groups, values, len(branch.allowed)), values.sum())
    rows = [(len(counts) - 1,)] if _fractional(counts[-1:], 1) else _fractional(counts, most)
    return [partial(_by_count, branch, row, counts[row]) for (row,) in rows]


def route_splits(data: BoundData, branch: Branch, legs: ColumnArcs, values: np.ndarray, most: int) -> list[Split]:
    """About `most` splits on the days of visits, or else on arcs and on which group makes a visit."""
    size, flow = data.size, values[legs.column]
    visits = _totals((legs.days[legs.column], legs.heads), flow, (data.days, size + 1))[:, :size]
    if cells := _fractional(visits, most):
        return [partial(_by_visit, data, branch, *cell) for cell in cells]
    arcs = _totals((legs.days[legs.column], legs.tails, legs.heads), flow, (data.days, size + 1, size + 1))
    arcs = arcs[:, :size, :size]
    callers = _totals((legs.groups[legs.column], legs.heads), flow, (len(data.groups), size + 1))[:, :size]
    found: list[Split] = [partial(_by_caller, data, branch, *cell) for cell in _fractional(callers, most // 3)]
    # Where routes can be driven either way round, barring one direction of an edge gains nothing.
    if data.reversible:
        edges = np.triu(arcs + arcs.transpose(0, 2, 1))
        found += [partial(_by_arc, data, branch, True, *cell) for cell in _fractional(edges, most)]
    if not data.reversible or not found:
        found += [partial(_by_arc, data, branch, False, *cell) for cell in _fractional(arcs, most)]
    return found


def _totals(cells: tuple[np.ndarray, ...], flow: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    totals = np.zeros(shape)
    np.add.at(totals, cells, flow)
    return totals


def _fractional(values: np.ndarray, most: int) -> list[tuple[int, ...]]:
    """The cells furthest from a whole number."""
    cells = np.argwhere(np.abs(values - np.rint(values)) > LP_SUM_ERROR)
    order = np.argsort(np.abs(values[tuple(cells.T)] % 1 - 0.55), kind="stable")
    return [tuple(cell) for cell in cells[order[:most]].tolist()]


def _by_count(branch: Branch, row: int, count: float) -> list[Branch]:
    return [branch._replace(limits=limits) for limits in split_counts(branch.limits, row, count)]


def _by_visit(data: BoundData, branch: Branch, day: int, customer: int) -> list[Branch]:
    others, visited = data.patterns.customer != customer, data.patterns.visits[:, day] > 0
    allowed = branch.allowed.copy()
    allowed[list(_groups_on(data, day)), :, customer] = False
    without = branch._replace(allowed=allowed, choices=branch.choices & (others | ~visited))
    return [without, branch._replace(choices=branch.choices & (others | visited))]


def _by_caller(data: BoundData, branch: Branch, group: int, customer: int) -> list[Branch]:
    never, only = branch.allowed.copy(), branch.allowed.copy()
    never[group, :, customer] = False
    only[[other for other in _groups_on(data, data.groups[group].day) if other != group], :, customer] = False
    return [branch._replace(allowed=never), branch._replace(allowed=only)]


def _by_arc(data: BoundData, branch: Branch, both_ways: bool, day: int, tail: int, head: int) -> list[Branch]:
    """Without the arc; or with no other way out of its tail or into its head."""
    groups, parts = list(_groups_on(data, day)), [branch.allowed.copy()]
    for start, end in ((tail, head), (head, tail))[: 1 + both_ways]:
        parts[0][groups, start, end] = False
        forced = branch.allowed.copy()
        forced[groups, start, :] = forced[groups, :, end] = forced[groups, end, start] = False
        forced[groups, start, end] = branch.allowed[groups, start, end]
        parts.append(forced)
    return [branch._replace(allowed=allowed) for allowed in parts]


def _groups_on(data: BoundData, day: int) -> Iterator[int]:
    return (number for number, group in enumerate(data.groups) if group.day == day)
