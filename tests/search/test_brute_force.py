import pytest

from routebound.core.options import Options
from routebound.core.run import Run
from routebound.orchestration.search import search
from support.brute import brute_force
from support.tiny import tiny_problem


@pytest.mark.parametrize(
    "shape", [{}, {"soft": True}, {"days": 3, "customers": 3}, {"days": 2, "soft": True, "customers": 4}]
)
def test_search_finds_the_best_plan_of_tiny_problems(shape):
    misses = []
    for seed in range(60):
        problem = tiny_problem(seed, **shape)
        run, best = Run(problem, Options(iterations=10_000)), brute_force(problem)
        search(problem, run)
        if run.best.rank[1:] != (best.missed, pytest.approx(best.cost, abs=1e-6)):
            misses.append((seed, run.best.rank, best))
    assert not misses
