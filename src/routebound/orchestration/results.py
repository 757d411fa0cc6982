"""What a run found, as a Result in the user's units."""

import math
from typing import Any

from routebound.core.checker.slack import tidy
from routebound.core.problem.parts import Weights
from routebound.core.result import Result
from routebound.core.run import Run
from routebound.core.tolerance import relative_gap
from routebound.core.version import VERSION
from routebound.evaluation.data import ProblemData
from routebound.evaluation.stand_ins import stand_in_notes
from routebound.orchestration.reasons.unserved import unserved_of
from routebound.orchestration.reasons.wording import time_span
from routebound.orchestration.week.measures import week_measures
from routebound.orchestration.week.overflow import with_overflow_day


def result_of(data: ProblemData, run: Run, method: str) -> Result:
    problem = run.problem
    if run.deadline.interrupted:
        run.note("Interrupted: this is the best found so far.")
    if (
        problem.geographic
        and any(v.speed == 1 and not v.profile for v in problem.vehicles)
        and problem.durations is None
    ):
        run.note("A vehicle has the default speed of 1 km/h; give it a `speed` if times matter.")
    if problem.margin:
        run.note(
            f"Planned as if every window closed {time_span(problem, problem.margin)} sooner, though not before it "
            "opens. The status, the bound and the gap are for that problem: a plan without the margin may cost less. "
            "Windows and slack are shown as they really are."
        )
    plan = _plan_fields(data, run)
    for note in stand_in_notes(data, plan["routes"]):
        run.note(note)
    return Result(
        **plan,
        name=problem.name,
        warnings=problem.warnings,
        unread=problem.unread,
        load_units=problem.load_units,
        **bound_fields(run),
        weights=None if problem.weights == Weights() else problem.weights.model_dump(),
        trace=tuple(run.trace),
        notes=tuple(run.notes),
        method=method,
        rounding=problem.rounding,
        seed=run.options.seed,
        iterations=run.options.iterations,
        version=VERSION,
        seconds=round(run.deadline.elapsed, 3),
        history=tuple(run.history),
        margin=problem.margin,
    )


def bound_fields(run: Run) -> dict[str, Any]:
    """A bound that float error has put above the cost is lowered to it."""
    fields: dict[str, Any] = {"bound": None, "gap": None}
    if served := run.served:
        cost = run.best.verdict.cost if run.best else math.inf
        bound = min(tidy(served.value), cost)
        fields |= {
            "served_bound": bound,
            "served_gap": run.best and relative_gap(cost, bound),
            "bound_method": served.method,
        }
    if not run.partial and run.bound is not None and run.bound < math.inf:
        bound = min(tidy(run.bound), run.cost)
        gap = None if run.best is None else relative_gap(run.cost, bound)
        fields |= {"bound": bound, "gap": gap, "bound_method": run.bound_method}
    return fields


def _plan_fields(data: ProblemData, run: Run) -> dict[str, Any]:
    if run.best is None:
        return {"status": "unknown", "cost": None, "routes": (), "unserved": unserved_of(data, run, None)}
    verdict = with_overflow_day(data, run) if run.problem.days else run.best.verdict
    fields = {
        "status": "partial" if verdict.missed_visits else "optimal" if run.proven else "feasible",
        "unserved": unserved_of(data, run, verdict),
    } | {key: getattr(verdict, key) for key in ("cost", "routes", "skipped", "breakdown", "on_time_share", "changes")}
    if run.problem.days:
        fields |= {
            "ending_inventory": verdict.ending_inventory,
            "missed_visits": verdict.missed_visits,
            "measures": week_measures(run.problem, verdict),
        }
    return fields
