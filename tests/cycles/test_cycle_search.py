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


def test_a_vehicle_is_emptied_over_the_whole_horizon():
    vans = [{"id": "van", "count": 4, "capacity": 10, "fixed_cost": 20, "horizon_cost": 400}]
    problem = shops(95, vans, weeks=2, demand=1, same_vehicle=True)
    names = [customer.id for customer in problem.customers]
    start = [
        Route("van", names[5 * route : 5 * route + 5], WEEKDAYS[route % 5], week, unit=1 + route // 5)
        for route in range(19)
        for week in (1, 2)
    ]
    assert routebound.check(problem, start).breakdown.horizon == 4 * 400
    assert search(problem, 6_000, start=start).breakdown.horizon == 2 * 400


@pytest.mark.parametrize(("weeks", "rules"), [(1, {}), (2, {"every": 2}), (2, {"same_vehicle": True})])
def test_a_plan_on_one_day_is_levelled_at_the_same_cost(weeks, rules):
    problem = shops(20, [{"id": "van", "capacity": 2}], weeks=weeks, demand=1, **rules)
    names = [customer.id for customer in problem.customers]
    start = [
        Route("van", names[first : first + 2], "Mon", week)
        for first in range(0, 20, 2)
        for week in range(1, 1 + weeks // rules.get("every", 1))
    ]
    result = search(problem, 0, start=start)
    assert result.cost == routebound.check(problem, start).cost
    assert {day.visits for day in result.measures.days} == {4 // rules.get("every", 1)}


def test_levelling_keeps_opening_days_and_visit_costs():
    problem = shops(12, [{"id": "van", "capacity": 1}], demand=1)
    rules = [{"windows_by_day": {"Mon": [[0, 99]]}}, {"visit_cost": [0, 0, 1, 1, 1]}]
    problem = problem.replace(customers=[c.replace(**rules[k % 2]) for k, c in enumerate(problem.customers)])
    result = search(problem, 0, start=[Route("van", [customer.id], "Mon") for customer in problem.customers])
    assert [day.visits for day in result.measures.days] == [6, 6, 0, 0, 0]
