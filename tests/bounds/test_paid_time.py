"""The ascent pays for breaks, waiting, overtime and whole vehicles, and never for more than a plan must."""

import functools
import math
import random

import numpy as np
import pytest

from routebound import Problem
from routebound.bounds import relaxations
from routebound.bounds.lagrangian import pricer, stages
from routebound.bounds.portfolio import run_bound
from routebound.bounds.relaxation.breaks import BreakWindow, WorkingClock
from routebound.bounds.relaxation.budget import Budget
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.orchestration.runner import run_conditioned
from support.brute import brute_force
from support.seeds import seeds
from support.tiny import load_problem, street_problem


def ascent_bound(problem, monkeypatch, timed, seconds=0.15):
    """On one resource alone, so that the other does not take its time."""
    monkeypatch.setattr(relaxations, "stages_of", lambda data, own: stages.stages_of(data, own) * (own == timed))
    run = Run(problem, Options(iterations=1))

    def bound(data, inner):
        run_bound("ascent", data, Budget.of(inner, seconds))

    run_conditioned(bound, ProblemData(problem), run, bounds=False)
    return run.bound or 0.0


@functools.cache
def solved(seed):
    """Any rules of loads and ends, for vehicles that all have a shift, a wage and a break or two."""
    shape = {"customers": 4} if seed % 5 else {"customers": 3, "days": 2}
    data = (street_problem if seed % 2 else load_problem)(seed, soft=seed % 7 == 0, **shape).to_dict()
    rng = random.Random(seed)
    for customer in data["customers"]:
        customer["service"] = rng.randint(2, 9)
    for vehicle in data["vehicles"]:
        opens = rng.randint(5, 45)
        vehicle["breaks"] = [
            {"duration": rng.randint(2, 12), "window": [since, since + rng.randint(0, 20)]}
            for since in (opens, opens + rng.randint(12, 40))[: rng.randint(1, 2)]
        ]
        vehicle["shift"] = [rng.randint(0, 10), rng.randint(120, 250)]
        vehicle["time_cost"] = rng.choice([0.5, 2])
        vehicle |= {"regular_duration": rng.randint(20, 70), "overtime_cost": 3} if rng.random() < 0.5 else {}
    problem = Problem(**data)
    best = brute_force(problem)
    return problem, math.inf if best.missed else best.cost


@pytest.mark.parametrize("seed", seeds(30))
@pytest.mark.parametrize("timed", [False, True])
def test_no_ascent_passes_the_optimum(seed, timed, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr(stages, "_MOST_QUICK_ROWS", 0)  # so that homes share a table
    if seed % 3 == 0:
        monkeypatch.setattr(pricer, "_ALL_ARCS_SIZE", 0)
    problem, optimum = solved(seed)
    assert ascent_bound(problem, monkeypatch, timed) <= optimum + 1e-9


def on_a_street(customers, **vehicle):
    visits = [{"id": f"c{n}", "x": 10 + n, "y": 0, "service": 10, **own} for n, own in enumerate(customers)]
    van = {"id": "van", "count": 2, "shift": [0, 300], "time_cost": 1, **vehicle}
    return Problem(depots=[{"id": "depot", "x": 0, "y": 0}], customers=visits, vehicles=[van])


LUNCH = [{"duration": 30, "window": [25, 30]}]
MORNING = {"windows": [[0, 80]], "demand": 1}
LATE_GOODS = {"release": 100, "windows": [[110, 200]], "demand": 1}


@pytest.mark.parametrize(
    ("problem", "timed"),
    [
        (on_a_street([{"windows": [[0, 15]]}, {}, {}], breaks=LUNCH, fixed_cost=50), True),
        (on_a_street([MORNING, MORNING, LATE_GOODS, LATE_GOODS], capacity=4, max_trips=2, fixed_cost=200), True),
        (on_a_street([{"demand": 1}] * 4, capacity=2, max_trips=3, reload_time=20, fixed_cost=200), False),
        (on_a_street([{}] * 4, count=1, shift=[0, 100], breaks=LUNCH, regular_duration=80, overtime_cost=3), True),
    ],
    ids=["a break", "a wait for goods", "a vehicle and its reload", "overtime for a break"],
)
def test_the_ascent_pays_nearly_all(problem, timed, monkeypatch):
    optimum = brute_force(problem).cost
    assert 0.95 * optimum <= ascent_bound(problem, monkeypatch, timed, seconds=1.0) <= optimum + 1e-9


def test_the_working_clock_leaves_out_the_breaks_behind_a_route():
    clock = WorkingClock([BreakWindow(15, 540, 600), BreakWindow(30, 720, 810)], opens=390, closes=1080)
    assert clock.latest_departure(np.array([539.0, 540, 704, 705])).tolist() == [539, 555, 719, 750]
    assert clock.earliest_end(np.array([600.0, 601, 795, 796])).tolist() == [600, 616, 810, 841]
    assert clock.work_within(math.inf) == pytest.approx(645)
    assert clock.work_within(480) == pytest.approx(450)


def test_levels_of_load_pay_for_the_overtime_of_all_trips_together(monkeypatch):
    rules = {"count": 1, "capacity": 2, "max_trips": 2, "regular_duration": 60, "overtime_cost": 5}
    problem = on_a_street([{"demand": 1}] * 4, **rules)
    optimum = brute_force(problem).cost
    assert 0.95 * optimum <= ascent_bound(problem, monkeypatch, timed=False, seconds=1.0) <= optimum + 1e-9


def test_levels_of_load_pay_in_full_for_a_wait_that_hides_a_break(monkeypatch):
    problem = on_a_street([{"windows": [[0, 15]]}, {"windows": [[100, 120]]}], count=1, breaks=LUNCH)
    optimum = brute_force(problem).cost
    assert 0.95 * optimum <= ascent_bound(problem, monkeypatch, timed=False, seconds=1.0) <= optimum + 1e-9
