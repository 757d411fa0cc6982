"""Re-planning keeps the order of stops but not their times, so the user hears which of those moved."""

from collections.abc import Iterable

from routebound.core.checker import check_plan
from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan, day_number
from routebound.core.result import TimedRoute
from routebound.core.run import Run
from routebound.orchestration.reasons.wording import listed, time_span

# A note names so many stops for each amount of time, and so many amounts.
_MOST_STOPS = 8
_MOST_AMOUNTS = 12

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
    moved: dict[float, list[str]] = {}
    for (name, day), start in _starts(problem, run.best.verdict.routes).items():
        if shift := round(start - before.get((name, day), start), digits):
            moved.setdefault(shift, []).append(repr(name) + problem.on_day(day or 0))
    if moved:
        changes = (_change(problem, moved[shift], shift) for shift in sorted(moved, key=abs, reverse=True))
        count = sum(map(len, moved.values()))
        run.note(
            f"The times of {count:,} kept stop{'s' * (count > 1)} moved, as --keep holds only their order: "
            f"{listed(changes, '; ', _MOST_AMOUNTS)}."
        )


def _change(problem: Problem, stops: list[str], shift: float) -> str:
    direction = "later" if shift > 0 else "sooner"
    return f"{listed(stops, most=_MOST_STOPS)} {time_span(problem, abs(shift))} {direction}"


def _starts(problem: Problem, routes: Iterable[TimedRoute]) -> dict[Visit, float]:
    return {(stop.id, day_number(problem, r.day, r.week)): stop.start for r in routes for stop in r.visits}
