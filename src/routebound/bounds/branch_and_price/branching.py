"""Ways to split a branch so that its fractional answer lies in no part, and every plan in some part.

Where days can change places, a split is orbital (Ostrowski, Linderoth, Rossi and Smriglio 2011): something holds on
one day, or else on none of the days that could take its place.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from routebound.bounds.branch_and_price.columns import ColumnArcs
from routebound.bounds.branch_and_price.master import Branch
from routebound.bounds.branch_and_price.symmetry import keeping
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.fleet import RouteCounts, split_counts
from routebound.core.tolerance import LP_SUM_ERROR

Split = Callable[[], list[Branch]]
# A customer is as remote as the mean way to so many nearest places and back.
_NEAR_PLACES = 5
# A split on days moves much of the master, and so takes long to try.
_VISIT_SPLITS = 2


def splits(data: BoundData, branch: Branch, legs: ColumnArcs, values: np.ndarray, most: int) -> list[Split]:
    """Up to about `most`, of the first kind that has any: on the days of visits and on the numbers of routes; on the
    numbers of trips; on arcs and on which group makes a visit."""
    flow = values[legs.column]
    on_days = _visit_splits(data, branch, legs, flow, _VISIT_SPLITS)
    found = on_days + _count_splits(data, branch, "limits", legs, values, 1 if on_days else most)
    if not found and (legs.trips() > 1).any():
        found = _count_splits(data, branch, "trips", legs, values * legs.trips(), most)
    return found or _route_splits(data, branch, legs, flow, most)


def _count_splits(
    data: BoundData, branch: Branch, field: str, legs: ColumnArcs, counts: np.ndarray, most: int
) -> list[Split]:
    """On the total of these counts by column, or else on those of single groups. `field` has the branch's limits."""
    if _fractional(counts.sum(keepdims=True), 1):
        return [partial(_by_total, branch, field, counts.sum())]
    by_group = np.bincount(legs.groups, counts, len(data.groups))
    return [partial(_by_count, data, branch, field, group, by_group[group]) for (group,) in _fractional(by_group, most)]


def _visit_splits(data: BoundData, branch: Branch, legs: ColumnArcs, flow: np.ndarray, most: int) -> list[Split]:
    """One for each customer. Those go first who are visited most often, and lie furthest from the others."""
    visits = _totals((legs.days[legs.column], legs.heads), flow, (data.days, data.size + 1))[:, :-1]
    doubt = np.abs(visits - np.rint(visits))
    customers = np.flatnonzero(doubt.max(axis=0) > LP_SUM_ERROR)
    if not len(customers):
        return []
    distance = data.lenient_travel.distance[0]
    round_trips = distance[data.places[customers]] + distance[:, data.places[customers]].T
    remoteness = np.sort(round_trips, axis=1)[:, : _NEAR_PLACES + 1].mean(axis=1)
    weight = np.sqrt(doubt.max(axis=0)[customers]) * np.maximum(data.required_visits[customers], 1) * remoteness
    chosen = customers[np.argsort(-weight, kind="stable")[:most]].tolist()
    return [partial(_by_visit, data, branch, int(doubt[:, customer].argmax()), customer) for customer in chosen]


def _route_splits(data: BoundData, branch: Branch, legs: ColumnArcs, flow: np.ndarray, most: int) -> list[Split]:
    cells = (legs.days[legs.column], legs.reloads, legs.tails, legs.heads)
    arcs = _totals(cells, flow, (data.days, *branch.allowed.shape[1:]))[:, :, :-1, :-1]
    callers = _totals((legs.groups[legs.column], legs.heads), flow, (len(data.groups), data.size + 1))[:, :-1]
    found: list[Split] = [partial(_by_caller, data, branch, *cell) for cell in _fractional(callers, most // 3)]
    # Where routes can be driven either way round, barring one direction of an edge gains nothing.
    if data.reversible:
        edges = np.triu(arcs + arcs.swapaxes(2, 3))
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


def _limited(branch: Branch, field: str, counts: RouteCounts) -> Branch:
    return branch._replace(limits=counts) if field == "limits" else branch._replace(trips=counts)


def _by_total(branch: Branch, field: str, count: float) -> list[Branch]:
    return [_limited(branch, field, part) for part in split_counts(getattr(branch, field), -1, count)]


def _by_count(data: BoundData, branch: Branch, field: str, group: int, count: float) -> list[Branch]:
    """More in this group; or fewer in it and in each that could take its place."""
    day = data.groups[group].day
    fewer, more = split_counts(getattr(branch, field), group, count)
    alike = [own for own in _groups_on(data, _orbit(branch, day)) if _same_type(data, own, group)]
    fewer.most[alike] = fewer.most[group]
    return [_limited(branch, field, fewer), _limited(_pinned(branch, day), field, more)]


def _by_visit(data: BoundData, branch: Branch, day: int, customer: int) -> list[Branch]:
    own = branch.choices & (data.patterns.customer == customer)
    visited = data.patterns.visits > 0
    parts = []
    for kept in (own & ~visited[:, _orbit(branch, day)].any(axis=1), own & visited[:, day]):
        if kept.any():
            allowed = branch.allowed.copy()
            allowed[_groups_on(data, np.flatnonzero(~visited[kept].any(axis=0))), :, :, customer] = False
            symmetries = keeping(data, branch.symmetries, np.flatnonzero(kept))
            parts.append(branch._replace(allowed=allowed, choices=branch.choices & ~own | kept, symmetries=symmetries))
    return parts


def _by_caller(data: BoundData, branch: Branch, group: int, customer: int) -> list[Branch]:
    day = data.groups[group].day
    never = branch.allowed.copy()
    never[group, :, :, customer] = False
    only = branch.allowed.copy()
    only[[other for other in _groups_on(data, [day]) if other != group], :, :, customer] = False
    return [_pinned(branch, day)._replace(allowed=allowed) for allowed in (never, only)]


def _by_arc(
    data: BoundData, branch: Branch, both_ways: bool, day: int, reloads: int, tail: int, head: int
) -> list[Branch]:
    """Without the arc; or with no other way out of its tail or into its head."""
    groups = _groups_on(data, [day])
    without = branch.allowed.copy()
    parts = [branch._replace(allowed=without)]
    for start, end in ((tail, head), (head, tail))[: 1 + both_ways]:
        without[_groups_on(data, _orbit(branch, day)), reloads, start, end] = False
        forced = branch.allowed.copy()
        forced[groups, :, start, :] = forced[groups, :, :, end] = forced[groups, :, end, start] = False
        forced[groups, reloads, start, end] = branch.allowed[groups, reloads, start, end]
        parts.append(_pinned(branch, day)._replace(allowed=forced))
    return parts


def _orbit(branch: Branch, day: int) -> np.ndarray:
    """The days that could take this one's place, and itself."""
    return np.unique(branch.symmetries[:, day])


def _pinned(branch: Branch, day: int) -> Branch:
    """With only the symmetries that leave this day in its place."""
    return branch._replace(symmetries=branch.symmetries[branch.symmetries[:, day] == day])


def _same_type(data: BoundData, one: int, other: int) -> bool:
    return data.groups[one].vehicle == data.groups[other].vehicle


def _groups_on(data: BoundData, days: Iterable[int]) -> list[int]:
    days = set(days)
    return [number for number, group in enumerate(data.groups) if group.day in days]
