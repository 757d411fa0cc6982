"""The strongest proof: the portfolio, then branch and price, and the compact model for what that leaves open."""

import math

from routebound.bounds.budget import Budget
from routebound.bounds.exhaustive import is_small_enough, try_everything
from routebound.bounds.network import Network
from routebound.bounds.portfolio import begin, warm_up
from routebound.core.problem import Problem
from routebound.core.run import Method, Run

_REPEATABLE_SECONDS = 20.0
# In visits that could be made. Up to the first, the compact model ends before the kernels would have loaded.
_TINY, _COMPACT = 6, 120


def prove(problem: Problem, run: Run, compact: Method) -> None:
    """`compact` solves the whole problem as one MIP: exact for every rule and for partial plans, if it is small."""
    stages, budget = begin(problem, run), Budget.of(run, _REPEATABLE_SECONDS)
    visits = len(problem.customers) * problem.day_count
    if not run.done and is_small_enough(stages.network):
        try_everything(stages.network, run)
    elif visits > _TINY:
        if visits <= _COMPACT / 2 and not priced_exactly(stages.network):
            budget = budget.part(0.5)
        warm_up(stages, budget)
        stages.columns(budget, to_proof=True)
    if not run.done and visits <= _COMPACT:
        compact(problem, run)


def priced_exactly(network: Network) -> bool:
    """Pricing takes the least load where stock makes it vary, and leaves waiting out of a route's duration."""
    problem = network.problem
    may_wait = problem.has_soft_windows or any(day.windows[:, :, 0].any() for day in network.sites)
    has_stock = any(customer.has_stock for customer in problem.customers)
    return not has_stock and not (may_wait and any(group.max_duration < math.inf for group in network.groups))
