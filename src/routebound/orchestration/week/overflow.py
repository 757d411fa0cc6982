"""The fictitious day after a week's last, which takes the visits that no real day took."""

from collections.abc import Iterable

import numpy as np

from routebound.core.checker import check_plan
from routebound.core.checker.verdict import Verdict
from routebound.core.checker.visits import ledger
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.problem.parts import PERIODIC_KEYS, Customer
from routebound.core.problem.plan import Tour, plan_of, renumbered
from routebound.core.run import Run
from routebound.core.run.deadline import Deadline
from routebound.core.run.options import Options
from routebound.evaluation.conditioning import conditioned
from routebound.evaluation.data import ProblemData
from routebound.orchestration.reasons.proofs import Proofs
from routebound.orchestration.week.editor import days_visited
from routebound.orchestration.week.overdue import brought_forward

Loads = dict[int, tuple[float, ...]]
ITERATIONS = 2_000
SECONDS_FOR_OVERDUE = 0.15
SECONDS_FOR_OVERFLOW = 0.4
_OF_THE_FORMER_PLAN = ("former_visits", "change_cost")


def with_overflow_day(data: ProblemData, run: Run) -> Verdict:
    """The verdict on the run's best plan, with overdue visits brought forward and with its overflow day.

    That day is routed here unless the method did so.
    """
    assert run.best is not None
    problem = run.problem
    tours = run.best.tours
    if not run.options.keep:
        tours = brought_forward(data, tours, _overtime(run, SECONDS_FOR_OVERDUE))
    if tours != run.best.tours:
        run.offer(tours)  # a move may even have saved money, and the gap must know
    routed = any(tour.day == problem.day_count for tour in tours) or any(step.day == OVERFLOW for step in run.trace)
    if not routed and (loads := overflow_loads(data, tours, run.best.verdict.missed_visits)):
        tours += _routed(run, loads)
    return run.best.verdict if tours == run.best.tours else check_plan(problem, plan_of(problem, tours))


def overflow_loads(data: ProblemData, tours: Iterable[Tour], missed: Iterable[str]) -> Loads:
    """By place, what the overflow day would take from these customers. Those it provably cannot serve are left out."""
    problem, visited, day, proofs = data.problem, days_visited(tours), data.days, Proofs(data)
    places = (problem.place_number[name] for name in missed)
    loads = {place: ledger(problem, problem.customer(place), [*visited[place], day]).loads[day] for place in places}
    loads = {place: load for place, load in loads.items() if proofs.may_overflow(place, load)}
    incomplete = {place for ends in problem.shipments if not loads.keys() >= set(ends) for place in ends}
    return {place: load for place, load in loads.items() if place not in incomplete}


def _overtime(run: Run, seconds: float) -> Deadline:
    """What is left of the run and a moment more. A run without a clock gets none here, so that it repeats."""
    return Deadline(run.deadline.remaining + seconds)


def _routed(run: Run, loads: Loads) -> tuple[Tour, ...]:
    from routebound.orchestration.search import search

    problem, places = run.problem, list(loads)
    # A week of one day, so that overdue customers keep their priority.
    day = problem.subset(places).replace(
        days=["1"],
        weeks=1,
        customers=[_on_overflow_day(problem, problem.customer(place), loads[place]) for place in places],
        vehicles=[vehicle.replace(days=None, horizon_cost=0) for vehicle in problem.vehicles],
    )
    restated = conditioned(ProblemData(day))
    options = Options(iterations=ITERATIONS, seed=run.options.seed)
    inner = Run(restated.data.problem, options, _overtime(run, SECONDS_FOR_OVERFLOW))
    search(restated.data, inner)
    numbers = np.append(np.arange(len(problem.depots)), places)[restated.original]
    return tuple(
        tour._replace(day=problem.day_count) for tour in renumbered(inner.best.tours if inner.best else (), numbers)
    )


def _on_overflow_day(problem: Problem, customer: Customer, load: tuple[float, ...]) -> Customer:
    kept = customer.model_fields_set.difference(PERIODIC_KEYS, _OF_THE_FORMER_PLAN)
    rules = {key: getattr(customer, key) for key in kept}
    if customer.windows_by_day is not None:
        rules["windows"] = problem.windows_on(customer, problem.day_count)
    rules.update(demand=load, overdue=customer.overdue)
    return Customer(**rules)
