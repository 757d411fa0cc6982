"""The checker and the kernels time a route as trying every whole-numbered schedule does."""

import math

import pytest

from routebound.core.checker.route_check import check_route
from routebound.core.problem.plan import Tour
from routebound.evaluation.data import ProblemData
from routebound.evaluation.route_cost import feasible_cost
from support.minutes import assert_breaks_are_in_place, best_by_the_minute, line_of_customers
from support.seeds import seeds


@pytest.mark.parametrize("first", [150 * batch for batch in seeds(4)])
def test_checker_and_kernel_time_a_route_as_brute_force_does(first):
    feasible = 0
    for seed in range(first, first + 150):
        problem = line_of_customers(seed)
        best, stops = best_by_the_minute(problem).cost, tuple(problem.customer_places)
        check = check_route(problem, Tour(0, stops), [(0.0,)] * len(stops))
        assert (math.inf if check.violations else check.route.cost) == pytest.approx(best, abs=1e-6), seed
        assert feasible_cost(ProblemData(problem).route_data(), 0, stops) == pytest.approx(best, abs=1e-6), seed
        if best < math.inf:
            feasible += 1
            assert_breaks_are_in_place(problem, check.route)
    assert feasible > 40
