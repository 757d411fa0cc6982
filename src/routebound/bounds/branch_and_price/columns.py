"""Routes as columns: what they cost, and how they count in the rows of the master."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts
from routebound.jit.kernels import lean_kernel

MOST_SUBSET_ROWS = 63
# In place of the reload depot of an arc that has none.
DIRECT = -1


class RouteColumn(NamedTuple):
    """A route of a group, by customer numbers. Pricing may repeat a customer, and relax rules.

    `reloads` has for each arc the depot at which it reloads, or `DIRECT`. It may be empty if none does.
    """

    group: int
    stops: tuple[int, ...]
    cost: float
    reloads: tuple[int, ...] = ()


def on_each(groups: np.ndarray, columns: Sequence[RouteColumn]) -> list[RouteColumn]:
    """The same routes for each of these groups."""
    return [RouteColumn(group, *column[1:]) for group in groups.tolist() for column in columns]


class SubsetRowCuts(NamedTuple):
    """Subset-row cuts: on a day, at most one route visits two of three customers. Both masks are [triple, node].

    A route that leaves the customers a triple `recalls` starts counting afresh, which keeps labelling fast.
    """

    day: np.ndarray
    members: np.ndarray
    recalls: np.ndarray

    @classmethod
    def none(cls, size: int) -> "SubsetRowCuts":
        return cls(np.zeros(0, dtype=np.int64), *np.zeros((2, 0, size + 1), dtype=np.bool_))

    def only(self, kept: np.ndarray) -> "SubsetRowCuts":
        return SubsetRowCuts(*(part[kept] for part in self))

    def joined(self, more: "SubsetRowCuts") -> "SubsetRowCuts":
        return SubsetRowCuts(*map(np.concatenate, zip(self, more, strict=True)))

    def bits(self) -> tuple[np.ndarray, np.ndarray]:
        """By node, the triples it is a member of and those that recall it, as sets of bits."""
        values = 1 << np.arange(len(self.day), dtype=np.int64)
        return values @ self.members, values @ self.recalls

    def pairs(self, route: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """[route, triple], whatever its day, for arcs that lie end to end. `route` says whose each arc is."""
        pairs = np.zeros((route.max(initial=-1) + 1, len(self.day)))
        _count_pairs(route, heads.astype(np.int64, copy=False), *self.bits(), pairs)
        return pairs


class ColumnArcs:
    """The arcs of many columns, end to end. `column` says whose each arc is.

    An arc that `reloads` reaches its head from a depot, so its origin is the depot whatever its tail.
    """

    def __init__(self, data: BoundData, columns: Sequence[RouteColumn]) -> None:
        self.data = data
        self.count = len(columns)
        depot = (data.size,)
        self.groups = np.array([column.group for column in columns], dtype=np.int64)
        self.days = np.array([group.day for group in data.groups], dtype=np.int64)[self.groups]
        self.heads = np.array([stop for column in columns for stop in column.stops + depot], dtype=np.int64)
        self.tails = np.roll(self.heads, 1)
        self.column = np.repeat(np.arange(self.count), [len(column.stops) + 1 for column in columns])
        self.reloads = np.zeros(len(self.heads), dtype=np.int64)
        if any(column.reloads for column in columns):
            vias = (column.reloads or (DIRECT,) * (len(column.stops) + 1) for column in columns)
            self.reloads[:] = np.fromiter(chain.from_iterable(vias), np.int64) != DIRECT
        self.origins = np.where(self.reloads, data.size, self.tails)

    def trips(self) -> np.ndarray:
        """By column."""
        depot = self.data.size
        return np.bincount(self.column, (self.origins == depot) & (self.heads != depot), self.count)

    def within(self, allowed: np.ndarray) -> np.ndarray:
        """By column, whether it has only arcs that are `allowed`, as [group, whether it reloads, tail, head]."""
        barred = ~allowed[self.groups[self.column], self.reloads, self.tails, self.heads]
        return np.bincount(self.column, barred, self.count) == 0

    def visits(self) -> sparse.csr_array:
        """[column, day and customer]."""
        size = self.data.size
        calls = self.heads < size
        cells = (self.column[calls], (self.days[self.column] * size + self.heads)[calls])
        return sparse.csr_array((np.ones(calls.sum()), cells), shape=(self.count, self.data.days * size))

    def entries(self, cuts: CapacityCuts) -> np.ndarray:
        """[column, cut]."""
        inside = np.ascontiguousarray(cuts.members.T)
        starts = np.searchsorted(self.column, np.arange(self.count))
        return np.add.reduceat(inside[self.heads] > inside[self.origins], starts, dtype=np.int16)

    def pairs(self, triples: SubsetRowCuts) -> np.ndarray:
        """[column, triple]."""
        return triples.pairs(self.column, self.heads) * (self.days[:, None] == triples.day)


@lean_kernel
def _count_pairs(
    column: np.ndarray, heads: np.ndarray, member: np.ndarray, recall: np.ndarray, pairs: np.ndarray
) -> None:
    odd = 0
    for arc in range(len(heads)):
        odd &= recall[heads[arc]]
        completed = odd & member[heads[arc]]
        triple = 0
        while completed:
            pairs[column[arc], triple] += completed & 1
            completed >>= 1
            triple += 1
        odd ^= member[heads[arc]]


def violated_subset_rows(
    data: BoundData, columns: Sequence[RouteColumn], values: np.ndarray, most: int
) -> SubsetRowCuts:
    """Up to `most` triples that these columns overuse, the worst first and no customer in many."""
    size = data.size
    legs = ColumnArcs(data, columns)
    visits = legs.visits()
    found = []
    for day in range(data.days):
        calls = np.minimum(visits[:, day * size : (day + 1) * size].toarray(), 1.0)
        together = (calls.T * values) @ calls
        for first, partners in enumerate(np.triu((together > 0.05) & (together < 0.95), 1)):
            others = np.flatnonzero(partners)
            own = calls[:, first] > 0
            shared = calls[own][:, others]
            use = together[first, others] + together[first, others, None] + together[others][:, others]
            use = np.triu(use - 2 * (shared.T * values[own]) @ shared, 1)
            for cell in np.argsort(-use.ravel(), kind="stable")[: min(8, (use > 1.05).sum())]:
                found.append((-round(use.flat[cell], 6), day, first, *others[list(divmod(cell, len(others)))]))
    triples = SubsetRowCuts.none(size)
    uses = np.zeros(size + 1)
    for _, day, *members in sorted(found):
        if len(triples.day) < most and uses[members].max() < 2:
            uses[members] += 1
            paths = [column.stops for column, its_day in zip(columns, legs.days, strict=True) if its_day == day]
            triples = triples.joined(_triple(size, day, members, paths))
    return triples


def _triple(size: int, day: int, members: list[int], paths: list[tuple[int, ...]]) -> SubsetRowCuts:
    """The triple with just enough memory to count the pairs on these paths."""
    masks = np.zeros((2, 1, size + 1), dtype=np.bool_)
    masks[:, 0, members] = True
    for stops in paths:
        places = [place for place, stop in enumerate(stops) if stop in members]
        for start, end in zip(places[::2], places[1::2], strict=False):
            masks[1, 0, list(stops[start:end])] = True
    return SubsetRowCuts(np.array([day]), *masks)
