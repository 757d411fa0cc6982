"""The method `mip`, and the routing model in users' hands. Pyomo is imported only once a model is needed."""

import hashlib
import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from routebound.core.checker import check_plan
from routebound.core.checker.verdict import Verdict
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.fields import suggestion
from routebound.core.problem.plan import Tour, in_plan_order, plan_of, tours_of
from routebound.core.result import Result
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.core.run.state import ServedBound
from routebound.core.tolerance import PROOF_GAP
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import Coverage
from routebound.models.milp.process import start_early
from routebound.models.routing.size import (
    FORMULATIONS,
    MAX_HANDED_OVER_SIZE,
    model_size,
    require_buildable,
    require_listed,
)
from routebound.orchestration.cross_check import overrule, short_search
from routebound.orchestration.methods import require_method
from routebound.orchestration.results import result_of
from routebound.orchestration.runner import stopped_by_interrupt

__all__ = ["build_model", "export_model", "mip", "model_size", "solve_model"]


@dataclass(frozen=True)
class MipParameters:
    formulation: str = "tight"
    solver: str = "highs"


def mip(data: ProblemData, run: Run) -> None:
    """The routing model alone, with its claims checked. Refuses a problem past `MAX_MODEL_SIZE`."""
    from routebound.models.milp.solver import require_solver

    settings = run.options.settings(MipParameters())
    require_buildable(data.problem, settings.formulation)
    require_listed(data, open_ended=False)
    require_solver(settings.solver)
    start_early()
    searched = short_search(data, run)  # first, as the solver may take all the time
    solve_routing_model(data, run)
    overrule(run, searched)


def solve_routing_model(data: ProblemData, run: Run) -> None:
    """From the run's best plan if it has one. Does nothing where the patterns listed are only a sample."""
    if not data.patterns_suffice.all():
        return
    problem = data.problem
    settings = run.options.settings(MipParameters())
    start_early()
    from routebound.models.proof import IMPRECISE
    from routebound.models.routing.model import is_precise, routing_model

    if run.best is None and run.options.start is not None:
        _offer_start(problem, run)
    # A first plan rules out the roads and skips that dwarf the others, and a second model can then be precise.
    for _ in range(2):
        known = run.cost
        model = routing_model(data, settings.formulation, ceiling=known * (1 + PROOF_GAP), should_stop=lambda: run.done)
        if model is None:
            if run.best is None:
                run.note("The run ended while the model was being built; allow more time, or use the method 'auto'.")
            return
        finished = run.bound != math.inf and _best_complete_plan(data, model, run, settings.solver)
        if run.done or run.cost == known or (is_precise(problem, model) and not finished):
            break
    if not is_precise(problem, model):
        run.note(IMPRECISE)
    if run.bound == math.inf or (run.cost == math.inf and not is_precise(problem, model)):
        _best_partial_plan(model, run, settings.solver, bool((data.coverage > Coverage.COMPLETE_ONES).all()))
    elif run.best is None:
        run.note("The solver found no plan before the run ended; the method 'auto' finds plans far sooner.")


def build_model(problem: Problem, *, formulation: str = "tight") -> Any:
    """The problem as a Pyomo `ConcreteModel`: "tight" or "vehicle" for routing, or a week's "allocation"."""
    if formulation == "allocation":
        from routebound.models.allocation import allocation_model

        return allocation_model(problem.as_planned)
    if formulation not in FORMULATIONS:
        fix = suggestion(formulation, (*FORMULATIONS, "allocation"))
        raise InputError(f"there is no formulation {formulation!r}; {fix}")
    require_method("mip", problem)
    require_buildable(problem, formulation, MAX_HANDED_OVER_SIZE)
    from routebound.models.routing.model import routing_model

    model = routing_model(ProblemData(problem), formulation, open_ended=True)
    model.fingerprint = _fingerprint(problem)
    return model


def solve_model(
    problem: Problem,
    model: Any,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    solver: str = "highs",
) -> Result:
    """Solve a routing model from `build_model`, with any linear constraints of your own, and check its plan.

    The bound and "optimal" are for the problem with your constraints. The plan's values are left in the model.
    """
    data = ProblemData(problem)
    run = Run(problem, Options(time_limit=time_limit, iterations=iterations, seed=seed), leg_cost=data.scale.leg_cost)
    if getattr(model, "fingerprint", None) != _fingerprint(problem):
        raise InputError("model: is not a routing model of this problem; make it with build_model(problem)")
    with stopped_by_interrupt(run.deadline):
        from routebound.models.constrained import solve_constrained

        solve_constrained(model, run, solver, short_search(data, run))
        return result_of(data, run, "mip")


