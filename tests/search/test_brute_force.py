import math

import pytest

import routebound
from support.brute import brute_force
from support.seeds import seeds
from support.tiny import tiny_problem

SHAPES = {
    "hard": {},
    "soft": {"soft": True},
    "week": {"days": 3, "customers": 3},
    "soft week": {"days": 2, "soft": True, "customers": 4},
}


def missed(result):
    return len(result.unserved) if result.missed_visits is None else sum(result.missed_visits.values())


def real_days_cost(problem, result):
    """Brute force knows no overflow day."""
    return routebound.check(problem, [route for route in result.plan.routes if route.day != "overflow"]).cost


@pytest.mark.parametrize("shape", SHAPES)
def test_search_nearly_always_finds_the_best_plan(shape):
    hits = 0
    for seed in range(40):
        problem = tiny_problem(seed, **SHAPES[shape])
        result, best = routebound.solve(problem, method="search", iterations=6_000), brute_force(problem)
        found = (missed(result), real_days_cost(problem, result))
        assert found >= (best.missed, best.cost - 1e-6), seed
        hits += found <= (best.missed, best.cost + 1e-6)
    assert hits >= 37


@pytest.mark.parametrize("shape", SHAPES)
def test_auto_proves_the_best_plan(shape):
    for seed in seeds(20):
        problem = tiny_problem(seed, **SHAPES[shape])
        result, best = routebound.solve(problem, iterations=1_000), brute_force(problem)
        assert (missed(result), real_days_cost(problem, result)) == (best.missed, pytest.approx(best.cost)), seed
        assert result.status == ("partial" if best.missed else "optimal"), seed
        assert (result.bound or 0) <= (math.inf if best.missed else best.cost + 1e-6), seed
