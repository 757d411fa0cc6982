import itertools
import math
import random

import numpy as np
import pytest

from routebound import generate
from routebound.core.checker import check_plan
from routebound.core.problem.plan import Tour, plan_of
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.evaluation.route_cost import feasible_cost
from routebound.evaluation.travel import distances_between, nearest_customers
from routebound.heuristics.papers.batches import in_batches
from routebound.heuristics.papers.building import completed
from routebound.heuristics.papers.giant_tour import giant_tour
from routebound.heuristics.papers.granular import tabu_memory, take_step
from routebound.heuristics.papers.metropolis import Penalties, revise_penalties, search_state
from routebound.heuristics.papers.moves import OPERATORS, new_move, operators_named
from routebound.heuristics.papers.routes import COST, OVERLOAD, OVERTIME, is_feasible, routes_of, tours_in
from routebound.heuristics.papers.tabu import loosened
from routebound.jit.rng import random_state
from support.tiny import tiny_problem


def walk_for(problem, tours=None, penalty=3.0):
    """The penalty is so low that the walk goes through infeasible plans."""
    day = ProblemData(problem).route_data()
    tours = completed(day, Run(problem), []) if tours is None else tours
    routes = routes_of(day, tours, np.full(len(problem.places), 40.0))
    near = nearest_customers(day.travel, day.sites.depots, len(problem.customers))[:, 1:]
    return search_state(day, routes, new_move(penalty), near, random_state(0))


def full_graph(state, operators):
    memory = tabu_memory(state, operators_named(operators))
    memory.degree[:] = state.near.shape[1]
    return memory


def step(problem, state, memory, number=0, tenure=0):
    """Make the best move, and return its predicted change."""
    in_batches(
        state.day, Run(problem), lambda first: take_step(state, memory, number, tenure, first), len(problem.places)
    )
    return memory.least[0]


def price(state):
    return state.routes.total @ state.move.weights


@pytest.mark.parametrize("soft", [False, True])
def test_the_evaluator_agrees_with_the_checker(soft):
    for seed in range(150):
        problem, rng = tiny_problem(seed, soft=soft), random.Random(seed)
        day = ProblemData(problem).route_data()
        for size in (1, 2, 3, 4):
            tour = Tour(rng.randrange(len(problem.vehicles)), tuple(rng.sample(problem.customer_places, size)))
            verdict = check_plan(problem, plan_of(problem, [tour]))
            expected = verdict.routes[0].cost if verdict.drivable else math.inf
            assert feasible_cost(day, tour.vehicle, tour.stops) == pytest.approx(expected, abs=1e-6), (seed, tour)


@pytest.mark.parametrize("operator", OPERATORS)
def test_a_predicted_change_is_the_real_one(operator):
    moves = 0
    for seed in range(40):
        problem = tiny_problem(seed, customers=8, soft=seed % 2)
        state = walk_for(problem)
        memory = full_graph(state, operator)
        for number in range(12):
            before = price(state)
            if (predicted := step(problem, state, memory, number, tenure=4)) < math.inf:
                moves += 1
                assert price(state) - before == pytest.approx(predicted, abs=1e-6)
            verdict = check_plan(problem, plan_of(problem, tours_in(state.routes, state.routes.next)))
            assert verdict.feasible == is_feasible(state.routes.total)
            if verdict.feasible:
                assert state.routes.total[COST] == pytest.approx(verdict.cost)
    assert moves > 100


def insertions(problem, tours):
    """Every other plan with one customer moved: within or between routes, to a free vehicle, or out of the plan."""
    free = [
        Tour(number, ())
        for number, vehicle in enumerate(problem.vehicles)
        if vehicle.count is None or sum(tour.vehicle == number for tour in tours) < vehicle.count
    ]
    for place in problem.customer_places:
        rest = [Tour(tour.vehicle, tuple(stop for stop in tour.stops if stop != place)) for tour in tours] + free
        plans = [rest] + [
            [*rest[:number], Tour(vehicle, (*stops[:at], place, *stops[at:])), *rest[number + 1 :]]
            for number, (vehicle, stops, *_) in enumerate(rest)
            for at in range(len(stops) + 1)
        ]
        yield from (plan for plan in plans if plan != tours + free)


@pytest.mark.parametrize("seed", range(30))
def test_the_quick_bounds_never_hide_the_best_move(seed):
    problem = tiny_problem(seed, soft=seed % 2)
    state = walk_for(problem)
    memory = full_graph(state, "insertion")
    for number in range(0, 8, 2):
        tours = tours_in(state.routes, state.routes.next)
        best = min(price(walk_for(problem, plan)) for plan in insertions(problem, tours))
        step(problem, state, memory, number)
        assert price(state) == pytest.approx(best) or best == math.inf


@pytest.mark.parametrize(("family", "operators"), [("bottler", "insertion"), ("soft", "insertion"), ("meat", "all")])
def test_remembered_bounds_change_no_choice(family, operators):
    problem = generate(family, customers=70)
    walks = [walk_for(problem), walk_for(problem)]
    remembering, forgetting = (full_graph(state, operators) for state in walks)
    for number in range(60):
        forgetting.scanned[0] = -1
        predicted = step(problem, walks[0], remembering, number, 7)
        assert predicted == pytest.approx(step(problem, walks[1], forgetting, number, 7))


def test_a_move_is_not_undone_while_it_is_tabu():
    problem = generate("mixed", customers=12)
    state = walk_for(problem, penalty=1e4)
    memory, plans = full_graph(state, "insertion"), set()
    for number in range(30):
        step(problem, state, memory, number, tenure=30)
        plans.add(tuple(state.routes.next))
    assert len(plans) == 30


def test_penalties_rise_only_for_an_excess_that_lasts():
    problem = generate("bottler", customers=90)
    problem = problem.replace(
        customers=[customer.replace(windows=(), service=0) for customer in problem.customers],
        vehicles=[vehicle.replace(max_distance=None, speed=1000) for vehicle in problem.vehicles],
    )
    state = walk_for(problem, [Tour(2, tuple(problem.customer_places))], penalty=4.0)
    for number, expected in enumerate([(4, 4), (8, 2), (8, 2), (10, 1.5)]):
        revise_penalties(state, Penalties(least=1.5, most=10.0, factor=2.0, interval=2), number)
        assert (state.move.weights[OVERLOAD], state.move.weights[OVERTIME]) == expected


def test_loosened_windows_stay_apart():
    day = ProblemData(generate("meat", customers=131)).route_data()
    windows = loosened(day, 90).sites.windows[day.sites.window_count == 2]
    assert np.all(windows[:, 0, 1] < windows[:, 1, 0])
    assert [420, 690] in windows[:, 0].tolist()


def test_no_two_edges_of_the_giant_tour_can_be_exchanged_for_less():
    problem = generate("mixed", customers=60)
    day = ProblemData(problem).route_data()
    tour = [0, *giant_tour(day, Run(problem), nearest_customers(day.travel, 1, 60)), 0]
    assert sorted(tour[1:-1]) == list(problem.customer_places)
    gap = distances_between(day.travel, np.array(tour)[:, None], np.array(tour))
    for i, j in itertools.combinations(range(61), 2):
        assert gap[i, j] + gap[i + 1, j + 1] >= gap[i, i + 1] + gap[j, j + 1] - 1e-6
