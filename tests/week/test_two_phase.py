import itertools
import math

import numpy as np
import pytest

import routebound
from routebound.core.checker.route_check import check_route
from routebound.core.checker.visits import ledger
from routebound.core.problem.plan import Tour
from routebound.evaluation.data import ProblemData
from routebound.evaluation.route_cost import feasible_cost
from routebound.heuristics.ants.clusters import first_centroids
from routebound.heuristics.ants.priorities import day_of
from routebound.jit.rng import random_state
from routebound.orchestration.two_phase import allocator
from support.brute import brute_force
from support.data import DATA, needs_data
from support.tiny import tiny_problem
from support.weeks import days_of, small_problem

AS_IN_THE_PAPER = dict.fromkeys(["fewest_clusters", "look_ahead", "repair", "polish", "pooled", "group_days"], False)
AS_IN_THE_PAPER["starts"] = 1
EAST, WEST, NORTH = ({"x": x, "y": y, "windows": [[10, 12]]} for x, y in [(10, 0), (-10, 0), (0, 10)])
both_ways = pytest.mark.parametrize("parameters", [{}, AS_IN_THE_PAPER], ids=["repaired", "paper"])


def two_phase(problem, **parameters):
    return routebound.plan(problem, method="two-phase", iterations=1, parameters=parameters)


@needs_data
@pytest.mark.parametrize(
    ("case", "cost"), [("shared-days", 80), ("gap-wraps", 45), ("opening-days", 60), ("exit-loop", 50), ("stock", 56)]
)
def test_the_week_cases(case, cost):
    result = two_phase(DATA / "cases" / f"week-{case}.json")
    assert (result.status, result.cost) == ("feasible", cost)


@needs_data
@pytest.mark.parametrize(
    ("name", "customers", "most"), [("C101", 25, 900), ("C201", 50, math.inf), ("C106", 100, 3392)]
)
def test_the_papers_weeks_get_a_full_plan(name, customers, most):
    day = routebound.read(DATA / "benchmarks" / "solomon" / f"{name}.txt", first=customers, rounding="round")
    result = two_phase(day.replace(days=list("1234"), customers=[c.replace(frequency=4) for c in day.customers]))
    assert (result.status, result.measures.visits) == ("feasible", 4 * customers)
    assert result.cost <= most


@both_ways
@pytest.mark.parametrize(("costs", "moved"), [((10, 30), "a"), ((30, 10), "b")])
def test_the_exit_loop_moves_a_visit_and_its_penalty_is_no_cost(parameters, costs, moved):
    customers = [place | {"visit_cost": [0, cost]} for place, cost in zip((EAST, WEST), costs, strict=True)]
    result = two_phase(small_problem(*customers, days="Mon Tue"), **parameters)
    assert (result.status, result.cost, days_of(result, moved)) == ("feasible", 50, ["Tue"])
    assert [(step.round, step.day, step.customer) for step in result.trace] == [(1, "Mon", moved)]
    assert result.trace[0].why.startswith("exit criterion")


@both_ways
def test_the_exit_criterion_picks_the_farthest_from_the_rest(parameters):
    customers = [place | {"visit_cost": [0, cost]} for place, cost in [(EAST, 1), (WEST, 9), (EAST, 1)]]
    assert [step.customer for step in two_phase(small_problem(*customers, days="Mon Tue"), **parameters).trace] == ["b"]


@both_ways
def test_what_fails_on_the_fictitious_day_too_becomes_ending_inventory(parameters):
    problem = small_problem(*(place | {"daily_demand": 3} for place in (EAST, WEST, NORTH)), days="Mon")
    result = two_phase(problem, **parameters)
    assert (result.status, [route.day for route in result.routes]) == ("partial", ["Mon", "overflow"])
    [left] = result.unserved
    assert {name: stock for name, stock in result.ending_inventory.items() if stock} == {left.id: 3}
    assert [step.customer for step in result.trace if step.why.startswith("ending-inventory")] == [left.id]


@both_ways
def test_the_loop_ends_when_everyone_can_move_but_not_all_fit(parameters):
    result = two_phase(small_problem(*[{"service": 5, "windows": [[10, 12]]}] * 6, days="M T W"), **parameters)
    assert [route.day for route in result.routes] == ["M", "T", "W", "overflow"]
    assert len(result.unserved) == 2


