"""Visit those who missed a visit last week as early as costs nothing."""

from collections.abc import Iterator

import numpy as np

from routebound.core.problem.plan import Tour
from routebound.core.run.deadline import Deadline
from routebound.core.tolerance import relaxed_limit
from routebound.evaluation.data import ProblemData
from routebound.evaluation.patterns import listed_patterns
from routebound.orchestration.week.editor import Change, WeekEditor, days_visited

DAY_SETS_TRIED = 20


def brought_forward(data: ProblemData, tours: tuple[Tour, ...], deadline: Deadline) -> tuple[Tour, ...]:
    """Exchange days, exchange routes between days, or move the customer alone, where no visit or money is lost."""
    problem, visited = data.problem, days_visited(tours)
    overdue = [place for place in problem.customer_places if problem.customer(place).overdue]
    overdue = [place for place in overdue if min(visited[place], default=problem.day_count) < problem.day_count]
    if not any(min(visited[place]) for place in overdue):
        return tours
    editor = WeekEditor(problem, data.travel, tours, lambda: deadline.remaining == 0)
    moved = True
    while moved:
        moved = any([_bring_forward(editor, place, overdue) for place in overdue])  # noqa: C419 - each must be tried
    return tuple(editor.tours)


def _bring_forward(editor: WeekEditor, place: int, overdue: list[int]) -> bool:
    for day in range(min(editor.days[place])):
        for change in _changes(editor, place, day):
            effect = editor.effect(change)
            if (
                effect
                and effect.missed == 0
                and effect.cost <= relaxed_limit(0.0)
                and _is_sooner(editor, change, overdue)
            ):
                editor.apply(change)
                return True
            if editor.spent:
                return False
    return False


def _is_sooner(editor: WeekEditor, change: Change, overdue: list[int]) -> bool:
    """Whether the overdue customers wait less in all."""
    after = editor.days_after(change)
    return sum(min(after[place]) - min(editor.days[place]) for place in overdue if place in after) < 0


def _changes(editor: WeekEditor, place: int, day: int) -> Iterator[Change]:
    if editor.spent:
        return
    problem, first = editor.problem, min(editor.days[place])
    own = next(tour for tour in editor.tours if tour.day == first and place in tour.stops)
    earlier = [tour for tour in editor.tours if tour.day == day]
    yield _exchange([own], day, first)
    yield _exchange(earlier + [tour for tour in editor.tours if tour.day == first], day, first)
    for other in earlier:
        yield _exchange([own, other], day, first)
    patterns = listed_patterns(problem, problem.customer(place), np.full(problem.day_count, np.inf)).patterns
    overflow = [late for late in editor.days[place] if late == problem.day_count]
    made = len(editor.days[place]) - len(overflow)
    starting = np.flatnonzero((patterns.visits.argmax(axis=1) == day) & (patterns.visits.sum(axis=1) == made))
    for pattern in starting[np.argsort(patterns.cost[starting], kind="stable")[:DAY_SETS_TRIED]]:
        if change := editor.revisit(place, np.flatnonzero(patterns.visits[pattern]).tolist() + overflow):
            yield change


def _exchange(tours: list[Tour], one: int, other: int) -> Change:
    return Change(tours, [tour._replace(day=one + other - tour.day) for tour in tours])
