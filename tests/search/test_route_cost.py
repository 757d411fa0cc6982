"""The compiled cost of a whole route, and the insertion that rests on it."""

import math
import random

import numpy as np
import pytest

import routebound
from routebound.core.problem.plan import Tour, plan_of, without_empty_trips
from routebound.evaluation.data import ProblemData
from routebound.evaluation.insertion import with_customer
from routebound.evaluation.route_cost import feasible_cost
from support.tiny import driver_problem, load_problem
from support.weeks import small_problem

DAY = small_problem({"demand": 6}, {"demand": 6, "x": 20})


def test_a_route_drives_its_profile_from_its_start_to_its_end():
    day = ProblemData(DAY).route_data()
    distance = np.concatenate([day.travel.distance, 3 * day.travel.distance])
    day.vehicles[0].end, day.vehicles[0].profile = 2, 1
    assert feasible_cost(day._replace(travel=day.travel._replace(distance=distance, duration=distance)), 0, [1]) == 60


def random_stops(problem, rng):
    """Some customers in any order, with reloads here and there."""
    stops = rng.sample(problem.customer_places, rng.randint(1, len(problem.customers)))
    for position in reversed(range(len(stops) + 1)):
        if rng.random() < 0.2:
            stops.insert(position, rng.randrange(len(problem.depots)))
    return stops


def checked_cost(problem, kind, stops):
    """Infinite if the route itself breaks a rule."""
    verdict = routebound.check(problem, plan_of(problem, [Tour(kind, tuple(stops))]))
    faults = [violation for violation in verdict.violations if violation.route is not None]
    return math.inf if faults else verdict.routes[0].cost


def test_routes_with_reloads_and_shipments_cost_what_the_checker_says():
    feasible = 0
    for seed in range(150):
        problem = load_problem(seed, soft=seed % 3 == 0)
        data = ProblemData(problem)
        day = data.route_data()
        rng = random.Random(seed)
        for kind in np.flatnonzero(data.count[0]).tolist() * 6:
            stops = without_empty_trips(random_stops(problem, rng), data.depots, problem.vehicles[kind])
            if all(set(ends) <= set(stops) or set(ends).isdisjoint(stops) for ends in problem.shipments):
                cost = feasible_cost(day, kind, stops)
                assert cost == pytest.approx(checked_cost(problem, kind, stops), abs=1e-6), (seed, kind, stops)
                feasible += cost < math.inf
    assert feasible > 100


def test_a_customer_joins_a_route_where_it_adds_least():
    joined = 0
    for seed in range(100):
        problem = driver_problem(seed, soft=seed % 2 == 0)
        day = ProblemData(problem).route_data()
        place, *stops = random.Random(seed).sample(problem.customer_places, 3)
        if feasible_cost(day, 0, stops) < math.inf:
            least = min(feasible_cost(day, 0, [*stops[:k], place, *stops[k:]]) for k in range(3))
            found = with_customer(day, 0, stops, place)
            assert (feasible_cost(day, 0, found) if found else math.inf) == pytest.approx(least), seed
            joined += found is not None
    assert joined > 10