def test_a_customer_with_impossible_rules_does_not_stop_the_week():
    hours = {"M": [[0, 50]], "T": [[0, 50]]}
    result = two_phase(small_problem({"frequency": 3, "windows_by_day": hours}, {"daily_demand": 11}, {}, days="M T W"))
    assert [(left.id, left.proven) for left in result.unserved] == [("a", True), ("b", True)]
    assert (days_of(result, "a"), len(days_of(result, "c"))) == (["M", "T", "overflow"], 1)


def test_an_optional_customer_is_skipped_when_its_visits_together_do_not_pay():
    result = two_phase(small_problem({"frequency": 2, "skip_cost": 30}, days="Mon Tue"))
    assert (result.cost, result.skipped) == (30, ("a",))


def test_without_time_for_the_model_there_is_still_a_plan_and_a_note(monkeypatch):
    monkeypatch.setattr(allocator, "solve_allocation", lambda *_: "unknown")
    result = two_phase(small_problem(*[{"demand": 6, "visit_cost": [0, 1]}] * 2, days="Mon Tue"))
    assert (result.status, result.cost) == ("feasible", 41)
    assert "not solved in time" in result.notes[0]


@pytest.mark.parametrize(("days", "customers", "method"), [(0, 5, "ants"), (3, 3, "two-phase")])
def test_all_rules_together_against_brute_force(days, customers, method):
    as_full = 0
    for seed in range(40):
        problem = tiny_problem(seed, customers, soft=seed % 2, days=days)
        result = routebound.solve(problem, method=method, iterations=1, parameters={"ants": 10, "generations": 3})
        verdict, best = routebound.check(problem, result.plan), brute_force(problem)
        assert (verdict.drivable, verdict.cost) == (True, result.cost), seed
        assert result.status == "partial" or result.cost >= best.cost - 1e-6, seed
        as_full += sum(verdict.missed_visits.values()) == best.missed
    assert as_full >= 38


@pytest.mark.parametrize("seed", range(60, 80))
def test_the_compiled_route_cost_is_the_checkers(seed):
    problem = tiny_problem(seed, soft=seed % 2)
    day = day_of(ProblemData(problem))
    for vehicle, stops in itertools.product(
        range(len(problem.vehicles)), itertools.permutations(problem.customer_places, 3)
    ):
        loads = [ledger(problem, problem.customer(stop), [0]).loads[0] for stop in stops]
        check = check_route(problem, Tour(vehicle, stops), loads)
        expected = math.inf if check.violations else check.route.cost
        assert feasible_cost(day, vehicle, stops) == pytest.approx(expected, abs=1e-6)


def test_the_window_curves_alone_find_the_only_order():
    customers = [{"x": 1, "service": 90, "windows": [[100 * k, 100 * k + 5]]} for k in (3, 9, 1, 5, 8, 2, 6, 4, 7)]
    bare = {name: value for name, value in AS_IN_THE_PAPER.items() if name not in ("pooled", "group_days")}

    def status(**curves):
        parameters = bare | {"ants": 20, "generations": 10} | curves
        return routebound.solve(small_problem(*customers), method="ants", iterations=1, parameters=parameters).status

    assert (status(), status(beta=0, gamma=0)) == ("feasible", "partial")


def test_k_means_starts_at_the_extreme_points_for_up_to_four():
    points, rng = np.array([[5.0, 5], [0, 4], [4, 0], [9, 6], [6, 9]]), random_state(0)
    assert first_centroids(points, 4, rng).tolist() == points[1:].tolist()
    spread = first_centroids(points, 5, rng)
    assert spread.shape == (5, 2)
    assert ((spread > 0) & (spread < 9)).all()


def test_a_seed_repeats():
    problem = routebound.generate("periodic", customers=30, days=3)
    assert two_phase(problem).to_json() == two_phase(problem).to_json()


@pytest.mark.parametrize("days", [None, "Mon"])
def test_no_customers(days):
    assert routebound.solve(small_problem(days=days), method="two-phase" if days else "ants").cost == 0


@pytest.mark.parametrize("bad", [{"ants": 0}, {"evaporation": 1}, {"alpha": 99}, {"rounds": 0}, {"antz": 1}])
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(routebound.InputError, match=next(iter(bad))):
        two_phase(small_problem({}, days="Mon"), **bad)
