"""The driver's day as users meet it: messages, files, re-planning and balance."""

import csv
import itertools
import json
import math

import pytest

import routebound
from routebound import InputError, Plan, Problem, Route
from routebound.core.problem.plan import Tour, plan_of
from support.tiny import driver_problem, scattered

DEPOTS = [{"id": "d", "x": 0, "y": 0}, {"id": "yard", "x": 9, "y": 0}]
LUNCH = {"duration": 30, "window": [720, 840]}


def day(*customers, vehicles=({},), **top):
    places = [{"id": f"c{k}", "x": 10 + k, "y": 0} | customer for k, customer in enumerate(customers)]
    return Problem(
        depots=DEPOTS, customers=places, vehicles=[{"id": f"v{k}"} | v for k, v in enumerate(vehicles)], **top
    )


@pytest.mark.parametrize(
    ("vehicle", "message"),
    [
        ({"shift": [0, 20], "breaks": [LUNCH]}, r"breaks\[0\] lasts 30, longer than the shift"),
        ({"breaks": [LUNCH, {"duration": 5, "window": [0, 10]}]}, "list the breaks in order"),
        ({"breaks": [{"duration": 5, "windows": [0, 10]}]}, "did you mean 'window'"),
        ({"profile": "heavy"}, "profile: 'heavy' is not defined"),
        ({"returns": False, "end_depot": "yard"}, "keep one of the two"),
        ({"end_depot": "yart"}, "did you mean 'yard'"),
        ({"overtime_cost": 1}, "no regular_duration"),
        ({"time_cost": -1}, "time_cost: -1 is negative"),
    ],
)
def test_a_contradiction_is_refused_by_its_place(vehicle, message):
    with pytest.raises(InputError, match=rf"vehicles\[0\] \(id 'v0'\).*{message}"):
        day({}, vehicles=[vehicle])


@pytest.mark.parametrize("key", [{"time_cost": 1}, {"breaks": [LUNCH]}, {"returns": False}, {"max_stops": 2}])
def test_the_papers_methods_refuse_by_name(key):
    problem = day({}, vehicles=[key])
    for options in ({"method": "tabu"}, {"method": "mip", "parameters": {"formulation": "vehicle"}}):
        with pytest.raises(InputError, match=f"cannot handle .*{next(iter(key))}"):
            routebound.solve(problem, iterations=1, **options)


def test_a_missing_skill_and_a_break_without_room_are_proven_reasons():
    problem = day({"skills": ["crane"]}, {"service": 200, "windows": [[700, 700]]}, vehicles=[{"breaks": [LUNCH]}])
    crane, long_stop = routebound.solve(problem, iterations=50).unserved
    assert (crane.proven, crane.reason) == (True, "no vehicle has the skill 'crane'")
    assert long_stop.proven
    assert "no room for the driver's break" in long_stop.reason


@pytest.mark.parametrize("method", ["auto", "search", "mip"])
def test_of_equal_plans_the_one_with_less_time_on_duty_wins(method):
    a, b = {"x": 10, "windows": [[480, 600]]}, {"x": 10, "y": 10, "service": 60}
    problem = day(a, b, {"x": 0, "y": 10, "windows": [[480, 500], [900, 960]]}, vehicles=[{"count": 1}])
    for seed in range(3):
        (route,) = routebound.solve(problem, method=method, iterations=200, seed=seed).routes
        assert route.end - route.start == 100


def test_open_routes_need_no_matrix():
    problem = scattered(2_600, returns=False, capacity=600)
    result = routebound.solve(problem, method="search", iterations=300)
    closed = routebound.check(scattered(2_600, capacity=600), result.plan)
    assert result.status == "feasible"
    assert result.cost < closed.cost


@pytest.mark.parametrize("seed", range(12))
def test_every_file_holds_the_rules_and_a_route_sheet_goes_back_in(seed, tmp_path):
    problem = driver_problem(seed, 4, soft=seed % 2, days=2 * (seed % 3 == 0))
    # A workbook puts each pattern's days in order.
    in_order = [c.replace(patterns=c.patterns and [sorted(days) for days in c.patterns]) for c in problem.customers]
    problem = problem.replace(customers=in_order)
    for name in ("problem.json", "problem.xlsx"):
        routebound.write(tmp_path / name, problem)
        assert routebound.read(tmp_path / name).replace(name="") == problem
    result = routebound.solve(problem, method="search", iterations=200)
    for suffix in ("json", "csv", "xlsx", "html", "geojson"):
        routebound.write(tmp_path / f"plan.{suffix}", problem, result)
        if suffix in ("json", "csv", "xlsx") and result.routes:
            assert routebound.check(problem, tmp_path / f"plan.{suffix}").cost == result.cost
    assert routebound.read_result(tmp_path / "plan.json").routes == result.routes


