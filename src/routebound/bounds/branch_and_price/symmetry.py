"""Days that can change places. Of plans that differ only in that, branching need keep just one."""

import itertools
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from routebound.bounds.relaxation.data import BoundData

# With more days than this, only their rotations and reflections are tried.
_MOST_DAYS_PERMUTED = 6


def day_symmetries(data: BoundData) -> np.ndarray:
    """[permutation, day]: a group of permutations that change neither the days' rules nor any customer's choices."""
    identity = np.arange(data.days)[None]
    if data.days == 1:
        return identity
    kinds: dict[Hashable, int] = {}
    kind = np.array([kinds.setdefault(_rules_of(data, day), len(kinds)) for day in range(data.days)])
    orders = np.array(list(_orders(data.days)))
    orders = orders[(kind[orders] == kind).all(axis=1)]
    starts = np.searchsorted(data.patterns.customer, np.arange(data.size + 1))
    seen = set()
    for start, end in itertools.pairwise(starts):
        rows = np.arange(start, end)
        choices = tuple(column[rows].tobytes() for column in data.patterns[1:])
        if len(orders) > 1 and choices not in seen:
            seen.add(choices)
            orders = keeping(data, orders, rows)
    return orders


def keeping(data: BoundData, symmetries: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Those that turn each of these patterns of one customer into one of them."""
    patterns = data.patterns
    visits = patterns.visits[rows]
    quantity = patterns.quantity[rows]
    cost = patterns.cost[rows]

    def permuted(order: np.ndarray) -> set[bytes]:
        return set(map(bytes, np.column_stack([visits[:, order], quantity[:, order], cost]).copy(order="C")))

    if len(symmetries) == 1:
        return symmetries
    unchanged = permuted(np.arange(data.days))
    return symmetries[[permuted(order) == unchanged for order in symmetries]]


def representatives(data: BoundData, symmetries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each day, and for each group, the first that can take its place."""
    days = symmetries.min(axis=0)
    first: dict[tuple[int, int], int] = {}
    groups = [first.setdefault((group.vehicle, days[group.day]), number) for number, group in enumerate(data.groups)]
    return days, np.array(groups)


def _rules_of(data: BoundData, day: int) -> Hashable:
    fleet = tuple((group.vehicle, group.size, group.serves.tobytes()) for group in data.groups if group.day == day)
    return fleet, data.sites[day].windows.tobytes(), data.demand[day].tobytes()


def _orders(days: int) -> Iterator[Sequence[int]]:
    if days <= _MOST_DAYS_PERMUTED:
        yield from itertools.permutations(range(days))
    else:
        for direction, shift in itertools.product((1, -1), range(days)):
            yield [(direction * day + shift) % days for day in range(days)]
