"""A run that holds a checked plan returns it, and a partial plan has a gap too."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import routebound
from routebound.bounds import portfolio
from routebound.core.errors import SolverError
from routebound.models.milp import process
from routebound.models.milp.linear import Linear
from routebound.orchestration import auto
from support.brute import brute_force
from support.tiny import tiny_problem

INPUTS = Path(__file__).parent / "inputs"
D90 = INPUTS / "dependency-floors" / "d90.json"


@pytest.fixture
def as_a_user(monkeypatch):
    monkeypatch.delenv("ROUTEBOUND_STRICT")


def test_a_fleet_that_can_carry_nothing_gives_its_reasons_without_any_search(monkeypatch):
    monkeypatch.setattr(auto, "beside", None)
    result = routebound.solve(INPUTS / "no-usable-vehicle-out-of-memory" / "heavy.json", time_limit=150)
    assert (result.status, len(result.unserved)) == ("partial", 30)
    assert all(left.proven and "against the largest capacity" in left.reason for left in result.unserved)


def test_the_plan_outlives_the_solvers_process(monkeypatch):
    converse = process._Child.converse

    def killed(child, *arguments):
        child.process.kill()
        converse(child, *arguments)

    monkeypatch.setattr(process._Child, "converse", killed)
    problem = routebound.read(D90, first=25)
    start = routebound.solve(problem, method="search", iterations=50)
    result = routebound.solve(problem, method="mip", start=start, time_limit=60)
    assert (result.status, result.cost) == ("feasible", start.cost)
    assert any("its process ended" in note for note in result.notes)


def overstate(data, budget):
    budget.run.raise_bound(1e9, "columns")


def test_a_bound_above_the_plan_is_dropped_and_called_a_bug(monkeypatch, as_a_user):
    monkeypatch.setitem(portfolio.RUNNERS, "auto", overstate)
    result = routebound.solve(D90, iterations=100)
    assert (result.status, result.bound_method) == ("feasible", "instant")
    assert all((moment.bound or 0) <= result.cost for moment in result.history)
    assert any("BUG" in note and "(column generation) was above" in note for note in result.notes)
    monkeypatch.setenv("ROUTEBOUND_STRICT", "1")
    with pytest.raises(SolverError, match="above a checked plan"):
        routebound.solve(D90, iterations=100)


@pytest.mark.parametrize(("error", "words"), [(MemoryError(), "out of memory"), (IndexError(3), "BUG")])
def test_the_plan_outlives_a_failing_bound(monkeypatch, as_a_user, error, words):
    def fail(data, budget):
        raise error

    monkeypatch.setitem(portfolio.RUNNERS, "auto", fail)
    result = routebound.solve(D90, iterations=100)
    assert result.status == "feasible"
    assert any(words in note for note in result.notes)


def test_sigterm_keeps_the_plan(tmp_path):
    command = [sys.executable, "-m", "routebound", "solve", D90, "--time-limit", "600", "--out", tmp_path / "plan.json"]
    with subprocess.Popen(
        [*command, "--method", "search"], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as run:
        next(line for line in run.stderr if "cost" in line)
        for _ in range(2):  # as `timeout` does, to the process and to its group
            os.kill(run.pid, signal.SIGTERM)
            time.sleep(0.001)
        assert run.wait(120) == 0
    assert json.loads((tmp_path / "plan.json").read_text())["status"] == "feasible"


@pytest.mark.parametrize("method", ["radial", "arc-lp", "ascent", "columns", "no-windows"])
def test_a_bound_that_runs_out_of_time_gives_the_instant_one(method):
    result = routebound.bound(D90, method=method, time_limit=1e-3)
    assert result.bound == routebound.bound(D90, method="instant", iterations=1).bound


def test_a_call_that_highs_refuses_is_an_error():
    with pytest.raises(SolverError, match="refused addCols"):
        Linear().add_columns(np.ones(1), np.ones((1, 3)))


def test_one_oversized_order_leaves_the_others_their_gap():
    day = routebound.read(D90, first=14)
    with_it = day.replace(
        customers=[day.customers[0].replace(id="huge", demand=[1e6] * day.dimensions), *day.customers]
    )
    plain, result = (routebound.solve(problem, iterations=1_000) for problem in (day, with_it))
    assert (result.status, result.bound, result.gap, plain.served_bound) == ("partial", None, None, None)
    assert (result.cost, result.served_bound) == pytest.approx((plain.cost, plain.cost))
    assert routebound.bound(with_it, plan=result, iterations=100).served_gap < 0.1


@pytest.mark.parametrize("limit", [{"iterations": 2_000}, {"time_limit": 6}], ids=str)
def test_a_fleet_that_is_too_small_leaves_a_gap_for_what_it_serves(limit):
    day = routebound.read(D90, first=60)
    day = day.replace(vehicles=[day.vehicles[0].replace(count=2)])
    result = routebound.solve(day, **limit)
    assert (result.status, result.bound) == ("partial", None)
    assert 0 < result.served_bound <= result.cost
    assert result.served_gap == pytest.approx(1 - result.served_bound / result.cost)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_served_bound_is_never_above_the_best_partial_plan(method):
    partial = 0
    for seed in range(24):
        problem = tiny_problem(seed, 3, days=3) if seed % 2 else tiny_problem(seed, 5)
        problem = problem.replace(
            vehicles=[problem.vehicles[0].replace(count=1, capacity=[6] * problem.dimensions)],
            customers=[c.replace(vehicles=None) for c in problem.customers],
        )
        if (best := brute_force(problem)).missed:
            partial += 1
            assert routebound.solve(problem, method=method, iterations=500).served_bound == pytest.approx(
                best.cost, rel=1e-5
            )
    assert partial > 10
