"""Route sheets go back in, as written and as edited."""

import csv

import pytest

import routebound
from routebound.core.checker import check_plan
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan, Route
from routebound.core.result import Result
from routebound.instances.sheets.reader import read_route_sheet

IDS = ["a", "b", "c", "d", "=e", "007"]
PROBLEM = Problem(
    clock=True,
    depots=[{"id": "home", "x": 0, "y": 0}],
    vehicles=[{"id": "van"}, {"id": "truck"}],
    customers=[
        {"id": id_, "name": f"Shop {id_}", "x": 7 * n, "y": 30 - n * n, "service": 5} for n, id_ in enumerate(IDS)
    ],
)
PLAN = Plan([Route("van", IDS[:3]), Route("truck", IDS[3:])])


def written(problem, plan, path):
    verdict = check_plan(problem, plan)
    result = Result(status="feasible", cost=verdict.cost, bound=None, gap=None, routes=verdict.routes)
    routebound.write(path, problem, result)
    return path


@pytest.fixture
def rows(tmp_path):
    """Rows 0 to 4 are the van's, with the depot first and last; 5 to 9 are the truck's."""
    with written(PROBLEM, PLAN, tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def routes(source, problem=PROBLEM):
    return sorted(" ".join([route.vehicle, *route.stops]) for route in read_route_sheet(source, problem).routes)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_written_sheet_gives_its_plan(tmp_path, suffix):
    assert read_route_sheet(written(PROBLEM, PLAN, tmp_path / f"day.{suffix}"), PROBLEM) == PLAN
    week = PROBLEM.replace(days=["Mon", "Tue"], clock=False)
    plan = Plan([Route("van", ["a", "b"], "Mon"), Route("van", ["c"], "Mon"), Route("van", ["a"], "Tue")])
    assert read_route_sheet(written(week, plan, tmp_path / f"week.{suffix}"), week) == plan


@pytest.mark.parametrize(
    ("edits", "move", "expected"),
    [
        ({}, (3, 1), ["truck d =e 007", "van c a b"]),
        ({}, (2, 6), ["truck d b =e 007", "van a c"]),
        ({}, (1, 5), ["truck a d =e 007", "van b c"]),
        ({1: {"route": 2, "vehicle": "truck"}}, (1, 7), ["truck d =e a 007", "van b c"]),
        ({1: {"stop": 3}, 3: {"stop": 1}}, None, ["truck d =e 007", "van c b a"]),
        ({3: {"stop": "1,5"}}, None, ["truck d =e 007", "van a c b"]),
        ({1: {"route": 2, "vehicle": "truck"}}, None, ["truck a d =e 007", "van b c"]),
        ({2: {"route": 2, "stop": 9}}, None, ["truck d =e 007 b", "van a c"]),
        ({2: {"vehicle": "truck"}}, None, ["truck d b =e 007", "van a c"]),
        ({2: {"route": 3}}, None, ["truck d =e 007", "van a c", "van b"]),
        ({n: {"vehicle": "truck"} for n in (1, 2, 3)}, None, ["truck a b c", "truck d =e 007"]),
        ({8: {"id": 7}}, None, ["truck d =e 007", "van a b c"]),
    ],
)
def test_moved_rows_and_changed_cells(rows, edits, move, expected):
    for number, cells in edits.items():
        rows[number] |= cells
    if move:
        rows.insert(move[1], rows.pop(move[0]))
    assert routes(rows) == expected


def test_added_and_deleted_rows(rows):
    del rows[7]
    rows.insert(2, {"name": "shop =e"})
    rows.append({"route": 1, "id": "new"})
    assert routes(rows) == ["truck d 007", "van a =e b c new"]


@pytest.mark.parametrize("column", ["id", "stop", "arrival", "distance"])
def test_sorting_the_sheet_changes_nothing(rows, column):
    assert routes(sorted(rows, key=lambda row: row[column])) == ["truck d =e 007", "van a b c"]


def test_typed_tables():
    typed = [["Vehículo", "Cliente"], ["Van 1", "Shop b"], ["", "a"], ["van 2", "c"], ["bike", "d"], ["Van 1", 7]]
    assert routes(typed) == ["bike d", "van b a 007", "van c"]
    assert routes([["vehicle", "order", "customer"], ["van", 2, "a"], ["van", 1, "b"]]) == ["van b a"]
    assert routes([["vehicle", "stop"], ["van", "a"], ["van", "home"], ["van", "b"]]) == ["van a", "van b"]


def test_what_a_sheet_leaves_open_is_refused():
    with pytest.raises(InputError, match="row 2: names no vehicle"):
        routes([["route", "id"], [1, "a"]])
    with pytest.raises(InputError, match="names no day"):
        routes([["vehicle", "id"], ["van", "a"]], PROBLEM.replace(days=["Mon"]))
    with pytest.raises(InputError, match="found no route sheets"):
        routes([["id", "lat"], ["a", 1]])
