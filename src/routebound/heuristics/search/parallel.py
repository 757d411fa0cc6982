"""Searches on several threads. They meet only between batches, so that a run repeats whatever the threads' speeds."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.heuristics.search.annealing_run import AnnealingRun
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.heuristics.search.regions import split_into_regions
from routebound.jit.rng import random_state

# A day with this many customers for each thread is cut into regions. Otherwise each thread has a whole plan.
REGION_CUSTOMERS = 150
# How often in a round the regions are drawn anew, or the threads all take up the leader's plan.
REGION_MEETINGS = 120
RIVAL_MEETINGS = 8


class ParallelSearch:
    """`rank` is the visits missed and the cost of the best plan that any thread has had."""

    def __init__(self, prepared: PreparedSearch, seed: int, workers: int, threads: Executor, pool_every: int) -> None:
        self.prepared = prepared
        self.annealings = [AnnealingRun(prepared, seed, stream, pool_every) for stream in range(workers)]
        self._searchers = [annealing.searcher for annealing in self.annealings]
        self.pools = [searcher.pool for searcher in self._searchers]
        self._threads = threads
        self._random = random_state(seed, workers)
        self._best: list[Tour] = []
        self._best_rank: tuple[float, float] = (math.inf, math.inf)
        self._fleet_size = prepared.fleet.size
        self._most_routes = prepared.most_routes
        self._in_regions = False
        self._meeting = -1

    @property
    def rank(self) -> tuple[float, float]:
        return min(self._best_rank, self.rank_since_meeting())

    def best_tours(self) -> list[Tour]:
        if (rank := self.rank_since_meeting()) < self._best_rank:
            self._best = self.tours_since_meeting()
            self._best_rank = rank
        return self._best

    def tours_since_meeting(self) -> list[Tour]:
        leaders = self._searchers if self._in_regions else [min(self._searchers, key=lambda s: s.best_rank)]
        return [tour for searcher in leaders for tour in searcher.best_tours()]

    def build(
        self, tours: Iterable[Tour], should_stop: Callable[[], bool], fleet_size: np.ndarray | None = None
    ) -> None:
        """Begin a round from these tours, completed with only these vehicles if given."""
        self._begin_round(fleet_size, None)
        self.annealings[0].build(tours, should_stop)
        self.restart(self._searchers[0].tours())

    def restart(self, tours: list[Tour], most_routes: int | None = None, fleet_size: np.ndarray | None = None) -> None:
        """Begin a round with every thread on this plan. It may be held to some vehicles, or so many routes on a day."""
        self._begin_round(fleet_size, most_routes)
        for annealing in self.annealings:
            annealing.restart(tours)

    def _begin_round(self, fleet_size: np.ndarray | None, most_routes: int | None) -> None:
        self.best_tours()
        self._in_regions = False
        self._meeting = -1
        self._fleet_size = self.prepared.fleet.size if fleet_size is None else fleet_size
        self._most_routes = self.prepared.most_routes if most_routes is None else most_routes
        for searcher in self._searchers:
            searcher.limit_fleet(self._fleet_size, self._most_routes)

    def advance(self, iterations: int, cooled: float) -> None:
        if len(self.annealings) == 1:
            self.annealings[0].advance(iterations, cooled)
            return
        by_region = self._can_be_split()
        meeting = int(cooled * (REGION_MEETINGS if by_region else RIVAL_MEETINGS))
        if meeting != self._meeting:
            self._meeting = meeting
            self._meet(by_region)
        list(self._threads.map(lambda annealing: annealing.advance(iterations, cooled), self.annealings))

    def _can_be_split(self) -> bool:
        shape = self.prepared.data.shape
        is_large_day = shape.days == 1 and shape.places >= REGION_CUSTOMERS * len(self.annealings)
        is_free = not shape.keeps and self._most_routes is None
        is_complete = self.rank_since_meeting()[0] == 0
        return is_large_day and is_free and is_complete and self._searchers[0].tally["routes_used"] > 1

    def _meet(self, by_region: bool) -> None:
        self.best_tours()
        if self._in_regions:
            tours = [tour for searcher in self._searchers for tour in searcher.tours()]
        else:
            tours = min(self._searchers, key=lambda searcher: searcher.standing).tours()
        self._in_regions = by_region
        if by_region:
            self._load_regions(tours)
            return
        for searcher in self._searchers:
            searcher.limit_fleet(self._fleet_size, self._most_routes)
            searcher.load(tours)

    def _load_regions(self, tours: list[Tour]) -> None:
        regions = split_into_regions(self.prepared, tours, len(self._searchers), self._random)
        for searcher, region in zip(self._searchers, regions, strict=True):
            searcher.limit_fleet(region.fleet_size)
            searcher.load(region.tours, customers=region.customers)
        total = sum(searcher.tally["cost"] for searcher in self._searchers)
        for searcher in self._searchers:
            searcher.tally["cost_elsewhere"] = total - searcher.tally["cost"]

    def rank_since_meeting(self) -> tuple[float, float]:
        ranks = [searcher.best_rank for searcher in self._searchers]
        return (sum(rank[0] for rank in ranks), sum(rank[1] for rank in ranks)) if self._in_regions else min(ranks)
