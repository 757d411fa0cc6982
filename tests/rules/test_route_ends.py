"""Vehicles that leave or end empty, as users meet them: checks, reasons, re-planning and files."""

import pytest

import routebound
from routebound import InputError, Problem, Route
from support.tiny import street_problem

DEPOTS = [{"id": "home", "x": 0, "y": 0}, {"id": "store", "x": 40, "y": 0}, {"id": "annex", "x": 0, "y": 45}]
LOADS_FIRST = {"load_first": True}
UNLOADS_LAST = {"unload_last": True}
# Each rule with the route that serves a alone, and the best one for a and b.
RULES = [
    (LOADS_FIRST, "store a", "store b a"),
    (UNLOADS_LAST, "a store", "a b store"),
    (LOADS_FIRST | UNLOADS_LAST, "store a store", "store b a store"),
]
each_rule = pytest.mark.parametrize(("rule", "alone", "both"), RULES)


def day(rule, *customers):
    places = [{"id": "abcdef"[k], "x": 10 + 5 * k, "y": 0} | customer for k, customer in enumerate(customers)]
    van = {"id": "van", "count": 1, "capacity": 10, "reload_depots": ["store", "annex"], "reload_time": 15}
    return Problem(depots=DEPOTS, customers=places, vehicles=[van | rule])


def stops_of(result):
    return [" ".join(route.stops) for route in result.plan.routes]


@pytest.mark.parametrize(
    ("rule", "stops", "kinds"),
    [
        (LOADS_FIRST, "store a b", []),
        (LOADS_FIRST, "a b", ["load_first"]),
        (LOADS_FIRST, "home a b", ["reload"]),
        (LOADS_FIRST, "store a store b", ["trips"]),
        (LOADS_FIRST | {"max_trips": 2}, "store a annex b", []),
        (LOADS_FIRST | {"max_trips": 2}, "store store a b", ["empty_trip"]),
        ({"max_trips": 2}, "store a b", ["empty_trip"]),
        (UNLOADS_LAST, "a b store", []),
        (UNLOADS_LAST, "a b", ["unload_last"]),
        (UNLOADS_LAST, "a b home", ["reload"]),
        (UNLOADS_LAST, "a store b store", ["trips"]),
        (UNLOADS_LAST | {"max_trips": 2}, "a b store annex", ["empty_trip"]),
        (LOADS_FIRST | UNLOADS_LAST, "annex a b store", []),
        (LOADS_FIRST | UNLOADS_LAST, "store", ["empty_trip", "unserved", "unserved"]),
    ],
)
def test_each_broken_rule_is_named(rule, stops, kinds):
    verdict = routebound.check(day(rule, {}, {}), [Route("van", stops.split())])
    assert [violation.kind for violation in verdict.violations] == kinds


def test_a_van_that_loads_first_leaves_empty_and_before_its_goods_are_ready():
    problem = day(LOADS_FIRST, {"demand": 4, "release": 100})
    (route,) = routebound.check(problem, [Route("van", ["store", "a"])]).routes
    assert (route.start, route.stops[0].start, route.on_board, route.stops[0].on_board) == (60, 100, (0,), (4,))


@pytest.mark.parametrize("method", ["search", "mip"])
def test_an_open_route_ends_as_its_unloading_does(method):
    problem = day(UNLOADS_LAST | {"returns": False}, {"pickup": 4})
    (route,) = routebound.solve(problem, method=method, iterations=20).routes
    assert (route.distance, route.end, [stop.on_board for stop in route.stops]) == (40, 55, [(4,), (0,)])


def test_loading_at_its_own_depot_is_no_drive_whatever_the_matrix_says():
    van = {"id": "van", "load_first": True}
    problem = Problem(depots=[{"id": "d"}], customers=[{"id": "a"}], vehicles=[van], distances=[[None, 3], [4, 9]])
    assert routebound.solve(problem, iterations=20).cost == 7


@each_rule
def test_a_customer_beyond_the_detour_is_left_out_with_a_proof(rule, alone, both):
    (left_out,) = routebound.solve(day(rule | {"max_distance": 60}, {}), iterations=20).unserved
    assert left_out.proven
    assert all(key in left_out.reason for key in rule)


@each_rule
def test_the_papers_methods_refuse_by_name(rule, alone, both):
    with pytest.raises(InputError, match=f"cannot handle .*{next(iter(rule))}"):
        routebound.solve(day(rule, {}), method="tabu", iterations=1)


@each_rule
@pytest.mark.parametrize("keep", [False, True])
def test_a_plan_from_before_the_rule_gets_its_reloads(rule, alone, both, keep):
    result = routebound.solve(day(rule, {}), start=[Route("van", ["a"])], keep=keep, method="search", iterations=0)
    assert stops_of(result) == [alone]
    assert not any("no longer fit" in note for note in result.notes)


@each_rule
@pytest.mark.parametrize("suffix", ["json", "sol", "csv", "xlsx"])
def test_problem_and_plan_are_saved_and_read_back(rule, alone, both, suffix, tmp_path):
    problem = day(rule, {"demand": 4}, {"demand": 4})
    routebound.write(tmp_path / "day.xlsx", problem)
    assert routebound.read(tmp_path / "day.xlsx", strict=True).replace(name="") == problem
    verdict = routebound.check(problem, [Route("van", both.split())])
    result = routebound.solve(problem, start=[Route("van", both.split())], keep=True, iterations=20)
    routebound.write(tmp_path / f"plan.{suffix}", problem, result)
    assert routebound.check(problem, tmp_path / f"plan.{suffix}").routes == verdict.routes


@each_rule
def test_a_typed_route_may_list_its_start_and_end(rule, alone, both):
    rows = [{"route": 1, "id": name} for name in ("home", *both.split(), "home")]
    (route,) = routebound.check(day(rule, {}, {}), rows).routes
    assert [stop.id for stop in route.stops] == both.split()


@pytest.mark.parametrize("seed", range(12))
def test_larger_problems_are_solved_restarted_and_kept(seed):
    problem = street_problem(seed, customers=14, soft=seed % 5 == 0, days=2 * (seed % 4 == 0))
    first = routebound.solve(problem, method="search", iterations=400, workers=1 + seed % 2)
    stale = [Route(route.vehicle, route.stops[::-1], route.day) for route in first.plan.routes]
    for options in ({"start": first.plan}, {"start": stale}, {"start": stale, "keep": True}):
        result = routebound.solve(problem, method="search", iterations=200, **options)
        assert routebound.check(problem, result).drivable
