"""The portfolio and the proof as their callers see them."""

import math

import pytest

import routebound
from routebound.bounds import relaxations
from routebound.bounds.arc_lp.rounds import ArcBound
from routebound.bounds.branch_and_price.pricing import label_store
from routebound.bounds.exact import prove
from routebound.bounds.portfolio import begin, raise_bounds
from routebound.bounds.quick.instant import instant_bound
from routebound.bounds.relaxation import periods
from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.data import BoundData
from routebound.bounds.relaxation.easier_problems import without_windows
from routebound.bounds.schedule import Candidate, share_time
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.evaluation.travel import travel_of
from routebound.orchestration.search import search
from support.brute import brute_force
from support.seeds import seeds
from support.tiny import scattered, tiny_problem


def roomy(seed, customers):
    """A problem with all the rules, and a vehicle type that makes a complete plan likely."""
    problem = tiny_problem(seed, customers, soft=seed % 2)
    return problem.replace(vehicles=[problem.vehicles[0].replace(count=None), *problem.vehicles[1:]])


def after(method, problem, /, **parameters):
    run = Run(problem, Options(iterations=2_000, parameters=parameters))
    method(ProblemData(problem), run)
    return run


def no_compact_model(problem, run):
    raise AssertionError("branch and price should have settled this")


@pytest.mark.parametrize("seed", seeds(8))
def test_the_search_never_beats_branch_and_price(seed):
    """Too large for brute force, and large enough for cuts, triples and forgetful routes."""
    problem = roomy(seed, 13)
    run = Run(problem, Options(iterations=1))
    begin(ProblemData(problem), run).run(Budget.of(run, 2.0), ["columns"])
    assert run.bound <= after(search, problem).cost + 1e-6


def test_the_portfolio_comes_close_and_repeats():
    problem = scattered(32)
    first, second = after(raise_bounds, problem), after(raise_bounds, problem)
    cost = after(search, problem).cost
    assert instant_bound(ProblemData(problem)) < 0.97 * cost <= first.bound <= cost + 1e-6
    assert (first.bound, first.best) == (second.bound, second.best)


def test_a_proof_needs_no_plan_to_start_from():
    run = after(lambda problem, run: prove(problem, run, no_compact_model), scattered(18))
    assert run.proven
    assert run.cost <= after(search, scattered(18)).cost + 1e-6


def test_without_a_complete_plan_the_compact_model_takes_over():
    handed_over = []
    run = after(lambda problem, run: prove(problem, run, lambda *_: handed_over.append(True)), scattered(12, count=1))
    assert run.bound == math.inf
    assert handed_over


def test_at_the_cap_on_labels_the_bound_stays_valid(monkeypatch):
    monkeypatch.setattr(label_store, "MOST_BYTES", 1_000)
    monkeypatch.setattr(label_store, "_FIRST_COUNT", 16)
    problem = scattered(12)
    run = after(raise_bounds, problem)
    assert instant_bound(ProblemData(problem)) < run.bound <= after(search, problem).cost
    assert run.bound_method == "ascent"


@pytest.mark.parametrize("rounding", ["none", "round"])
def test_without_a_matrix_the_arc_lp_gains_as_much(rounding):
    problem, bounds = scattered(25).replace(rounding=rounding), []
    for dense_limit in (0, 100):
        method = ArcBound(
            ArcPreprocessor(BoundData(ProblemData(problem, travel_of(problem, dense_limit)))), visit_cost=30.0
        )
        share_time(
            [Candidate(lambda method=method: method, 0.1, 0.1)],
            0.0,
            Budget.of(Run(problem, Options(iterations=1)), 5.0),
        )
        bounds.append(method.bound)
    assert bounds[0] == pytest.approx(bounds[1], rel=0.02)
    assert instant_bound(ProblemData(problem)) < bounds[0] <= after(search, problem).cost


def test_the_baseline_is_the_optimum_without_windows():
    problem = scattered(5)
    run = after(raise_bounds, problem, method="no-windows")
    assert run.bound == pytest.approx(brute_force(without_windows(ProblemData(problem)).problem).cost)
    assert run.bound_method == "no-windows"


def test_an_unknown_bound_is_refused():
    with pytest.raises(InputError, match="did you mean 'ascent'"):
        routebound.bound(scattered(3), method="accent")


def test_a_bound_that_does_not_apply_says_so(monkeypatch):
    monkeypatch.setattr(relaxations, "DENSE_LIMIT", 0)
    run = routebound.bound(scattered(4), method="columns", iterations=10)
    assert run.bound_method == "instant"
    assert "does not apply" in run.notes[0] and "quick estimate" in run.notes[0]
    assert routebound.bound(scattered(4), method="ascent", iterations=10).bound_method == "ascent"


def test_no_customers_cost_nothing():
    problem = scattered(3).replace(customers=[])
    assert instant_bound(ProblemData(problem)) == after(raise_bounds, problem).bound == 0


def test_customers_at_one_address_without_demand_or_service():
    customers = [{"id": f"c{k}", "x": 3, "y": 4} for k in range(12)]
    problem = Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=customers, vehicles=[{"id": "van"}])
    assert after(raise_bounds, problem).bound == pytest.approx(10)


def test_a_bound_is_rounded_up_only_where_all_costs_are_multiples_of_a_step():
    assert ProblemData(scattered(3).replace(rounding="dimacs")).safe_bound(10.01) == pytest.approx(10.1)
    assert ProblemData(scattered(3).replace(rounding="dimacs")).safe_bound(10.1 + 1e-9) == pytest.approx(10.1)
    assert ProblemData(scattered(3, fixed_cost=1 / 3).replace(rounding="dimacs")).safe_bound(10.01) <= 10.01
    assert ProblemData(scattered(3)).safe_bound(10.01) <= 10.01


def test_a_week_with_too_many_choices_is_bounded_as_one_period(monkeypatch):
    monkeypatch.setattr(periods, "_MOST_PATTERN_CELLS", 0)
    customers = [{"id": "a", "x": 3, "y": 4, "visit_cost": [7, 2]}]
    problem = scattered(1).replace(customers=customers, days=["Mon", "Tue"])
    assert instant_bound(ProblemData(problem)) == pytest.approx(routebound.solve(problem, iterations=100).cost)
