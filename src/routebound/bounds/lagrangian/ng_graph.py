"""ng-routes (Baldacci, Mingozzi and Roberti 2011) with memory on arcs (Bulhões, Sadykov and Uchoa 2018).

A walk may not enter a customer that it remembers, and an arc says whom it keeps in memory. Memory starts empty, which
gives q-routes, and grows only along the cycles that walks are seen to make. An ng-state is a customer and a memory.
Where walks over levels of load are seen to miss windows, their arcs also keep in memory what time it is, roughly.
"""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.hours import LenientHours
from routebound.jit.kernels import kernel

# How many others a customer may remember, how many states it may have, and the longest cycle worth forbidding.
_MOST_REMEMBERED, _MOST_STATES, _LONGEST_CYCLE = 20, 96, 12
# The clock is a run of bits above those, one for each part of the day that is over. So less memory is an earlier time.
_CLOCK_PARTS = 16
_CLOCK = (1 << _CLOCK_PARTS) - 1 << _MOST_REMEMBERED


class NgStates(NamedTuple):
    """The states over the arcs in use, which are sorted by tail. The depot is the last node, with one state."""

    tails: np.ndarray  # [arc]
    heads: np.ndarray
    remembers: np.ndarray  # [arc]: whether it depends on a memory or passes one on; other arcs are shared by all states
    first_state: np.ndarray  # [node + 1]
    starts: np.ndarray  # [state + 1]
    arc: np.ndarray  # [transition]
    target: np.ndarray  # [transition]: a state


class NgMemory:
    def __init__(self, size: int, hours: LenientHours | None = None) -> None:
        self.size, self._hours = size, hours
        self.neighbours: list[list[int]] = [[] for _ in range(size)]
        # By arc key, a bit for each of the head's neighbours. An arc that closes a cycle is here too.
        self._kept: dict[int, int] = {}

    def forbid_cycles(self, stops: np.ndarray, most: int) -> None:
        """Forbid the commonest short cycles in these walks, each ended by the depot, by up to `most` additions."""
        cycles: Counter[tuple[int, ...]] = Counter()
        walk, listed = np.cumsum(stops == self.size), stops.tolist()
        for length in range(2, min(_LONGEST_CYCLE, len(stops) - 1) + 1):
            closed = (stops[length:] == stops[:-length]) & (walk[length:] == walk[:-length])
            cycles.update(tuple(listed[start : start + length]) for start in np.flatnonzero(closed).tolist())
        self._forbid(sorted(cycles, key=lambda cycle: len(cycle) ** 2 / cycles[cycle]), most)

    def forbid_late_paths(self, stops: np.ndarray, most: int) -> None:
        """Keep the time along the commonest paths in these walks that miss a window, by up to `most` additions."""
        paths = Counter(self._hours.late_paths(stops) if self._hours else ())
        for path in sorted(paths, key=lambda path: len(path) / paths[path]):
            for tail, head in pairwise(path if most > 0 else ()):
                key = tail * (self.size + 1) + head
                most -= not self._kept.get(key, 0) & _CLOCK
                self._kept[key] = self._kept.get(key, 0) | _CLOCK

    def forbid_near_cycles(self, arcs: np.ndarray, nearest: np.ndarray) -> None:
        """Forbid the 2-cycles among `arcs`, and the triangles among the `nearest`. Both are masks of [tail, head]."""
        self._forbid(map(tuple, np.argwhere(arcs & arcs.T).tolist()), math.inf)
        after = [set(np.flatnonzero(row).tolist()) for row in nearest]
        self._forbid(
            ((i, j, k) for i, own in enumerate(after) for j in own for k in after[j] if i in after[k]), math.inf
        )

    def _forbid(self, cycles: Iterable[tuple[int, ...]], most: float) -> None:
        for cycle in cycles:
            repeated, *between = cycle
            has_room = all(
                repeated in self.neighbours[j] or len(self.neighbours[j]) < _MOST_REMEMBERED for j in between
            )
            if most > 0 and has_room and len(set(cycle)) == len(cycle):
                for tail, head in zip(cycle, between, strict=False):
                    if repeated not in self.neighbours[head]:
                        self.neighbours[head].append(repeated)
                        self._kept.setdefault(head * (self.size + 1) + repeated, 0)
                    key, bit = tail * (self.size + 1) + head, 1 << self.neighbours[head].index(repeated)
                    most -= not self._kept.get(key, 0) & bit
                    self._kept[key] = self._kept.get(key, 0) | bit

    def states(self, keys: np.ndarray) -> NgStates:
        """Over the arcs with these keys, those that have memory, and the depot's. A key is a flat [tail, head]."""
        size, known = self.size, np.fromiter(self._kept, np.int64, len(self._kept))
        customers = np.arange(size)
        keys = np.unique(np.concatenate([keys, known, customers * (size + 1) + size, size * (size + 1) + customers]))
        kept, where = np.full(len(keys), -1), np.searchsorted(keys, known)
        kept[where] = list(self._kept.values())
        tails, heads = np.divmod(keys, size + 1)
        neighbours = np.full((size, _MOST_REMEMBERED), -1)
        for customer, own in enumerate(self.neighbours):
            neighbours[customer, : len(own)] = own
        remembering = np.flatnonzero(kept >= 0)
        starts = np.searchsorted(tails[remembering], np.arange(size + 1))
        times, steps, part = np.zeros((2, size)), np.zeros(len(remembering)), 1.0
        if self._hours:
            times, steps = self._hours.times, self._hours.steps(tails[remembering], heads[remembering])
            part = self._hours.span / _CLOCK_PARTS
        counts, source, arc, slot = _explore(
            starts, heads[remembering], kept[remembering], neighbours, times / part, steps / part
        )
        first_state, arc = np.cumsum([0, *counts, 1]), remembering[arc]
        source = first_state[tails[arc]] + source
        order = np.argsort(source, kind="stable")
        state_starts = np.searchsorted(source[order], np.arange(first_state[-1] + 1))
        return NgStates(
            tails, heads, kept >= 0, first_state, state_starts, arc[order], (first_state[heads[arc]] + slot)[order]
        )