def export_model(model: Any, path: str | os.PathLike[str]) -> None:
    """Write a model for another solver. The suffix picks the format: .lp or .mps."""
    from routebound.models.export import write_model

    write_model(model, path)


def _best_complete_plan(data: ProblemData, model: Any, run: Run, solver: str) -> bool:
    """Says whether the solver came to an end."""
    from routebound.models.proof import minimise

    best = run.best
    proof = minimise(
        model,
        run,
        lambda verdict: verdict.cost,
        solver=solver,
        start=None if best is None else best.tours,
        whole=best is not None and best.verdict.feasible,
        on_plan=run.offer,
        on_bound=lambda bound: run.raise_bound(data.safe_bound(bound), "mip"),
    )
    if proof.closed and proof.verdict is None:
        run.raise_bound(math.inf, "mip")
    return proof.finished


def _best_partial_plan(model: Any, run: Run, solver: str, parts_listed: bool) -> None:
    """The fewest visits missed of each urgency in turn, the highest first; then the least cost.

    That is a proof only where the model has all the parts of each customer's patterns.
    """
    from routebound.models.proof import extra_rows, minimise, other_objective

    urgency, fewest = run.problem.urgency, dict[int, float]()

    def missed(verdict: Verdict, rank: int) -> int:
        return sum(count for name, count in verdict.missed_visits.items() if urgency[name] == rank)

    def value_of(rank: int | None, verdict: Verdict) -> float:
        if any(missed(verdict, settled) > count for settled, count in fewest.items()):
            return math.inf
        return verdict.cost if rank is None else missed(verdict, rank)

    def least(rank: int | None) -> Any:
        start = () if run.best is None else run.best.tours
        return minimise(model, run, partial(value_of, rank), solver=solver, start=start, on_plan=run.offer)

    run.offer([])
    model.miss_no_visit.deactivate()
    with extra_rows(model) as rows:
        for rank in sorted(set(urgency.values()), reverse=True):
            shortfall = sum(model.missed[name] for name in urgency if urgency[name] == rank)
            with other_objective(model, shortfall):
                proof = least(rank)
            if not proof.closed:
                return
            fewest[rank] = proof.value
            rows.add(shortfall <= proof.value)
        cheapest = least(None)
    if not parts_listed:
        return
    if run.best is not None and cheapest.bound > -math.inf:
        run.raise_served_bound(ServedBound(run.best.verdict.missed_visits, cheapest.bound, "mip"))
    if cheapest.closed:
        run.settle()


def _offer_start(problem: Problem, run: Run) -> None:
    """Offer the user's plan, less the routes that break a rule."""
    assert run.options.start is not None
    tours = [tour for tour in tours_of(problem, run.options.start) if tour.day < problem.day_count]
    while (culprit := _first_at_fault(problem, tours)) is not None and not run.done:
        tours.remove(culprit)
        run.note("Some routes of the starting plan break a rule, and were left out of it.")
    if tours and culprit is None:
        run.offer(tours)


def _first_at_fault(problem: Problem, tours: Sequence[Tour]) -> Tour | None:
    ordered = in_plan_order(tours)
    for violation in check_plan(problem, plan_of(problem, ordered)).violations:
        if violation.route is not None:
            return ordered[violation.route - 1]
        if violation.kind == "fleet":
            return next(tour for tour in ordered if _is_surplus(problem, tour, ordered))
        if violation.kind != "unserved":
            return next(tour for tour in ordered if problem.place_number[str(violation.customer)] in tour.stops)
    return None


def _is_surplus(problem: Problem, tour: Tour, tours: Sequence[Tour]) -> bool:
    count = problem.vehicles[tour.vehicle].count
    return count is not None and sum((t.vehicle, t.day) == (tour.vehicle, tour.day) for t in tours) > count


def _fingerprint(problem: Problem) -> str:
    return hashlib.sha256(json.dumps(problem.to_dict(), sort_keys=True).encode()).hexdigest()
