"""Solve a routing model until the checker agrees with the solver.

A solver forgives small errors, which a big coefficient can make large. So its plans are checked, their value is the
checker's, and a solution that is not what it seemed is ruled out before the model is solved again.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pyomo.core as pyo

from routebound.core.checker import check_plan
from routebound.core.checker.verdict import Verdict
from routebound.core.errors import InputError
from routebound.core.problem.plan import Plan, Tour, plan_of
from routebound.core.run import Run
from routebound.core.tolerance import proof_tolerance
from routebound.models.milp.solver import solve_milp
from routebound.models.routing.model import is_precise
from routebound.models.routing.plans import against_loop, against_plan, against_route, read_solution, set_start

# One round is the rule. The limit ends a run that has no clock on a model whose numbers defeat the solver.
_MOST_ROUNDS = 500
IMPRECISE = (
    "The times in this problem differ too much in size for the solver's proof to be trusted; "
    "write null, not a huge number, for a road to avoid."
)


@dataclass
class Proof:
    """The best checked plan and a bound on the objective. `closed` without a plan proves that there is none.

    `finished` says that the solver came to an end, though its tolerances may not carry a proof.
    """

    tours: Sequence[Tour] = ()
    verdict: Verdict | None = None
    value: float = math.inf
    bound: float = -math.inf
    closed: bool = False
    finished: bool = False


def minimise(
    model: Any,
    run: Run,
    value_of: Callable[[Verdict], float],
    *,
    solver: str = "highs",
    start: Sequence[Tour] | None = None,
    whole: bool = True,
    on_plan: Callable[[Sequence[Tour]], object] = id,
    on_bound: Callable[[float], object] = id,
) -> Proof:
    """Minimise the model's objective, of which `value_of` is the checker's measure: infinite for an unwanted plan.

    The solver may add routes to a `start` that is not `whole`.
    """
    problem, proof = run.problem, Proof()
    if start is not None:
        set_start(problem, model, start, whole)
    warm_start = start is not None
    least_ruled_out, believed = math.inf, is_precise(problem, model)

    def take_solution() -> tuple[list[Tour], Verdict, list[Any]]:
        tours, verdict, faults = _checked_solution(run, model)
        if not faults and (value := value_of(verdict)) < proof.value:
            proof.tours, proof.verdict, proof.value = tours, verdict, value
            on_plan(tours)
        return tours, verdict, faults

    def take_bound(bound: float) -> None:
        if believed:
            proof.bound = max(proof.bound, min(bound, least_ruled_out))
        if math.isfinite(proof.bound):
            on_bound(proof.bound)

    with extra_rows(model) as cuts:
        for _ in range(_MOST_ROUNDS):
            outcome = solve_milp(
                model, run, solver=solver, warm_start=warm_start, on_solution=take_solution, on_bound=take_bound
            )
            if outcome.objective is not None:
                tours, verdict, faults = take_solution()
            take_bound(outcome.bound)
            proof.finished = outcome.status != "stopped"
            proof.closed = believed and (outcome.status == "infeasible" or _meets(proof.bound, proof.value, run))
            if proof.closed or outcome.status != "optimal":
                break
            if not faults:
                # Solving again helps only where the solver took its solution for better than it is.
                if not believed or _meets(outcome.objective or 0.0, value_of(verdict), run):
                    break
                least_ruled_out = min(least_ruled_out, value_of(verdict))
            for row in faults or [against_plan(problem, model, tours)]:
                cuts.add(pyo.Constraint.Infeasible if row is False else row)
    return proof


@contextmanager
def other_objective(model: Any, expression: Any) -> Iterator[None]:
    """Within the block, the model minimises this in place of its cost."""
    model.cost.expr = expression
    try:
        yield
    finally:
        model.cost.expr = model.total_cost


@contextmanager
def extra_rows(model: Any) -> Iterator[Any]:
    """A list of constraints that is part of the model only within the block."""
    rows = pyo.ConstraintList()
    model.add_component(f"extra_rows_{id(rows)}", rows)
    try:
        yield rows
    finally:
        model.del_component(rows)


def _meets(bound: float, value: float, run: Run) -> bool:
    """A user's own objective may be 0 or negative."""
    return value < math.inf and value - bound <= proof_tolerance(abs(value) or min(1.0, run.leg_cost), run.leg_cost)


def _checked_solution(run: Run, model: Any) -> tuple[list[Tour], Verdict, list[Any]]:
    """The solution in the model, and a row against each part of it that the checker rejects."""
    problem = run.problem
    tours, loops = read_solution(problem, model)
    verdict = check_plan(problem, Plan(tuple(plan_of(problem, [tour]).routes[0] for tour in tours)))
    if loops:
        return tours, verdict, [against_loop(problem, model, loop) for loop in loops]
    overloaded: dict[int, bool] = {}
    for violation in verdict.violations:
        if violation.route is not None:
            overloaded[violation.route] = overloaded.get(violation.route, False) or violation.kind == "capacity"
        elif violation.kind != "unserved":
            raise InputError(f"model: it allows a plan in which {violation.message}; keep its own constraints active")
    return tours, verdict, [against_route(problem, model, tours[n - 1], heavy) for n, heavy in overloaded.items()]