def test_the_example_shows_its_breaks(tmp_path):
    problem = routebound.example("drivers")
    routebound.write(tmp_path / "day.xlsx", problem)
    again = routebound.read(tmp_path / "day.xlsx", strict=True)
    assert again == problem
    result = routebound.solve(problem, method="search", iterations=500)
    breaks = sum(len(route.breaks) for route in result.routes)
    for name in ("plan.html", "plan.csv"):
        routebound.write(tmp_path / name, problem, result)
    rows = csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines())
    assert 0 < breaks == sum(bool(row["break_before"]) for row in rows)
    assert (tmp_path / "plan.html").read_text(encoding="utf-8").count('<tr class="break-row">') == breaks


def from_tables(vehicle, customer=None):
    customers = [{"id": "a", "lat": 4.6, "lon": -74.1} | (customer or {})]
    depots = [{"id": "dc", "lat": 4.7, "lon": -74.1}, {"id": "yard", "lat": 4.7, "lon": -74.2}]
    vehicles = [["id", "depot", *vehicle], ["van", "dc", *vehicle.values()]]
    tables = {"customers": customers, "depots": depots, "vehicles": vehicles}
    return routebound.read(tables, accept="depots-unused", strict=True)


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"Cost per hour": "30"}, {"time_cost": 0.5}),
        ({"Hourly wage (EUR)": "€ 30"}, {"time_cost": 0.5}),
        ({"Costo por hora": "30"}, {"time_cost": 0.5}),
        ({"Wage": "30/h"}, {"time_cost": 0.5}),
        ({"time_cost": "2"}, {"time_cost": 2}),
        ({"Regular hours": "8", "Overtime cost per hour": "15"}, {"regular_duration": 480, "overtime_cost": 0.25}),
        ({"Break": "lunch 12:00-14:00, 30 min"}, {"breaks": [LUNCH]}),
        ({"Lunch": "30 min between 12:00 and 14:00"}, {"breaks": [LUNCH]}),
        ({"Lunch": "12:00-12:30"}, {"breaks": [{"duration": 30, "window": [720, 720]}]}),
        ({"Lunch": "12:00-14:00 (0.5 h)"}, {"breaks": [LUNCH]}),
        ({"Lunch": "12:00-14:00", "Lunch duration": "30"}, {"breaks": [LUNCH]}),
        ({"Break from": "12:00", "Break to": "14:00", "Break (min)": "30"}, {"breaks": [LUNCH]}),
        (
            {"Breaks": "9:00-10:00, 15 min; 12:00-14:00, 30 min"},
            {"breaks": [{"duration": 15, "window": [540, 600]}, LUNCH]},
        ),
        ({"Shift": "22:00-6:00", "Break": "1:00-3:00, 30 min"}, {"breaks": [{"duration": 30, "window": [1500, 1620]}]}),
        ({"End depot": "yard", "Max stops": "12"}, {"end_depot": "yard", "max_stops": 12}),
        ({"Return to depot": "no"}, {"returns": False}),
        ({"Open route": "yes"}, {"returns": False}),
        ({"Equipment": "Chilled, tail lift"}, {"skills": ["chilled", "tail lift"]}),
    ],
)
def test_columns_in_users_words(columns, keys):
    vehicle = from_tables(columns).to_dict()["vehicles"][0]
    assert {key: vehicle.get(key) for key in keys} == keys


def test_a_customers_skills_and_priority_in_words():
    customer = from_tables({"skills": "chilled"}, {"Required skills": "Chilled", "Priority": "high"}).customers[0]
    assert (customer.skills, customer.priority) == (("chilled",), 2)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Lunch": "10:00-15:00"}, "without a duration"),
        ({"Wage": "30"}, "per hour or per minute"),
        ({"End depot": "port"}, "is not a depot"),
        ({"End depot": "yard", "Returns": "no"}, "keep one of the two"),
    ],
)
def test_a_bad_cell_is_named(columns, message):
    with pytest.raises(InputError, match=f"row 2.*{message}"):
        from_tables(columns)


def stays(old, new):
    """Whether each old route is still there, with its stops in order."""
    return all(
        any(
            (a.vehicle, a.day, a.stops) == (b.vehicle, b.day, tuple(s for s in b.stops if s in a.stops))
            for b in new.routes
        )
        for a in old.routes
    )


