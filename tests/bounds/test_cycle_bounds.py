"""Bounds on cycles and long horizons: none is above brute force, and each is as strong as its argument allows."""

import functools
import math

import numpy as np
import pytest

import routebound
from routebound import Problem
from routebound.bounds.lagrangian import stages
from routebound.bounds.portfolio import RUNNERS, run_bound
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from support.brute import brute_force
from support.brute_cycles import brute_force_cycle
from support.seeds import seeds
from support.tiny import cycle_problem, driver_problem

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SEEDS = seeds(8)
WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri"]
DEPOT = {"id": "d", "x": 0, "y": 0}


@functools.cache
def solved(seed):
    problem = cycle_problem(seed, replanned=seed % 3 == 2)
    best = brute_force_cycle(problem)
    return problem, math.inf if best.missed else best.cost


def bounded(problem, method, seconds=0.2):
    run = Run(problem, Options(iterations=1))
    run_bound(method, ProblemData(problem), Budget.of(run, seconds))
    return run.bound or 0.0


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_is_above_the_best_cycle(seed):
    problem, optimum = solved(seed)
    for method in RUNNERS:
        assert bounded(problem, method) <= optimum + 1e-9, method


@pytest.mark.parametrize("seed", SEEDS)
def test_no_bound_is_above_it_where_the_patterns_are_only_a_sample(seed, monkeypatch):
    problem, optimum = solved(seed)
    sampled = np.arange(len(problem.customers)) >= seed % 2
    monkeypatch.setattr(ProblemData, "patterns_suffice", property(lambda _: sampled))
    for method in ("instant", "radial", "arc-lp", "ascent"):
        assert bounded(problem, method, 0.1) <= optimum + 1e-9, method


@pytest.mark.parametrize("seed", SEEDS)
def test_homes_that_share_a_table_give_no_bound_above_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(stages, "_MOST_QUICK_ROWS", 0)
    monkeypatch.setattr(stages, "_MOST_ROWS", 0)
    problems = (driver_problem(number, 4, soft=seed % 2) for number in range(100 * seed, 100 * seed + 100))
    problem = next(own for own in problems if len({vehicle.depot for vehicle in own.vehicles}) > 1)
    best = brute_force(problem)
    assert best.missed or bounded(problem, "ascent") <= best.cost + 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_auto_proves_a_tiny_cycle(seed):
    problem, optimum = solved(seed)
    result = routebound.plan(problem, iterations=500)
    if optimum < math.inf:
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))
    else:
        assert result.status == "partial"


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_leases_that_dwarf_the_distances_hide_none(seed):
    problem = cycle_problem(seed)
    size = (1e5, 1e9, 123_456_789.123)[seed % 3]
    problem = problem.replace(vehicles=[v.replace(horizon_cost=size * n) for n, v in enumerate(problem.vehicles, 1)])
    best = brute_force_cycle(problem)
    result = routebound.plan(problem, iterations=500)
    assert best.missed or result.bound <= best.cost * (1 + 1e-15)
    assert result.status != "optimal" or result.cost == pytest.approx(best.cost, abs=1e-3, rel=0)


def shops(count, **keys):
    return [{"id": f"s{k}", "x": 10, "y": k / 100, **keys} for k in range(count)]


def test_days_that_are_alike_are_priced_once():
    cycle = Problem(days=WEEK, weeks=12, depots=[DEPOT], vehicles=[{"id": "van"}], customers=shops(4, every=4))
    data = BoundData(ProblemData(cycle))
    assert (len(data.groups), data.patterns.visits.tolist()) == (1, [[3]] * 4)
    mondays = cycle.replace(customers=shops(4, every=4, patterns=[["Mon"]]))
    assert BoundData(ProblemData(mondays)).patterns.visits.tolist() == [[3, 0, 0, 0, 0]] * 4


@pytest.mark.parametrize("method", ["instant", "ascent"])
@pytest.mark.parametrize("work", [{"demand": 1}, {"service": 60}], ids=["by load", "by time"])
def test_the_busiest_day_pays_for_whole_vehicles(method, work):
    """Fourteen routes in ten days take two vehicles, and not 1.4."""
    van = {"id": "van", "capacity": 1, "shift": [0, 81], "horizon_cost": 1_000}
    customers = shops(7, **work)
    cycle = Problem(days=WEEK, weeks=2, depots=[DEPOT], vehicles=[van], customers=customers)
    assert 2_000 < bounded(cycle, method, 1.0) <= 2_000 + 2 * len(customers) * 20.01


def test_a_customer_tied_to_a_far_home_pays_the_way_from_there(monkeypatch):
    monkeypatch.setattr(stages, "_MOST_QUICK_ROWS", 0)
    monkeypatch.setattr(stages, "_MOST_ROWS", 0)
    homes = [DEPOT, {"id": "far", "x": 60, "y": 0}]
    reps = [{"id": home["id"], "depot": home["id"], "shift": [0, 200]} for home in homes]
    customers = shops(4, service=10, vehicles=["d"])
    customers[0]["vehicles"] = ["far"]
    cycle = Problem(days=WEEK, weeks=2, depots=homes, vehicles=reps, customers=customers)
    assert 0.95 * 240 < bounded(cycle, "ascent", 1.0) <= 240.2


@pytest.mark.parametrize("method", ["instant", "arc-lp", "auto"])
def test_a_long_horizon_has_a_bound_on_its_routes(method):
    days = [f"day{number}" for number in range(40)]
    van = {"id": "van", "capacity": 2}
    month = Problem(days=days, depots=[DEPOT], vehicles=[van], customers=shops(4, demand=1, frequency=6))
    assert not ProblemData(month).patterns_suffice.any()
    assert 0.95 * 240 < bounded(month, method) <= 12 * 20.03
