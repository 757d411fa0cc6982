"""Branch and price on routes with reloads, releases, pickups and paid time, against brute force."""

import functools
import math
import random

import pytest

from routebound.bounds.branch_and_price import enumeration
from routebound.bounds.branch_and_price.pricing import neighbourhoods, resources
from routebound.bounds.branch_and_price.whole_routes import whole_route_candidates
from routebound.bounds.declarations import priced_exactly
from routebound.bounds.quick.instant import best_single_trips
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxations import Relaxations
from routebound.bounds.schedule import share_time
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from support.brute import brute_force
from support.seeds import seeds
from support.tiny import driver_problem, load_problem, street_problem, tiny_problem


def without_shipments(problem):
    data = problem.to_dict()
    for customer in data["customers"]:
        customer.pop("pickup_from", None)
    return data


def mixed(seed):
    """All rules by chance. Vehicles are many enough that most have a complete plan."""
    make = (load_problem, street_problem, load_problem, driver_problem)[seed % 4]
    shape = {"customers": 3, "days": 2} if seed % 7 == 0 else {"customers": 4}
    data = without_shipments(make(seed, soft=seed % 5 == 0, **shape))
    for vehicle in data["vehicles"] if seed % 3 else ():
        vehicle["count"] = 3
    return Problem(**data)


def released(seed):
    """Single trips with single windows and no wage, in which time can be a resource."""
    rng = random.Random(seed)
    problem = tiny_problem(seed, 5)
    data = problem.to_dict()
    for customer in data["customers"]:
        opens = rng.randint(0, 70)
        customer["windows"] = [[opens, opens + rng.randint(20, 70)]]
        customer["release"] = rng.choice([0, rng.randint(0, 50)])
        customer["pickup"] = [rng.choice([0, seed % 2 * 5]) for _ in range(problem.dimensions)]
    for vehicle in data["vehicles"]:
        vehicle.pop("max_duration", None)
        vehicle["count"] = 3
    return Problem(**data)


def alike_days(seed):
    """A week whose days can change places, on one-way roads, with a tip away from the yard."""
    rng = random.Random(seed)
    days = ["a", "b", "c", "d"]
    choices = [[["a", "c"], ["b", "d"]], [[day] for day in days], [days], [["a", "b"], ["c", "d"]]]
    customers = [
        {"id": f"c{number}", "pickup": rng.randint(2, 6), "service": 3, "patterns": rng.choice(choices[: 3 + seed % 2])}
        for number in range(4)
    ]
    truck = {
        "id": "truck",
        "count": 2,
        "capacity": 8,
        "max_trips": 3,
        "reload_depots": ["tip"],
        "unload_last": seed % 2 == 1,
    }
    truck |= {"max_duration": rng.randint(60, 90), "fixed_cost": rng.choice([0, 15])}
    roads = [[rng.randint(3, 19) * (origin != target) for target in range(6)] for origin in range(6)]
    depots = [{"id": "yard"}, {"id": "tip"}]
    return Problem(days=days, depots=depots, customers=customers, vehicles=[truck], distances=roads)


@functools.cache
def solved(make, seed):
    problem = make(seed)
    best = brute_force(problem)
    return problem, math.inf if best.missed else best.cost


def branched(problem, seconds=5.0):
    """The run, and whether there was anything to price."""
    data = ProblemData(problem)
    run = Run(problem, Options(iterations=1))
    trips = Relaxations(best_single_trips(data).trips.data)
    if trips.bound == math.inf or not trips.data.groups:
        return run, False
    candidates = whole_route_candidates(data, trips)
    share_time(candidates, 0.0, Budget.of(run, seconds))
    return run, candidates[0].method is not None


def check(make, seed, listing, monkeypatch):
    if not listing:
        monkeypatch.setattr(enumeration, "_MOST_COLUMNS", -1)
        monkeypatch.setattr(neighbourhoods, "_FIRST_NEIGHBOURS", 2)  # so that routes cycle even among so few customers
    problem, optimum = solved(make, seed)
    run, priced = branched(problem)
    assert not run.notes
    assert (run.bound or 0.0) <= optimum + 1e-9
    if priced and priced_exactly(ProblemData(problem)):
        assert run.bound == pytest.approx(optimum)
        assert run.cost == pytest.approx(optimum)


@pytest.mark.parametrize("seed", seeds(60))
@pytest.mark.parametrize("listing", [True, False])
def test_mixed_rules_are_proven(seed, listing, monkeypatch):
    check(mixed, seed, listing, monkeypatch)


@pytest.mark.parametrize("seed", seeds(12))
@pytest.mark.parametrize("listing", [True, False])
def test_releases_are_proven_on_a_clock_of_load(seed, listing, monkeypatch):
    monkeypatch.setattr(resources, "_SHORT_ROUTE", math.inf)
    check(released, seed, listing, monkeypatch)


@pytest.mark.parametrize("seed", seeds(10))
@pytest.mark.parametrize("listing", [True, False])
def test_days_that_can_change_places_lose_no_plan(seed, listing, monkeypatch):
    check(alike_days, seed, listing, monkeypatch)


@pytest.mark.parametrize("seed", seeds(12))
def test_a_proof_cut_short_is_still_valid(seed):
    problem, optimum = solved(mixed, seed)
    for seconds in (0.003, 0.01, 0.03):
        assert (branched(problem, seconds)[0].bound or 0.0) <= optimum + 1e-9
