"""Capacity and subtour cuts: routes must enter a set of customers often enough, over the whole horizon."""

import numpy as np
from scipy import sparse

from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts
from routebound.core.tolerance import LOAD_SUM_ERROR
from routebound.jit.kernels import kernel

# Sets grow from every customer, or on a large problem from this many. There, small ones grow from one in so many too.
_SEEDS = 1_000
_LARGEST_SET = 400
_SPARSEST_SEEDS = 2
_SMALL_SET = 60
# Sets that follow a height may grow without limit, so there are few.
_HIGH_SEEDS = 60
_HEIGHT_PULLS = (3.0, 30.0, 1e4)
# A set takes a heavy customer sooner, by this much flow for a vehicle's load.
_LOAD_PULL = 0.3
_MOST_NEEDS = 40
# Less flow than this neither links two customers nor makes one set better than another.
_FAINT_FLOW = 1e-3
_LEAST_SHORTFALL = 0.02
# Small sets go first: the shortfall is divided by this power of a set's size plus a few.
_SIZE_POWER = 0.15
_FEW = 4
# Two sets that need as many routes are alike if they have this share of their customers in common.
_ALIKE = 0.7
# In `_grow_sets`, the pull of a customer that is not on the frontier.
_UNSEEN = -1.0
_INSIDE = -2.0


