"""Each table of the ascent on its own: valid, and as strong as its place among the relaxations needs."""

import functools
import itertools
import random
from contextlib import suppress

import numpy as np
import pytest

import routebound
from routebound.bounds.lagrangian import arcs_in_use, pricer
from routebound.bounds.lagrangian.arcs import cells
from routebound.bounds.lagrangian.ascent import Ascent
from routebound.bounds.lagrangian.hours import LenientHours
from routebound.bounds.lagrangian.ng_graph import NgMemory
from routebound.bounds.lagrangian.smooth_dual import SmoothDual
from routebound.bounds.lagrangian.stages import Detail
from routebound.bounds.lagrangian.tables import Workspace, pricers_of
from routebound.bounds.portfolio import begin
from routebound.bounds.quick.instant import nearest_legs
from routebound.bounds.quick.round_trips import round_trip_shares
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget, OutOfBudgetError
from routebound.bounds.relaxation.data import BoundData
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import travel_of
from routebound.jit.kernels import lean_kernel
from routebound.jit.lanes import LANES, exp2, load, log2, store
from support.brute import brute_force
from support.tiny import scattered, tiny_problem


def ascended(problem, timed, detail=Detail.HOMES, clock=True, seconds=0.15, travel=None):
    run, preprocessor = Run(problem, Options(iterations=1)), ArcPreprocessor(BoundData(ProblemData(problem, travel)))
    data, budget = preprocessor.data, Budget.of(run, seconds)
    tables = functools.partial(pricers_of, preprocessor, timed, detail, 20.0, Workspace(data))
    if (
        not data.groups
        or data.fewest_routes == np.inf
        or np.isinf(data.required_visits).any()
        or not (pricers := tables())
    ):
        return 0.0
    memory = NgMemory(data.size, LenientHours(preprocessor) if clock and not timed else None)
    ascent = Ascent(SmoothDual(data, pricers, 20.0), memory, None, tables)
    with suppress(OutOfBudgetError):
        while not ascent.finished:
            ascent.advance(budget, budget)
    return run.bound or 0.0


def searched(problem):
    return routebound.solve(problem, method="search", iterations=3_000).cost


@pytest.mark.parametrize("seed", range(100, 124))
def test_no_table_gives_a_bound_above_the_optimum(seed):
    days = 3 * (seed % 3 == 0)
    problem = tiny_problem(seed, 3 if days else 5, soft=seed % 2, days=days)
    problem = problem.replace(vehicles=[problem.vehicles[0].replace(count=None), *problem.vehicles[1:]])
    best = brute_force(problem)
    bounds = [ascended(problem, timed, detail) for timed in (False, True) for detail in list(Detail)[: 2 + bool(days)]]
    assert best.missed or max(bounds) <= best.cost + 1e-9


@pytest.fixture
def few_arcs(monkeypatch):
    """The ascent climbs on next to no arcs, and finds the others through a tree of tiny cells."""
    monkeypatch.setattr(pricer, "_ALL_ARCS_SIZE", 0)
    monkeypatch.setattr(cells, "_LEAF_SIZE", 2)
    for name in ("_FIRST_ARCS", "_NEAREST_ARCS", "_KEPT_ARCS", "_NEW_ARCS"):
        monkeypatch.setattr(arcs_in_use, name, int(name == "_FIRST_ARCS"))


@pytest.mark.usefixtures("few_arcs")
@pytest.mark.parametrize("seed", range(100, 124))
def test_no_bound_on_few_arcs_is_above_the_optimum(seed, monkeypatch):
    """Half of the exact passes are cut short, and must give away what the missing arcs could gain."""
    if seed % 4 < 2:
        monkeypatch.setattr(pricer, "_MOST_MENDINGS", 1)
    problem = tiny_problem(seed, 6, soft=seed % 2).replace(rounding=("none", "round", "dimacs")[seed % 3])
    problem = problem.replace(vehicles=[problem.vehicles[0].replace(count=None), *problem.vehicles[1:]])
    best = brute_force(problem)
    bounds = [ascended(problem, timed, travel=travel_of(problem, dense_limit=0)) for timed in (False, True)]
    assert best.missed or max(bounds) <= best.cost + 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_an_exact_pass_through_the_tree_equals_one_over_all_arcs(seed, monkeypatch):
    timed = seed % 2 == 0
    family = ("mixed", "soft", "meat")[seed % 3]
    problem = routebound.generate(family, customers=40, seed=seed).replace(rounding=("none", "round")[seed // 3])
    run = Run(problem, Options(iterations=1))
    preprocessor = ArcPreprocessor(BoundData(ProblemData(problem, travel_of(problem, dense_limit=100 * (seed > 3)))))
    data = preprocessor.data
    unit = searched(problem) / data.size
    tables = functools.partial(pricers_of, preprocessor, timed, Detail.HOMES, unit, Workspace(data))
    dual = SmoothDual(data, tables(), unit)
    ascent = Ascent(dual, NgMemory(data.size), None, tables)
    budget = Budget.of(run, 60.0)
    ascent.advance(budget, budget)
    point = dual.iterate_of(ascent.duals)
    rng = np.random.default_rng(seed)
    point = point._replace(visit=point.visit * rng.uniform(0.7, 1.5, data.size), sides=rng.random(len(point.sides)))
    listed = dual.price_exactly(point, 0.0, budget)[0]
    monkeypatch.setattr(pricer, "_ALL_ARCS_SIZE", 0)
    searched_for = dual.price_exactly(point, 0.0, budget)[0]
    assert searched_for.constant == pytest.approx(listed.constant, rel=1e-5)
    assert searched_for.route_costs == pytest.approx(listed.route_costs, abs=0.01 * unit)


@pytest.mark.parametrize("seed", range(3))
def test_keeping_the_time_in_memory_raises_the_bound_on_load(seed):
    problem = scattered(24, seed, capacity=45)
    plain, timed = (ascended(problem, False, clock=clock, seconds=1.0) for clock in (False, True))
    assert plain < timed <= searched(problem)


def test_whole_vehicles_are_paid_for():
    """One vehicle has room for all, but time for only two thirds."""
    customers = [{"id": k, "x": 1 + k / 100, "y": 0, "demand": 1, "service": 10} for k in range(12)]
    van = {"id": "van", "capacity": 20, "fixed_cost": 100, "shift": [0, 85]}
    problem = Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=customers, vehicles=[van])
    assert 200 < ascended(problem, True, seconds=1.0) <= searched(problem)


def test_soft_windows_beat_the_bound_that_drops_them():
    wanted = {"preferred": [10, 11], "early_cost": 4, "late_cost": 4, "service": 6, "demand": 1}
    customers = [{"id": k, "x": 10, "y": k, **wanted} for k in range(5)]
    van = {"id": "van", "count": 2, "capacity": 3, "shift": [0, 100]}
    problem = Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=customers, vehicles=[van])
    dropped = routebound.bound(problem, method="no-windows", iterations=100).bound
    for timed in (False, True):
        assert 1.5 * dropped < ascended(problem, timed) <= brute_force(problem).cost


