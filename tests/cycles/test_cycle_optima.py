"""Cycles and re-planned cycles against brute force, and the cases whose least costs are known."""

import csv
import math
import random
from pathlib import Path

import pytest

import routebound
from routebound.core.checker import check_plan
from routebound.core.problem.plan import plan_of
from support.brute_cycles import brute_force_cycle
from support.tiny import cycle_problem, with_street_rules

CASES = Path(__file__).parent / "cases"
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
METHODS = ["auto", "mip"]


def without_units(plan):
    return [{"vehicle": r.vehicle, "day": r.day, "week": r.week, "stops": r.stops} for r in plan.routes]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["case"])
def test_case(row):
    problem = routebound.read(CASES / f"{row['case']}.json")
    result = routebound.plan(problem, iterations=2_000)
    assert (result.status, result.cost) == ("optimal", pytest.approx(float(row["cost"]))), row["why"]
    for plan in (result.to_dict(), without_units(result.plan)):
        verdict = routebound.check(problem, plan)
        assert (verdict.feasible, verdict.cost) == (True, result.cost)


@pytest.mark.parametrize("name", ["one-face", "alternate-weeks", "lease-levels-the-days", "same-weekday"])
def test_the_brute_force_agrees_with_the_cases(name):
    (row,) = (row for row in ROWS if row["case"] == name)
    assert brute_force_cycle(routebound.read(CASES / f"{name}.json")).cost == pytest.approx(float(row["cost"]))


def assert_equals_brute_force(problem, best, **options):
    result = routebound.plan(problem, **{"iterations": 2_000} | options)
    real = routebound.check(problem, [route for route in result.plan.routes if route.day != "overflow"])
    assert (sum(real.missed_visits.values()), real.cost) == (best.missed, pytest.approx(best.cost))
    assert result.status == ("partial" if best.missed else "optimal")
    assert (result.bound or 0) <= (math.inf if best.missed else best.cost + 1e-6)


@pytest.mark.parametrize("replanned", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_tiny_cycles(seed, replanned):
    problem = cycle_problem(seed + 6 * replanned, replanned=replanned)
    best = brute_force_cycle(problem)
    verdict = check_plan(problem, plan_of(problem, best.tours))
    assert (verdict.drivable, verdict.cost) == (True, pytest.approx(best.cost))
    for method in METHODS:
        assert_equals_brute_force(problem, best, method=method)


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_cycles_with_end_reloads_and_parking(seed):
    problem = with_street_rules(cycle_problem(seed, customers=2).to_dict(), random.Random(seed))
    assert_equals_brute_force(problem, brute_force_cycle(problem))


def test_the_formulation_by_vehicle_takes_cycles():
    for name, cost in (("one-face", 130), ("lease-levels-the-days", 190), ("alternate-weeks", 52)):
        parameters = {"formulation": "vehicle"}
        result = routebound.plan(CASES / f"{name}.json", method="mip", parameters=parameters, iterations=2_000)
        assert (result.status, result.cost) == ("optimal", pytest.approx(cost))


def test_a_model_of_your_own_takes_cycles():
    problem = routebound.read(CASES / "one-face.json")
    model = routebound.build_model(problem)
    model.belongs["a", "van#2"].fix(1)
    result = routebound.solve_model(problem, model)
    assert result.cost == pytest.approx(130)
    assert {route.unit for route in result.routes for stop in route.stops if stop.id == "a"} == {2}


def test_validate_takes_cycles():
    study = routebound.validate(CASES / "alternate-weeks.json", methods="search,two-phase", seeds=1, iterations=200)
    assert [(run.cost, run.bound, run.proven) for run in study.runs] == [(52, pytest.approx(52), True)] * 2