def violated_capacity_cuts(
    data: BoundData,
    tails: np.ndarray,
    heads: np.ndarray,
    flow: np.ndarray,
    most: int,
    height: np.ndarray | None = None,
) -> CapacityCuts:
    """Up to `most` sets that these arc flows enter too seldom, the worst first and no two much alike.

    Where `height` is the price of load at each customer, vehicles cross its contours full, so those are tried too.
    """
    size = data.size
    # A reload counts as the depot.
    tails = np.where(tails < data.customer_count, tails, size)
    heads = np.where(heads < data.customer_count, heads, size)
    inflow = np.bincount(heads, flow, size + 1)[:size]
    between = (tails < size) & (heads < size) & (flow > _FAINT_FLOW)
    links = sparse.csr_array((flow[between], (tails[between], heads[between])), shape=(size, size))
    links = (links + links.T).tocsr()
    shares = data.required_load / data.largest_capacity_for
    share = shares[:, np.argmax(shares.sum(axis=0))] * (1 - LOAD_SUM_ERROR)
    graph = (links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data)

    searches = [(_LOAD_PULL * share, _SEEDS, min(size, _LARGEST_SET))]
    if size > _SEEDS:
        searches.append((_LOAD_PULL * share, size // _SPARSEST_SEEDS, _SMALL_SET))
    if height is not None and np.ptp(height) > 0:
        searches += [(pull * height / np.ptp(height), _HIGH_SEEDS, size) for pull in _HEIGHT_PULLS]
    grown: list[np.ndarray] = []
    candidates = []
    for bonus, count, longest in searches:
        seeds = np.arange(0, size, 1 + (size - 1) // count)
        sets = np.zeros((len(seeds), longest), np.int32)
        lengths = np.zeros((len(seeds), _MOST_NEEDS), np.int64)
        shortfall = np.zeros(lengths.shape)
        _grow_sets(*graph, inflow, share, data.required_visits, bonus, seeds, sets, lengths, shortfall)
        seed, kind = np.nonzero(shortfall > _LEAST_SHORTFALL)
        first = sum(map(len, grown)) + seed * longest
        candidates.append((shortfall[seed, kind], kind, first, lengths[seed, kind]))
        grown.append(sets.ravel())
    shortfall, kind, first, length = map(np.concatenate, zip(*candidates, strict=True))
    order = np.argsort(-shortfall / (_FEW + length) ** _SIZE_POWER, kind="stable")
    starts, members = _distinct(np.concatenate(grown), kind[order], first[order], length[order], size, most)
    if not len(members):
        return CapacityCuts.none(size)
    by_load = np.ceil(np.add.reduceat(share[members], starts[:-1]))
    by_visits = np.maximum.reduceat(data.required_visits[members], starts[:-1])
    chosen = sparse.csr_array((np.ones(len(members)), members, starts), shape=(len(by_load), size + 1))
    return CapacityCuts(chosen.sorted_indices(), np.maximum(by_load, by_visits))


@kernel
def _distinct(
    grown: np.ndarray, kind: np.ndarray, first: np.ndarray, length: np.ndarray, size: int, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """The first `most` of these runs of `grown` that are like none before: where each starts, and their members."""
    room = most * length.max() if len(length) else 0
    members = np.empty(room, np.int32)
    owner = np.empty(room, np.int32)
    # For each kind, a customer's places in `members` are chained from its last.
    earlier = np.empty(room, np.int32)
    last = np.full((_MOST_NEEDS, size), -1, np.int32)
    starts = np.zeros(most + 1, np.int64)
    common = np.zeros(most, np.int64)
    counted_for = np.full(most, -1, np.int64)
    count = 0
    for candidate in range(len(kind)):
        alike = count == most
        for index in range(first[candidate], first[candidate] + length[candidate]):
            place = last[kind[candidate], grown[index]]
            while place >= 0 and not alike:
                rival = owner[place]
                common[rival] = common[rival] + 1 if counted_for[rival] == candidate else 1
                counted_for[rival] = candidate
                together = starts[rival + 1] - starts[rival] + length[candidate] - common[rival]
                alike = common[rival] > _ALIKE * together
                place = earlier[place]
            if alike:
                break
        if not alike:
            for offset in range(length[candidate]):
                place = starts[count] + offset
                members[place] = grown[first[candidate] + offset]
                owner[place] = count
                earlier[place] = last[kind[candidate], members[place]]
                last[kind[candidate], members[place]] = place
            starts[count + 1] = starts[count] + length[candidate]
            count += 1
    return starts[: count + 1], members[: starts[count]]


@kernel
def _grow_sets(
    starts: np.ndarray,
    neighbours: np.ndarray,
    link: np.ndarray,
    inflow: np.ndarray,
    share: np.ndarray,
    visits: np.ndarray,
    bonus: np.ndarray,
    seeds: np.ndarray,
    sets: np.ndarray,
    lengths: np.ndarray,
    shortfall: np.ndarray,
) -> None:
    """Grow a set from each seed by the best-linked customer. Note its worst stage for each number of loads."""
    pull = np.full(len(inflow), _UNSEEN)
    frontier = np.empty(len(inflow), dtype=np.int64)
    for number in range(len(seeds)):
        frontier[0] = seeds[number]
        pull[seeds[number]] = 0.0
        waiting = 1
        length = 0
        entering = load = most_visits = 0.0
        while waiting and length < sets.shape[1]:
            best = 0
            best_gain = -np.inf
            for slot in range(waiting):
                gain = pull[frontier[slot]] - inflow[frontier[slot]] + bonus[frontier[slot]]
                if gain > best_gain:
                    best = slot
                    best_gain = gain
            node = frontier[best]
            waiting -= 1
            frontier[best] = frontier[waiting]
            sets[number, length] = node
            length += 1
            entering += inflow[node] - pull[node]
            load += share[node]
            most_visits = max(most_visits, visits[node])
            pull[node] = _INSIDE
            for arc in range(starts[node], starts[node + 1]):
                other = neighbours[arc]
                if pull[other] == _UNSEEN:
                    frontier[waiting] = other
                    pull[other] = 0.0
                    waiting += 1
                if pull[other] >= 0:
                    pull[other] += link[arc]
            short = max(np.ceil(load), most_visits) - entering
            kind = int(load) % lengths.shape[1]
            if short > shortfall[number, kind] + _FAINT_FLOW:
                shortfall[number, kind] = short
                lengths[number, kind] = length
        for slot in range(waiting):
            pull[frontier[slot]] = _UNSEEN
        for slot in range(length):
            pull[sets[number, slot]] = _UNSEEN
