"""The time to park, as users meet it."""

import csv

import pytest

import routebound
from routebound import InputError, Problem, Route
from support.tiny import scattered


def day(*customers, van=(), **top):
    places = [{"id": "abcdef"[k], "x": 10, "y": 0, "setup": 15, "service": 2} | own for k, own in enumerate(customers)]
    return Problem(
        depots=[{"id": "dc", "x": 0, "y": 0}], customers=places, vehicles=[{"id": "van", **dict(van)}], **top
    )


def timed(problem, stops):
    verdict = routebound.check(problem, [Route("van", stops.split())])
    assert verdict.feasible
    return [(stop.arrival, stop.setup, stop.wait, stop.start) for stop in verdict.routes[0].stops]


def test_parking_comes_before_the_wait_and_once_for_an_address():
    problem = day({"x": 5, "windows": [[0, 20]]}, {"windows": [[60, 70]]}, {})
    assert timed(problem, "a b c") == [(5, 15, 0, 20), (27, 15, 18, 60), (62, 0, 0, 62)]


def test_a_customer_at_the_depot_parks_after_each_reload():
    problem = day({"x": 0}, {"x": 0}, van={"max_trips": 2})
    assert timed(problem, "a dc b") == [(0, 15, 0, 15), (17, 0, 0, 17), (17, 15, 0, 32)]


def test_a_break_may_interrupt_parking():
    problem = day({"windows": [[0, 30]]}, van={"breaks": [{"duration": 5, "window": [12, 12]}]})
    assert timed(problem, "a") == [(10, 15, 0, 30)]


@pytest.mark.parametrize("method", ["auto", "search", "mip"])
def test_a_neighbour_who_is_quick_to_park_at_is_a_shortcut(method):
    problem = day({"windows": [[0, 14]]}, {"setup": 1, "skip_cost": 0})
    assert routebound.solve(problem, method=method, iterations=200).plan.routes[0].stops == ("b", "a")


@pytest.mark.parametrize("top", [{}, {"distances": [[0, 10], [10, 0]]}])
def test_parking_counts_in_a_proof_that_a_customer_is_out_of_reach(top):
    (left_out,) = routebound.solve(day({"windows": [[0, 20]]}, **top), iterations=20).unserved
    assert left_out.proven
    assert "earliest arrival 25" in left_out.reason


def test_the_papers_methods_refuse_by_name():
    with pytest.raises(InputError, match=r"cannot handle .*setup"):
        routebound.solve(day({}), method="tabu", iterations=1)


def test_a_problem_too_large_for_a_matrix_parks_too():
    plain = scattered(2_600, capacity=100, shift=[0, 700])
    problem = plain.replace(customers=[customer.replace(setup=6) for customer in plain.customers])
    result = routebound.solve(problem, method="search", iterations=300)
    assert {stop.setup for route in result.routes for stop in route.stops} == {0, 6}


def test_a_column_in_users_words():
    tables = {"customers": [{"id": "a", "lat": 4.6, "lon": -74.1, "Parking time": "6 min", "Service time": "4 min"}]}
    customer = routebound.read(tables, depot="4.7,-74.1").customers[0]
    assert (customer.setup, customer.service) == (6, 4)


def test_every_file_holds_it(tmp_path):
    problem = day({}, {}, {"x": 20}, clock=True)
    routebound.write(tmp_path / "day.xlsx", problem)
    assert routebound.read(tmp_path / "day.xlsx", strict=True).replace(name="") == problem
    result = routebound.solve(problem, iterations=50)
    for suffix in ("csv", "xlsx", "json"):
        routebound.write(tmp_path / f"plan.{suffix}", problem, result)
        notes = []
        assert routebound.check(problem, tmp_path / f"plan.{suffix}", on_note=notes.append).routes == result.routes
        assert not notes
    rows = csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines())
    assert sorted(row["setup"] for row in rows) == ["", "", "0", "15", "15"]
    routebound.write(tmp_path / "plan.html", problem, result)
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").count("15 min to park") == 2
