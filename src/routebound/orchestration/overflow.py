"""The fictitious day after a week's last, which takes the visits that no real day took."""

from collections import defaultdict
from collections.abc import Iterable

from routebound.core.checker import check_plan
from routebound.core.options import Options
from routebound.core.parts import PERIODIC_KEYS, Customer
from routebound.core.plan import Tour, plan_of
from routebound.core.problem import Problem
from routebound.core.run import Run
from routebound.core.verdict import Verdict
from routebound.core.visits import ledger

ITERATIONS = 2_000
SECONDS_PAST_DEADLINE = 0.4


def with_overflow_day(run: Run) -> Verdict:
    """The verdict on the run's best plan with its overflow day, which is routed here unless the method did so."""
    assert run.best is not None
    problem, tours, verdict = run.problem, run.best.tours, run.best.verdict
    if not verdict.missed_visits or any(tour.day == problem.day_count for tour in tours):
        return verdict
    visited = days_visited(tours)
    late = [problem.place_number[name] for name in verdict.missed_visits]
    late = [place for place in late if problem.windows_on(problem.customer(place), problem.day_count)]
    extra = _routed(run, {place: visited[place] for place in late}) if late else []
    return check_plan(problem, plan_of(problem, [*tours, *extra])) if extra else verdict


def days_visited(tours: Iterable[Tour]) -> dict[int, list[int]]:
    """By place; empty for a place that no tour visits."""
    visited = defaultdict(list)
    for tour in tours:
        for stop in tour.stops:
            visited[stop].append(tour.day)
    return visited


def _routed(run: Run, visited: dict[int, list[int]]) -> list[Tour]:
    from routebound.orchestration.search import search

    problem, places = run.problem, list(visited)
    # A week of one day, so that overdue customers keep their priority.
    day = problem.subset(places).replace(
        days=["1"],
        customers=[_on_overflow_day(problem, problem.customer(place), visited[place]) for place in places],
        vehicles=[vehicle.replace(days=None) for vehicle in problem.vehicles],
    )
    timed = run.options.iterations is None or run.options.time_limit is not None
    seconds = run.deadline.remaining + SECONDS_PAST_DEADLINE if timed else None
    inner = Run(day, Options(time_limit=seconds, iterations=ITERATIONS, seed=run.options.seed))
    search(day, inner)
    return [
        Tour(tour.vehicle, tuple(places[stop - len(problem.depots)] for stop in tour.stops), problem.day_count)
        for tour in (inner.best.tours if inner.best else ())
    ]


def _on_overflow_day(problem: Problem, customer: Customer, days: list[int]) -> Customer:
    day = problem.day_count
    rules = {key: getattr(customer, key) for key in customer.model_fields_set.difference(PERIODIC_KEYS)}
    rules |= {"demand": ledger(problem, customer, [*days, day]).loads[day], "overdue": customer.overdue}
    if customer.windows_by_day is not None:
        rules["windows"] = problem.windows_on(customer, day)
    return Customer(**rules)
