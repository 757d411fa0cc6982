import pytest

import routebound
from routebound.core.checker import check_plan
from routebound.core.problem.plan import Tour, plan_of
from routebound.core.run import Run
from routebound.core.run.deadline import Deadline
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.orchestration.results import result_of
from routebound.orchestration.week.measures import week_measures
from routebound.orchestration.week.overdue import brought_forward
from routebound.orchestration.week.previous import carry_over
from support.tiny import tiny_problem
from support.weeks import days_of, small_problem

FULL = {"demand": 10}


def finished(problem, *tours):
    """The result when a method has found these tours."""
    run = Run(problem, Options(iterations=1))
    run.offer(tours)
    return result_of(ProblemData(run.problem), run, "test")


def test_the_overflow_day_takes_a_missed_visit_and_the_rest_is_unserved():
    result = finished(small_problem(FULL, FULL, FULL | {"x": 20}, days="Mon"), Tour(0, (1,)))
    assert (result.status, result.cost, days_of(result, "b")) == ("partial", 40, ["overflow"])
    assert (result.missed_visits, [left.id for left in result.unserved]) == ({"b": 1, "c": 1}, ["c"])


def test_the_overflow_day_makes_up_one_visit_with_the_stock_that_is_left():
    problem = small_problem({"daily_demand": 2, "frequency": 3}, days="M T W", vehicles=[{"days": ["M", "T", "W"]}])
    result = finished(problem, Tour(0, (1,)))
    assert [(route.day, route.load) for route in result.routes] == [("M", (2,)), ("overflow", (4,))]
    assert "takes only 1" in result.unserved[0].reason


@pytest.mark.parametrize("method", ["two-phase", "search"])
def test_no_stock_is_lost_week_after_week(method):
    growth = {"a": 4.5, "b": 3, "c": 2.25, "d": 5, "e": 11}
    customers = [{"daily_demand": daily, "initial_inventory": 1, "service": 5} for daily in growth.values()]
    problem = small_problem(*customers, days="Mon Tue", vehicles=[{"max_duration": 25}])
    collected, result = dict.fromkeys(growth, 0.0), None
    for week in range(1, 5):
        result = routebound.plan(problem, previous=result, method=method, iterations=200)
        for stop in (stop for route in result.routes for stop in route.stops):
            collected[stop.id] += stop.load[0]
        for name, daily in growth.items():
            assert 1 + 2 * week * daily == pytest.approx(collected[name] + result.ending_inventory[name])
    assert sum(collected.values()) > 0


@pytest.mark.parametrize("method", ["two-phase", "search"])
def test_last_weeks_missed_visit_is_this_weeks_first(method):
    problem = small_problem(FULL, FULL, FULL | {"x": 50}, days="Mon Tue")
    first = finished(problem, Tour(0, (1,), 0), Tour(0, (2,), 1))
    second = routebound.plan(problem, previous=first, method=method, iterations=200)
    assert days_of(second, "c") == ["Mon"]
    assert [customer.overdue for customer in carry_over(carry_over(problem, first), second).customers].count(True) == 1


@pytest.mark.parametrize(
    ("rules", "days"),
    [
        ({}, ["M"]),
        ({"visit_cost": [1, 0, 0, 0]}, ["T"]),
        ({"windows_by_day": {"W": [[0, 99]], "F": [[0, 99]]}}, ["W"]),
        ({"patterns": [["M", "W"], ["F"]]}, ["F"]),
    ],
)
def test_an_overdue_visit_moves_only_as_far_as_is_free(rules, days):
    result = finished(small_problem(rules | {"overdue": True}, days="M T W F"), Tour(0, (1,), 3))
    assert (days_of(result, "a"), result.cost) == (days, 20)


def test_an_overdue_customer_changes_to_an_earlier_pattern():
    problem = small_problem({"patterns": [["M", "W"], ["T", "F"]], "overdue": True}, days="M T W F")
    assert days_of(finished(problem, Tour(0, (1,), 1), Tour(0, (1,), 3)), "a") == ["M", "W"]


def test_bringing_forward_never_loses_a_visit_or_money():
    moved = 0
    for seed in range(30):
        problem = tiny_problem(seed, customers=4, soft=True, days=4)
        run = Run(problem := problem.replace(customers=[c.replace(overdue=True) for c in problem.customers]))
        tours = []
        for place in problem.customer_places:
            tour = Tour(0, (place,), 3 - place % 3)
            tours += [tour] if check_plan(problem, plan_of(problem, [*tours, tour])).drivable else []
        run.offer(tours)
        sooner = brought_forward(ProblemData(problem), run.best.tours, Deadline())
        after = check_plan(problem, plan_of(problem, sooner))
        assert after.drivable
        assert after.cost <= run.best.verdict.cost + 1e-6
        assert sum(after.missed_visits.values()) == run.best.missed
        moved += sooner != run.best.tours
    assert moved >= 10


@pytest.mark.parametrize(
    ("now", "changes", "words"),
    [
        (small_problem({}), {}, "several days"),
        (small_problem({}, days="Mon"), {"ending_inventory": None}, "no ending_inventory"),
        (small_problem({}, days="Mon"), {"status": "unknown"}, "has no plan"),
        (small_problem({"id": "z"}, days="Mon"), {}, "shares no customer"),
        (small_problem({}, days="Mon"), {}, "'b' ended with stock 11 but is not a customer"),
        (small_problem({}, FULL, days="Mon"), {}, "now has a fixed demand"),
        (small_problem({}, days="Mon"), {"ending_inventory": {"a": -1.0}}, "0 or more"),
    ],
)
def test_a_result_that_does_not_fit_is_refused(now, changes, words):
    last = finished(small_problem({}, {"daily_demand": 11}, days="Mon"), Tour(0, (1,)))
    with pytest.raises(routebound.InputError, match=words):
        carry_over(now, last.model_copy(update=changes))


def test_a_new_customer_keeps_its_own_stock():
    last = finished(small_problem({"daily_demand": 2}, days="Mon Tue"), Tour(0, (1,)))
    now = carry_over(small_problem({"initial_inventory": 7}, {"initial_inventory": 5}, days="Mon"), last)
    assert [customer.initial_inventory for customer in now.customers] == [2, 5]


def test_the_measures():
    fleet = [{"count": 2, "capacity": [10, 4], "fixed_cost": 5}]
    problem = small_problem({"demand": [2, 3]}, {"demand": [5, 1]}, {"demand": [9, 0]}, days="M T W", vehicles=fleet)
    tours = [Tour(0, (1,), 0), Tour(0, (2,), 1), Tour(0, (3,), 3)]
    week = week_measures(problem, check_plan(problem, plan_of(problem, tours)))
    assert [(d.day, d.visits, d.routing_cost, d.utilisation, d.fleet_utilisation) for d in week.days] == [
        ("M", 1, 25, 0.75, 0.375),
        ("T", 1, 25, 0.5, 0.25),
        ("W", 0, 0, None, 0),
        ("overflow", 1, 25, 0.9, 0.45),
    ]
    assert (week.visits, week.routing_cost, week.utilisation) == (3, 75, 0.625)
    assert week.fleet_utilisation == pytest.approx(0.625 / 3)
