"""Searches on several threads. They meet only between batches, so that a run repeats whatever the threads' speeds."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor

import numpy as np

from routebound.core.plan import Tour
from routebound.heuristics.search.campaign import Campaign
from routebound.heuristics.search.regions import split_into_regions
from routebound.heuristics.search.rules import Setting

# A day with this many customers for each thread is cut into regions. Otherwise each thread has a whole plan.
REGION_CUSTOMERS = 150
# How often in a round the regions are drawn anew, or the threads all take up the leader's plan.
REGION_MEETINGS = 120
RIVAL_MEETINGS = 8


class Crew:
    """`rank` is the visits missed and the cost of the best plan that any thread has had."""

    def __init__(self, setting: Setting, seed: int, workers: int, threads: Executor, pool_every: int) -> None:
        self.campaigns = [Campaign(setting, seed, stream, pool_every) for stream in range(workers)]
        self._searchers = [campaign.searcher for campaign in self.campaigns]
        self.setting, self._threads, self._random = setting, threads, np.random.default_rng(seed)
        self.pools = [searcher.pool for searcher in self._searchers]
        self._best: list[Tour] = []
        self._best_rank: tuple[float, float] = (math.inf, math.inf)
        self._in_regions, self._meeting = False, -1

    @property
    def rank(self) -> tuple[float, float]:
        return min(self._best_rank, self._rank_since_meeting())

    def best_tours(self) -> list[Tour]:
        if (rank := self._rank_since_meeting()) < self._best_rank:
            leaders = self._searchers if self._in_regions else [min(self._searchers, key=lambda s: s.best_rank)]
            self._best, self._best_rank = [tour for searcher in leaders for tour in searcher.best_tours()], rank
        return self._best

    def build(self, tours: Iterable[Tour], should_stop: Callable[[], bool]) -> None:
        self.campaigns[0].build(tours, should_stop)
        self.restart(self._searchers[0].tours())

    def restart(self, tours: list[Tour]) -> None:
        """Begin a round with every thread on this plan."""
        self.best_tours()
        self._in_regions, self._meeting = False, -1
        for campaign in self.campaigns:
            campaign.restart(tours)

    def advance(self, iterations: int, cooled: float) -> None:
        if len(self.campaigns) == 1:
            self.campaigns[0].advance(iterations, cooled)
            return
        shape = self.setting.rules.shape[0]
        large = shape["days"] == 1 and shape["places"] >= REGION_CUSTOMERS * len(self.campaigns)
        by_region = large and self.rank[0] == 0 and self._searchers[0].tally["routes_used"] > 1
        meeting = int(cooled * (REGION_MEETINGS if by_region else RIVAL_MEETINGS))
        if meeting != self._meeting:
            self._meeting = meeting
            self._meet(by_region)
        list(self._threads.map(lambda campaign: campaign.advance(iterations, cooled), self.campaigns))

    def _meet(self, by_region: bool) -> None:
        self.best_tours()
        if self._in_regions:
            tours = [tour for searcher in self._searchers for tour in searcher.tours()]
        else:
            tours = min(self._searchers, key=lambda searcher: searcher.standing).tours()
        self._in_regions = by_region
        if by_region:
            regions = split_into_regions(self.setting, tours, len(self._searchers), self._random)
            for searcher, region in zip(self._searchers, regions, strict=True):
                searcher.load(region.tours, customers=region.customers, fleet_size=region.fleet_size)
        else:
            for searcher in self._searchers:
                searcher.load(tours)

    def _rank_since_meeting(self) -> tuple[float, float]:
        ranks = [searcher.best_rank for searcher in self._searchers]
        return (sum(rank[0] for rank in ranks), sum(rank[1] for rank in ranks)) if self._in_regions else min(ranks)
