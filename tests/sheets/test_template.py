"""A problem written as a workbook reads back the same."""

import zipfile

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from routebound.core.checker import check_plan
from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan, Route
from routebound.instances.example import example
from routebound.instances.sheets.reader import read_tables
from routebound.instances.sheets.template import write_template
from support.tiny import tiny_problem


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("template") / "problem.xlsx"


def read_back(problem, path):
    write_template(problem, path)
    return read_tables(path).replace(name=problem.name)


def in_effect(problem):
    """Without what makes no difference: the order of days, closed days that are listed, and zeros."""
    data = problem.to_dict()
    for part in data["customers"] + data["vehicles"]:
        if "days" in part:
            part["days"] = sorted(part["days"])
        if "patterns" in part:
            part["patterns"] = [sorted(pattern) for pattern in part["patterns"]]
        if "windows_by_day" in part:
            part["windows_by_day"] = {day: windows for day, windows in part["windows_by_day"].items() if windows}
        if part.get("demand") == [0, 0]:
            del part["demand"]
    return data


@pytest.mark.parametrize("seed", range(40))
def test_tiny_problems(seed, path):
    problem = tiny_problem(seed, soft=seed % 2, days=seed % 3 and seed % 3 + 1).replace(clock=seed % 5 == 0)
    assert in_effect(read_back(problem, path)) == in_effect(problem)


@pytest.mark.parametrize("kind", ["day", "week"])
def test_the_example_costs_the_same_and_needs_no_trust(kind, path):
    problem = example(kind)
    again = read_back(problem, path)
    stops = [customer.id for customer in problem.customers]
    plan = Plan([Route(problem.vehicles[0].id, stops, day) for day in problem.days or [None]])
    assert check_plan(again, plan) == check_plan(problem, plan)
    assert in_effect(again) == in_effect(problem)
    assert b">trust<" not in zipfile.ZipFile(path).read("xl/sharedStrings.xml")


AWKWARD = ["=1+1", "Total", "depot", "007", "7", " a ", "a", "A", "-", "#N/A", '"a"', "[1]", "all", "Mon", "a, b", "id"]
NAMES = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6).filter(str.strip)


@settings(max_examples=60, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
@given(*[st.lists(NAMES, min_size=size, max_size=size, unique=True) for size in (3, 2, 2)], st.booleans())
def test_any_name_stays_text(path, places, vehicles, days, matrix):
    position = {} if matrix else {"x": 1, "y": 2}
    rules = {"vehicles": vehicles[1:], "patterns": [days[:1], days], "windows_by_day": {days[1]: [[1.125, 2]]}}
    problem = Problem(
        days=days,
        depots=[{"id": places[0]} | position],
        customers=[{"id": places[1], "name": places[0]} | position | rules, {"id": places[2]} | position],
        vehicles=[{"id": name, "depot": places[0], "days": days[:1]} for name in vehicles],
        distances=[[0, 1, 2], [3, 0, None], [5, 6, 0]] if matrix else None,
    )
    assert in_effect(read_back(problem, path)) == in_effect(problem)
    with zipfile.ZipFile(path) as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
