"""Visit those who missed a visit last week as early as costs nothing."""

from collections.abc import Iterator

import numpy as np

from routebound.core.deadline import Deadline
from routebound.core.plan import Tour
from routebound.core.problem import Problem
from routebound.core.tolerance import slack
from routebound.instances.choices import customer_choices
from routebound.instances.travel import travel_of
from routebound.orchestration.draft import Change, Draft, days_visited

DAY_SETS_TRIED = 20


def brought_forward(problem: Problem, tours: tuple[Tour, ...], deadline: Deadline) -> tuple[Tour, ...]:
    """Exchange days, exchange routes between days, or move the customer alone, where no visit or money is lost."""
    visited = days_visited(tours)
    overdue = [place for place in problem.customer_places if problem.customer(place).overdue]
    overdue = [place for place in overdue if min(visited[place], default=problem.day_count) < problem.day_count]
    if not any(min(visited[place]) for place in overdue):
        return tours
    draft = Draft(problem, travel_of(problem, dense_limit=0), tours, lambda: deadline.remaining == 0)
    moved = True
    while moved:
        moved = any([_bring_forward(draft, place, overdue) for place in overdue])  # noqa: C419 - each must be tried
    return tuple(draft.tours)


def _bring_forward(draft: Draft, place: int, overdue: list[int]) -> bool:
    for day in range(min(draft.days[place])):
        for change in _changes(draft, place, day):
            effect = draft.effect(change)
            if effect and effect.missed == 0 and effect.cost <= slack(0.0) and _is_sooner(draft, change, overdue):
                draft.apply(change)
                return True
            if draft.spent:
                return False
    return False


def _is_sooner(draft: Draft, change: Change, overdue: list[int]) -> bool:
    """Whether the overdue customers wait less in all."""
    after = draft.days_after(change)
    return sum(min(after[place]) - min(draft.days[place]) for place in overdue if place in after) < 0


def _changes(draft: Draft, place: int, day: int) -> Iterator[Change]:
    if draft.spent:
        return
    problem, first = draft.problem, min(draft.days[place])
    own = next(tour for tour in draft.tours if tour.day == first and place in tour.stops)
    earlier = [tour for tour in draft.tours if tour.day == day]
    yield _exchange([own], day, first)
    yield _exchange(earlier + [tour for tour in draft.tours if tour.day == first], day, first)
    for other in earlier:
        yield _exchange([own, other], day, first)
    choices = customer_choices(problem, problem.customer(place), np.full(problem.day_count, np.inf))
    overflow = [late for late in draft.days[place] if late == problem.day_count]
    made = len(draft.days[place]) - len(overflow)
    starting = np.flatnonzero((choices.visits.argmax(axis=1) == day) & (choices.visits.sum(axis=1) == made))
    for choice in starting[np.argsort(choices.cost[starting], kind="stable")[:DAY_SETS_TRIED]]:
        if change := draft.revisit(place, np.flatnonzero(choices.visits[choice]).tolist() + overflow):
            yield change


def _exchange(tours: list[Tour], one: int, other: int) -> Change:
    return Change(tours, [tour._replace(day=one + other - tour.day) for tour in tours])
