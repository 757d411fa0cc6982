import random

import pytest

import routebound
from routebound import Route
from routebound.core.checker import check_plan
from routebound.core.problem.plan import plan_of
from routebound.evaluation.data import ProblemData
from routebound.heuristics.search.annealing_run import AnnealingRun
from routebound.heuristics.search.preparation import FIRST_UNITS, prepare_search
from support.brute_cycles import brute_force_cycle
from support.tiny import cycle_problem

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


def search(problem, iterations=2_000, **options):
    return routebound.plan(problem, method="search", iterations=iterations, **options)


def shops(count, vehicles, weeks=1, seed=0, **rules):
    rng = random.Random(seed)
    customers = [{"id": f"c{k}", "x": rng.uniform(-20, 20), "y": rng.uniform(-20, 20)} | rules for k in range(count)]
    depots = [{"id": "d", "x": 0, "y": 0}]
    return routebound.Problem(days=WEEKDAYS, weeks=weeks, depots=depots, vehicles=vehicles, customers=customers)


@pytest.mark.parametrize("replanned", [False, True])
def test_the_cost_that_moves_add_up_is_the_checkers(replanned):
    for seed in range(40):
        problem = cycle_problem(seed, customers=10, replanned=replanned)
        prepared = prepare_search(ProblemData(problem), renumber=False)
        annealing = AnnealingRun(prepared, seed=0, stream=0)
        annealing.build([], lambda: False)
        annealing.restart(annealing.searcher.tours())
        for step in range(4):
            annealing.advance(150, step / 4)
            tours = prepared.fleet.to_problem(annealing.searcher.best_tours())
            verdict = check_plan(problem, plan_of(problem, tours))
            assert verdict.drivable, seed
            assert annealing.searcher.best_rank[1] == pytest.approx(verdict.cost, abs=1e-5), seed


@pytest.mark.parametrize("replanned", [False, True])
def test_search_nearly_always_finds_the_best_cycle(replanned):
    hits = 0
    for seed in range(30):
        problem = cycle_problem(seed, replanned=replanned)
        result = search(problem, 4_000)
        verdict = routebound.check(problem, [route for route in result.plan.routes if route.day != "overflow"])
        best = brute_force_cycle(problem)
        missed = sum(verdict.missed_visits.values())
        hits += (missed, verdict.cost) == (best.missed, pytest.approx(best.cost))
    assert hits >= 28


def test_any_start_is_repaired():
    for seed in range(25):
        problem = cycle_problem(seed, customers=8)
        rng = random.Random(seed)
        start = [
            Route(
                vehicle=rng.choice(problem.vehicles).id,
                stops=rng.choices([place.id for place in problem.places], k=rng.randint(0, 6)),
                day=rng.choice(problem.days),
                week=rng.randint(1, problem.weeks),
                unit=rng.choice([None, 1, 2, 9]),
            )
            for _ in range(10)
        ]
        assert routebound.check(problem, search(problem, 50, start=start)).drivable, seed


def test_an_unlimited_fleet_gets_as_many_units_as_it_needs():
    count = 5 * (FIRST_UNITS + 3)
    problem = shops(count, [{"id": "van", "capacity": 1, "horizon_cost": 500}], weeks=2, demand=1, same_vehicle=True)
    result = search(problem, 100)
    assert result.status == "feasible"
    assert result.breakdown.horizon == 500 * (FIRST_UNITS + 3)
