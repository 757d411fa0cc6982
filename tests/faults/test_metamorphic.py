"""The optimum moves only as arithmetic says, and no bound passes it, whatever the size of the numbers."""

import functools
import itertools
import random

import pytest

import routebound
from routebound.bounds.declarations import BOUNDS
from routebound.bounds.portfolio import begin
from routebound.bounds.relaxation.budget import Budget
from routebound.core.problem.plan import plan_of
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.orchestration.runner import run_conditioned
from support.brute import brute_force
from support.changes import CHANGES
from support.seeds import seeds
from support.tiny import tiny_problem

# Seed 3 is the first week, so it is always tried.
SEEDS = sorted({*seeds(4), 3})


@functools.cache
def solved(seed):
    """A tiny day or week that has a complete plan, and its best."""
    for attempt in itertools.count(1_000 * seed):
        shape = {"customers": 3, "days": 3} if seed % 4 == 3 else {"customers": 5}
        problem = tiny_problem(attempt, soft=seed % 2, **shape)
        if not (best := brute_force(problem)).missed and best.tours:
            return problem, best


def branch_and_price(data, run):
    begin(data, run).run(Budget.of(run, 2.0), ["columns"])


def without_a_plan(problem):
    run = Run(problem, Options(iterations=1))
    run_conditioned(branch_and_price, ProblemData(problem), run, bounds=True)
    return run


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.__name__)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_moves_as_arithmetic_says(seed, change, brief_bounds):
    original, best = solved(seed)
    problem, effect = change(original, random.Random(seed))
    # A ten-thousandth of the original's unit, wherever the change has put that.
    optimum, error = effect(best.cost), effect(best.cost + 1e-4) - effect(best.cost)
    verdict = routebound.check(problem, plan_of(original, best.tours))
    assert (verdict.feasible, verdict.cost) == (True, pytest.approx(optimum, abs=error, rel=0))
    for method in BOUNDS:
        assert routebound.bound(problem, method=method, iterations=0).bound <= verdict.cost, method
    for method in ("exact", "mip"):
        result = routebound.solve(problem, method=method, iterations=0 if method == "exact" else 10_000)
        assert result.bound is None or result.bound <= verdict.cost, method
        assert result.status != "optimal" or result.cost == pytest.approx(optimum, abs=error, rel=0), method
        assert method == "exact" or result.status == "optimal"
    assert without_a_plan(problem).bound <= verdict.cost + error / 100


@pytest.mark.parametrize("size", [1e5, 1e7, 1e9, 123_456_789.123, 1e12 / 3])
@pytest.mark.parametrize("seed", SEEDS)
def test_costs_that_dwarf_the_distances_are_proven_to_the_leg(seed, size):
    problem, rng = solved(seed)[0], random.Random(seed)
    problem = problem.replace(
        vehicles=[v.replace(fixed_cost=v.fixed_cost + size * rng.randint(1, 2)) for v in problem.vehicles],
        customers=[c.replace(skip_cost=c.skip_cost and size * rng.randint(1, 3)) for c in problem.customers],
    )
    optimum = brute_force(problem).cost
    result = routebound.solve(problem, method="mip", iterations=10_000)
    assert result.cost == pytest.approx(optimum, abs=1e-3, rel=0)
    assert result.status == "optimal" or optimum > 1e11  # where a float no longer resolves a share of a leg
    assert max(result.bound, without_a_plan(problem).bound) <= optimum * (1 + 1e-15)


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.__name__)
def test_branch_and_price_proves_the_same_from_a_poor_plan(change):
    """Too large for brute force, and large enough for cuts and enumeration."""
    original = routebound.generate("mixed", customers=11, seed=CHANGES.index(change))
    cost = routebound.solve(original, method="exact", iterations=2_000).cost
    problem, effect = change(original, random.Random(1))
    result = routebound.solve(problem, method="exact", iterations=0)
    assert (result.status, result.cost) == (
        "optimal",
        pytest.approx(effect(cost), abs=effect(cost + 1e-3) - effect(cost), rel=0),
    )


def test_a_millisecond_late_is_late_in_epoch_seconds_too():
    for start in (0, 1_766_000_000):
        day = routebound.Problem(
            depots=[{"id": "d", "x": 0, "y": 0, "window": [start, start + 100]}],
            customers=[{"id": "a", "x": 10.001, "y": 0, "windows": [[start, start + 10]]}],
            vehicles=[{"id": "van"}],
        )
        assert [violation.kind for violation in routebound.check(day, [["a"]]).violations] == ["window"]
