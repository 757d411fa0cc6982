"""Re-planning keeps the order of stops but not their times, so the user hears which of those moved."""

import itertools
from collections.abc import Iterable

from routebound.core.checker import check_plan
from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan, day_number
from routebound.core.result import TimedRoute
from routebound.core.run import Run
from routebound.orchestration.reasons.wording import time_span

# The note names so many stops: those that moved most.
_MOST_NAMED = 12

Visit = tuple[str, int | None]  # a customer's id, and the day


def note_moved_times(given: Plan, run: Run) -> None:
    """The times before are those that the plan states, or else those that the checker gives it."""
    if run.best is None:
        return
    problem = run.problem
    before = _starts(problem, check_plan(problem, given).routes)
    for route in given.routes:
        day = day_number(problem, route.day, route.week)
        if len(route.starts) == len(route.stops):
            before |= {(stop, day): start for stop, start in zip(route.stops, route.starts, strict=True)}
    # A clock shows whole minutes.
    digits = 0 if problem.clock else 2
    shifts = {
        repr(name) + problem.on_day(day or 0): round(start - before.get((name, day), start), digits)
        for (name, day), start in _starts(problem, run.best.verdict.routes).items()
    }
    if moved := sorted(filter(shifts.get, shifts), key=lambda stop: -abs(shifts[stop])):
        changes = [
            f"{', '.join(stops)} {time_span(problem, abs(shift))} {'later' if shift > 0 else 'sooner'}"
            for shift, stops in itertools.groupby(moved[:_MOST_NAMED], shifts.__getitem__)
        ]
        if len(moved) > _MOST_NAMED:
            changes.append(f"and {len(moved) - _MOST_NAMED:,} more by no more than that")
        count = f"{len(moved):,} kept stop{'s' * (len(moved) > 1)}"
        run.note(f"The times of {count} moved, as --keep holds only their order: {'; '.join(changes)}.")


def _starts(problem: Problem, routes: Iterable[TimedRoute]) -> dict[Visit, float]:
    return {(stop.id, day_number(problem, r.day, r.week)): stop.start for r in routes for stop in r.visits}
