"""The strongest proof."""

from routebound.bounds.portfolio import raise_bounds
from routebound.core.problem import Problem
from routebound.core.run import Method, Run


def prove(problem: Problem, run: Run, compact: Method) -> None:
    raise_bounds(problem, run)
    if not run.done and len(problem.customers) * problem.day_count <= 60:
        compact(problem, run)
