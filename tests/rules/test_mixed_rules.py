"""The rules of a working day, alone and mixed, against enumeration."""

import csv
import functools
import math
from pathlib import Path

import pytest

import routebound
from routebound.bounds.portfolio import RUNNERS, run_bound
from routebound.bounds.relaxation.budget import Budget
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.orchestration.runner import run_conditioned
from support.brute import brute_force
from support.seeds import seeds
from support.tiny import driver_problem, load_problem, street_problem

CASES = Path(__file__).parent / "cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))
SEEDS = [
    *(("driver", seed) for seed in seeds(36)),
    *(("load", seed) for seed in seeds(48)),
    *(("street", seed) for seed in seeds(24)),
]


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["case"])
@pytest.mark.parametrize("method", ["auto", "search", "mip"])
def test_each_rule_alone(case, method):
    result = routebound.solve(CASES / f"{case['case']}.json", method=method, iterations=500)
    assert (result.cost, len(result.unserved)) == (pytest.approx(float(case["cost"])), int(case["unserved"]))
    assert result.status == ("partial" if result.unserved else "feasible" if method == "search" else "optimal")


@functools.cache
def solved(case):
    rules, seed = case
    if rules == "driver":
        shape = {"customers": 4 + seed % 2} if seed % 4 else {"customers": 3, "days": 2}
        problem = driver_problem(seed, soft=seed % 3 == 0, **shape)
    else:
        make = load_problem if rules == "load" else street_problem
        problem = make(seed, soft=seed % 5 == 0, **({} if seed % 4 else {"customers": 3, "days": 2}))
    return problem, brute_force(problem)


@pytest.mark.parametrize("seed", SEEDS, ids=lambda case: f"{case[0]}-{case[1]}")
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_methods_equal_brute_force(seed, method):
    problem, best = solved(seed)
    result = routebound.solve(problem, method=method, iterations=3_000)
    on_real_days = routebound.check(problem, routebound.Plan([r for r in result.plan.routes if r.day != "overflow"]))
    assert (sum(on_real_days.missed_visits.values()), on_real_days.cost) == (best.missed, pytest.approx(best.cost))
    assert best.missed or result.status == "optimal"


def test_the_search_alone_nearly_always_finds_the_optimum():
    found = 0
    for problem, best in map(solved, SEEDS):
        result = routebound.solve(problem, method="search", iterations=3_000)
        found += bool(best.missed) or (result.status == "feasible" and result.cost == pytest.approx(best.cost))
    assert found >= 0.96 * len(SEEDS)


@pytest.mark.parametrize("seed", SEEDS, ids=lambda case: f"{case[0]}-{case[1]}")
def test_no_bound_passes_the_optimum(seed):
    problem, best = solved(seed)
    for method in RUNNERS:
        run = Run(problem, Options(iterations=1))

        def bound(data, inner, method=method):
            run_bound(method, data, Budget.of(inner, 0.15))

        run_conditioned(bound, ProblemData(problem), run, bounds=False)
        assert (run.bound or 0.0) <= (math.inf if best.missed else best.cost + 1e-9), method
