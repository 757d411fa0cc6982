"""Small plans made without a solver, and a browser to read pages in."""

import pytest

import routebound
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.orchestration.results import result_of
from support.pages import Page


@pytest.fixture
def planned():
    def planned(problem, tours, bound=None):
        run = Run(problem)
        if tours is not None:
            run.offer(Tour(*tour) for tour in tours)
        if bound is not None:
            run.raise_bound(bound, "a test")
        return problem, result_of(ProblemData(run.problem), run, "given")

    return planned


@pytest.fixture
def day(planned):
    """Route 1 waits at Café from 07:10 to 08:00. Route 2 ends past midnight. Too heavy is left out."""
    problem = Problem(
        name="Monday",
        clock=True,
        depots=[{"id": "depot", "lat": 4.6, "lon": -74.1}],
        vehicles=[{"id": "van", "capacity": 10}],
        customers=[
            {"id": "007", "lat": 4.61, "lon": -74.1, "demand": 2, "windows": [[420, 420]]},
            {
                "id": "b",
                "name": "Café",
                "lat": 4.62,
                "lon": -74.08,
                "demand": 3.5,
                "service": 15,
                "windows": [[480, 540]],
            },
            {"id": "c", "lat": 4.59, "lon": -74.12, "demand": 9, "service": 30, "windows": [[1430, 1500]]},
            {"id": "d", "name": "Too heavy", "lat": 4.58, "lon": -74.09, "demand": 11},
        ],
        distances=[[0 if i == j else 10 for j in range(5)] for i in range(5)],
    )
    return planned(problem, [(0, (1, 2)), (0, (3,))])


@pytest.fixture
def week(planned):
    """Tuesday has no route, and c's visit falls on the overflow day."""
    problem = Problem(
        days=["Mon", "Tue", "Wed"],
        depots=[{"id": "depot", "x": 0, "y": 0}],
        vehicles=[{"id": "van", "capacity": [5, 5], "count": 1, "days": ["Mon", "Wed"]}],
        customers=[
            {"id": "a", "x": 3, "y": 4, "demand": [2, 1], "frequency": 2},
            {"id": "b", "x": 6, "y": 8, "demand": [2, 1]},
            {"id": "c", "x": -3, "y": 4, "demand": [5, 1]},
        ],
    )
    return planned(problem, [(0, (1, 2), 0), (0, (1,), 2), (0, (3,), 3)])


@pytest.fixture
def trips(planned):
    """Route 1 has a break and reloads at the yard. Route 2 is open, reloads at home, and carries a shipment."""
    lunch = {"duration": 30, "window": [500, 510]}
    problem = Problem(
        clock=True,
        load_units=["kg"],
        depots=[{"id": "dc", "x": 0, "y": 0, "window": [480, 1080]}, {"id": "yard", "x": 30, "y": 40}],
        vehicles=[
            {
                "id": "van",
                "capacity": 10,
                "max_trips": 2,
                "reload_depots": ["yard"],
                "reload_time": 15,
                "breaks": [lunch],
            },
            {"id": "bike", "capacity": 6, "max_trips": 3, "returns": False},
        ],
        customers=[
            {"id": "a", "x": 15, "y": 0, "demand": 5, "service": 5, "windows": [[495, 495]]},
            {"id": "b", "x": 30, "y": 0, "demand": 3, "pickup": 9, "service": 5},
            {"id": "c", "x": 0, "y": 40, "demand": 7, "release": 600, "service": 5},
            {"id": "d", "x": -10, "y": 0, "demand": 4, "service": 5},
            {"id": "mill", "x": 0, "y": -10, "pickup": 1, "service": 5},
            {"id": "e", "x": 20, "y": -10, "demand": 5, "pickup_from": "mill", "service": 5},
        ],
    )
    return planned(problem, [(0, (2, 3, 1, 4)), (1, (5, 0, 6, 7))])


@pytest.fixture
def odd_names(planned):
    """Every name would be markup or a formula if it were not kept as text."""
    names = ["=1+1", "+x", "-x", "@x", "{=1}", "<r><t>x</t></r>", "</script><img src=x>", 'a,"b";c', "{{ 7 * 7 }}"]
    problem = Problem(
        name=names[6],
        depots=[{"id": "=depot", "x": 0, "y": 0}],
        vehicles=[{"id": "=<img src=x>"}],
        customers=[{"id": name, "name": name, "x": k + 1, "y": k % 2} for k, name in enumerate(names)],
    )
    return planned(problem, [(0, tuple(problem.customer_places))])


@pytest.fixture
def written(tmp_path):
    def written(case, suffix):
        routebound.write(tmp_path / f"plan.{suffix}", *case)
        return tmp_path / f"plan.{suffix}"

    return written


@pytest.fixture
def opened(browser, tmp_path):
    """Every page must also run without an error and fetch nothing."""

    def opened(case):
        routebound.write(tmp_path / "plan.html", *case)
        return Page(browser, tmp_path / "plan.html")

    yield opened
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
