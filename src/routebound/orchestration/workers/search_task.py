"""A stretch of one round, on one region or on the whole plan. A thread and a Dask worker run it alike."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from routebound.core.problem.plan import Tour, renumbered
from routebound.heuristics.search.annealing_run import AnnealingRun, RoundScales
from routebound.heuristics.search.pool import RoutePool
from routebound.heuristics.search.pooled_routes import routes_of_region
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.heuristics.search.region_tables import numbers_within
from routebound.heuristics.search.regions import Region
from routebound.heuristics.search.searcher import NO_PLAN
from routebound.orchestration.workers.pacing import Allowance, Pacer


class Experience(NamedTuple):
    """What a search has learnt of its places, by their numbers in its region."""

    absence: np.ndarray  # [place]
    far_legs: np.ndarray  # [node, slot]


class SearchTask(NamedTuple):
    """All that a worker needs but the region's tables."""

    region: Region
    is_region: bool  # or an island
    scales: RoundScales
    experience: Experience
    allowance: Allowance
    cooled: tuple[float, float]  # at its start and its end
    until_complete: bool  # whether to stop once no visit is left out
    seed: int
    stream: int
    plan_cost: float  # of all regions together
    pool_every: int
    most_pooled: int  # routes to bring back


class TaskResult(NamedTuple):
    """The tours are in the whole problem's numbers. `best_tours` is None if no plan was faultless."""

    tours: list[Tour]
    standing: tuple[int, float]
    best_tours: list[Tour] | None
    best_rank: tuple[int, float]
    overload_price: float | None
    experience: Experience
    pool: RoutePool
    iterations: int
    seconds: float  # of annealing alone


def perform(tables: PreparedSearch, task: SearchTask, should_stop: Callable[[], bool] = lambda: False) -> TaskResult:
    annealing = _resumed(tables, task)
    searcher = annealing.searcher
    started = time.monotonic()
    pacer = Pacer(task.allowance, should_stop)
    first, last = task.cooled
    while len(searcher.seeds) and (batch := pacer.next_batch()):
        annealing.advance(batch, first + (last - first) * pacer.progress)
        if task.until_complete and searcher.best_rank[0] == 0:
            break
    if task.is_region:
        # The next region to get an overloaded route may have no room to spare, and would have to open a route.
        annealing.shed_overloads(last)
    seconds = time.monotonic() - started
    places = task.region.places
    shape = tables.data.shape
    far_legs = searcher.plan.far_legs[: shape.first_reload]
    return TaskResult(
        tours=renumbered(searcher.tours(), places),
        standing=searcher.standing,
        best_tours=None if searcher.best_rank[0] == NO_PLAN else renumbered(searcher.best_tours(), places),
        best_rank=searcher.best_rank,
        overload_price=annealing.steered_overload_price,
        experience=Experience(searcher.plan.customers["absence"].copy(), far_legs * (far_legs < shape.first_reload)),
        pool=routes_of_region(searcher.pool, places, shape.depots, task.most_pooled),
        iterations=pacer.iterations_made,
        seconds=seconds,
    )


def _resumed(tables: PreparedSearch, task: SearchTask) -> AnnealingRun:
    region = task.region
    annealing = AnnealingRun(tables, task.seed, task.stream, task.pool_every)
    searcher = annealing.searcher
    searcher.limit_fleet(region.fleet_size, region.most_routes)
    searcher.plan.customers["absence"] = task.experience.absence
    searcher.plan.far_legs[: len(task.experience.far_legs)] = task.experience.far_legs
    # A region's cost is not known before it is loaded, so its first routes must not pass for those of a cheap plan.
    searcher.tally["cost_elsewhere"] = math.inf
    annealing.resume(renumbered(region.tours, numbers_within(region.places, region.places[-1] + 1)), task.scales)
    searcher.tally["cost_elsewhere"] = task.plan_cost - searcher.tally["cost"]
    return annealing
