"""The fictitious day after a week's last, which takes the visits that no real day took."""

from collections.abc import Iterable

from routebound.core.checker import check_plan
from routebound.core.deadline import Deadline
from routebound.core.options import Options
from routebound.core.parts import PERIODIC_KEYS, Customer
from routebound.core.plan import Tour, plan_of
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.run import Run
from routebound.core.verdict import Verdict
from routebound.core.visits import ledger
from routebound.orchestration.draft import days_visited
from routebound.orchestration.overdue import brought_forward
from routebound.orchestration.reasons_proofs import Proofs

Loads = dict[int, tuple[float, ...]]
ITERATIONS = 2_000
SECONDS_FOR_OVERDUE = 0.15
SECONDS_FOR_OVERFLOW = 0.4


def with_overflow_day(run: Run) -> Verdict:
    """The verdict on the run's best plan, with overdue visits brought forward and with its overflow day.

    That day is routed here unless the method did so.
    """
    assert run.best is not None
    problem = run.problem
    tours = brought_forward(problem, run.best.tours, _overtime(run, SECONDS_FOR_OVERDUE))
    if tours != run.best.tours:
        run.offer(tours)  # a move may even have saved money, and the gap must know
    routed = any(tour.day == problem.day_count for tour in tours) or any(step.day == OVERFLOW for step in run.trace)
    if not routed and (loads := overflow_loads(problem, tours, run.best.verdict.missed_visits)):
        tours += _routed(run, loads)
    return run.best.verdict if tours == run.best.tours else check_plan(problem, plan_of(problem, tours))


def overflow_loads(problem: Problem, tours: Iterable[Tour], missed: Iterable[str]) -> Loads:
    """By place, what the overflow day would take from these customers. Those it provably cannot serve are left out."""
    visited, day, proofs = days_visited(tours), problem.day_count, Proofs(problem)
    places = (problem.place_number[name] for name in missed)
    loads = {place: ledger(problem, problem.customer(place), [*visited[place], day]).loads[day] for place in places}
    return {place: load for place, load in loads.items() if proofs.may_overflow(place, load)}


def _overtime(run: Run, seconds: float) -> Deadline:
    """What is left of the run and a moment more. A run without a clock gets none here, so that it repeats."""
    return Deadline(run.deadline.remaining + seconds)


def _routed(run: Run, loads: Loads) -> tuple[Tour, ...]:
    from routebound.orchestration.search import search

    problem, places = run.problem, list(loads)
    # A week of one day, so that overdue customers keep their priority.
    day = problem.subset(places).replace(
        days=["1"],
        customers=[_on_overflow_day(problem, problem.customer(place), loads[place]) for place in places],
        vehicles=[vehicle.replace(days=None) for vehicle in problem.vehicles],
    )
    inner = Run(day, Options(iterations=ITERATIONS, seed=run.options.seed), _overtime(run, SECONDS_FOR_OVERFLOW))
    search(day, inner)
    return tuple(
        Tour(tour.vehicle, tuple(places[stop - len(problem.depots)] for stop in tour.stops), problem.day_count)
        for tour in (inner.best.tours if inner.best else ())
    )


def _on_overflow_day(problem: Problem, customer: Customer, load: tuple[float, ...]) -> Customer:
    rules = {key: getattr(customer, key) for key in customer.model_fields_set.difference(PERIODIC_KEYS)}
    if customer.windows_by_day is not None:
        rules["windows"] = problem.windows_on(customer, problem.day_count)
    rules.update(demand=load, overdue=customer.overdue)
    return Customer(**rules)
