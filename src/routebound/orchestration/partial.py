"""A bound for a partial plan: on the problem that asks only for the visits that it makes."""

from routebound.bounds.quick.instant import instant_bound
from routebound.core.problem.plan import plan_of, tours_of
from routebound.core.run import Run
from routebound.core.run.state import ServedBound
from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import has_served_part, served_part
from routebound.orchestration.methods import Method


def run_on_served(method: Method, data: ProblemData, run: Run, improve: bool = True) -> None:
    """Run a method on that problem, from the run's plan. With `improve`, its better plans are the run's too."""
    assert run.best is not None
    missed, plan = run.best.verdict.missed_visits, plan_of(data.problem, run.best.tours)
    if not has_served_part(data.problem, missed):
        return
    part = served_part(data, missed, {stop for route in plan.routes for stop in route.stops})
    inner = run.child(part.problem, start=plan)
    inner.offer(tours_of(part.problem, plan))
    known = inner.best

    def pass_on(_: Run) -> None:
        nonlocal known
        if improve and inner.best is not None and inner.best is not known:
            known = inner.best
            run.offer(tours_of(data.problem, plan_of(part.problem, known.tours)))
        served = None if inner.bound is None else ServedBound(missed, inner.bound, str(inner.bound_method))
        run.merge(inner.findings()._replace(bounds={}, served=served, settled=False))

    inner.listeners.append(pass_on)
    with inner.phase(run.remaining):
        method(part, inner)


def give_instant_served_bound(data: ProblemData, run: Run) -> None:
    if run.partial and run.served is None:
        run_on_served(lambda part, inner: inner.raise_bound(instant_bound(part), "instant"), data, run)
