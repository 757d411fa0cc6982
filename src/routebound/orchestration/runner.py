"""Run a method to its deadline or to Ctrl-C, and turn what it found into a Result."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from routebound import __version__
from routebound.core.deadline import Deadline
from routebound.core.parts import Weights
from routebound.core.result import Result
from routebound.core.run import Run
from routebound.core.tolerance import PROOF_GAP
from routebound.orchestration.measures import week_measures
from routebound.orchestration.methods import load_method
from routebound.orchestration.overflow import with_overflow_day
from routebound.orchestration.reasons import unserved_of


def execute(method: str, run: Run) -> Result:
    with stopped_by_interrupt(run.deadline):
        load_method(method, run.problem, bool(run.options.parameters))(run.problem, run)
        return result_of(run, method)


@contextmanager
def stopped_by_interrupt(deadline: Deadline) -> Iterator[None]:
    """Within the block, the first Ctrl-C ends the deadline, and only a second one raises."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(*_: Any) -> None:
        if deadline.interrupted:
            raise KeyboardInterrupt
        deadline.interrupted = True

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def result_of(run: Run, method: str) -> Result:
    problem = run.problem
    if run.deadline.interrupted:
        run.note("Interrupted: this is the best found so far.")
    if problem.geographic and any(v.speed == 1 for v in problem.vehicles) and problem.durations is None:
        run.note("A vehicle has the default speed of 1 km/h; give it a `speed` if times matter.")
    plan = _plan_fields(run)
    bound = None if plan["status"] == "partial" or run.bound in (None, math.inf) else min(run.bound or 0.0, run.cost)
    return Result(
        **plan,
        name=problem.name,
        bound=bound,
        gap=run.gap,
        weights=None if problem.weights == Weights() else problem.weights.model_dump(),
        trace=tuple(run.trace),
        notes=tuple(run.notes),
        method=method,
        bound_method=None if bound is None else run.bound_method,
        rounding=problem.rounding,
        seed=run.options.seed,
        iterations=run.options.iterations,
        version=__version__,
        seconds=round(run.deadline.elapsed, 3),
        history=tuple(run.history),
    )


def _plan_fields(run: Run) -> dict[str, Any]:
    if run.best is None:
        return {"status": "unknown", "cost": None, "routes": (), "unserved": unserved_of(run, None)}
    verdict = with_overflow_day(run) if run.problem.days else run.best.verdict
    proven = run.gap is not None and run.gap <= PROOF_GAP
    fields = {
        "status": "partial" if verdict.missed_visits else "optimal" if proven else "feasible",
        "unserved": unserved_of(run, verdict),
    } | {key: getattr(verdict, key) for key in ("cost", "routes", "skipped", "breakdown", "on_time_share")}
    if run.problem.days:
        fields |= {
            "ending_inventory": verdict.ending_inventory,
            "missed_visits": verdict.missed_visits,
            "measures": week_measures(run.problem, verdict),
        }
    return fields
