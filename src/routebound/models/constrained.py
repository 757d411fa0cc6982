"""Solve a routing model that a user has changed, and say what its answer then means."""

import math
from collections.abc import Sequence
from typing import Any

import pyomo.core as pyo

from routebound.core.checker.verdict import Verdict
from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.tolerance import contradicts
from routebound.models.milp.compiler import only_objective
from routebound.models.proof import IMPRECISE, Proof, minimise
from routebound.models.routing.model import day_blocks, is_precise


def solve_constrained(model: Any, run: Run, solver: str) -> None:
    """The run hears only of the final plan: by the user's objective, the cheapest one seen need not be the best."""
    objective = only_objective(model)
    is_cost = objective.expr is model.total_cost and objective.sense == pyo.minimize
    values: list[tuple[Any, float | None]] = []

    def value_of(verdict: Verdict) -> float:
        value = pyo.value(objective)
        return max(value, verdict.cost) if is_cost else value * objective.sense

    def remember(_: Sequence[Tour]) -> None:
        values[:] = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]

    proof = minimise(model, run, value_of, solver=solver, on_plan=remember)
    for variable, value in values:
        variable.set_value(value, skip_validation=True)
    if not is_precise(run.problem, model):
        run.note(IMPRECISE)
    if proof.verdict is None:
        run.note("No plan meets the model's constraints." if proof.closed else "The run ended before a plan was found.")
        return
    run.offer(proof.tours)
    _report_proof(run, proof, is_cost, objective.sense)
    if any(hasattr(day, "start") for day in day_blocks(run.problem, model)):
        run.note("Each route is shown at its cheapest times; times that meet your own constraints are in `start`.")


def _report_proof(run: Run, proof: Proof, is_cost: bool, sense: int) -> None:
    assert proof.verdict is not None
    cost = proof.verdict.cost
    if is_cost and not contradicts(proof.bound, cost, run.leg_cost):
        if proof.bound > -math.inf:
            run.raise_bound(proof.bound, "mip")
        run.note('The bound and "optimal" are for the problem with the constraints of this model.')
    else:
        proven = "proven best" if proof.closed else "not proven best"
        run.note(
            f"The model's objective is {proof.value * sense:g} ({proven}). It is not the cost, so no bound is given."
        )
