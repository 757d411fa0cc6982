from types import SimpleNamespace

import pytest

import routebound
from routebound.core.errors import SolverError
from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.evaluation.data import ProblemData
from routebound.orchestration.workers.bound_worker import beside
from routebound.orchestration.workers.pacing import PlanReporter
from support import side_methods

LINE = routebound.Problem(
    depots=[{"id": "d", "x": 0, "y": 0}],
    customers=[{"id": "a", "x": 1, "y": 0}, {"id": "b", "x": 2, "y": 0}],
    vehicles=[{"id": "van"}],
)


def run_beside(method):
    run = Run(LINE, Options(time_limit=60))
    run.offer([Tour(0, (1,)), Tour(0, (2,))])
    with beside(method, ProblemData(LINE), run) as worker:
        worker.wait()
    return run


def test_plans_bounds_and_notes_cross_both_ways():
    run = run_beside(side_methods.join_the_routes_then_hang)
    assert (run.cost, run.bound, run.bound_method, run.notes) == (4, 4, "given", ["joined 2 routes"])


def test_a_bound_above_a_checked_plan_is_an_error():
    with pytest.raises(SolverError, match="above a checked plan"):
        run_beside(side_methods.overstate)


def test_a_process_that_dies_leaves_its_bound_and_a_note():
    run = run_beside(side_methods.die)
    assert (run.cost, run.bound) == (6, 1)
    assert "died early" in run.notes[0]


def test_a_plan_that_breaks_a_rule_is_an_error():
    with pytest.raises(SolverError, match="more than once"):
        Run(LINE).offer([Tour(0, (1, 2, 1))])


def test_the_first_complete_plan_is_reported_at_once():
    offers = []
    ranks = [(2, 10.0)]
    run = SimpleNamespace(offer=offers.append, options=SimpleNamespace(iterations=1_000))
    reporter = PlanReporter(run, lambda: ranks[-1], lambda: ranks[-1])
    reporter.report()
    for rank in [(1, 12.0), (0, 15.0), (0, 14.0)]:
        ranks.append(rank)
        reporter.report_if_due(SimpleNamespace(batches=1))
    assert offers == [(2, 10.0), (0, 15.0)]
