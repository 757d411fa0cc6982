"""Capacity and subtour cuts: routes must enter a set of customers often enough, over the whole horizon."""

import numpy as np
from scipy import sparse

from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.duals import CapacityCuts
from routebound.core.tolerance import LOAD_SUM_ERROR
from routebound.jit.kernels import kernel

# Sets grown by their links alone, and sets that follow a height and so may grow without limit.
_SEEDS, _LARGEST_SET, _HIGH_SEEDS = 1_000, 400, 60
_MOST_NEEDS = 40
# Less flow than this neither links two customers nor makes one set better than another.
_FAINT_FLOW = 1e-3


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
    inflow = np.bincount(heads, flow, size + 1)[:size]
    between = (tails < size) & (heads < size) & (flow > _FAINT_FLOW)
    links = sparse.csr_array((flow[between], (tails[between], heads[between])), shape=(size, size))
    links = (links + links.T).tocsr()
    shares = data.required_load / data.largest_capacity
    share = shares[:, np.argmax(shares.sum(axis=0))] * (1 - LOAD_SUM_ERROR)
    graph = (links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data)

    searches = [(0.3 * share, _SEEDS, min(size, _LARGEST_SET))]
    if height is not None and np.ptp(height) > 0:
        searches += [(pull * height / np.ptp(height), _HIGH_SEEDS, size) for pull in (3.0, 30.0, 1e4)]
    candidates = []
    for bonus, count, longest in searches:
        seeds = np.arange(0, size, 1 + (size - 1) // count)
        sets, lengths = (np.zeros((len(seeds), width), dtype=np.int64) for width in (longest, _MOST_NEEDS))
        shortfall = np.zeros(lengths.shape)
        _grow_sets(*graph, inflow, share, data.required_visits, bonus, seeds, sets, lengths, shortfall)
        for seed, kind in np.argwhere(shortfall > 0.02).tolist():
            candidates.append((shortfall[seed, kind], kind, sets[seed, : lengths[seed, kind]]))
    members = _distinct(candidates, size, most)
    by_load = np.ceil([share[row[:size]].sum() for row in members])
    return CapacityCuts(members, np.maximum(by_load, [data.required_visits[row[:size]].max() for row in members]))


def _distinct(candidates: list[tuple[float, int, np.ndarray]], size: int, most: int) -> np.ndarray:
    """[set, node] for the best of these (shortfall, kind, nodes). Sets of one kind may not overlap much."""
    members = np.zeros((size + 1, most), dtype=np.bool_)
    sizes, kinds, count = np.zeros(most), np.full(most, -1), 0
    for _, kind, nodes in sorted(candidates, key=lambda found: -found[0] / (4 + len(found[2])) ** 0.15):
        if count == most:
            break
        rivals = np.flatnonzero(kinds == kind)
        common = members[nodes][:, rivals].sum(axis=0)
        if (common <= 0.7 * (sizes[rivals] + len(nodes) - common)).all():
            members[nodes, count], sizes[count], kinds[count] = True, len(nodes), kind
            count += 1
    return np.ascontiguousarray(members[:, :count].T)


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
    pull = np.empty(len(inflow))
    frontier = np.empty(len(inflow), dtype=np.int64)
    for number in range(len(seeds)):
        for node in range(len(pull)):
            pull[node] = -1.0  # not yet on the frontier; -2 is inside the set
        frontier[0], pull[seeds[number]], waiting = seeds[number], 0.0, 1
        entering = load = most_visits = 0.0
        for length in range(1, sets.shape[1] + 1):
            if waiting == 0:
                break
            best, best_gain = 0, -np.inf
            for slot in range(waiting):
                gain = pull[frontier[slot]] - inflow[frontier[slot]] + bonus[frontier[slot]]
                if gain > best_gain:
                    best, best_gain = slot, gain
            node = frontier[best]
            waiting -= 1
            frontier[best], sets[number, length - 1] = frontier[waiting], node
            entering += inflow[node] - pull[node]
            load, most_visits, pull[node] = load + share[node], max(most_visits, visits[node]), -2.0
            for arc in range(starts[node], starts[node + 1]):
                other = neighbours[arc]
                if pull[other] == -1.0:
                    frontier[waiting], pull[other] = other, 0.0
                    waiting += 1
                if pull[other] >= 0:
                    pull[other] += link[arc]
            short, kind = max(np.ceil(load), most_visits) - entering, int(load) % lengths.shape[1]
            if short > shortfall[number, kind] + _FAINT_FLOW:
                shortfall[number, kind], lengths[number, kind] = short, length
