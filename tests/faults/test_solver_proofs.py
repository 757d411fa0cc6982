"""No proof rests on a solver's word, and none is lost to the size of the numbers."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest

import routebound
from routebound.bounds.declarations import BOUNDS
from routebound.core.run.state import BUG
from routebound.core.tolerance import contradicts
from routebound.evaluation.data import ProblemData
from routebound.models import proof
from routebound.models.milp.solver import MilpOutcome, solve_milp
from support.brute import brute_force
from support.extremes import extreme_problem
from support.seeds import seeds

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

INPUTS = Path(__file__).parent / "inputs"
SEEDS = seeds(12)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize(("name", "cost"), [("cbc-false-optimal", 40.95), ("mip-time-rounding", 84_857.64217)])
def test_the_model_proves_the_true_optimum(name, cost, solver):
    result = routebound.solve(INPUTS / name / "day.json", method="mip", parameters={"solver": solver}, iterations=1_000)
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, abs=1e-5))


@pytest.mark.parametrize("method", BOUNDS)
def test_a_dead_end_that_is_free_to_drive_to_loses_no_bound(method):
    assert 0 <= routebound.bound(INPUTS / "nan-loses-the-bound" / "day.json", method=method, iterations=10).bound <= 60


@pytest.mark.parametrize("seed", SEEDS)
def test_no_claim_passes_brute_force_at_extreme_magnitudes(seed):
    problem = extreme_problem(seed)
    best, leg_cost = brute_force(problem), ProblemData(problem).scale.leg_cost
    for method, parameters in (("auto", {}), ("mip", {"solver": "highs"}), ("mip", {"solver": "cbc"})):
        result = routebound.solve(problem, method=method, parameters=parameters, iterations=1_000)
        assert not contradicts(result.bound or 0.0, best.cost, leg_cost), (method, parameters)
        if result.status == "optimal":
            assert not contradicts(result.cost, best.cost, leg_cost), (method, parameters)
    for method in BOUNDS if not best.missed else ():
        assert not contradicts(routebound.bound(problem, method=method, iterations=0).bound, best.cost, leg_cost)


def two_shops(**vehicle):
    """One route for both is best. Both would like to be served first."""
    return routebound.Problem(
        depots=[{"id": "d", "x": 0, "y": 0}],
        customers=[
            {"id": "a", "x": 10, "y": 0, "demand": 1, "preferred": [10, 10], "late_cost": 1},
            {"id": "b", "x": 10, "y": 3, "demand": 1, "preferred": [10, 10], "late_cost": 1},
        ],
        vehicles=[{"id": "van", "max_trips": 2, **vehicle}],
    )


@pytest.fixture(params=["loses the best plans", "says infeasible"])
def wrong_solver(request, monkeypatch):
    """As a faulty presolve would, it never drives from one shop to the other. It is right `right_times` first."""

    def solve(model, run, **options):
        solve.right_times -= 1
        if solve.right_times >= 0:
            return solve_milp(model, run, **options)
        if request.param == "says infeasible":
            return MilpOutcome("infeasible", None, math.inf)
        with proof.extra_rows(model) as rows:
            for key in model.arcs:
                if {*key[1:]} == {"a", "b"}:
                    rows.add(model.drive[key] == 0)
            return solve_milp(model, run, **options | {"warm_start": False})

    solve.right_times = 0
    monkeypatch.setattr(proof, "solve_milp", solve)
    monkeypatch.delenv("ROUTEBOUND_STRICT")
    return solve


@pytest.mark.parametrize("method", ["mip", "exact", "auto", "own model"])
def test_a_short_search_refutes_a_wrong_solver(method, wrong_solver):
    problem = two_shops()
    if method == "own model":
        wrong_solver.right_times = 1  # when it is only asked whether the searched plan meets the constraints
        result = routebound.solve_model(problem, routebound.build_model(problem))
    else:
        result = routebound.solve(problem, method=method, iterations=0)
    assert result.cost == pytest.approx(brute_force(problem).cost)
    assert result.status == "feasible"
    assert any(BUG in note for note in result.notes)


@pytest.mark.parametrize("against", ["penalty", "longest-route"])
def test_a_short_search_refutes_a_wrong_front(against, wrong_solver):
    problem = two_shops()
    if against == "longest-route":  # which is proven only without soft windows
        problem = problem.replace(customers=[customer.replace(late_cost=0) for customer in problem.customers])
    front = routebound.trade_off(problem, against=against, iterations=500)
    assert any(BUG in note for note in front.notes)
    assert not front.complete
    assert front.points[0].operating_cost == pytest.approx(13 + math.hypot(10, 3))


@pytest.mark.skipif(os.name != "posix", reason="closes the streams by their numbers")
@pytest.mark.parametrize(("closed", "by_command"), [("2>&-", True), ("<&- >&- 2>&-", False)])
def test_a_run_without_standard_streams_keeps_its_plan_and_proof(closed, by_command, tmp_path):
    day, out = INPUTS / "cbc-false-optimal" / "day.json", tmp_path / "plan.json"
    script = "import sys, routebound; open(sys.argv[2], 'w').write(routebound.solve(sys.argv[1]).to_json())"
    arguments = ["-m", "routebound", "solve", day, "--out", out] if by_command else ["-c", script, day, out]
    done = subprocess.run(["sh", "-c", f'exec "$@" {closed}', "sh", sys.executable, *arguments], capture_output=True)
    assert (done.returncode, json.loads(out.read_text())["status"]) == (0, "optimal")
    assert (b"40.95" in done.stdout) == by_command
