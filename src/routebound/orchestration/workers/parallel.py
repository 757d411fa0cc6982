"""One search, with any number of workers.

It holds the whole plan. At each meeting it hands out regions of that plan, or copies of all of it, which are islands,
and puts the results together. Workers keep nothing, so their number may change, and a lost task loses only its gain.
"""

import math
import statistics
import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.heuristics.search.annealing_run import AnnealingRun
from routebound.heuristics.search.pool import RoutePool
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.heuristics.search.region_tables import numbers_within, tables_of_region, visit_nodes
from routebound.heuristics.search.regions import Region, most_regions, split_into_regions
from routebound.jit.rng import random_state
from routebound.orchestration.workers.meetings import ISLAND_MEETINGS, REGION_MEETINGS, Meetings
from routebound.orchestration.workers.pacing import Pacer
from routebound.orchestration.workers.search_task import Experience, SearchTask, TaskResult
from routebound.orchestration.workers.threads import TaskWithTables, Workers

# A region has at least so many customers. Where workers outnumber the regions, several try each, and the best counts.
REGION_CUSTOMERS = 150
# Where a few customers seek room, because they are left out or the other stops are kept, it has at least so many.
WIDE_REGION_CUSTOMERS = 1_500
# The tasks of one meeting together bring back at most so many routes for recombination.
_MOST_POOLED = 50_000
# The stream of random numbers that draws the regions. That of the search itself is 0, and the tasks' come after.
_DRAWING_STREAM = 1

Rank = tuple[float, float]
_NO_RANK = (math.inf, math.inf)


