"""No bound is above the best plan that brute force finds, whatever the rules and wherever a method is cut short."""

import functools
import math

import pytest

from routebound.bounds import schedule
from routebound.bounds.branch_and_price import enumeration
from routebound.bounds.branch_and_price.pricing import neighbourhoods
from routebound.bounds.declarations import priced_exactly
from routebound.bounds.exact import prove
from routebound.bounds.portfolio import RUNNERS, begin
from routebound.bounds.quick.instant import instant_bound
from routebound.bounds.relaxation.budget import Budget
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from support.brute import brute_force
from support.seeds import seeds
from support.tiny import tiny_problem

SEEDS = seeds(36)


@functools.cache
def solved(seed):
    """A tiny day or week, and the cost of its best complete plan."""
    problem = tiny_problem(seed, 5, soft=seed % 2) if seed % 3 else tiny_problem(seed, 3, soft=seed % 2, days=3)
    problem = problem.replace(rounding=("none", "none", "round", "none", "dimacs")[seed % 5])
    best = brute_force(problem)
    return problem, math.inf if best.missed else best.cost


def bounded(problem, method, seconds):
    run = Run(problem, Options(iterations=1))
    RUNNERS[method](ProblemData(problem), Budget.of(run, seconds))
    return run.bound or 0.0


def branched(problem, seconds=5.0):
    run = Run(problem, Options(iterations=1))
    relaxations = begin(ProblemData(problem), run)
    relaxations.run(Budget.of(run, seconds), ["columns"])
    return run, relaxations.data


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("method", ["instant", "radial", "arc-lp", "ascent", "columns", "no-windows"])
def test_no_bound_is_above_the_optimum(method, seed):
    problem, optimum = solved(seed)
    assert bounded(problem, method, 0.3) <= optimum + 1e-9


@pytest.mark.parametrize("seed", SEEDS[:12])
@pytest.mark.parametrize("method", ["arc-lp", "ascent", "columns"])
def test_a_method_cut_short_is_still_valid(method, seed):
    problem, optimum = solved(seed)
    for seconds in (0.0005, 0.003, 0.01):
        assert bounded(problem, method, seconds) <= optimum + 1e-9


@pytest.mark.parametrize("seed", SEEDS[:18])
def test_relaxations_that_take_turns_stay_valid(seed, monkeypatch):
    """Turns so short that branch and price is paused again and again, and takes over new duals."""
    monkeypatch.setattr(schedule, "_SHORTEST_TURN", 0.002)
    monkeypatch.setattr(schedule.Candidate, "promise", lambda candidate, *_: -candidate.seconds)
    problem, optimum = solved(seed)
    run = Run(problem, Options(iterations=1))
    begin(ProblemData(problem), run).run(Budget.of(run, 0.3))
    assert instant_bound(ProblemData(problem)) <= run.bound <= optimum + 1e-9


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("listing", [True, False])
def test_branch_and_price_finds_and_proves_the_optimum(seed, listing, monkeypatch):
    if not listing:
        monkeypatch.setattr(enumeration, "_MOST_COLUMNS", -1)
        monkeypatch.setattr(neighbourhoods, "_FIRST_NEIGHBOURS", 2)  # so that routes cycle even among so few customers
    problem, optimum = solved(seed)
    run, data = branched(problem)
    assert run.bound <= optimum + 1e-9
    if priced_exactly(data.source) and data.groups:
        assert run.bound == pytest.approx(optimum)
        assert run.cost == pytest.approx(optimum)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_branch_and_price_cut_short_is_still_valid(seed):
    problem, optimum = solved(seed)
    for seconds in (0.005, 0.02, 0.05):
        assert branched(problem, seconds)[0].bound <= optimum + 1e-9


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 3])
def test_a_tiny_day_is_proven_without_a_solver(seed):
    problem, optimum = solved(seed)
    run = Run(problem, Options(iterations=1))
    prove(ProblemData(problem), run, compact=lambda *_: None)
    assert (run.bound, run.cost) == pytest.approx((optimum, optimum))
