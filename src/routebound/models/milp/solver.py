"""The one place that solves a Pyomo model."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from routebound.core.errors import InputError, SolverError
from routebound.core.problem.fields import suggestion
from routebound.core.run import Run
from routebound.core.tolerance import RELATIVE_GAP, solver_bound
from routebound.models.milp.compiler import Compiled, compile_model
from routebound.models.milp.job import DIED, Job, Status
from routebound.models.milp.process import reports_of

SOLVERS = {"highs": "HiGHS", "cbc": "CBC"}


class MilpOutcome(NamedTuple):
    """`objective` is None without a solution. `bound` is valid whatever the status, and may be infinite."""

    status: Status
    objective: float | None
    bound: float


def solve_milp(
    model: Any,
    run: Run,
    *,
    solver: str = "highs",
    warm_start: bool = False,
    gap: float = RELATIVE_GAP,
    nodes: int | None = None,
    on_solution: Callable[[], object] | None = None,
    on_bound: Callable[[float], object] | None = None,
) -> MilpOutcome:
    """Solve a linear model on one thread, until it is proven within `gap` or `run.done`.

    The best solution is left in the model's variables, and is there when `on_solution` is called. `warm_start` begins
    from the integer variables that have a value. `nodes` limits branching, and defaults to the run's iterations.
    """
    require_solver(solver)
    compiled = compile_model(model, lambda: run.done, run.leg_cost)
    if compiled is None:
        return MilpOutcome("stopped", None, -math.inf)
    program, unit = compiled.program, compiled.unit
    if compiled.contradicted:
        return MilpOutcome("infeasible", None, math.inf * unit)
    if not compiled.variables:
        return MilpOutcome("optimal", program.offset * unit, program.offset * unit)

    nodes = run.options.iterations if nodes is None else nodes
    start = _start(compiled) if warm_start else None
    job = Job(program, solver, start, run.remaining, None if nodes is None else max(1, nodes), gap, run.options.seed)
    status: Status = "stopped"
    objective, bound = None, -math.inf
    with closing(reports_of(job, lambda: run.done)) as reports:
        for report in reports:
            if report.error == DIED:
                run.note(f"{SOLVERS[solver]} stopped early: {DIED}. What it had found is kept.")
            elif report.error is not None:
                raise SolverError(f"{SOLVERS[solver]} could not solve the model: {report.error}")
            if report.values is not None:
                objective = _load(compiled, report.values)
                if on_solution is not None:
                    on_solution()
            if solver_bound(report.bound) > bound:
                bound = solver_bound(report.bound)
                if on_bound is not None and bound < math.inf:
                    on_bound(bound * unit)
            status = report.status or status
    return MilpOutcome(status, objective, bound * unit)


def require_solver(solver: str) -> None:
    if solver not in SOLVERS:
        raise InputError(f"there is no solver {solver!r}; {suggestion(solver, SOLVERS)}")


def _start(compiled: Compiled) -> np.ndarray | None:
    values = np.array([variable.value for variable in compiled.variables], dtype=float)
    start = np.where(compiled.program.integer, np.round(values), np.nan)
    return None if np.isnan(start).all() else start


def _load(compiled: Compiled, values: np.ndarray) -> float:
    """Put a solution in the model, with whole numbers made exact, and return its objective."""
    program = compiled.program
    values = np.where(program.integer, np.round(values), np.clip(values, program.lower, program.upper)) + 0.0
    for variable, value in zip(compiled.variables, values.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    return float(program.cost @ values + program.offset) * compiled.unit
