"""The checker on cycles: rhythms, units, one vehicle for a customer, and the horizon cost."""

import itertools
import random

import pytest

import routebound
from routebound import InputError, Plan, Problem, Route
from routebound.core.checker.colouring import fewest_vehicles


def cycle(*customers, weeks=2, days="Mon Tue Wed", **van):
    return Problem(
        days=days.split(),
        weeks=weeks,
        depots=[{"id": "depot", "x": 0, "y": 0}],
        vehicles=[{"id": "van", "count": 2} | van, {"id": "bike"}],
        customers=[{"id": "abcdefg"[n], "x": 1, "y": 0} | own for n, own in enumerate(customers)],
    )


def checked(problem, *routes):
    """A route is "stops day week unit vehicle", where the last three may be left out."""

    def route(stops, day, week=1, unit=None, vehicle="van"):
        return Route(vehicle, stops, day, int(week), None if unit in (None, "-") else int(unit))

    return routebound.check(problem, Plan([route(*text.split()) for text in routes]))


TWICE = {"frequency": 2, "same_vehicle": True}
FAULTS = [
    ("rhythm", "'a' is due every 2 weeks, but is visited in weeks 1 and 2", cycle({"every": 2}), "a Mon 1, a Mon 2"),
    ("rhythm", "on Tue of week 2 and not on Tue of week 1", cycle({}), "a Mon 1, a Tue 2"),
    ("rhythm", "on Mon of week 2 and not on Mon of week 4", cycle({"every": 2}, weeks=4), "a Mon 2"),
    ("unserved", "'a' gets 2 of its 4 visits", cycle({"frequency": 2}), "a Mon 1, a Mon 2"),
    ("gap", "'a' has visits 1 apart", cycle({"every": 2, "min_gap": 2}), "a Mon 2, a Wed 2"),
    ("pattern", "'a' is visited on Mon, which", cycle({"patterns": [["Tue"]]}), "a Mon 1, a Mon 2"),
    ("unknown_week", "has no week 3", cycle({"skip_cost": 1}), "a Mon 3"),
    ("unknown_unit", "has no unit 0", cycle({"every": 2}), "a Mon 1 0"),
    ("unit", "no unit 3 of 'van'", cycle({"every": 2}), "a Mon 1 3"),
    ("unit", "another route on Mon of week 2", cycle({"every": 2}, {"every": 2}), "a Mon 2 1, b Mon 2 1"),
    ("fleet", "2 routes use 'van' on Mon of week 2", cycle({"every": 2}, {"every": 2}, count=1), "a Mon 2, b Mon 2"),
    ("same_vehicle", "unit 1 of 'van' on Mon and unit 2 of", cycle(TWICE, weeks=1), "a Mon 1 1, a Tue 1 2"),
    ("same_vehicle", "'van' on Mon and 'bike' on Tue", cycle(TWICE, weeks=1), "a Mon, a Tue 1 - bike"),
    ("same_vehicle", "two routes on Tue", cycle(TWICE, TWICE, weeks=1), "ab Mon, a Tue, b Tue"),
    (
        "same_vehicle",
        "takes 3 of 'van', but there are 2",
        cycle(TWICE, TWICE, TWICE, weeks=1),
        "a Mon, a Tue, b Tue, b Wed, c Wed, c Mon",
    ),
]


@pytest.mark.parametrize(("kind", "words", "problem", "routes"), FAULTS)
def test_each_violation_is_named(kind, words, problem, routes):
    (violation,) = checked(problem, *routes.split(", ")).violations
    assert violation.kind == kind
    assert words in violation.message


def test_the_horizon_cost_is_paid_for_each_unit_that_drives():
    problem = cycle({"every": 2}, {"every": 2}, horizon_cost=100).replace(weights={"fleet": 2})
    assert checked(problem, "a Mon 1", "b Tue 2").cost == 204
    assert checked(problem, "a Mon 1 2", "b Tue 2").cost == 204
    assert checked(problem, "a Mon 1 1", "b Tue 2 2").breakdown.horizon == 200
    assert checked(problem, "a Mon 1", "b Mon 1").breakdown.horizon == 200


def test_stock_runs_on_through_the_weeks():
    verdict = checked(cycle({"daily_demand": [1, 2, 4], "every": 2}, weeks=4), "a Tue 2", "a Tue 4")
    assert [route.load for route in verdict.routes] == [(10,), (14,)]
    assert verdict.ending_inventory == {"a": 4}


def test_outside_a_cycle_a_wrong_unit_is_replaced():
    verdict = checked(cycle({}, {}, weeks=1), "a Mon 1 7", "b Mon 1 1")
    assert verdict.feasible
    assert [route.unit for route in verdict.routes] == [2, 1]


@pytest.mark.parametrize("seed", range(3))
def test_the_numbering_uses_the_fewest_vehicles(seed):
    def fits(calendars, sets, vehicle_of):
        pairs = itertools.combinations([*enumerate(calendars), *zip(vehicle_of, sets, strict=True)], 2)
        return not any(one == other and days & other_days for (one, days), (other, other_days) in pairs)

    rng = random.Random(seed)
    for _ in range(60):
        masks = [sum(1 << day for day in rng.sample(range(7), rng.choice([1, 2, 2, 3]))) for _ in range(8)]
        calendars, sets = masks[: rng.randint(0, 2)], masks[2:]
        found = fewest_vehicles(calendars, sets)
        fewer = max(found.vehicle_of)
        assert found.least and fits(calendars, sets, found.vehicle_of)
        if fewer >= len(calendars):
            assert not any(fits(calendars, sets, own) for own in itertools.product(range(fewer), repeat=len(sets)))


@pytest.mark.parametrize(
    ("words", "make"),
    [
        (
            r"'a'\).every: 3 does not divide weeks \(4\).* 1, 2, 4, or set weeks to 12",
            lambda: cycle({"every": 3}, weeks=4),
        ),
        (r"'a'\).every: 2 does not divide weeks \(1\)", lambda: cycle({"every": 2}, weeks=1)),
        (r"'a'\).every: .*greater than or equal to 1", lambda: cycle({"every": 0})),
        ("weeks: .*13", lambda: cycle({}, weeks=14)),
        ("weeks: needs the names", lambda: cycle({}).replace(days=None)),
        (
            r"routes\[0\].week: is not a whole",
            lambda: routebound.check(cycle({}), [{"vehicle": "van", "day": "Mon", "week": "x", "stops": ["a"]}]),
        ),
    ],
)
def test_bad_input_is_named(words, make):
    with pytest.raises(InputError, match=words):
        make()
