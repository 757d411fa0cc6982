"""ng-routes (Baldacci, Mingozzi and Roberti 2011) with memory on arcs (Bulhões, Sadykov and Uchoa 2018).

A walk may not enter a customer that it remembers, and an arc says whom it keeps in memory. Memory starts empty, which
gives q-routes, and grows only along the cycles that walks are seen to make. An ng-state is a customer and a memory.
Where walks over levels of load are seen to miss windows, their arcs also keep in memory what time it is, roughly.
"""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.hours import LenientHours
from routebound.core.tolerance import NUDGE
from routebound.jit.kernels import kernel

# A customer remembers at most so many others, a bit for each.
_MOST_REMEMBERED = 20
# The work of a pass grows with the states of a customer.
_MOST_STATES = 96
# A longer cycle takes more memory to forbid than it gains.
_LONGEST_CYCLE = 12
# The states that forbid a cycle grow with about this power of its length.
_CYCLE_LENGTH_POWER = 2
# Some paths add nothing, so this many are looked at for each addition.
_PATHS_PER_ADDITION = 4
# Paths are told apart by a polynomial hash. Where two collide, one is merely passed over.
_CODE_BASE = np.uint64(0x9E3779B97F4A7C15)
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

    @property
    def keys(self) -> np.ndarray:
        return self.tails * (len(self.first_state) - 1) + self.heads

    @property
    def between_customers(self) -> np.ndarray:
        """The keys of those arcs."""
        return self.keys[np.maximum(self.tails, self.heads) < len(self.first_state) - 2]


