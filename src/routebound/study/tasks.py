"""One method on one instance with one seed, as it runs inside a sandbox."""

import contextlib
import dataclasses
import math
import pickle
import time
import traceback
from typing import Literal, NamedTuple

from routebound.core.checker import check_plan
from routebound.core.checker.verdict import Verdict
from routebound.core.errors import InputError, SolverError
from routebound.core.problem import Problem
from routebound.core.result import Record
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.orchestration.runner import execute
from routebound.study.own import Own, call_own, load_own
from routebound.study.sandbox import Allow, Lost, Sandboxes

_WARM_UP_CUSTOMERS = 5
_WARM_UP_ITERATIONS = 10
_warm: set[tuple[str, bool, bool]] = set()


class Task(NamedTuple):
    """`problem` is pickled once for all the tasks of an instance."""

    instance: str
    problem: bytes
    role: Literal["proof", "cross-check", "run"]
    label: str
    method: str | Own
    options: Options


class Outcome(Record):
    """`cost` is that of a complete plan, and `failure` says why there is none.

    `impossible` is a proof that there can be none. `error` tells a run that broke from one that ended without a plan.
    """

    cost: float | None = None
    bound: float | None = None
    impossible: bool = False
    leg_cost: float | None = None
    seconds: float | None = None
    failure: str | None = None
    error: Literal["refused", "contradiction", "broke"] | None = None
    notes: tuple[str, ...] = ()


def perform(task: Task, sandboxes: Sandboxes) -> Outcome:
    """A user's function gets a process of its own, so that no run inherits another's state."""
    try:
        return sandboxes.call(_outcome_of, task, reuse=isinstance(task.method, str))
    except Lost as lost:
        return Outcome(failure=str(lost), error="broke")


def _outcome_of(task: Task, allow: Allow) -> Outcome:
    problem = pickle.loads(task.problem)
    if isinstance(task.method, Own):
        return _own_outcome(task.method, problem, task.options, allow)
    try:
        if task.role == "run":
            _warm_up(task.method, problem, task.options)
        return _built_in_outcome(task.method, problem, task.options)
    except InputError as error:
        return Outcome(failure=str(error), error="refused")
    except SolverError as error:
        return Outcome(failure=str(error), error="contradiction")


def _built_in_outcome(method: str, problem: Problem, options: Options) -> Outcome:
    run = Run(problem, dataclasses.replace(options, strict=True))
    result = execute(method, run)
    failure = "found no plan" if run.best is None else _fault(run.best.verdict)
    impossible = run.bound == math.inf or (run.settled and failure is not None)
    return Outcome(
        cost=None if failure else result.cost,
        bound=None if impossible else run.bound,
        impossible=impossible,
        leg_cost=run.leg_cost if run.leg_cost < math.inf else None,
        seconds=result.seconds,
        failure=failure,
        notes=result.notes,
    )


def _warm_up(method: str, problem: Problem, options: Options) -> None:
    """Load the method's libraries and compiled code, or a process's first run would spend its time limit on that."""
    kind = (method, problem.days is None, problem.has_soft_windows)
    if kind not in _warm:
        _warm.add(kind)
        small = problem.subset(problem.customer_places[:_WARM_UP_CUSTOMERS])
        with contextlib.suppress(InputError):  # the run itself will say so, if it holds for the whole problem
            execute(method, Run(small, Options(iterations=_WARM_UP_ITERATIONS, parameters=options.parameters)))


def _own_outcome(own: Own, problem: Problem, options: Options, allow: Allow) -> Outcome:
    try:
        function = load_own(own, allow)
        started = time.perf_counter()
        plan = call_own(function, problem, options, allow)
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = "" if isinstance(error, InputError) else f" ({frame.name}, line {frame.lineno})"
        return Outcome(failure=f"{type(error).__name__}: {error}{where}", error="broke")
    seconds = round(time.perf_counter() - started, 3)
    verdict = check_plan(problem, plan)
    return Outcome(cost=verdict.cost if verdict.feasible else None, seconds=seconds, failure=_fault(verdict))


def _fault(verdict: Verdict) -> str | None:
    if verdict.feasible:
        return None
    others = len(verdict.violations) - 1
    return verdict.violations[0].message + (f", and {others:,} more" if others else "")
