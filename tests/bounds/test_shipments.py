"""Bounds that pair pickups with deliveries, against every route and every plan of tiny problems."""

import functools
import itertools
import math
import random

import numpy as np
import pytest

from routebound.bounds.portfolio import run_bound
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.fleet import RouteCounts
from routebound.bounds.relaxation.route_counts import bound_on_any_count
from routebound.bounds.relaxation.single_trips import SingleTrips
from routebound.bounds.relaxations import Relaxations
from routebound.bounds.schedule import Candidate, share_time
from routebound.bounds.shipments.ascents import PairedAscents
from routebound.bounds.shipments.pairing import paired_roads, pairing_of
from routebound.bounds.shipments.pricer import Beam, PairedPricer
from routebound.bounds.shipments.small_vehicles import SmallVehicles
from routebound.bounds.shipments.store import Labellings
from routebound.core.checker.route_check import check_route
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from support.brute import brute_force
from support.seeds import seeds
from support.tiny import driver_problem, street_problem, tiny_problem, with_street_rules


def with_shipments(problem, seed):
    """Mostly pairs, but also plain deliveries, several deliveries from one place, and chains."""
    data = problem.to_dict()
    rng = random.Random(seed)
    customers = rng.sample(data["customers"], len(data["customers"]))
    for number, customer in enumerate(customers):
        customer.pop("pickup_from", None)
        if number == 1 or (number % 2 and rng.random() < 0.85):
            customer["pickup_from"] = customers[number - 1]["id"]
        elif number and rng.random() < 0.25:
            customer["pickup_from"] = rng.choice(customers[:number])["id"]
        if "pickup_from" in customer and rng.random() < 0.7:
            customer["windows"] = [[opens, closes + 60] for opens, closes in customer.get("windows", [])[-1:]]
            customer.pop("windows_by_day", None)
    if seed % 6 == 1:
        # With no times of day, only a route's duration limits it, if anything does.
        for part in (*customers, *data["depots"], *data["vehicles"]):
            for key in ("windows", "windows_by_day", "window", "shift", "breaks", "release"):
                part.pop(key, None)
    return Problem(**data).replace(rounding=("none", "none", "round", "none", "dimacs")[seed % 5])


def one_trip_problem(seed):
    problem = driver_problem(seed, 6, soft=seed % 4 == 0) if seed % 3 else tiny_problem(seed, 6)
    if seed % 7 == 0:
        data = with_street_rules(problem.to_dict(), random.Random(seed)).to_dict()
        for vehicle in data["vehicles"]:
            for key in ("load_first", "unload_last", "reload_depots", "reload_time"):
                vehicle.pop(key, None)
        problem = Problem(**data)
    return with_shipments(problem, seed)


def all_routes(problem, vehicle):
    """By its stops as customer numbers, the cost of each route that the checker accepts."""
    depots = len(problem.depots)
    costs = {}
    for size in range(1, len(problem.customers) + 1):
        for stops in itertools.permutations(problem.customer_places, size):
            position = {stop: number for number, stop in enumerate(stops)}
            rides = [ride for ride in problem.pickup_place.items() if position.keys() & ride]
            if all(position.get(pickup, size) < position.get(delivery, -1) for delivery, pickup in rides):
                loads = [_load(problem, stop) for stop in stops]
                check = check_route(problem, Tour(vehicle, stops, 0), loads)
                if not check.violations:
                    costs[tuple(stop - depots for stop in stops)] = check.route.cost
    return costs


def _load(problem, place):
    demand = problem.customer(place).demand
    return demand if any(demand) else (0.0,) * problem.dimensions


def unlimited(problem):
    return Budget.of(Run(problem, Options(iterations=1)), math.inf)


@pytest.mark.parametrize("seed", seeds(30))
def test_no_route_is_cheaper_than_pricing_says_however_many_shipments_are_tracked(seed):
    problem = one_trip_problem(seed)
    source = ProblemData(problem)
    data = BoundData(SingleTrips(source, "trips").data)
    pairing = pairing_of(source)
    rng = np.random.default_rng(seed)
    for group in data.groups[:2]:
        routes = all_routes(problem, group.vehicle)
        roads = paired_roads(data, group, ArcPreprocessor(data).reach(group), pairing)
        for stops in routes:
            assert roads.usable[(data.size, *stops), (*stops, data.size)].all()
        pricer = PairedPricer(data, group, roads, pairing, Labellings())
        for tracked in range(pricer.shipments, -1, -1):
            pricer.track(tracked)
            for _ in range(6):
                prices = rng.uniform(-10, 70, data.size) * (1 + group.time_cost)
                least = min((cost - prices[list(stops)].sum() for stops, cost in routes.items()), default=math.inf)
                priced = pricer.price(prices, min(least + 1, 1e6), unlimited(problem), 1.0)
                assert priced.least <= least + 1e-7
                guessed = pricer.guess(prices, priced.least + 50, Beam(1, 3), unlimited(problem))
                assert group.overtime_cost or all(pricer.allows(walk.stops) for walk in priced.walks + guessed)
                pricer.tighten([walk.stops for walk in priced.walks])