@pytest.mark.parametrize("seed", range(8))
def test_ordering_the_orders_at_an_address_keeps_the_optimum(seed):
    rng = random.Random(seed)
    addresses = [
        {"x": rng.randint(1, 20), "y": rng.randint(0, 20), "service": 2, "windows": [[10 * k, 60]]} for k in range(2)
    ]
    customers = [{"id": k, **rng.choice(addresses), "demand": rng.randint(2, 3 if seed % 2 else 2)} for k in range(6)]
    problem = Problem(
        depots=[{"id": "d", "x": 0, "y": 0}], customers=customers, vehicles=[{"id": "van", "capacity": 7}]
    )
    run, optimum = Run(problem, Options(iterations=1)), brute_force(problem).cost
    begin(ProblemData(problem), run).run(Budget.of(run, 2.0), ["columns"])
    assert run.bound == pytest.approx(optimum)
    assert 0.8 * optimum < ascended(problem, False) <= optimum


def test_each_vehicle_type_pays_its_own_rate_without_a_table():
    customers = [{"id": k, "x": 100, "y": k / 10, "demand": 5} for k in range(8)]
    fleet = [{"id": "cheap", "count": 1, "capacity": 10}, {"id": "dear", "capacity": 10, "distance_cost": 3}]
    problem = Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=customers, vehicles=fleet)
    assert 0.98 * 2_000 < routebound.bound(problem, method="radial", iterations=100).bound <= searched(problem)


@pytest.mark.parametrize("seed", range(12))
def test_no_route_costs_less_than_its_round_trip_shares(seed):
    rng = random.Random(seed)
    spread = rng.choice([3, 30])
    customers = [
        {"id": k, "x": 20 + rng.uniform(-spread, spread), "y": rng.uniform(0, spread), "demand": rng.randint(0, 4)}
        for k in range(7)
    ]
    van = {"id": "van", "capacity": rng.randint(8, 20), "fixed_cost": rng.choice([0, 5])}
    rounding = ("none", "none", "round")[seed % 3]
    problem = Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=customers, vehicles=[van], rounding=rounding)
    data = BoundData(ProblemData(problem, travel_of(problem, dense_limit=0)))
    charges = round_trip_shares(ArcPreprocessor(data), data.groups[0], nearest_legs(data)[0])
    legs = travel_of(problem).distance[0].tolist()
    for count in range(1, 8):
        for stops in itertools.combinations(range(1, 8), count):
            if sum(customers[stop - 1]["demand"] for stop in stops) <= van["capacity"]:
                routes = ((0, *order, 0) for order in itertools.permutations(stops))
                least = min(sum(legs[a][b] for a, b in itertools.pairwise(route)) for route in routes)
                assert sum(charges[stop - 1] for stop in stops) <= van["fixed_cost"] + least + 1e-9


def test_long_routes_converge_without_a_matrix():
    rng = random.Random(0)
    customers = [{"id": k, "x": rng.uniform(0, 100), "y": rng.uniform(0, 100), "demand": 1} for k in range(320)]
    problem = Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=customers, vehicles=[{"id": "v", "capacity": 65}])
    bound = ascended(problem, False, seconds=3.0, travel=travel_of(problem, dense_limit=0))
    cost = routebound.solve(problem, method="search", iterations=30_000).cost
    assert 0.9 * cost < bound <= cost


@lean_kernel
def powers_and_logarithms(numbers, powers, logarithms):
    for index in range(0, len(numbers), LANES):
        store(powers, index, exp2(load(numbers, index)))
        store(logarithms, index, log2(load(powers, index)))


def test_powers_and_logarithms_in_lanes_are_close():
    numbers = np.linspace(-100, 100, 800, dtype=np.float32)
    powers, logarithms = np.empty_like(numbers), np.empty_like(numbers)
    powers_and_logarithms(numbers, powers, logarithms)
    assert powers == pytest.approx(np.exp2(numbers.astype(float)), rel=2e-5, abs=0)
    assert logarithms == pytest.approx(numbers, abs=1e-4)
