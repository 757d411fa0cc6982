"""The last repair, for what the allocation cannot see: room in finished routes, and visits that do not pay."""

from collections.abc import Iterable, Iterator

import numpy as np

from routebound.instances.choices import Choices
from routebound.orchestration.draft import Draft

DAY_SETS_TRIED = 30


def place_leftovers(draft: Draft, choices: dict[int, Choices], missed: Iterable[str]) -> Iterator[tuple[int, int, str]]:
    """Yields the day, the customer and the reason of each change."""
    problem = draft.problem
    optional = [place for place in choices if problem.customer(place).skip_cost is not None]
    for place in optional:
        if (days := draft.days[place]) and _improve(draft, place, [[]]):
            yield min(days), place, "repair: its visits cost more than skipping it, so it is skipped"
    late = sorted((problem.place_number[name] for name in missed), key=lambda p: not problem.customer(p).overdue)
    for place in late + [place for place in optional if not draft.days[place]]:
        days = draft.days[place]
        if not draft.spent and _improve(draft, place, _fuller_day_sets(choices[place], days)):
            names = ", ".join(str(problem.day_name(day)) for day in sorted(draft.days[place]))
            yield (
                min(set(draft.days[place]).difference(days)),
                place,
                f"repair: the finished routes have room for it, so it is visited on {names}",
            )


def _fuller_day_sets(choices: Choices, days: list[int]) -> list[list[int]]:
    """Those that need fewest new visits come first, then the cheapest."""
    new = choices.visits.sum(axis=1) - choices.visits[:, days].sum(axis=1)
    order = np.lexsort((choices.cost, new))
    return [np.flatnonzero(choices.visits[choice]).tolist() for choice in order[new[order] > 0][:DAY_SETS_TRIED]]


def _improve(draft: Draft, place: int, day_sets: list[list[int]]) -> bool:
    """Take the best of these sets of days if it misses fewer visits, or as many and costs less."""
    changes = [change for days in day_sets if not draft.spent and (change := draft.revisit(place, days))]
    gains = [(effect, change) for change in changes if (effect := draft.effect(change)) and effect < (0, -1e-9)]
    if gains:
        draft.apply(min(gains, key=lambda gain: gain[0])[1])
    return bool(gains)