@pytest.mark.parametrize("method", ["auto", "search"])
def test_keep_only_places_the_new_customers(method):
    problem = scattered(30, fixed_cost=20)
    old = routebound.solve(problem, first=24, method="search", iterations=20).plan
    result = routebound.solve(problem, start=old, keep=True, method=method, iterations=500)
    assert not result.unserved
    assert stays(old, result.plan)
    assert not stays(old, routebound.solve(problem, start=old, method="search", iterations=3_000).plan)


def test_keep_names_the_stops_that_no_longer_fit():
    problem = day({"demand": 2}, {"demand": 9}, {"demand": 2}, {"demand": 2}, vehicles=[{"capacity": 10}])
    result = routebound.solve(problem, start=Plan([Route("v0", ["c2", "c1", "gone", "c0"])]), keep=True, iterations=100)
    assert "no longer fit" in result.notes[0]
    assert [f"'c{k}'" in result.notes[0] for k in range(3)] == [False, True, False]
    assert stays(Plan([Route("v0", ["c2", "c0"])]), result.plan)
    assert not result.unserved


def test_keep_adds_a_visit_to_a_week():
    problem = day({"frequency": 2}, {}, {}, days=["Mon", "Tue", "Wed"])
    old = Plan([Route("v0", ["c0"], "Tue"), Route("v0", ["c1"], "Wed")])
    result = routebound.solve(problem, start=old, keep=True, iterations=100)
    assert not result.missed_visits
    assert stays(old, result.plan)


def test_keep_leaves_a_visit_that_is_not_needed():
    old = Plan([Route("v0", ["c0"], "Mon"), Route("v0", ["c0"], "Tue")])
    assert stays(old, routebound.solve(day({}, {}, days=["Mon", "Tue"]), start=old, keep=True, iterations=100).plan)


def test_the_allocation_model_refuses_by_name():
    with pytest.raises(InputError, match="cannot handle breaks"):
        routebound.allocate(day({}, vehicles=[{"breaks": [LUNCH]}], days=["Mon", "Tue"]))


def test_keep_needs_a_plan_and_a_method_that_keeps():
    with pytest.raises(InputError, match="no plan to keep"):
        routebound.solve(day({}), keep=True)
    with pytest.raises(InputError, match="'mip' cannot keep"):
        routebound.solve(day({}), keep=True, start=Plan([]), method="mip")


def every_plan(problem):
    """Of a day with one type of vehicle."""
    for order in itertools.permutations(problem.customer_places):
        for cuts in itertools.product([False, True], repeat=len(order) - 1):
            ends = [0, *(k + 1 for k, cut in enumerate(cuts) if cut), len(order)]
            yield plan_of(problem, [Tour(0, order[a:b]) for a, b in itertools.pairwise(ends)])


@pytest.mark.parametrize("seed", range(2))
def test_the_front_against_the_longest_route_is_the_true_one(seed):
    problem, expected = scattered(4, seed, fixed_cost=5), []
    verdicts = [verdict for plan in every_plan(problem) if (verdict := routebound.check(problem, plan)).feasible]
    for cost, longest in sorted((round(v.cost, 5), round(max(r.end - r.start for r in v.routes), 5)) for v in verdicts):
        if longest < (expected[-1][1] if expected else math.inf):
            expected.append((cost, longest))
    front = routebound.trade_off(problem, against="longest-route", iterations=200)
    assert [(point.cost, point.longest_route) for point in front.points] == [pytest.approx(pair) for pair in expected]
    assert front.exact
    assert front.complete


def test_the_front_against_the_busiest_day(tmp_path):
    customers = [{"demand": 1, "visit_cost": [0, 5]} for _ in range(4)]
    fleet = [{"capacity": 1, "count": 2}, {"capacity": 1, "count": 2, "fixed_cost": 1}]
    front = routebound.trade_off(
        day(*customers, vehicles=fleet, days=["Mon", "Tue"]), against="busiest-day", iterations=200
    )
    assert [(point.cost, point.busiest_day, point.proven) for point in front.points] == [
        (94, 4, True),
        (98, 3, True),
        (102, 2, True),
    ]
    assert json.loads(front.to_json())["against"] == "busiest-day"


def test_a_larger_front_is_searched():
    front = routebound.trade_off(scattered(30), against="longest-route", iterations=500, points=4)
    costs, longest = zip(*((point.cost, point.longest_route) for point in front.points), strict=True)
    assert len(costs) > 2
    assert (list(costs), list(longest)) == (sorted(costs), sorted(longest, reverse=True))
