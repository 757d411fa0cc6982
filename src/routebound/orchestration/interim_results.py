"""Results that no finished run made: of a plan that was only checked, and of a run that still goes on."""

from routebound.core.checker.verdict import Verdict
from routebound.core.problem import Problem
from routebound.core.problem.parts import Weights
from routebound.core.result import Result, Unserved
from routebound.core.run import Run
from routebound.core.version import VERSION
from routebound.orchestration.results import bound_fields
from routebound.orchestration.week.measures import week_measures


def result_of_verdict(problem: Problem, verdict: Verdict) -> Result:
    """A checked plan that can be driven, as a result with no bound. It gains no overflow day."""
    shared = {key: value for key, value in verdict if key in Result.model_fields}
    shared |= {"warnings": problem.warnings, "load_units": problem.load_units, "margin": problem.margin}
    if not problem.days:
        shared |= {"ending_inventory": None, "missed_visits": None}
    return Result(
        **shared,
        name=problem.name,
        status="feasible" if verdict.feasible else "partial",
        bound=None,
        gap=None,
        unserved=tuple(Unserved(id=name, reason="not in the plan", proven=False) for name in verdict.missed_visits),
        weights=None if problem.weights == Weights() else problem.weights.model_dump(),
        measures=week_measures(problem, verdict) if problem.days else None,
        method="check",
        rounding=problem.rounding,
        version=VERSION,
    )


def result_so_far(run: Run, method: str) -> Result | None:
    """The best plan and bound at this moment, from any thread. The reasons for visits left out come only at the end."""
    with run.frozen():
        if run.best is None:
            return None
        verdict = run.best.verdict
        proof = bound_fields(run) | ({"status": "optimal"} if run.proven else {})
        course = {"notes": tuple(run.notes), "history": tuple(run.history), "seconds": round(run.deadline.elapsed, 3)}
    settings = {"method": method, "seed": run.options.seed, "iterations": run.options.iterations}
    return result_of_verdict(run.problem, verdict).model_copy(update=proof | course | settings)
