"""The method `mip` against brute force, and at the edges of the solver's tolerance."""

import math
import random

import pytest

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan, Route, Tour
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.models.routing.model import routing_model
from routebound.orchestration.modelling import mip, model_size
from support.brute import brute_force
from support.tiny import tiny_problem

both_formulations = pytest.mark.parametrize("formulation", ["tight", "vehicle"])
KINDS = {"hard": {}, "soft": {"soft": True}, "week": {"customers": 3, "days": 3, "soft": True}}


def solved(problem, start=None, **parameters):
    run = Run(problem, Options(time_limit=600, start=start, parameters=parameters))
    mip(ProblemData(problem), run)
    return run


def assert_equals_brute_force(problem, **parameters):
    optimum, run = brute_force(problem), solved(problem, **parameters)
    assert (run.best.missed, run.best.verdict.cost) == (optimum.missed, pytest.approx(optimum.cost, rel=1e-6))
    if optimum.missed:
        assert run.bound == math.inf
        assert run.settled
    else:
        assert run.gap <= 1e-6
        assert all(moment.bound <= optimum.cost * (1 + 1e-6) + 1e-9 for moment in run.history if moment.bound)


def on_a_line(customers, **vehicle):
    sites = [{"id": f"c{k}", "x": 10 + k, "y": 0} | customer for k, customer in enumerate(customers)]
    return Problem(depots=[{"id": "d", "x": 0, "y": 0}], vehicles=[{"id": "van", **vehicle}], customers=sites)


def rescaled(problem, time=1.0, later=0.0, load=1.0, cost=1.0):
    """The same problem in other units, or on a later date."""

    def moved(window):
        return window and [later + time * moment for moment in window]

    def times(factor, amount):
        return None if amount is None else factor * amount

    customers = [
        c.replace(
            windows=[moved(window) for window in c.windows],
            preferred=moved(c.preferred),
            service=time * c.service,
            demand=[load * amount for amount in c.demand],
            early_cost=c.early_cost * cost / time,
            late_cost=c.late_cost * cost / time,
            skip_cost=times(cost, c.skip_cost),
        )
        for c in problem.customers
    ]
    vehicles = [
        v.replace(
            shift=moved(v.shift),
            speed=v.speed / time,
            max_duration=times(time, v.max_duration),
            capacity=[load * amount for amount in v.capacity],
            fixed_cost=cost * v.fixed_cost,
            distance_cost=cost * v.distance_cost,
        )
        for v in problem.vehicles
    ]
    depots = [depot.replace(window=moved(depot.window)) for depot in problem.depots]
    return problem.replace(
        depots=depots, customers=customers, vehicles=vehicles, durations=times(time, problem.durations)
    )


@both_formulations
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10))
def test_equals_brute_force(seed, kind, formulation):
    assert_equals_brute_force(tiny_problem(seed, **KINDS[kind]), formulation=formulation)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10, 13))
def test_cbc_agrees(seed, kind):
    assert_equals_brute_force(tiny_problem(seed, **KINDS[kind]), solver="cbc")


@pytest.mark.parametrize("units", [{"later": 1.7e9}, {"time": 1e5}, {"load": 1e9}, {"cost": 1e-5}, {"cost": 1e9}])
@pytest.mark.parametrize("seed", range(2))
def test_units_do_not_matter(seed, units):
    assert_equals_brute_force(rescaled(tiny_problem(seed, 4, soft=True), **units))


@pytest.mark.parametrize("weights", [{"penalty": 0}, {"distance": 0.1, "fleet": 3, "penalty": 5}])
def test_weights(weights):
    assert_equals_brute_force(tiny_problem(1, 4, soft=True).replace(weights=weights))


@both_formulations
@pytest.mark.parametrize(
    "problem",
    [
        on_a_line([{"demand": 1}, {"demand": 1}, {"demand": 1 + 3e-8}], capacity=3),
        on_a_line([{"demand": 0.1}, {"demand": 0.2}], capacity=0.3),
        on_a_line([{"service": 1, "windows": [[0, 14 - 3e-8]]}] * 3),
        on_a_line([{"service": 1}] * 3, max_duration=27 - 3e-8),
        on_a_line([{"x": 10}] * 4),
        on_a_line([{"x": 10, "windows": [[20, 30]], "demand": 0}] * 3 + [{"demand": 2}] * 2, capacity=3),
        on_a_line([{"x": 0}]),
        on_a_line([{}], count=0),
        on_a_line([{"skip_cost": 3}], count=0),
        on_a_line([]),
    ],
)
def test_hairline_limits_and_zeros(problem, formulation):
    assert_equals_brute_force(problem, formulation=formulation)


@pytest.mark.parametrize("seed", range(4))
def test_huge_numbers_for_roads_to_avoid_give_no_false_proof(seed):
    rng = random.Random(seed)
    soft = on_a_line([{"preferred": [10 * k, 10 * k + 5], "early_cost": 1, "late_cost": 2} for k in range(4)])
    roads = [[1e9 if rng.random() < 0.25 else rng.randint(1, 30) for _ in range(5)] for _ in range(5)]
    assert_equals_brute_force(soft.replace(distances=roads))


def test_no_proof_is_claimed_where_a_huge_time_cannot_be_ruled_out():
    soft = on_a_line([{"preferred": [0, 5], "late_cost": 1}] * 3)
    run = solved(soft.replace(durations=[[0, 1, 2, 3], [1, 0, 1e9, 1], [1, 2, 0, 1], [3, 1, 1, 0]]))
    assert (run.bound, run.best.verdict.feasible) == (None, True)
    assert "differ too much in size" in run.notes[0]


def test_an_overdue_visit_outranks_two_others():
    day = on_a_line([{"demand": 1}, {"demand": 1}, {"demand": 2}], capacity=2, count=1)
    run = solved(day.replace(days=["mon"], customers=[*day.customers[:2], day.customers[2].replace(overdue=True)]))
    assert run.settled
    assert run.best.tours == (Tour(0, (3,)),)


@both_formulations
def test_a_start_is_used_without_its_broken_routes(formulation):
    problem = on_a_line([{"demand": 1}] * 4, capacity=2, count=2)
    routes = [("c0", "c3"), ("c1", "c2", "c0", "gone"), ("c1", "c2"), ("c1",)]
    run = solved(problem, Plan(tuple(Route("van", stops) for stops in routes)), formulation=formulation)
    assert "left out" in run.notes[0]
    assert (run.cost, run.bound) == pytest.approx((48, 48))


def test_a_start_is_kept_when_nothing_better_is_found():
    problem = on_a_line([{}, {}])
    run = solved(problem, Plan((Route("van", ("c1", "c0")),)))
    assert run.best.tours == (Tour(0, (2, 1)),)
    assert run.gap == pytest.approx(0, abs=1e-6)


def test_a_problem_too_large_is_refused():
    problem = on_a_line([{}] * 600)
    assert model_size(problem) == 600 * 601
    with pytest.raises(InputError, match="360,600 binary variables"):
        solved(problem)


def test_a_build_stops_quietly_at_any_point(caplog):
    for allowed in (0, 30, 200):
        polls = iter(range(10**6))
        assert routing_model(ProblemData(on_a_line([{}] * 6)), should_stop=lambda: next(polls) >= allowed) is None  # noqa: B023
    assert not caplog.records
