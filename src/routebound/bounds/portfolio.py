"""The anytime portfolio of lower bounds."""

from routebound.bounds.instant import instant_bound
from routebound.core.problem import Problem
from routebound.core.run import Run


def raise_bounds(problem: Problem, run: Run) -> None:
    run.raise_bound(instant_bound(problem), "instant")
