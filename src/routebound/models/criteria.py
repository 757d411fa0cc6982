"""The two sides of the trade-off, as the checker measures them."""

from routebound.core.checker.slack import tidy
from routebound.core.checker.verdict import Verdict
from routebound.core.problem import Problem
from routebound.core.problem.cost_terms import weighted_cost


def window_penalty(verdict: Verdict) -> float:
    """Earliness and lateness, before any weight."""
    return tidy(verdict.breakdown.earliness + verdict.breakdown.lateness)


def operating_cost(problem: Problem, verdict: Verdict) -> float:
    """All of the cost but the window penalty."""
    return tidy(weighted_cost(problem.weights.replace(penalty=0), dict(verdict.breakdown)))