@functools.cache
def solved(seed):
    """A tiny day or week with any rules, trips among them, and the cost of its best complete plan."""
    if seed % 4 == 3:
        problem = driver_problem(seed, 3, days=2)
    else:
        problem = (street_problem if seed % 4 == 2 else driver_problem)(seed, 4, soft=seed % 3 == 0)
    problem = with_shipments(problem, seed)
    if seed % 5 < 2:
        problem = problem.replace(vehicles=[own.model_copy(update={"fixed_cost": 5_000}) for own in problem.vehicles])
    best = brute_force(problem)
    return problem, math.inf if best.missed else best.cost, best.tours


def bounded(problem, method, seconds, tours=()):
    run = Run(problem, Options(iterations=1))
    run.offer(tours)
    run_bound(method, ProblemData(problem), Budget.of(run, seconds))
    assert not run.notes
    return run


@pytest.mark.parametrize("seed", seeds(32))
def test_no_bound_is_above_the_optimum(seed):
    problem, optimum, tours = solved(seed)
    for method, seconds in (("columns", 0.01), ("columns", 0.3), ("ascent", 0.1), ("auto", 0.3)):
        assert (bounded(problem, method, seconds, tours if seed % 3 == 0 else ()).bound or 0.0) <= optimum + 1e-9


@pytest.mark.parametrize("seed", [seed for seed in seeds(32) if seed % 4 != 3])
def test_small_vehicles_priced_apart_give_no_bound_above_the_optimum(seed):
    problem, optimum, _ = solved(seed)
    assert priced_apart(problem, 0.3) <= optimum + 1e-9


def priced_apart(problem, seconds):
    """With the first group of vehicles as the small one."""
    source = ProblemData(problem)
    copy = Relaxations(SingleTrips(source, "trips").data)
    run = Run(copy.data.problem, Options(iterations=1))
    if len(copy.data.groups) > 1 and copy.bound < math.inf:
        ascents = PairedAscents(copy.data.source, pairing_of(source))
        start = functools.partial(SmallVehicles, copy, ascents, copy.data.groups[:1])
        share_time([Candidate(start, 0.1, 1.0)], 0.0, Budget.of(run, seconds))
    return run.bound or 0.0


def courier(requests, seed=0, **vehicle):
    rng = random.Random(seed)
    customers = []
    for number in range(requests):
        opens = rng.randint(0, 200)
        pickup = {"id": f"p{number}", "windows": [[opens, opens + 60]]}
        delivery = {"id": f"d{number}", "windows": [[opens, opens + 150]], "pickup_from": f"p{number}"}
        ends = (pickup, delivery | {"demand": rng.randint(1, 6)})
        customers += [end | {"x": rng.uniform(0, 50), "y": rng.uniform(0, 50), "service": 5} for end in ends]
    van = {"id": "van", "capacity": 8, "shift": [0, 450], **vehicle}
    return Problem(depots=[{"id": "base", "x": 25, "y": 25}], customers=customers, vehicles=[van])


@pytest.mark.parametrize(
    "vehicle",
    [
        {"fixed_cost": 10_000},
        {"time_cost": 1, "returns": False, "breaks": [{"duration": 20, "window": [120, 180]}]},
    ],
)
def test_pairing_finds_and_proves_a_plan_for_a_courier(vehicle):
    run = bounded(courier(10, **vehicle), "columns", 5.0)
    assert run.proven


@pytest.mark.parametrize("seed", range(3))
def test_the_ascent_counts_whole_vehicles_though_a_pickup_takes_no_time(seed):
    data = courier(10, seed, fixed_cost=10_000).to_dict()
    pickup, delivery = data["customers"][:2]
    pickup |= {"x": delivery["x"], "y": delivery["y"], "service": 0}
    for customer in data["customers"][1:]:
        customer["service"] = 20
    problem = Problem(**data)
    proof = bounded(problem, "columns", 10.0)
    assert proof.proven
    bound = bounded(problem, "ascent", 3.0).bound
    assert 0.7 * proof.cost < bound <= proof.cost
    assert 100 < bound % 10_000 < 1_000


@pytest.mark.parametrize("seed", range(20))
def test_a_bound_on_any_count_is_the_least_over_the_counts(seed):
    rng = np.random.default_rng(seed)
    limits = RouteCounts(np.array([0.0, 1.0, 2.0]), np.array([9.0, 6.0, 15.0]))
    route_cost = rng.uniform(-30, 10, 2)
    constant = rng.uniform(0, 400)
    counts = [np.array(own) for own in itertools.product(range(10), range(1, 7)) if sum(own) >= 2]
    least = min(max(constant + route_cost @ own, 20 * own.sum()) for own in counts)
    assert bound_on_any_count(limits, constant, route_cost, 20) == pytest.approx(least)


def test_a_bike_priced_apart_gives_a_bound_near_the_optimum():
    data = courier(12, fixed_cost=100, capacity=40, distance_cost=2).to_dict()
    bike = {"id": "bike", "capacity": 6, "count": 1, "shift": [0, 450], "distance_cost": 1.8}
    problem = Problem(**data | {"vehicles": [bike, *data["vehicles"]]})
    cost = bounded(problem, "columns", 10.0).cost
    assert cost / 2 < priced_apart(problem, 3.0) <= cost
