"""Regions and islands, with every rule. Threads perform the same tasks as a cluster's workers."""

import math
import pickle
from collections import Counter

import numpy as np
import pytest

import routebound
from routebound.core.problem.plan import renumbered
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.conditioning import conditioned
from routebound.evaluation.data import ProblemData
from routebound.heuristics.search import main_loop
from routebound.heuristics.search.preparation import prepare_search
from routebound.heuristics.search.region_tables import numbers_within, tables_of_region
from routebound.heuristics.search.regions import Region, most_regions, split_into_regions
from routebound.heuristics.search.searcher import Searcher
from routebound.jit.rng import random_state
from routebound.orchestration.cluster.packing import packed
from routebound.orchestration.workers.pacing import Allowance, Pacer
from routebound.orchestration.workers.parallel import ParallelSearch
from routebound.orchestration.workers.threads import Threads
from support.tiny import cycle_problem, driver_problem, load_problem, scattered, street_problem

KINDS = {
    "drivers": lambda seed: driver_problem(seed, 24, soft=seed % 2),
    "loads": lambda seed: load_problem(seed, 24),
    "streets": lambda seed: street_problem(seed, 24),
    "weeks": lambda seed: driver_problem(seed, 24, days=3),
    "weekly loads": lambda seed: load_problem(seed, 24, days=3),
    "cycles": lambda seed: cycle_problem(seed, 24),
    "replanned cycles": lambda seed: cycle_problem(seed, 24, replanned=True),
}


@pytest.fixture
def tiny_regions(monkeypatch):
    monkeypatch.setattr("routebound.heuristics.search.regions.FEWEST_ROUTES", 1)
    monkeypatch.setattr("routebound.orchestration.workers.parallel.REGION_CUSTOMERS", 4)
    monkeypatch.setattr("routebound.orchestration.workers.parallel.WIDE_REGION_CUSTOMERS", 4)


def begun(problem, most_routes=None):
    """A search with a first plan, and that plan as one region."""
    data = conditioned(ProblemData(problem)).data
    parallel = ParallelSearch(prepare_search(data, most_routes=most_routes), seed=0, pool_every=0)
    parallel.build([], lambda: False)
    return parallel, Region(
        parallel.searcher.tours(), np.arange(data.places), parallel.prepared.fleet.size, most_routes
    )


def divided(kind):
    for seed in range(8):
        parallel, whole = begun(KINDS[kind](seed))
        if (count := min(3, most_regions(parallel.prepared, whole))) > 1:
            yield parallel, whole, split_into_regions(parallel.prepared, whole, count, random_state(seed))


def tables(parallel, region):
    return tables_of_region(parallel.prepared, region, parallel.searcher.plan.customers["pattern"])


@pytest.mark.parametrize("kind", KINDS)
def test_regions_share_out_the_plan_and_cost_its_routes_alike(kind, tiny_regions):
    cases = list(divided(kind))
    assert len(cases) >= 3
    for parallel, whole, regions in cases:
        assert Counter(tour for region in regions for tour in region.tours) == Counter(whole.tours)
        assert {place for region in regions for place in region.places} == set(whole.places)
        assert (sum(region.fleet_size for region in regions) <= whole.fleet_size).all()
        route_costs = 0.0
        for region in regions:
            searcher = Searcher(pickle.loads(packed(tables(parallel, region))), seed=0)
            searcher.load(renumbered(region.tours, numbers_within(region.places, len(whole.places))))
            assert Counter(renumbered(searcher.tours(), region.places)) == Counter(region.tours)
            route_costs += searcher.plan.routes["cost"][searcher.plan.routes["size"] > 0].sum()
        routes = parallel.searcher.plan.routes
        assert route_costs == pytest.approx(routes["cost"][routes["size"] > 0].sum())
    assert len(main_loop.rebuild.signatures) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_a_search_by_regions_gives_a_plan_that_the_checker_costs_alike(kind, tiny_regions):
    gains = 0
    for seed in range(6):
        problem = conditioned(ProblemData(KINDS[kind](seed))).data.problem
        parallel, _ = begun(problem)
        first = parallel.rank
        run = Run(conditioned(ProblemData(problem)).data.problem, Options(iterations=1))
        parallel.workers = Threads(3, run)
        for _ in range(4):
            pacer = Pacer(Allowance(math.inf, 150, counted=True, fewest_batches=2), lambda: False)
            while parallel.advance(pacer, (0.5, 1.0)):
                pass
        prepared = parallel.prepared
        run.offer(renumbered(prepared.fleet.to_problem(parallel.best_tours()), prepared.original))
        assert run.best.verdict.cost == pytest.approx(parallel.rank[1]), seed
        assert (run.best.missed == 0) == (parallel.rank[0] == 0), seed
        gains += parallel.rank < first
    assert gains >= 3
    assert len(main_loop.anneal.signatures) == 1


def test_kept_stops_stay_in_regions(tiny_regions):
    problem = scattered(60)
    start = routebound.solve(problem.subset(range(1, 41)), method="search", iterations=500)
    result = routebound.solve(problem, method="search", iterations=3_000, workers=3, start=start, keep=True)
    old = {visit.id for route in start.routes for visit in route.visits}
    kept = {tuple(visit.id for visit in route.visits if visit.id in old) for route in result.routes} - {()}
    assert result.status == "feasible"
    assert kept == {tuple(visit.id for visit in route.visits) for route in start.routes}


def test_regions_share_out_a_limit_on_routes():
    parallel, whole = begun(scattered(200), most_routes=50)
    regions = split_into_regions(parallel.prepared, whole, 3, random_state(0))
    assert sum(region.most_routes for region in regions) == 50
    assert all(region.most_routes >= len(region.tours) for region in regions)


def test_regions_are_even_and_drawn_anew_and_carry_only_their_own():
    parallel, whole = begun(scattered(600))
    rng = random_state(0)
    regions, again = (split_into_regions(parallel.prepared, whole, 5, rng) for _ in range(2))
    assert all(105 < len(region.places) < 135 for region in regions)
    assert {tuple(region.places) for region in regions} != {tuple(region.places) for region in again}
    assert len(packed(tables(parallel, regions[0]))) < len(packed(parallel.prepared)) / 10


def test_a_lost_task_loses_only_its_own_gain():
    class LosingTheFirst(Threads):
        def perform(self, tasks, usual_overhead):
            self.lost = tasks[0].task.region.tours
            return [None, *super().perform(tasks[1:], usual_overhead)]

    parallel, _ = begun(scattered(400))
    while parallel.annealing.is_sampling:
        parallel.annealing.advance(500, 1.0)
    parallel.restart(parallel.best_tours())
    before = parallel.rank
    parallel.workers = LosingTheFirst(2, Run(scattered(1), Options(iterations=1)))
    parallel.advance(Pacer(Allowance(math.inf, 3_000, counted=True), lambda: False), (0.9, 1.0))
    assert parallel.rank < before
    assert set(parallel.workers.lost) < set(parallel.best_tours())
