"""Solve a job with CBC through PuLP. CBC reports only at its end, so it is given a time limit of its own."""

import math
import re
import time
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from routebound.core.tolerance import CBC_LOG_ERROR, SOLVER_LEAST_GAIN
from routebound.models.milp.job import Job, Program, Report

_SHARE_OF_TIME = 0.85


def solve(job: Job, folder: Path) -> Report:
    began = time.monotonic()
    program = job.program
    problem, variables = _pulp_problem(program)
    if job.start is not None:
        for variable, value in zip(variables, np.nan_to_num(job.start).tolist(), strict=True):
            variable.varValue = value
    log = folder / "cbc.log"
    seconds = _SHARE_OF_TIME * job.seconds - 2 * (time.monotonic() - began)
    command = pulp.PULP_CBC_CMD(
        msg=False,
        timeLimit=max(seconds, 0.05) if seconds < math.inf else None,
        maxNodes=None if job.nodes is None else min(job.nodes, 2**31 - 1),
        gapRel=job.gap,
        warmStart=job.start is not None,
        logPath=str(log),
        # With its preprocessing on, CBC cuts off the optimum of some small routing models.
        options=[f"increment {SOLVER_LEAST_GAIN}", "preprocess off"],
    )
    command.tmpDir = str(folder)
    problem.solve(command)
    out_of_time = time.monotonic() - began >= seconds
    values = np.array([variable.varValue or 0.0 for variable in variables])
    return _last_report(program, problem, values, log.read_text(errors="replace"), out_of_time)


def _pulp_problem(program: Program) -> tuple[Any, list[Any]]:
    problem = pulp.LpProblem("model")
    variables = [
        pulp.LpVariable(f"x{column}", _finite(lower), _finite(upper), pulp.LpInteger if whole else pulp.LpContinuous)
        for column, (lower, upper, whole) in enumerate(zip(program.lower, program.upper, program.integer, strict=True))
    ]
    problem.setObjective(pulp.LpAffineExpression(zip(variables, program.cost.tolist(), strict=True)))
    terms = [(variables[column], entry) for column, entry in zip(program.columns, program.entries, strict=True)]
    for row, (lower, upper) in enumerate(zip(program.row_lower, program.row_upper, strict=True)):
        sides = {pulp.LpConstraintGE: lower, pulp.LpConstraintLE: upper}
        for sense, side in ({pulp.LpConstraintEQ: lower} if lower == upper else sides).items():
            if math.isfinite(side):
                body = pulp.LpAffineExpression(terms[program.starts[row] : program.starts[row + 1]])
                problem.addConstraint(pulp.LpConstraint(body, sense, rhs=float(side)))
    return problem, variables


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None


def _last_report(program: Program, problem: Any, values: np.ndarray, log: str, out_of_time: bool) -> Report:
    if problem.status == pulp.LpStatusUnbounded:
        return Report(error="Unbounded")
    if problem.status == pulp.LpStatusInfeasible:
        # CBC also says "infeasible" when time runs out before its first node.
        return Report(status="stopped") if out_of_time else Report(bound=math.inf, status="infeasible")
    if problem.sol_status == pulp.LpSolutionOptimal:
        objective = _logged("Objective value", log, default=float(program.cost @ values)) + program.offset
        return Report(values, objective - _gap_left(log), "optimal")
    bound = _logged("Lower bound", log, default=-math.inf) - CBC_LOG_ERROR + program.offset
    return Report(values if problem.sol_status == pulp.LpSolutionIntegerFeasible else None, bound, "stopped")


def _gap_left(log: str) -> float:
    found = re.search(r"Exiting as integer gap of (\S+)", log)
    return max(0.0, float(found[1])) if found else 0.0


def _logged(label: str, log: str, default: float) -> float:
    found = re.search(rf"^{label}:\s+(\S+)", log, flags=re.MULTILINE)
    return float(found[1]) if found else default
