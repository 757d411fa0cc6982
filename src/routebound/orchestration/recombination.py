"""Put plans together from routes that the search met in different plans."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy import sparse

from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.evaluation.travel import distances_between
from routebound.heuristics.search.pool import PooledRoute, RoutePool
from routebound.heuristics.search.pooled_routes import most_promising
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.models.partition import Columns, cheaper_partition

# How many routes are kept for each customer.
KEPT_ROUTES = 150
# A larger plan is recombined in regions of about this many customers, each within this share of the time.
WHOLE_CUSTOMERS, REGION_CUSTOMERS, REGION_SHARE = 450, 220, 0.15
# Under `iterations`, this takes the place of the clock.
COUNTED_SOLVER_STEPS = 25


class Recombiner:
    """Keeps the most promising routes of the searchers' pools, for a one-day problem."""

    def __init__(self, prepared: PreparedSearch, pools: list[RoutePool], seed: int) -> None:
        self._prepared, self._pools, self._skips = prepared, pools, _skips(prepared)
        self._routes, self._stops = PooledRoute.zeros(0), np.zeros(0, np.int32)
        self._arrivals: list[RoutePool] = []
        self._most_routes = KEPT_ROUTES * max(200, len(prepared.original))
        self._random = np.random.default_rng(seed)

    def make_room(self, arrivals: Iterable[RoutePool] = ()) -> None:
        """`arrivals` are routes that workers have brought back."""
        self._arrivals += arrivals
        arrived = sum(len(pool.entries) for pool in self._arrivals)
        if arrived > self._most_routes or any(pool.is_nearly_full for pool in self._pools):
            self._empty_pools()

    def recombined(self, tours: list[Tour], run: Run) -> list[Tour]:
        """A plan that costs no more, within the run's phase. The pools must hold the routes of this complete plan."""
        self._empty_pools()
        columns, depots = self._columns(), self._prepared.data.sites.depots
        chosen, customers = self._columns_of(tours, columns), columns.visits.shape[1]
        if chosen is None:
            return tours
        if customers <= WHOLE_CUSTOMERS:
            return self._tours(self._improved(columns, chosen, np.ones(len(chosen), dtype=np.bool_), run))
        waiting, seconds = np.ones(customers, dtype=np.bool_), REGION_SHARE * run.remaining
        while waiting.any() and not run.done:
            centre = depots + self._random.choice(np.flatnonzero(waiting))
            apart = distances_between(self._prepared.data.travel, centre, depots + np.arange(customers))
            visits = columns.visits[chosen]
            sizes = visits.sum(axis=1)
            nearest = np.argsort(visits @ np.minimum(apart, self._prepared.longest_real_leg) / sizes, kind="stable")
            is_free = np.zeros(len(chosen), dtype=np.bool_)
            is_free[nearest[: 1 + max(4, int(np.searchsorted(np.cumsum(sizes[nearest]), REGION_CUSTOMERS)))]] = True
            # Those near the centre have had their turn.
            waiting[np.argsort(apart, kind="stable")[: REGION_CUSTOMERS // 3]] = waiting[centre - depots] = False
            with run.phase(seconds):
                chosen = self._improved(columns, chosen, is_free, run)
        return self._tours(chosen)

    def _improved(self, columns: Columns, chosen: np.ndarray, is_free: np.ndarray, run: Run) -> np.ndarray:
        """With only the free ones of the chosen columns open to change."""
        counted, calls, fixed = run.options.iterations is not None, itertools.count(), chosen[~is_free]

        def stop(_: int) -> bool:
            return run.done or (counted and next(calls) > COUNTED_SOLVER_STEPS)

        served, fleet_size = columns.visits[fixed].sum(axis=0), self._prepared.fleet.size[0]
        inside = np.flatnonzero(columns.visits @ served == 0)
        part = Columns(columns.cost[inside], columns.visits[inside][:, served == 0], columns.vehicle[inside])
        spare = fleet_size - np.bincount(columns.vehicle[fixed] + 1, minlength=len(fleet_size) + 1)[1:]
        start = np.searchsorted(inside, chosen[is_free])
        found = cheaper_partition(part, spare, start, stop, by_clock=not counted)
        return np.append(fixed, inside[found])

    def _columns_of(self, tours: list[Tour], columns: Columns) -> np.ndarray | None:
        """For each route its cheapest column, and the skips. None if a route is not there."""
        depots, by_customer, chosen = self._prepared.data.sites.depots, columns.visits.tocsc(), []
        sizes = np.diff(columns.visits.indptr)
        for tour in tours:
            visits = [stop - depots for stop in tour.stops if stop >= depots]
            found, hits = np.unique(by_customer[:, visits].indices, return_counts=True)
            found = found[(hits == len(visits)) & (sizes[found] == hits) & (columns.vehicle[found] == tour.vehicle)]
            if not len(found):
                return None
            chosen.append(found[columns.cost[found].argmin()])
        visited = {stop for tour in tours for stop in tour.stops}
        skips = [number for number, places in enumerate(self._skips) if places[0] not in visited]
        return np.array(chosen + skips, dtype=np.int64)

    def _columns(self) -> Columns:
        """The skips, then the routes."""
        routes, places = self._routes, len(self._prepared.original)
        ends = np.cumsum(np.concatenate([[0], list(map(len, self._skips)), routes["size"]]).astype(np.int64))
        stops = np.concatenate([*self._skips, self._stops])
        visits = sparse.csr_array((np.ones(len(stops)), stops, ends), shape=(len(ends) - 1, places))
        return Columns(
            cost=np.append(list(self._skips.values()), routes["cost"]),
            visits=visits[:, self._prepared.data.sites.depots :],
            vehicle=np.append(np.full(len(self._skips), -1), routes["vehicle"]),
        )

    def _tours(self, columns: np.ndarray) -> list[Tour]:
        routes = self._routes[columns[columns >= len(self._skips)] - len(self._skips)]
        return [
            Tour(vehicle, tuple(self._stops[first : first + size].tolist()))
            for vehicle, first, size in routes[["vehicle", "first", "size"]].tolist()
        ]

    def _empty_pools(self) -> None:
        """Of each set of customers, keep the cheapest order. Of too many, keep those of the cheapest plans."""
        routes, stops = [self._routes], [self._stops]
        for pool in self._pools + self._arrivals:
            routes.append(pool.entries[pool.entries["size"] > 0])
            routes[-1]["first"] += sum(map(len, stops))
            stops.append(pool.stops[: pool.used[1]])
            pool.entries["size"] = pool.used[:] = 0
        self._arrivals = []
        every = np.concatenate(routes)
        every = every[np.lexsort((every["cost"], every["key"]))]
        _, firsts = np.unique(every["key"], return_index=True)
        distinct = every[firsts]
        distinct["plan_cost"] = np.minimum.reduceat(every["plan_cost"], firsts) if len(firsts) else 0.0
        self._routes, self._stops, _ = most_promising(distinct, np.concatenate(stops), self._most_routes)


def _skips(prepared: PreparedSearch) -> dict[tuple[int, ...], float]:
    """Each customer or whole shipment that may be skipped, and at what cost."""
    together = defaultdict(list)
    for place, first in enumerate(prepared.customers["first_in_shipment"].tolist()):
        together[first].append(place)
    costs = {tuple(places): float(prepared.data.sites.skip_cost[places].sum()) for places in together.values()}
    return {places: cost for places, cost in costs.items() if cost < math.inf}
