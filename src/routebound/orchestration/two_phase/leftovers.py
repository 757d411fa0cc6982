"""The last repair, for what the allocation cannot see: room in finished routes, and visits that do not pay."""

from collections.abc import Iterable, Iterator

import numpy as np

from routebound.core.tolerance import NEGLIGIBLE
from routebound.evaluation.patterns import CustomerPatterns
from routebound.orchestration.week.editor import WeekEditor

DAY_SETS_TRIED = 30


def place_leftovers(
    editor: WeekEditor, patterns: dict[int, CustomerPatterns], missed: Iterable[str]
) -> Iterator[tuple[int, int, str]]:
    """Yields the day, the customer and the reason of each change."""
    problem = editor.problem
    optional = [place for place in patterns if problem.customer(place).skip_cost is not None]
    for place in optional:
        if (days := editor.days[place]) and _improve(editor, place, [[]]):
            yield min(days), place, "repair: its visits cost more than skipping it, so it is skipped"
    late = sorted((problem.place_number[name] for name in missed), key=lambda p: not problem.customer(p).overdue)
    for place in late + [place for place in optional if not editor.days[place]]:
        days = editor.days[place]
        if not editor.spent and _improve(editor, place, _fuller_day_sets(patterns[place], days)):
            names = ", ".join(map(problem.day_label, sorted(editor.days[place])))
            yield (
                min(set(editor.days[place]).difference(days)),
                place,
                f"repair: the finished routes have room for it, so it is visited on {names}",
            )


def _fuller_day_sets(patterns: CustomerPatterns, days: list[int]) -> list[list[int]]:
    """Those that need fewest new visits come first, then the cheapest."""
    new = patterns.visits.sum(axis=1) - patterns.visits[:, days].sum(axis=1)
    order = np.lexsort((patterns.cost, new))
    return [np.flatnonzero(patterns.visits[pattern]).tolist() for pattern in order[new[order] > 0][:DAY_SETS_TRIED]]


def _improve(editor: WeekEditor, place: int, day_sets: list[list[int]]) -> bool:
    """Take the best of these sets of days if it misses fewer visits, or as many and costs less."""
    changes = [change for days in day_sets if not editor.spent and (change := editor.revisit(place, days))]
    effects = [(editor.effect(change), change) for change in changes]
    gains = [(effect, change) for effect, change in effects if effect and effect < (0, -NEGLIGIBLE)]
    if gains:
        editor.apply(min(gains, key=lambda gain: gain[0])[1])
    return bool(gains)
