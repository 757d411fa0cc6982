"""The strongest proof: the portfolio, then branch and price, and the compact model for what that leaves open."""

from collections.abc import Callable

from routebound.bounds.declarations import priced_exactly
from routebound.bounds.portfolio import begin, run_bound
from routebound.bounds.quick.exhaustive import is_small_enough, try_everything
from routebound.bounds.relaxation.budget import Budget
from routebound.bounds.relaxation.periods import possible_visits
from routebound.core.problem.features import LOAD_RULES
from routebound.core.run.state import Run
from routebound.evaluation.data import ProblemData
from routebound.models.routing.size import MAX_MODEL_SIZE, model_size

_REPEATABLE_SECONDS = 20.0
# In possible visits. Up to the first, the compact model ends before the kernels would have loaded.
_TINY = 6
_COMPACT = 120


def prove(data: ProblemData, run: Run, compact: Callable[[ProblemData, Run], None]) -> None:
    """`compact` solves the whole problem as one MIP: exact for every rule and for partial plans, if it is small."""
    budget = Budget.of(run, _REPEATABLE_SECONDS)
    visits = possible_visits(data)
    is_compact = visits <= _COMPACT and model_size(data.problem) <= MAX_MODEL_SIZE
    if not data.features & LOAD_RULES:
        _prove_by_routes(data, budget, visits)
    elif visits > _TINY:
        leaves_time = visits <= _COMPACT / 4 and not priced_exactly(data)
        run_bound("auto", data, budget.part(0.5) if leaves_time else budget)
    if is_compact and not run.done:
        compact(data, run)


def _prove_by_routes(data: ProblemData, budget: Budget, visits: int) -> None:
    relaxations = begin(data, budget.run)
    if not budget.run.done and is_small_enough(relaxations.data):
        try_everything(relaxations.data, budget.run)
    elif visits > _TINY:
        if visits <= _COMPACT / 2 and not priced_exactly(data):
            budget = budget.part(0.5)
        relaxations.run(budget)
