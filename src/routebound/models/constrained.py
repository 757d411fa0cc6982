"""Solve a routing model that a user has changed, and say what its answer then means."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo

from routebound.core.checker.verdict import Verdict
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour
from routebound.core.run import Run
from routebound.core.run.state import Incumbent
from routebound.core.tolerance import contradicts
from routebound.models.milp.compiler import only_objective
from routebound.models.proof import IMPRECISE, Proof, extra_rows, minimise
from routebound.models.routing.model import day_blocks, is_precise
from routebound.models.routing.plans import set_start

# With its arcs given, a model is solved at once. Where it is not, the check is not worth more of the time.
_CHECKING_SHARE = 0.2


def solve_constrained(model: Any, run: Run, solver: str, searched: Incumbent | None) -> None:
    """The run hears only of the final plan: by the user's objective, the cheapest one seen need not be the best.

    The solver's claim is checked against the `searched` plan, if the user's constraints allow that plan.
    """
    objective = only_objective(model)
    is_cost = objective.expr is model.total_cost and objective.sense == pyo.minimize
    values: list[tuple[Any, float | None]] = []

    def value_of(verdict: Verdict) -> float:
        value = pyo.value(objective)
        return max(value, verdict.cost) if is_cost else value * objective.sense

    def remember(_: Sequence[Tour]) -> None:
        values[:] = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]

    rival = Proof()
    if searched is not None:
        with _held_to(run.problem, model, searched.tours), run.phase(_CHECKING_SHARE * run.remaining):
            rival = minimise(model, run, value_of, solver=solver, on_plan=remember)
    rival_values = values.copy()
    proof = minimise(model, run, value_of, solver=solver, on_plan=remember)
    if rival.value < proof.value:
        values[:] = rival_values
        # A user's own objective may be negative, so the two are compared above the size of the rival's value.
        size = abs(rival.value)
        if contradicts(size + proof.bound - rival.value, size, run.leg_cost):
            run.fault("the solver's bound was above a checked plan that meets the model's constraints, and is dropped")
            proof = Proof()
        proof = dataclasses.replace(proof, tours=rival.tours, verdict=rival.verdict, value=rival.value)
    _restore(values)
    if not is_precise(run.problem, model):
        run.note(IMPRECISE)
    if proof.verdict is None:
        run.note("No plan meets the model's constraints." if proof.closed else "The run ended before a plan was found.")
        return
    run.offer(proof.tours)
    _report_proof(run, proof, is_cost, objective.sense)
    if any(hasattr(day, "start") for day in day_blocks(run.problem, model)):
        run.note("Each route is shown at its cheapest times; times that meet your own constraints are in `start`.")


@contextmanager
def _held_to(problem: Problem, model: Any, tours: Sequence[Tour]) -> Iterator[None]:
    """Within the block, the model drives no arc that these tours do not."""
    given = [(variable, variable.value) for variable in model.component_data_objects(pyo.Var)]
    set_start(problem, model, tours, whole=True)
    unused = [arc for day in day_blocks(problem, model) for arc in day.drive.values() if not arc.value]
    _restore(given)
    with extra_rows(model) as rows:
        if unused:
            rows.add(pyo.quicksum(unused) <= 0)
        yield


def _restore(values: list[tuple[Any, float | None]]) -> None:
    for variable, value in values:
        variable.set_value(value, skip_validation=True)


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
