"""The sets of days within one week that a customer's `frequency`, `min_gap` or `patterns` allow.

A set is a bit mask. One that lacks visits is allowed too, for partial plans. A week may be hundreds of days long, so
each list comes with a limit on its length.
"""

import functools
import random
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from routebound.core.problem import Problem
from routebound.core.problem.parts import Customer

# A sample has this many sets drawn by chance beside the regular ones, and this many of each of those at most.
_DRAWN_SETS = 400
_MOST_REGULAR_SETS = 1_500


class WeekRules(NamedTuple):
    length: int
    frequency: int
    gap: int
    patterns: tuple[int, ...]
    usable: int  # the days on which a visit is possible

    @classmethod
    def of(cls, problem: Problem, customer: Customer, usable: Iterable[int]) -> "WeekRules":
        names = problem.days or ()
        patterns = tuple(mask_of(map(names.index, pattern)) for pattern in customer.patterns or ())
        return cls(problem.week_length, customer.frequency, customer.min_gap, patterns, mask_of(usable))

    def missing(self, days: int) -> int | None:
        """How many visits a set lacks; None if it is not allowed."""
        if days & ~self.usable:
            return None
        if self.patterns:
            return min(((own & ~days).bit_count() for own in self.patterns if not days & ~own), default=None)
        visited = days_in(days) if self.gap > 1 and days.bit_count() > 1 else []
        if visited and any(b - a < self.gap for a, b in pairwise([*visited, visited[0] + self.length])):
            return None
        return max(0, self.frequency - days.bit_count())


def mask_of(days: Iterable[int]) -> int:
    return sum(1 << int(day) for day in set(days))


def days_in(mask: int) -> list[int]:
    return [day for day in range(mask.bit_length()) if mask >> day & 1]


@functools.lru_cache(maxsize=512)
def all_sets(rules: WeekRules, extra_visits: bool, most: int) -> tuple[int, ...] | None:
    """In ascending order; None if there are more than `most`. `extra_visits` are those beyond the frequency."""
    found = [0]
    usable = days_in(rules.usable)
    for days in found:
        if extra_visits or rules.patterns or days.bit_count() < rules.frequency:
            longer = (days | 1 << day for day in usable if day >= days.bit_length())
            found += [own for own in longer if rules.missing(own) is not None]
        if len(found) > most:
            return None
    return tuple(sorted(found))


@functools.lru_cache(maxsize=512)
def sampled_sets(rules: WeekRules, extra_visits: bool) -> tuple[int, ...]:
    """Well-spread sets, the most regular first. If any set lacks no visit, then so does one of these."""
    rng = random.Random(0)
    if rules.patterns:
        whole = [pattern & rules.usable for pattern in rules.patterns]
    else:
        whole = _regular_sets(rules, rng)
        usable = days_in(rules.usable)
        whole += [_greedy(rules, rng.sample(usable, len(usable)), rules.frequency) for _ in range(_DRAWN_SETS)]
        whole += _sets_with_extra_visits(rules, rng) if extra_visits else []
    single = [1 << day for day in days_in(rules.usable)]
    parts = [_part_of(days, rng) for days in rng.choices(whole, k=_DRAWN_SETS)] if whole else []
    return tuple(days for days in dict.fromkeys([0, *whole, *single, *parts]) if rules.missing(days) is not None)


def _regular_sets(rules: WeekRules, rng: random.Random) -> list[int]:
    """From each day, visits at equal steps: the widest step first, and last the narrowest, which fits the most."""
    starts = days_in(rules.usable)
    rng.shuffle(starts)
    widest = rules.length / rules.frequency
    between = range(int(widest), rules.gap, -1) if rules.frequency > 1 else range(0)
    steps = [widest, *between[:: 1 + len(between) * len(starts) // _MOST_REGULAR_SETS], rules.gap]
    return [_stepped(rules, start, max(step, rules.gap), rules.frequency) for step in steps for start in starts]


def _sets_with_extra_visits(rules: WeekRules, rng: random.Random) -> list[int]:
    """A visit every so many days, as stock that builds up calls for."""
    steps = range(rules.gap, rules.length // rules.frequency + 1)
    starts_each = max(1, _MOST_REGULAR_SETS // max(1, len(steps)))
    return [
        _stepped(rules, start, step, -(-(rules.length - start) // step))
        for step in steps
        for start in rng.sample(range(step), min(step, starts_each))
    ]


def _stepped(rules: WeekRules, start: int, step: float, most: int) -> int:
    """Each visit on the first usable day once it is due, round the end of the week too."""
    visited: list[int] = []
    for day in range(start, start + rules.length):
        if len(visited) == most or (visited and visited[0] + rules.length - day < rules.gap):
            break
        due = not visited or day >= max(start + int(len(visited) * step), visited[-1] + rules.gap)
        if due and rules.usable >> day % rules.length & 1:
            visited.append(day)
    return mask_of(day % rules.length for day in visited)


def _greedy(rules: WeekRules, candidates: Iterable[int], most: int) -> int:
    days = 0
    too_close: set[int] = set()
    reach = min(rules.gap, rules.length)
    for day in candidates:
        if days.bit_count() == most:
            break
        if day not in too_close:
            days |= 1 << day
            too_close.update(near % rules.length for near in range(day - reach + 1, day + reach))
    return days


def cheapest_first_set(rules: WeekRules, costs: Iterable[float]) -> int:
    """The cheapest days that keep the gap, taken one by one."""
    cost_of = dict(enumerate(costs))
    return _greedy(rules, sorted(days_in(rules.usable), key=cost_of.__getitem__), rules.frequency)


def _part_of(days: int, rng: random.Random) -> int:
    """Most parts lack only a visit or two."""
    visited = days_in(days)
    dropped = min(len(visited), rng.choice([1, 1, 2, rng.randint(0, len(visited))]))
    return mask_of(rng.sample(visited, len(visited) - dropped))
