"""Solve the allocation model, on its own or as the first phase of `two-phase`."""

import math
from typing import Any, Literal

from routebound.core.checker.slack import tidy
from routebound.core.checker.visits import Ledger, ledger, missing_visits
from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.result import Breakdown, Record
from routebound.core.run import Run
from routebound.core.run.options import Options
from routebound.core.tolerance import RELATIVE_GAP
from routebound.instances.reading import read_problem
from routebound.orchestration.runner import stopped_by_interrupt

Status = Literal["optimal", "feasible", "partial", "infeasible", "unknown"]


class AllocatedVisit(Record):
    """`number` counts the vehicles of a type from 1. It is None where the type's vehicles are a pool."""

    customer: str
    day: str
    vehicle: str
    number: int | None
    load: tuple[float, ...]
    week: int = 1


class Allocation(Record):
    """Visit days and vehicles without routes. `cost` is that of visits, shortage, excess, holding and skips."""

    status: Status
    cost: float | None = None
    breakdown: Breakdown | None = None
    visits: tuple[AllocatedVisit, ...] = ()
    skipped: tuple[str, ...] = ()
    missed_visits: dict[str, int] | None = None
    ending_inventory: dict[str, float] | None = None

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


def allocate(
    problem: Any, *, collect_all: bool = False, pooled: bool = False, time_limit: float | None = None
) -> Allocation:
    """Choose a week's visit days and vehicles at least cost, by capacity alone: roads and hours play no part.

    `collect_all` demands that all stock is collected by the end of the fictitious day. `pooled` checks only the summed
    capacity of each vehicle type, which is much faster. The run ends at `time_limit` seconds (30).
    """
    from routebound.models.allocation import allocation_model, seconds_to_build

    options = Options(time_limit)
    run = Run(week := read_problem(problem), options)
    if not week.days:
        raise InputError("allocate needs a problem of several days; add 'days'")
    if (seconds := seconds_to_build(week, pooled)) > max(1.0, options.seconds):
        fix = "raise the time limit" if pooled else "use pooled=True, or raise the time limit"
        raise InputError(f"allocate: the model would take about {seconds:.0f} s to build; {fix}")
    with stopped_by_interrupt(run.deadline):
        model = allocation_model(week, collect_all=collect_all, pooled=pooled)
        status = solve_allocation(model, run)
    return Allocation(status=status) if status in ("infeasible", "unknown") else _allocation(week, model, status)


def solve_allocation(model: Any, run: Run, gap: float = RELATIVE_GAP, nodes: int | None = None) -> Status:
    """Leave out as little as possible, then spend least. The allowance found stays in the model for the next call."""
    from routebound.models.milp.solver import solve_milp

    with run.phase(run.remaining * 0.7):
        outcome = solve_milp(model, run, warm_start=True, gap=gap, nodes=nodes)
    if outcome.objective is not None:
        return "optimal" if outcome.status == "optimal" else "feasible"
    _aim_at(model, model.least_left_out)
    with run.phase(run.remaining * 0.7):
        fewest = solve_milp(model, run, nodes=nodes)
    _aim_at(model, model.least_cost)
    if fewest.objective is None:
        return "infeasible" if fewest.status == "infeasible" else "unknown"
    model.allowance = round(fewest.objective)
    outcome = solve_milp(model, run, warm_start=True, gap=gap, nodes=nodes)
    return "optimal" if fewest.status == outcome.status == "optimal" else "feasible"


def _aim_at(model: Any, objective: Any) -> None:
    for component in (model.least_cost, model.least_left_out, model.within_allowance):
        component.deactivate()
    objective.activate()
    if objective is model.least_cost:
        model.within_allowance.activate()


def _allocation(problem: Problem, model: Any, status: Status) -> Allocation:
    """Loads and costs come from the checker's ledger, not from the solver."""
    carriers: dict[int, dict[int, tuple[int, int]]] = {place: {} for place in problem.customer_places}
    for place, day, vehicle, number in model.calls:
        if model.assign[place, day, vehicle, number].value:
            carriers[place][day] = (vehicle, number)
    visits, books, missed, skipped = [], {}, {}, []
    for customer, by_day in zip(problem.customers, carriers.values(), strict=True):
        books[customer.id] = book = ledger(problem, customer, list(by_day))
        lacking = missing_visits(problem, customer, [day for day in by_day if day < problem.day_count])
        if customer.skip_cost is not None and not by_day:
            skipped.append(customer)
        elif lacking:
            missed[customer.id] = lacking
        for day, (vehicle, number) in by_day.items():
            if day < problem.day_count or lacking or any(book.loads[day]):
                visit = AllocatedVisit(
                    customer=customer.id,
                    day=str(problem.day_name(day)),
                    week=problem.week_of(day),
                    vehicle=problem.vehicles[vehicle].id,
                    number=number or None,
                    load=tuple(map(tidy, book.loads[day])),
                )
                visits.append((day, visit))
    breakdown = _breakdown(list(books.values()), math.fsum(customer.skip_cost or 0.0 for customer in skipped))
    return Allocation(
        status="partial" if missed else status,
        cost=tidy(math.fsum(breakdown.model_dump().values())),
        breakdown=breakdown,
        visits=tuple(visit for _, visit in sorted(visits, key=lambda pair: pair[0])),
        skipped=tuple(customer.id for customer in skipped),
        missed_visits=missed,
        ending_inventory={name: tidy(book.ending_inventory) for name, book in books.items()},
    )


def _breakdown(books: list[Ledger], skips: float) -> Breakdown:
    keys = ("visits", "shortage", "excess", "holding")
    return Breakdown(skips=tidy(skips), **{key: tidy(math.fsum(getattr(b, key) for b in books)) for key in keys})
