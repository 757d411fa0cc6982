"""Changing a live plan: the change cost, keeping, and carrying one cycle into the next."""

import pytest

import routebound
from routebound import InputError, Plan, Route
from routebound.core.run import Run
from routebound.evaluation.data import ProblemData
from routebound.orchestration.keeping import kept_part
from support.weeks import small_problem

METHODS = ["auto", "mip"]
PAIR = small_problem({"every": 2}, {"x": 11, "every": 2}, days="Mon Tue", weeks=2, vehicles=[{"count": 2}])
APART = Plan([Route("van", ["a"], "Mon", 1, 1), Route("van", ["b"], "Tue", 2, 2)])


def visits_of(result, name):
    return [(r.week, r.day, r.unit) for r in result.routes for stop in r.stops if stop.id == name]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("price", "cost", "changed"), [(19, 41, 1), (21, 42, 0)])
def test_a_customer_moves_only_if_that_saves_more_than_the_charge(method, price, cost, changed):
    result = routebound.plan(PAIR, start=APART, change_cost=price, method=method, iterations=500)
    assert (result.status, result.cost, result.bound) == ("optimal", cost, pytest.approx(cost))
    assert (len(result.changes), result.breakdown.changes) == (changed, price * changed)
    assert routebound.check(PAIR, result, start=APART, change_cost=price).cost == cost
    assert routebound.read_result(result.to_dict()).changes == result.changes


@pytest.mark.parametrize("method", METHODS)
def test_new_and_lost_customers_cost_nothing(method):
    problem = PAIR.replace(customers=[PAIR.customers[1], {"id": "new", "x": 5, "y": 0, "every": 2}])
    result = routebound.plan(problem, start=APART, change_cost=1000, method=method, iterations=500)
    assert (result.cost, result.changes) == (22, ())
    assert visits_of(result, "new") == [(2, "Tue", 2)]


@pytest.mark.parametrize("method", METHODS)
def test_a_customer_whose_vehicle_is_gone_pays(method):
    problem = PAIR.replace(vehicles=[PAIR.vehicles[0].replace(count=1)])
    result = routebound.plan(problem, start=APART, change_cost=1000, method=method, iterations=500)
    (change,) = result.changes
    assert (result.status, result.cost) == ("optimal", 1022)
    assert (change.id, change.days, change.vehicle, change.before[0].unit) == ("b", True, True, 2)


@pytest.mark.parametrize("method", METHODS)
def test_a_single_day_charges_for_another_unit(method):
    problem = small_problem({}, {"x": 11}, vehicles=[{"count": 2}])
    for price, cost in ((19, 41), (21, 42)):
        result = routebound.solve(problem, start=[["a"], ["b"]], change_cost=price, method=method, iterations=500)
        assert (result.status, result.cost) == ("optimal", cost)


def test_the_checker_gives_a_route_without_a_unit_its_former_one():
    unnumbered = Plan([Route("van", route.stops, route.day, route.week) for route in APART.routes])
    assert routebound.check(PAIR, unnumbered, start=APART).changes == ()
    swapped = Plan([APART.routes[0], Route("van", ["b"], "Tue", 2, 1)])
    (change,) = routebound.check(PAIR, swapped, start=APART).changes
    assert (change.id, change.days, change.vehicle) == ("b", False, True)


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("there is no plan to change", {"change_cost": 1}),
        ("-1 will not do", {"change_cost": -1, "start": APART}),
        ("nan will not do", {"change_cost": float("nan"), "start": APART}),
        ("visits none of this problem's customers", {"change_cost": 1, "start": Plan([Route("van", ["z"], "Mon")])}),
        ("'two-phase' cannot handle a change cost", {"change_cost": 1, "start": APART, "method": "two-phase"}),
    ],
)
def test_a_wrong_request_is_named(words, options):
    with pytest.raises(InputError, match=words):
        routebound.plan(PAIR, iterations=10, **options)


def kept(problem, *routes):
    run = Run(problem)
    plan = kept_part(ProblemData(problem), Plan(routes), run)
    assert routebound.check(problem, plan).drivable
    return [(route.week, route.day, route.unit, "".join(route.stops)) for route in plan.routes], run.notes


def test_keeping_leaves_units_and_weeks_alone():
    assert kept(PAIR, *APART.routes) == ([(1, "Mon", 1, "a"), (2, "Tue", 2, "b")], [])


def test_a_kept_customer_who_is_now_fortnightly_keeps_every_other_visit():
    routes, (note,) = kept(PAIR, Route("van", "ab", "Mon", 1, 2), Route("van", "a", "Mon", 2, 2))
    assert routes == [(1, "Mon", 2, "ab")]
    assert "'a' on Mon of week 2" in note


def test_a_kept_customer_gets_a_further_weekday_from_its_own_vehicle():
    problem = PAIR.replace(customers=[PAIR.customers[0].replace(frequency=2, same_vehicle=True), PAIR.customers[1]])
    routes, _ = kept(problem, Route("van", "a", "Mon", 2, 2), Route("van", "b", "Tue", 2, 1))
    assert routes == [(2, "Mon", 2, "a"), (2, "Tue", 1, "b"), (2, "Tue", 2, "a")]


def test_a_kept_customer_with_two_vehicles_is_placed_afresh():
    problem = PAIR.replace(customers=[PAIR.customers[0].replace(every=1, same_vehicle=True)])
    routes, (note,) = kept(problem, Route("van", "a", "Mon", 1, 1), Route("van", "a", "Mon", 2, 2))
    assert routes == []
    assert "needs the same vehicle" in note


@pytest.mark.parametrize("method", METHODS)
def test_the_next_cycle_starts_with_the_stock_and_the_missed_visits(method):
    full = {"demand": 10, "every": 2, "same_vehicle": True}
    stocked = {"daily_demand": 1, "every": 2, "holding_cost": 1, "priority": 1}
    problem = small_problem(stocked, full, full | {"x": 20}, days="Mon", weeks=2, vehicles=[{"horizon_cost": 7}])
    first = routebound.plan(problem, method=method, iterations=500)
    assert (first.missed_visits, first.breakdown.horizon) == ({"c": 1}, 7)
    assert visits_of(first, "c") == [(2, "overflow", 1)]
    second = routebound.plan(problem, previous=first, method=method, iterations=500)
    assert second.missed_visits == {"b": 1}
    assert visits_of(second, "c")[0][1] == "Mon"


def test_ten_new_shops_do_not_reshuffle_the_others():
    whole = routebound.generate("leased", customers=130, weeks=2)
    live = routebound.plan(whole, first=120, method="search", iterations=4_000)
    for options in ({"change_cost": 100}, {"change_cost": 0, "keep": True}):
        result = routebound.plan(whole, start=live, method="search", iterations=4_000, seed=1, **options)
        assert result.status == "feasible"
        assert len(result.changes) <= (0 if options.get("keep") else 3)


def test_days_that_no_sample_holds_are_kept_on_a_long_horizon():
    days = [f"d{day}" for day in range(91)]
    problem = small_problem({"frequency": 4, "min_gap": 3}, {"x": 11}, days=" ".join(days))
    start = Plan([Route("van", ["a"], days[day]) for day in (1, 17, 22, 83)])
    for options in ({"keep": True}, {"change_cost": 1}):
        result = routebound.plan(problem, start=start, method="search", iterations=300, **options)
        assert [day for _, day, _ in visits_of(result, "a")] == [route.day for route in start.routes]
