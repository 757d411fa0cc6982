"""Routes met on the way, kept so that a set-partitioning model can recombine them."""

from typing import NamedTuple

import numpy as np

from routebound.core.compiled import inner
from routebound.heuristics.search.layout import Draft, Rules, record

# `plan_cost` is that of the cheapest plan the route was seen in. Its places are `stops[first : first + size]`.
ENTRY = record(u8="key", f8="cost plan_cost", i4="vehicle first size")


class Pool(NamedTuple):
    """A hash table by vehicle type and set of customers. `used` counts the entries and the stops."""

    entries: np.ndarray
    stops: np.ndarray
    used: np.ndarray


def empty_pool(bits: int) -> Pool:
    return Pool(np.zeros(1 << bits, ENTRY), np.zeros(12 << bits, np.int32), np.zeros(2, np.int64))


@inner
def collect_routes(rules: Rules, draft: Draft, pool: Pool) -> None:
    """Add the accepted plan's faultless routes, or their cheaper order. A full pool takes no new ones."""
    tally, mask = draft.tally[0], len(pool.entries) - 1
    for slot in range(tally.slot_end):
        route, head = draft.routes[slot], rules.shape[0].first_head + slot
        if route.size == 0 or route.faulty:
            continue
        key, node = _scrambled(-1 - route.vehicle), draft.nodes[head].next
        while node != head:
            key, node = key + _scrambled(node), draft.nodes[node].next
        index = np.int64(key >> np.uint64(20)) & mask
        while pool.entries[index].size > 0 and pool.entries[index].key != key:
            index = (index + 1) & mask
        entry = pool.entries[index]
        if entry.size == 0:
            if 2 * pool.used[0] > mask or pool.used[1] + route.size > len(pool.stops):
                continue
            entry.key, entry.vehicle, entry.first, entry.size = key, route.vehicle, pool.used[1], route.size
            entry.cost = entry.plan_cost = np.inf
            pool.used[0] += 1
            pool.used[1] += route.size
        entry.plan_cost = min(entry.plan_cost, tally.cost)
        if route.cost < entry.cost:
            entry.cost = route.cost
            for i in range(entry.size):
                node = draft.nodes[node].next
                pool.stops[entry.first + i] = node


@inner
def _scrambled(number: int) -> np.uint64:
    mixed = np.uint64(number + 1_000_003) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return mixed ^ (mixed >> np.uint64(27))
