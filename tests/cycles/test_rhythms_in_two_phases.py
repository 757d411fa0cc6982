"""The allocation model and `two-phase` take rhythms, and say what they cannot take."""

import itertools
import random

import pytest

import routebound
from routebound import InputError
from routebound.core.checker.visits import gap_shortfall, ledger, missing_visits
from support.tiny import tiny_problem
from support.weeks import small_problem


def with_rhythms(seed, customers, days, weeks):
    problem = tiny_problem(seed, customers, days=days)
    rng = random.Random(seed)
    rhythms = [every for every in (1, 2, 4) if weeks % every == 0]
    return problem.replace(weeks=weeks, customers=[c.replace(every=rng.choice(rhythms)) for c in problem.customers])


def cheapest_days(problem, customer):
    costs = []
    is_open = [day for day in range(problem.day_count) if problem.windows_on(customer, day)]
    for days in itertools.chain.from_iterable(itertools.combinations(is_open, n) for n in range(len(is_open) + 1)):
        book = ledger(problem, customer, days)
        cost = book.visits + book.shortage + book.excess + book.holding
        if customer.skip_cost is not None and not days:
            costs.append(cost + customer.skip_cost)
        elif missing_visits(problem, customer, days) == 0 and not gap_shortfall(problem, customer, days):
            costs.append(cost)
    return min(costs, default=None)


@pytest.mark.parametrize("seed", range(8))
def test_with_room_for_all_the_allocation_gives_each_its_cheapest_rhythm(seed):
    problem = with_rhythms(seed, 4, *((2, 4), (4, 2))[seed % 2])
    problem = problem.replace(vehicles=[{"id": "van"}], customers=[c.replace(vehicles=None) for c in problem.customers])
    costs = [cheapest_days(problem, customer) for customer in problem.customers]
    allocation = routebound.allocate(problem)
    assert (allocation.status == "partial") == (None in costs)
    if None not in costs:
        assert allocation.cost == pytest.approx(sum(costs))


def test_fortnightly_customers_take_turns():
    problem = small_problem({"demand": 4}, *[{"demand": 6, "every": 2}] * 2, days="Mon", weeks=4)
    weeks = {
        name: [visit.week for visit in routebound.allocate(problem).visits if visit.customer == name] for name in "bc"
    }
    assert sorted(weeks.values()) == [[1, 3], [2, 4]]
    assert routebound.plan(problem, method="two-phase", iterations=50).cost == 80


@pytest.mark.parametrize("seed", range(4))
def test_two_phase_keeps_every_rhythm(seed):
    problem = with_rhythms(seed + 1, 7, 3, 2)
    result = routebound.plan(problem, method="two-phase", iterations=20)
    verdict = routebound.check(problem, result)
    assert verdict.drivable
    assert verdict.cost == result.cost
    assert [(day.week, day.day) for day in result.measures.days[2:4]] == [(1, "day2"), (2, "day0")]


@pytest.mark.parametrize(
    ("key", "problem"),
    [
        ("same_vehicle", small_problem({"same_vehicle": True}, days="Mon Tue")),
        ("horizon_cost", small_problem({}, days="Mon Tue", vehicles=[{"horizon_cost": 5}])),
    ],
)
def test_what_they_cannot_take_is_named(key, problem):
    with pytest.raises(InputError, match=f"'two-phase' cannot handle {key}; use one of"):
        routebound.plan(problem, method="two-phase")
    with pytest.raises(InputError, match=f"allocation model cannot handle {key}; use the method 'auto'"):
        routebound.allocate(problem)