@kernel
def _explore(
    starts: np.ndarray,
    heads: np.ndarray,
    kept: np.ndarray,
    neighbours: np.ndarray,
    times: np.ndarray,
    steps: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """Each customer's number of states, then by transition: the tail's state, the arc, and the head's state.

    A customer that has no room for another state forgets as little as it can, which only lets more walks through.
    `times` are the earliest and the latest starts, in parts of the day like the arcs' `steps`.
    """
    size, count = len(neighbours), 0
    memories = np.empty((size, _MOST_STATES), np.int64)
    counts, explored = np.empty(size, np.int64), np.empty(size, np.int64)
    found = np.empty((3, _MOST_STATES * len(heads)), np.int64)
    for customer in range(size):
        memories[customer, 0], counts[customer], explored[customer] = 0, 1, 0
    tail, idle = 0, 0
    while idle < size:
        if explored[tail] == counts[tail]:
            tail, idle = (tail + 1) % size, idle + 1
            continue
        state, idle = explored[tail], 0
        explored[tail] += 1
        now = times[0, tail]
        for part in range(_CLOCK_PARTS):
            now = max(now, (memories[tail, state] >> _MOST_REMEMBERED + part & 1) * (part + 1.0))
        for arc in range(starts[tail], starts[tail + 1]):
            head, memory = heads[arc], 0
            barred, parts = now + steps[arc] > times[1, head] + 1e-9, int(min(now + steps[arc], _CLOCK_PARTS))
            if parts > times[0, head]:
                memory = kept[arc] & (1 << parts) - 1 << _MOST_REMEMBERED
            for bit in range(-1, _MOST_REMEMBERED):
                if bit < 0 or memories[tail, state] >> bit & 1:
                    other = tail if bit < 0 else neighbours[tail, bit]
                    barred |= other == head
                    for place in range(_MOST_REMEMBERED):
                        memory |= kept[arc] & (neighbours[head, place] == other) << place
            if not barred:
                slot = 0
                for candidate in range(counts[head]):
                    if not memories[head, candidate] & ~memory and memories[head, candidate] > memories[head, slot]:
                        slot = candidate
                if memories[head, slot] != memory and counts[head] < _MOST_STATES:
                    slot = counts[head]
                    memories[head, slot], counts[head] = memory, slot + 1
                found[0, count], found[1, count], found[2, count] = state, arc, slot
                count += 1
    return counts, found[0, :count], found[1, :count], found[2, :count]
