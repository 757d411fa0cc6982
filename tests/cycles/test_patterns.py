"""Visit patterns of cycles and of long horizons, against the checker's own arithmetic."""

import itertools
import random

import numpy as np
import pytest

import routebound
from routebound import InputError
from routebound.core.checker.visits import gap_shortfall, ledger, missing_visits
from routebound.evaluation.data import ProblemData
from routebound.evaluation.day_sets import WeekRules, all_sets, sampled_sets
from routebound.evaluation.patterns import Coverage
from support.tiny import cycle_problem
from support.weeks import small_problem


def numbered(count):
    return " ".join(f"d{day}" for day in range(count))


def cost_of(problem, customer, days):
    book = ledger(problem, customer, days)
    skip = 0 if days or customer.skip_cost is None else customer.skip_cost
    return book.visits + book.shortage + book.excess + book.holding + skip


def assert_rows_are_true(problem):
    for customer, own in zip(problem.customers, ProblemData(problem).patterns, strict=True):
        assert not own.visits[0].any()
        assert len(np.unique(own.visits, axis=0)) == len(own.visits)
        for visits, quantity, cost, missing in list(zip(*own, strict=True))[1:]:
            days = np.flatnonzero(visits).tolist()
            assert (missing_visits(problem, customer, days), gap_shortfall(problem, customer, days)) == (missing, 0)
            assert cost == pytest.approx(cost_of(problem, customer, days))
            assert quantity[days] == pytest.approx([load[0] for load in ledger(problem, customer, days).loads.values()])


@pytest.mark.parametrize("seed", range(10))
def test_a_cycles_patterns_are_the_checkers(seed):
    assert_rows_are_true(cycle_problem(seed))


STOCK = {"daily_demand": 1, "holding_cost": 0.5, "desired_quantity": 6, "shortage_cost": 2, "excess_cost": 1}
LONG = [{"frequency": 6, "min_gap": 10}, {"frequency": 4} | STOCK, {"patterns": [numbered(91).split()[::7]]}, {}]


def test_a_long_horizon_has_short_lists_that_say_what_they_hold():
    problem = small_problem(*LONG, days=numbered(91))
    data = ProblemData(problem)
    assert data.coverage.tolist() == [Coverage.SAMPLE] * 2 + [Coverage.COMPLETE_ONES, Coverage.WITHOUT_EXTRA_VISITS]
    assert data.patterns_suffice.tolist() == [False, False, True, True]
    assert all(len(own.cost) <= 401 and own.visits[own.missing == 0].any() for own in data.patterns)
    assert data.patterns[0].visits[data.patterns[0].missing == 0].any(axis=0).all()
    assert_rows_are_true(problem)
    with pytest.raises(InputError, match="over 91 days 'a' has too many; use the method 'auto'"):
        routebound.plan(problem, method="mip")


def test_a_long_cycle_of_long_weeks_stays_small():
    rules = [{"every": every, "frequency": frequency} for every in (1, 13) for frequency in (1, 2, 5)]
    problem = small_problem({}, days=numbered(14), weeks=13)
    problem = problem.replace(customers=[{"id": n, "x": n, "y": 0} | rules[n % 6] for n in range(3_000)])
    distinct = {id(own): own for own in ProblemData(problem).patterns}
    assert sum(column.nbytes for own in distinct.values() for column in own) < 5e6


def test_a_sample_has_a_complete_set_if_there_is_one():
    rng = random.Random(0)
    for _ in range(60):
        length = rng.randint(5, 12)
        rules = WeekRules(
            length, rng.randint(1, 5), rng.randint(1, 4), (), rng.getrandbits(length) | rng.getrandbits(length)
        )
        sample, every_set = sampled_sets(rules, False), all_sets(rules, True, 2**length)
        assert set(sample) <= set(every_set)
        assert min(map(rules.missing, sample)) == min(map(rules.missing, every_set))


@pytest.mark.parametrize("rules", [STOCK, STOCK | {"skip_cost": 3}, {"frequency": 5, "min_gap": 2}])
def test_the_least_cost_holds_for_the_sets_that_are_not_listed(rules, monkeypatch):
    monkeypatch.setattr("routebound.evaluation.patterns._CELLS_FOR_FULL_LISTS", 0)
    problem = small_problem(rules | {"visit_cost": [5, 1, 1, 7, 3, 9, 2, 2, 8, 4, 6]}, days=numbered(11))
    data, (customer,) = ProblemData(problem), problem.customers
    sets = (days for count in range(12) for days in itertools.combinations(range(11), count))
    complete = (
        days for days in sets if not missing_visits(problem, customer, days) or (customer.skip_cost and not days)
    )
    least = min(cost_of(problem, customer, days) for days in complete if not gap_shortfall(problem, customer, days))
    assert not data.patterns_suffice[0]
    assert 0.5 * least <= data.least_pattern_cost[0] <= least + 1e-9


def test_the_model_proves_a_horizon_of_twenty_days():
    cheap_at_the_ends = {"frequency": 2, "min_gap": 3, "visit_cost": [0, 1, 2, *[9] * 16, 0]}
    result = routebound.plan(
        small_problem(cheap_at_the_ends, {"x": 12}, days=numbered(20)), method="mip", iterations=500
    )
    assert (result.status, result.cost) == ("optimal", 46)


@pytest.mark.parametrize(
    ("words", "customer", "keys"),
    [
        ("it needs 3 visits in each of its weeks, at most one a day", {"frequency": 3}, {}),
        ("its stock outgrows every vehicle", {"daily_demand": [0, 11], "every": 2, "patterns": [["Tue"]]}, {}),
        ("a visit on Mon of week 3 takes 12", {"daily_demand": 3, "every": 2, "patterns": [["Mon"]]}, {}),
        (
            "it needs the same vehicle at each visit, and none can make them all",
            {"frequency": 2, "same_vehicle": True},
            {"vehicles": [{"days": ["Mon"]}, {"id": "bike", "days": ["Tue"]}]},
        ),
    ],
)
def test_a_rhythm_that_cannot_fit_has_its_reason(words, customer, keys):
    result = routebound.plan(small_problem(customer, days="Mon Tue", weeks=4, **keys), method="mip", iterations=100)
    (left,) = result.unserved
    assert (left.id, left.proven) == ("a", True)
    assert words in left.reason