class NgMemory:
    def __init__(self, size: int, hours: LenientHours | None = None, reloads: int = 0) -> None:
        """The last nodes are so many `reloads`, to which a walk may always come again."""
        self.size = size
        self._first_reload = size - reloads
        self._hours = hours
        self.neighbours: list[list[int]] = [[] for _ in range(size)]
        # By arc key, a bit for each of the head's neighbours. An arc that closes a cycle is here too.
        self._kept: dict[int, int] = {}

    def forbid_cycles(self, stops: np.ndarray, most: int) -> None:
        """Forbid the commonest short cycles in these walks, each ended by the depot, by up to `most` additions."""
        walk = np.cumsum(stops == self.size)
        starts = {
            length: np.flatnonzero((stops[length:] == stops[:-length]) & (walk[length:] == walk[:-length]))
            for length in range(2, min(_LONGEST_CYCLE, len(stops) - 1) + 1)
        }
        self._forbid(_commonest_paths(stops, starts, _CYCLE_LENGTH_POWER, most), most)

    def forbid_late_paths(self, stops: np.ndarray, most: int) -> None:
        """Keep the time along the commonest paths in these walks that miss a window, by up to `most` additions."""
        for path in _commonest_paths(stops, self._hours.late_paths(stops), 1, most) if self._hours else ():
            for tail, head in pairwise(path if most > 0 else ()):
                most -= self._keep(tail, head, _CLOCK)

    def forbid_near_cycles(self, arcs: np.ndarray, nearest: np.ndarray) -> None:
        """Forbid the 2-cycles among the arcs with the keys `arcs`, and the triangles among the `nearest`."""
        nodes = self.size + 1
        both_ways = np.intersect1d(arcs, arcs % nodes * nodes + arcs // nodes)
        self._forbid((divmod(key, nodes) for key in both_ways.tolist()), math.inf)
        after: list[set[int]] = [set() for _ in range(self.size)]
        for key in nearest.tolist():
            after[key // nodes].add(key % nodes)
        paths = ((first, second) for first, seconds in enumerate(after) for second in seconds)
        self._forbid(((*path, last) for path in paths for last in after[path[1]] if path[0] in after[last]), math.inf)

    def _keep(self, tail: int, head: int, bits: int) -> bool:
        """Have an arc keep these bits of memory. Says whether it kept none of them before."""
        key = tail * (self.size + 1) + head
        before = self._kept.get(key, 0)
        self._kept[key] = before | bits
        return not before & bits

    def _forbid(self, cycles: Iterable[tuple[int, ...]], most: float) -> None:
        for cycle in cycles:
            if most <= 0:
                return
            repeated, *between = cycle
            has_room = all(
                repeated in self.neighbours[j] or len(self.neighbours[j]) < _MOST_REMEMBERED for j in between
            )
            if has_room and repeated < self._first_reload and len(set(cycle)) == len(cycle):
                for tail, head in zip(cycle, between, strict=False):
                    if repeated not in self.neighbours[head]:
                        self.neighbours[head].append(repeated)
                        self._keep(head, repeated, 0)
                    most -= self._keep(tail, head, 1 << self.neighbours[head].index(repeated))

    def states(self, keys: np.ndarray) -> NgStates:
        """Over the arcs with these keys, those that have memory, and the depot's. A key is a flat [tail, head]."""
        size = self.size
        known = np.fromiter(self._kept, np.int64, len(self._kept))
        home = np.arange(size) * (size + 1) + size
        out = size * (size + 1) + np.arange(size)
        keys = np.unique(np.concatenate([keys, known, home, out]))
        tails, heads = np.divmod(keys, size + 1)
        kept = np.full(len(keys), -1)
        kept[np.searchsorted(keys, known)] = list(self._kept.values())
        remembering = np.flatnonzero(kept >= 0)
        counts, tail_slot, among, head_slot = self._explored(tails[remembering], heads[remembering], kept[remembering])
        first_state = np.cumsum([0, *counts, 1])
        arc = remembering[among]
        source = first_state[tails[arc]] + tail_slot
        target = first_state[heads[arc]] + head_slot
        order = np.argsort(source, kind="stable")
        starts = np.searchsorted(source[order], np.arange(first_state[-1] + 1))
        return NgStates(tails, heads, kept >= 0, first_state, starts, arc[order], target[order])

    def _explored(self, tails: np.ndarray, heads: np.ndarray, kept: np.ndarray) -> tuple[np.ndarray, ...]:
        neighbours = np.full((self.size, _MOST_REMEMBERED), -1)
        for customer, remembered in enumerate(self.neighbours):
            neighbours[customer, : len(remembered)] = remembered
        times = np.zeros((2, self.size))
        steps = np.zeros(len(tails))
        if self._hours:
            part = self._hours.span / _CLOCK_PARTS
            times = self._hours.times / part
            steps = self._hours.steps(tails, heads) / part
        return _explore(np.searchsorted(tails, np.arange(self.size + 1)), heads, kept, neighbours, times, steps)


def _commonest_paths(stops: np.ndarray, starts: dict[int, np.ndarray], power: int, most: int) -> list[tuple[int, ...]]:
    """Of the paths that begin at these places in `stops`, by length: the commonest for that `power` of their length."""
    found = []
    for length, places in starts.items():
        code = np.zeros(len(places), np.uint64)
        for offset in range(length):
            code = code * _CODE_BASE + stops[places + offset].astype(np.uint64)
        _, first, count = np.unique(code, return_index=True, return_counts=True)
        found.append((places[first], np.full(len(first), length), length**power / count))
    if not found:
        return []
    places, lengths, rarity = map(np.concatenate, zip(*found, strict=True))
    chosen = np.argsort(rarity, kind="stable")[: _PATHS_PER_ADDITION * most]
    return [
        tuple(stops[place : place + length].tolist())
        for place, length in zip(places[chosen], lengths[chosen], strict=True)
    ]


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
    size = len(neighbours)
    memories = np.empty((size, _MOST_STATES), np.int64)
    counts = np.empty(size, np.int64)
    explored = np.empty(size, np.int64)
    found = np.empty((3, _MOST_STATES * len(heads)), np.int64)
    for customer in range(size):
        memories[customer, 0] = 0
        counts[customer] = 1
        explored[customer] = 0
    count = 0
    tail = 0
    idle = 0  # customers in a row that had no new state
    while idle < size:
        if explored[tail] == counts[tail]:
            tail = (tail + 1) % size
            idle += 1
            continue
        idle = 0
        state = explored[tail]
        explored[tail] += 1
        now = times[0, tail]
        for part in range(_CLOCK_PARTS):
            now = max(now, (memories[tail, state] >> _MOST_REMEMBERED + part & 1) * (part + 1.0))
        for arc in range(starts[tail], starts[tail + 1]):
            head = heads[arc]
            barred = now + steps[arc] > times[1, head] + NUDGE
            parts = int(min(now + steps[arc], _CLOCK_PARTS))
            memory = 0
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
                    memories[head, slot] = memory
                    counts[head] += 1
                found[0, count] = state
                found[1, count] = arc
                found[2, count] = slot
                count += 1
    return counts, found[0, :count], found[1, :count], found[2, :count]