class ParallelSearch:
    """A rank is a plan's visits missed and its cost. `rank` is the best ever, `round_rank` since the last restart."""

    def __init__(self, prepared: PreparedSearch, seed: int, pool_every: int) -> None:
        self.prepared = prepared
        self.annealing = AnnealingRun(prepared, seed, 0, pool_every)
        self.searcher = self.annealing.searcher
        self.workers: Workers | None = None
        self._pools: list[RoutePool] = []
        self._seed = seed
        self._stream = _DRAWING_STREAM
        self._random = random_state(seed, _DRAWING_STREAM)
        self._meetings = Meetings(prepared.data.shape.first_reload)
        self._best: list[Tour] = []
        self._best_rank: Rank = _NO_RANK
        self._round_best: list[Tour] = []
        self._round_best_rank: Rank = _NO_RANK
        self._fleet_size = prepared.fleet.size
        self._most_routes = prepared.most_routes

    @property
    def rank(self) -> Rank:
        return min(self._best_rank, self.round_rank)

    @property
    def round_rank(self) -> Rank:
        return min(self._round_best_rank, self.searcher.best_rank)

    def best_tours(self) -> list[Tour]:
        if (rank := self.round_rank) < self._best_rank:
            self._best = self.round_tours()
            self._best_rank = rank
        return self._best

    def round_tours(self) -> list[Tour]:
        if self.searcher.best_rank < self._round_best_rank:
            self._round_best = self.searcher.best_tours()
            self._round_best_rank = self.searcher.best_rank
        return self._round_best

    def build(
        self, tours: Iterable[Tour], should_stop: Callable[[], bool], fleet_size: np.ndarray | None = None
    ) -> None:
        """Begin a round from these tours, completed with only these vehicles if given."""
        self._begin_round(fleet_size, None)
        self.annealing.build(tours, should_stop)
        self.restart(self.searcher.tours())

    def restart(self, tours: list[Tour], most_routes: int | None = None, fleet_size: np.ndarray | None = None) -> None:
        """Begin a round from this plan. It may be held to some vehicles, or to so many routes on a day."""
        self._begin_round(fleet_size, most_routes)
        self.annealing.restart(tours)

    def _begin_round(self, fleet_size: np.ndarray | None, most_routes: int | None) -> None:
        self.best_tours()
        self._round_best_rank = _NO_RANK
        self._fleet_size = self.prepared.fleet.size if fleet_size is None else fleet_size
        self._most_routes = self.prepared.most_routes if most_routes is None else most_routes
        self.searcher.limit_fleet(self._fleet_size, self._most_routes)
        self._meetings.begin_round()

    def take_pools(self) -> list[RoutePool]:
        """The routes that tasks have brought back since the last call."""
        taken = self._pools
        self._pools = []
        return taken

    def region_count(self) -> int:
        """Into how many regions the plan would be cut now."""
        workers = self._available()
        return self._region_count(self._whole(), workers) if workers else 1

    def advance(self, pacer: Pacer, cooled: tuple[float, float], alone: bool = False, seeking: bool = False) -> bool:
        """One batch, or one task for each worker. False once the pacer has run out.

        The round's cooling goes from the first of `cooled` to the second while the pacer runs. A search that is
        `seeking` only wants a plan that leaves no visit out.
        """
        workers = 0 if alone or self.annealing.is_sampling else self._available()
        if workers and not pacer.is_over and self._meetings.next_share(pacer, 1):
            self._meet(workers, pacer, cooled, seeking)
            return True
        if batch := pacer.next_batch():
            self.annealing.advance(batch, cooled[0] + (cooled[1] - cooled[0]) * pacer.progress)
        return batch > 0

    def _available(self) -> int:
        return self.workers.available() if self.workers else 0

    def _whole(self) -> Region:
        places = np.arange(self.prepared.data.shape.places)
        return Region(self.searcher.tours(), places, self._fleet_size, self._most_routes)

    def _region_count(self, whole: Region, workers: int) -> int:
        seeks_room = self.round_rank[0] > 0 or self.prepared.data.shape.keeps
        by_size = len(self.searcher.everyone) // (WIDE_REGION_CUSTOMERS if seeks_room else REGION_CUSTOMERS)
        return max(1, min(workers, by_size, most_regions(self.prepared, whole)))

    def _meet(self, workers: int, pacer: Pacer, cooled: tuple[float, float], seeking: bool) -> None:
        assert self.workers is not None
        started = time.monotonic()
        whole = self._whole()
        count = self._region_count(whole, workers)
        share = self._meetings.next_share(pacer, REGION_MEETINGS if count > 1 or seeking else ISLAND_MEETINGS)
        share = share or 1 - pacer.progress
        first, last = (cooled[0] + (cooled[1] - cooled[0]) * min(1.0, pacer.progress + part) for part in (0, share))
        template = SearchTask(
            region=whole,
            is_region=count > 1,
            scales=self.annealing.scales(),
            experience=self._experience_of(whole),
            allowance=pacer.allowance(share, self._meetings.overhead),
            cooled=(first, last),
            until_complete=seeking,
            seed=self._seed,
            stream=0,
            plan_cost=float(self.searcher.tally["cost"]),
            pool_every=int(self.searcher.tuning["pool_every"]),
            most_pooled=_MOST_POOLED // workers,
        )
        by_region = self._by_region(template, count) if count > 1 else [TaskWithTables(self.prepared, template)]
        tasks = [self._with_own_stream(by_region[worker % count]) for worker in range(workers)]
        results = self.workers.perform(tasks, self._meetings.overhead)
        self._take_in([own.task.region for own in by_region], results)
        returned = [result for result in results if result]
        pacer.count(max((result.iterations for result in returned), default=0))
        if len(returned) == len(results):
            self._meetings.measure(time.monotonic() - started - max(result.seconds for result in returned))

    def _by_region(self, template: SearchTask, count: int) -> list[TaskWithTables]:
        patterns = self.searcher.plan.customers["pattern"]
        return [
            TaskWithTables(
                tables_of_region(self.prepared, region, patterns),
                template._replace(region=region, experience=self._experience_of(region)),
            )
            for region in split_into_regions(self.prepared, template.region, count, self._random)
        ]

    def _with_own_stream(self, own: TaskWithTables) -> TaskWithTables:
        self._stream += 1
        return own._replace(task=own.task._replace(stream=self._stream))

    def _experience_of(self, region: Region) -> Experience:
        plan = self.searcher.plan
        nodes = visit_nodes(self.prepared.data.shape, region.places)
        far_legs = numbers_within(nodes, len(plan.nodes))[plan.far_legs[nodes]]
        return Experience(plan.customers["absence"][region.places], far_legs)

    def _learn(self, region: Region, experience: Experience) -> None:
        plan = self.searcher.plan
        nodes = visit_nodes(self.prepared.data.shape, region.places)
        plan.customers["absence"][region.places] = experience.absence
        plan.far_legs[nodes] = np.where(experience.far_legs, nodes[experience.far_legs], plan.far_legs[nodes])

    def _take_in(self, regions: list[Region], results: Sequence[TaskResult | None]) -> None:
        """The search goes on from each region's leader. A region that nobody brought back stays as it was."""
        accepted: list[Tour] = []
        best: list[Tour] = []
        prices = []
        for number, region in enumerate(regions):
            tries = [result for result in results[number :: len(regions)] if result]
            self._pools += [result.pool for result in tries if len(result.pool.entries)]
            if not tries:
                accepted += region.tours
                best += region.tours
                continue
            leader = min(tries, key=lambda result: result.standing)
            accepted += leader.tours
            best += min(tries, key=lambda result: result.best_rank).best_tours or leader.tours
            prices += [leader.overload_price] if leader.overload_price else []
            self._learn(region, leader.experience)
        if prices:
            self.searcher.tally["overload_price"] = statistics.geometric_mean(prices)
        # Only the whole plan can be ranked: leases, and customers in two regions, do not add up.
        for tours in (best, accepted) if best != accepted else (best,):
            self.round_tours()
            self.searcher.reload(tours)
