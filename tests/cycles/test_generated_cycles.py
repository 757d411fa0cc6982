"""The generated cycles have a full plan, which the checker can number by itself."""

import dataclasses
import random

import pytest

import routebound
from routebound import InputError, Plan
from routebound.instances.generators.cycles import leased_with_a_plan, reps_with_a_plan


@pytest.mark.parametrize("family", [reps_with_a_plan, leased_with_a_plan])
@pytest.mark.parametrize(("customers", "weeks"), [(1, 1), (40, 13), (300, 4)])
def test_there_is_a_full_plan(family, customers, weeks):
    problem, plan = family(random.Random(customers), customers, weeks)
    verdict = routebound.check(problem, plan)
    assert verdict.violations == ()
    unnumbered = routebound.check(problem, Plan([dataclasses.replace(route, unit=None) for route in plan.routes]))
    assert (unnumbered.violations, unnumbered.notes) == ((), ())
    assert unnumbered.cost <= verdict.cost


def test_the_seed_and_the_weeks_decide():
    problem = routebound.generate("leased", customers=30, weeks=6, seed=3)
    assert problem == routebound.generate("leased", customers=30, weeks=6, seed=3)
    assert (problem.weeks, problem.name) == (6, "leased-30-6w-s3")
    with pytest.raises(InputError, match=r"weeks: the family 'meat' has no choice of weeks; .* use reps or leased"):
        routebound.generate("meat", customers=5, weeks=2)


def test_the_example_has_each_rhythm():
    problem = routebound.example("cycle")
    assert {(c.every, c.frequency) for c in problem.customers} == {(1, 2), (1, 1), (2, 1), (4, 1)}
    assert "Generated" in problem.description
