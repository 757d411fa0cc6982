from pathlib import Path

import pytest

import routebound
from routebound import InputError, Route

DAY = Path(__file__).parents[1] / "files" / "samples" / "solomon.txt"
CASES = Path(__file__).parent / "cases"


def test_a_problem_may_be_a_path_an_object_or_a_dict():
    problem = routebound.read(DAY)
    results = [
        routebound.solve(form, method="search", iterations=100) for form in (str(DAY), problem, problem.to_dict())
    ]
    assert {result.cost for result in results} == {23.4}


def test_a_plan_may_take_any_form():
    result = routebound.solve(DAY, method="search", iterations=100)
    forms = [result, result.plan, result.to_dict(), result.routes, [Route(1, [1, 3]), Route(1, [2])], [[1, 3], [2]]]
    assert {(v.cost, v.feasible) for v in (routebound.check(DAY, form) for form in forms)} == {(23.4, True)}


def test_reading_options_go_with_any_verb():
    assert routebound.solve(DAY, first=1, weights={"distance": 3}, method="search", iterations=10).cost == 30
    assert routebound.bound(DAY, first=1, plan=[[1]], iterations=10).status == "optimal"


def test_plan_takes_the_last_result():
    week = routebound.read(CASES / "week-stock.json")
    first = routebound.plan(week, method="search", iterations=200)
    second = routebound.plan(week, previous=first, method="search", iterations=200)
    assert routebound.check(week, second, previous=first).cost == second.cost


def test_misuse_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="did you mean 'time_limit'"):
        routebound.solve(DAY, timelimit=3)
    with pytest.raises(InputError, match="is not a problem"):
        routebound.solve(42)
    with pytest.raises(InputError, match="in that order"):
        routebound.write(routebound.read(DAY), tmp_path / "day.json")
    other = routebound.solve(CASES / "leave-late.json", method="search", iterations=10)
    with pytest.raises(InputError, match="give the problem that was solved"):
        routebound.write(tmp_path / "plan.sol", routebound.read(DAY), other)
