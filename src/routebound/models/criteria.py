"""The two sides of the trade-off, as the checker measures them."""

import math

from routebound.core.problem import Problem
from routebound.core.route_check import tidy
from routebound.core.verdict import Verdict


def window_penalty(verdict: Verdict) -> float:
    """Earliness and lateness, before any weight."""
    return tidy(verdict.breakdown.earliness + verdict.breakdown.lateness)


def operating_cost(problem: Problem, verdict: Verdict) -> float:
    """All of the cost but the window penalty."""
    weights = problem.weights.model_dump() | {"earliness": 0.0, "lateness": 0.0}
    return tidy(math.fsum(weights.get(part, 1.0) * amount for part, amount in verdict.breakdown))
