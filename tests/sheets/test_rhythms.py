"""Cycles as planners keep them: rhythms in words, reps, and people with homes. The tables are made up."""

import pytest

import routebound
from routebound import InputError
from routebound.instances.reading import read_plan

PEOPLE = [["Rep", "Home lat", "Home lon"], ["Ann", 48.0, 11.4], ["Bob", 48.3, 11.7]]


def shops(**columns):
    rows = zip(*columns.values(), strict=True)
    return [["Shop", "lat", "lon", *columns], *([f"S{n}", 48.1, 11.5 + n / 50, *row] for n, row in enumerate(rows))]


def read(rows, **options):
    return routebound.read(rows, **{"vehicles": PEOPLE} | options)


@pytest.mark.parametrize(
    ("header", "cell", "frequency", "every", "monthly"),
    [
        ("Frequency", "Weekly", 1, 1, False),
        ("Frequency", "2x per week", 2, 1, False),
        ("Frequency", "twice a week", 2, 1, False),
        ("Frequency", "3/week", 3, 1, False),
        ("Frequency", "twice weekly", 2, 1, False),
        ("Frequency", "daily", 5, 1, False),
        ("Frequency", "2x", 2, 1, False),
        ("Frequency", "every 2 weeks", 1, 2, False),
        ("Frequency", "every other week", 1, 2, False),
        ("Frequency", "Bi-weekly", 1, 2, False),
        ("Frequency", "4-weekly", 1, 4, False),
        ("Frequency", "every 14 days", 1, 2, False),
        ("Frequency", "once every three weeks", 1, 3, False),
        ("Frequency", 0.5, 1, 2, False),
        ("Frequency (weeks)", 2, 1, 2, False),
        ("Frequency (days)", 28, 1, 4, False),
        ("Zzz", "fortnightly", 1, 2, False),
        ("Frecuencia", "2 veces por semana", 2, 1, False),
        ("Rhythmus", "alle 2 Wochen", 1, 2, False),
        ("every", 3, 1, 3, False),
        ("Frequency", "monthly", 1, 4, True),
        ("Frequency", "2x per month", 1, 2, True),
        ("Frequency", "every 2 months", 1, 8, True),
        ("Frequency", "quarterly", 1, 12, True),
        ("Visits per month", 8, 2, 1, True),
        ("Monthly frequency", 1, 1, 4, True),
    ],
)
def test_rhythms(header, cell, frequency, every, monthly):
    problem = read(shops(**{header: [cell]}))
    assert (problem.customers[0].frequency, problem.customers[0].every, problem.weeks) == (frequency, every, every)
    assert ["a month is taken as 4 weeks" in warning for warning in problem.warnings] == [True] * monthly


def test_reps_and_their_homes():
    rows = shops(Frequency=["weekly", "every 2 weeks", "every 3 weeks"], Rep=["ann", None, "Bob"], Day=["Tue", "", ""])
    problem = read(rows, strict=True)
    assert [(c.vehicles, c.same_vehicle) for c in problem.customers] == [
        (("Ann",), True),
        (None, True),
        (("Bob",), True),
    ]
    assert [(v.id, v.count, problem.depots[problem.depot_of(v)].lat) for v in problem.vehicles] == [
        ("Ann", 1, 48.0),
        ("Bob", 1, 48.3),
    ]
    assert (problem.weeks, problem.customers[0].patterns) == (6, (("Tue",),))
    alone = read(rows, vehicles=None, depot="48.1,11.4")
    assert [(vehicle.id, vehicle.count) for vehicle in alone.vehicles] == [("ann", 1), ("Bob", 1)]


def test_the_seller_of_a_delivery_is_no_rule():
    problem = read(shops(**{"Sales rep": ["Cy"]}), vehicles=[{"plate": "AB-1"}], depot="48.1,11.4", strict=True)
    assert (problem.customers[0].vehicles, problem.customers[0].info) == (None, {"Sales rep": "Cy"})


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"Frequency": ["weekly"] * 2, "Rep": ["Ann", "Bop"]}, {}, "row 3.*for 'S1' names 'Bop'.*did you mean 'Bob'"),
        ({"Frequency": ["weekly", "3x per month"]}, {}, "for 'S1' does not keep the same weekdays"),
        ({"Frequency": ["weekly", "sometimes"]}, {}, "for 'S1' is no rhythm"),
        ({"Frequency": ["every 4 weeks", "every 5 weeks"]}, {}, "'S1' every 5 weeks, which does not divide any cycle"),
        ({"Frequency": ["weekly", "every 3 weeks"]}, {"settings": {"weeks": 4}}, "'S1' every 3 weeks.*cycle of 4"),
    ],
)
def test_a_message_names_the_customer(columns, options, message):
    with pytest.raises(InputError, match=message):
        read(shops(**columns), **options)


def test_a_cycle_survives_a_workbook_and_its_plan_a_route_sheet(tmp_path):
    problem = read(shops(Frequency=["2x per week", "fortnightly"], same_vehicle=["no", "yes"]), settings={"weeks": 4})
    problem = problem.replace(name="cycle", vehicles=[v.replace(count=2, horizon_cost=9) for v in problem.vehicles])
    routebound.write(tmp_path / "cycle.xlsx", problem)
    assert routebound.read(tmp_path / "cycle.xlsx", strict=True) == problem
    header = ["week", "day", "vehicle", "unit", "id"]
    sheet = [header, [2, "Mon", "Ann", 2, "S1"], [None, None, None, None, "S0"], [4, "Mon", "Ann", 1, "S1"]]
    routes = read_plan([dict(zip(header, row, strict=True)) for row in sheet[1:]], problem).routes
    assert [(route.week, route.unit, route.stops) for route in routes] == [(2, 2, ("S1", "S0")), (4, 1, ("S1",))]
