"""Each rule, broken alone, is named with its size. The depot, a and b lie on a line, 10 apart."""

import pytest

from routebound import Problem, Route, check

DAYS = ["Mon", "Tue", "Wed", "Thu"]
BOTH = [Route("van", ["a", "b"])]


def line(a=None, van=None, **top):
    return Problem(
        **{"depots": [{"id": "depot", "x": 0, "y": 0}]} | top,
        vehicles=[{"id": "van"} | (van or {}), {"id": "bike"}],
        customers=[{"id": "a", "x": 10, "y": 0} | (a or {}), {"id": "b", "x": 20, "y": 0}],
    )


def week(*days_of_a):
    return [Route("bike", ["b"], "Mon"), *(Route("van", ["a"], day) for day in days_of_a)]


@pytest.mark.parametrize(
    ("kind", "size", "problem", "routes"),
    [
        ("capacity", 2.5, line({"demand": 12.5}, {"capacity": 10}), BOTH),
        ("capacity", 1, line({"demand": [1, 3]}, {"capacity": [10, 2]}), BOTH),
        ("window", 4, line({"windows": [[0, 2], [3, 6]]}), BOTH),
        ("shift", 5, line(van={"shift": [10, 45]}), BOTH),
        ("shift", 1, line(depots=[{"id": "depot", "x": 0, "y": 0, "window": [0, 39]}]), BOTH),
        ("distance", 10, line(van={"max_distance": 30}), BOTH),
        ("duration", 3, line({"service": 5}, {"max_duration": 42}), BOTH),
        ("access", 1, line({"vehicles": ["bike"]}), BOTH),
        ("no_road", 1, line(distances=[[0, 1, 1], [1, 0, None], [1, 1, 0]]), BOTH),
        ("fleet", 1, line(van={"count": 1}), [Route("van", ["a"]), Route("van", ["b"])]),
        ("unserved", 1, line(), [Route("van", ["a"])]),
        ("duplicate", 1, line(), [Route("van", ["a", "b", "a"])]),
        ("unknown_customer", 1, line(), [Route("van", ["a", "b", "z"])]),
        ("unknown_vehicle", 1, line({"skip_cost": 1}), [Route("van", ["b"]), Route("bus", ["a"])]),
        ("unknown_day", 1, line(days=DAYS), week("Mon", "Sun")),
        ("unserved", 2, line({"frequency": 3}, days=DAYS), week("Mon")),
        ("unserved", 1, line(days=DAYS), week("overflow")),
        ("frequency", 1, line({"frequency": 2, "skip_cost": 5}, days=DAYS), week("Mon")),
        ("gap", 1, line({"frequency": 2, "min_gap": 2}, days=DAYS), week("Mon", "Thu")),
        ("pattern", 1, line({"patterns": [["Mon", "Wed"]]}, days=DAYS), week("Mon", "Tue")),
        ("closed", 1, line({"windows_by_day": {"Mon": [[0, 50]]}}, days=DAYS), week("Tue")),
        ("vehicle_day", 1, line(van={"days": ["Mon"]}, days=DAYS), week("Tue")),
        ("capacity", 2, line({"daily_demand": 4}, {"capacity": 10}, days=DAYS), week("Wed")),
    ],
)
def test_one_broken_rule(kind, size, problem, routes):
    assert [(v.kind, v.size) for v in check(problem, routes).violations] == [(kind, size)]


def test_limits_that_are_met_exactly_are_kept():
    van = {"capacity": 0.3, "max_distance": 40, "max_duration": 40, "shift": [0, 40]}
    assert check(line({"demand": 0.1 + 0.2, "windows": [[10, 10]]}, van), BOTH).feasible


def test_a_violation_names_its_route_and_customer():
    (violation,) = check(line({"windows": [[0, 6]]}), [Route("bike", ["b"]), Route("van", ["a"])]).violations
    assert (violation.route, violation.customer) == (2, "a")
    assert violation.message.startswith("route 2: 'a'")


def test_a_vehicle_leaves_as_late_as_helps():
    (route,) = check(line({"windows": [[100, 120]], "service": 5}), BOTH).routes
    assert (route.start, route.end) == (90, 135)
    assert [(s.arrival, s.wait, s.start, s.departure) for s in route.stops] == [(100, 0, 100, 105), (115, 0, 115, 115)]


def test_weights_multiply_the_cost_but_not_its_breakdown():
    problem = line({"preferred": [0, 6], "late_cost": 2}, {"fixed_cost": 7, "distance_cost": 0.5})
    verdict = check(problem, BOTH, weights={"distance": 2, "fleet": 0, "penalty": 3})
    assert (verdict.breakdown.distance, verdict.breakdown.fleet, verdict.breakdown.lateness) == (20, 7, 8)
    assert (verdict.cost, verdict.on_time_share) == (64, 0.5)
