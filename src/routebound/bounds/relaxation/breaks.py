"""Breaks in the bounds, by a working clock: the time of day, less the breaks that are behind a route.

A break is behind a route once it was taken, or if the route left too late to need it. On that clock no leg is
interrupted, so a route is timed as if it had no breaks. They show in the windows, and in the times at its two ends.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from routebound.core.tolerance import relaxed_limit


class BreakWindow(NamedTuple):
    duration: float
    opens: float
    closes: float


class Spell(NamedTuple):
    """The times of day between which a route can be at a place with breaks of so much `rest` behind it."""

    rest: float
    since: float
    until: float


class WorkingClock:
    """It leaves out the breaks that no route of this shift needs, and those that may come out of turn."""

    def __init__(self, breaks: Iterable[BreakWindow], opens: float, closes: float) -> None:
        self._opens = opens
        self._closes = closes
        self.spells = [Spell(0.0, -math.inf, math.inf)]
        free_from = opens
        last_closes = -math.inf
        for own in breaks:
            if own.opens >= free_from and last_closes <= own.closes < closes:
                free_from = own.opens + own.duration
                last_closes = own.closes
                before = self.spells.pop()._replace(until=relaxed_limit(own.closes))
                self.spells += [before, Spell(before.rest + own.duration, -relaxed_limit(-free_from), math.inf)]

    def latest_departure(self, clock: np.ndarray) -> np.ndarray:
        """The time of day of a route that leaves by this working time."""
        return np.max([np.where(clock + rest >= since, clock + rest, clock) for rest, since, _ in self.spells], axis=0)

    def earliest_end(self, clock: np.ndarray) -> np.ndarray:
        """The time of day of a route that ends at this working time or later."""
        ends = [np.where(clock + rest <= until, clock + rest, np.inf) for rest, _, until in self.spells]
        return np.min(ends, axis=0)

    def work_within(self, duration: float) -> float:
        """A route that drives and serves for longer than this passes the `duration` by at least as much."""
        return max(work for work, _ in self._duties(duration))

    def rest_for_work(self, duration: float) -> tuple[float, float]:
        """The most work that needs no break, and the least rest for each time unit more, within this `duration`."""
        duties = self._duties(duration)
        unbroken = max(work for work, rest in duties if not rest)
        return unbroken, min((rest / (work - unbroken) for work, rest in duties if work > unbroken), default=0.0)

    def _duties(self, duration: float) -> list[tuple[float, float]]:
        """For each spell in which a route may leave and each in which it may end, its most work and its rest."""
        duties = []
        for number, first in enumerate(self.spells):
            for last in self.spells[number:]:
                longest = min(last.until, self._closes) - max(first.since, self._opens)
                rest = last.rest - first.rest
                duties.append((min(duration, longest) - rest, rest))
        return duties
