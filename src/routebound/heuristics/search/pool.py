"""Routes met on the way, kept so that a set-partitioning model can recombine them."""

from typing import NamedTuple

import numpy as np

from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.jit.kernels import inline, inner
from routebound.jit.records import Struct
from routebound.jit.rng import mixed

# Half of the entries may be used, so this leaves room for a mean route of 24 stops.
_STOPS_PER_ENTRY = 12
# The pool is emptied at these shares of its entries and stops, which leaves room for one more batch of moves.
_FULL_ENTRIES = 0.4
_FULL_STOPS = 0.8
# An entry's position comes from the bits above these, which also keeps it from being negative.
_UNUSED_KEY_BITS = 20


class PooledRoute(Struct):
    key: np.uint64
    cost: float
    plan_cost: float  # of the cheapest plan that it was seen in
    vehicle: np.int32
    first: np.int32  # its places are the pool's `stops[first : first + size]`
    size: np.int32


class RoutePool(NamedTuple):
    """A hash table by vehicle type, reloads and customers. `used` counts the entries and the stops."""

    entries: np.ndarray
    stops: np.ndarray
    used: np.ndarray

    @property
    def is_nearly_full(self) -> bool:
        return bool(self.used[0] > _FULL_ENTRIES * len(self.entries) or self.used[1] > _FULL_STOPS * len(self.stops))


def empty_pool(bits: int) -> RoutePool:
    entries = PooledRoute.zeros(1 << bits)
    return RoutePool(entries, np.zeros(_STOPS_PER_ENTRY * len(entries), np.int32), np.zeros(2, np.int64))


@inner
def collect_routes(data: SearchData, plan: WorkingSolution, pool: RoutePool) -> None:
    """Add the accepted plan's faultless routes, or their cheaper order. A full pool takes no new ones."""
    tally = plan.tally[0]
    plan_cost = tally.cost + tally.cost_elsewhere + tally.missed * plan.tuning[0].least_absence
    for slot in range(tally.slot_end):
        plan_cost += tally.overload_price * plan.routes[slot].overload
    for slot in range(tally.slot_end):
        if plan.routes[slot].size > 0 and not plan.routes[slot].faulty:
            _collect_route(data, plan, pool, slot, plan_cost)


@inline
def _collect_route(data: SearchData, plan: WorkingSolution, pool: RoutePool, slot: int, plan_cost: float) -> None:
    route = plan.routes[slot]
    key = _key_of(data, plan, slot)
    mask = len(pool.entries) - 1
    index = np.int64(key >> np.uint64(_UNUSED_KEY_BITS)) & mask
    while pool.entries[index].size > 0 and pool.entries[index].key != key:
        index = (index + 1) & mask
    entry = pool.entries[index]
    if entry.size == 0:
        if 2 * pool.used[0] > mask or pool.used[1] + route.size > len(pool.stops):
            return
        entry.key = key
        entry.vehicle = route.vehicle
        entry.first = pool.used[1]
        entry.size = route.size
        entry.cost = entry.plan_cost = np.inf
        pool.used[0] += 1
        pool.used[1] += route.size
    entry.plan_cost = min(entry.plan_cost, plan_cost)
    if route.cost < entry.cost:
        entry.cost = route.cost
        node = data.shape.first_head + slot
        for position in range(entry.size):
            node = int(plan.nodes[node].next)
            pool.stops[entry.first + position] = plan.nodes[node].place % data.shape.places


@inline
def _key_of(data: SearchData, plan: WorkingSolution, slot: int) -> np.uint64:
    """A sum of hashes, so that the order of the stops does not count."""
    route = plan.routes[slot]
    head = data.shape.first_head + slot
    key = mixed(np.uint64(len(plan.nodes) * (1 + route.vehicle) + route.reloads))
    node = int(plan.nodes[head].next)
    while node != head:
        key += mixed(np.uint64(node if node < data.shape.first_reload else 0))
        node = int(plan.nodes[node].next)
    return key
