import subprocess
import sys

import numpy as np
import pytest

from routebound import InputError, Problem, example, generate
from routebound.core.checker import check_plan
from routebound.core.problem.plan import plan_of
from routebound.instances.generators import FAMILIES
from routebound.instances.generators.sizing import simple_plan


def has_full_plan(problem):
    return check_plan(problem, plan_of(problem, simple_plan(problem))).feasible


# The cycles come with their own plans: see tests/cycles.
@pytest.mark.parametrize("family", [name for name, family in FAMILIES.items() if not family.most_weeks])
@pytest.mark.parametrize("customers", [1, 2, 9, 300])
def test_every_family_has_a_full_plan(family, customers):
    problem = generate(family, customers=customers, seed=customers)
    assert len(problem.customers) == customers
    assert "Generated" in problem.description
    assert has_full_plan(problem)


@pytest.mark.parametrize(
    ("family", "customers", "days"),
    [("periodic", 1000, 6), ("periodic", 30, 1), ("periodic", 30, 13), *(("meat", 60, days) for days in (1, 3, 6))],
)
def test_weeks_have_a_full_plan(family, customers, days):
    problem = generate(family, customers=customers, days=days)
    assert problem.day_count == days
    assert has_full_plan(problem)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_seed_decides_the_problem(family):
    problem = generate(family, customers=12, seed=1)
    assert problem == generate(family, customers=12, seed=1) == Problem(**problem.to_dict())
    assert problem.customers != generate(family, customers=12, seed=2).customers


def test_bottler_windows_cover_the_papers_shares():
    customers = generate("bottler", customers=1000).customers
    with_window = [customer.demand[0] for customer in customers if customer.windows]
    assert len(with_window) == 220
    assert sum(with_window) / sum(customer.demand[0] for customer in customers) == pytest.approx(0.47, abs=0.03)


def test_soft_distances_break_the_triangle_inequality():
    distances = generate("soft", customers=9).distances
    assert np.any(distances[:, :, None] + distances[None] < distances[:, None, :])


@pytest.mark.parametrize("name", ["day", "small", "week"])
def test_examples_have_a_full_plan(name):
    problem = example(name)
    assert problem.clock and problem.geographic and "generated" in problem.description
    assert has_full_plan(problem)


@pytest.mark.parametrize("name", ["day", "week"])
def test_the_meat_example_has_the_papers_size(name):
    problem = example(name)
    assert len(problem.customers) == 131
    assert [vehicle.count for vehicle in problem.vehicles] == [1] * 11
    assert np.sum([vehicle.capacity for vehicle in problem.vehicles], axis=0).tolist() == [41_890, 152]


def test_the_week_keeps_hours_by_day():
    hotel = next(customer for customer in example("week").customers if customer.name.startswith("Hotel"))
    assert hotel.windows_by_day == dict.fromkeys(["Mon", "Tue", "Wed", "Thu", "Fri"], ((420, 540),))


@pytest.mark.parametrize(
    ("family", "options", "message"),
    [
        ("botler", {"customers": 5}, "did you mean 'bottler'"),
        ("meat", {"customers": 0}, "customers"),
        ("meat", {"customers": 2.5}, "whole number"),
        ("soft", {"customers": 2001}, "2,000"),
        ("meat", {"customers": 5, "seed": -1}, "seed"),
        ("meat", {"customers": 5, "days": 8}, "1 to 7"),
        ("mixed", {"customers": 5, "days": 3}, "single days"),
    ],
)
def test_bad_arguments_are_named(family, options, message):
    with pytest.raises(InputError, match=message):
        generate(family, **options)


def test_an_unknown_example_is_named():
    with pytest.raises(InputError, match="did you mean 'week'"):
        example("weak")


def test_generating_does_not_load_numba():
    code = "import sys, routebound; routebound.example('week'); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 0
