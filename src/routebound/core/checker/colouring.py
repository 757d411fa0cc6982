"""Share out sets of days among the fewest vehicles, none of which works a day twice. This is graph colouring.

A set of days is a bit mask, and a vehicle's calendar is the union of the sets that it has.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# The comparisons of a set with a calendar after which the search gives up: about half a second.
_MOST_COMPARISONS = 4_000_000
# The first attempt may make this many, and each later one twice as many as the last.
_FIRST_COMPARISONS = 20_000


class Colouring(NamedTuple):
    vehicle_of: list[int]  # for each set; the calendars given are the first vehicles
    least: bool  # whether it is proven that no fewer vehicles will do


def fewest_vehicles(calendars: Sequence[int], sets: Sequence[int]) -> Colouring:
    """`calendars` are those of the vehicles that are in use already."""
    best = _first_fit(calendars, sets)
    busiest = max(Counter(day for days in (*calendars, *sets) for day in _days_in(days)).values(), default=0)
    # A single day always finds a free vehicle, as there are as many as the busiest day needs.
    search = _Backtracking(Counter(days for days in sets if days.bit_count() > 1))
    while (fewer := max(best, default=0)) >= max(busiest, len(calendars), 1):
        placed = search.fit([*calendars, *[0] * (fewer - len(calendars))])
        if placed is None:
            return Colouring(best, not search.gave_up)
        best = _first_fit(calendars, sets, placed)
    return Colouring(best, True)


def _days_in(days: int) -> Iterator[int]:
    while days:
        lowest = days & -days
        yield lowest
        days ^= lowest


def _first_fit(given: Sequence[int], sets: Sequence[int], placed: Sequence[tuple[int, int]] = ()) -> list[int]:
    """The largest sets first, each to the vehicle that `placed` names for it, or else to the first that is free."""
    calendars = [*given, *[0] * len(sets)]
    named: dict[int, list[int]] = {}
    for days, vehicle in sorted(placed, reverse=True):
        named.setdefault(days, []).append(vehicle)
    vehicle_of = [0] * len(sets)
    last_tried: dict[int, int] = {}
    for number in sorted(range(len(sets)), key=lambda number: -sets[number].bit_count()):
        days = sets[number]
        vehicle = named[days].pop() if named.get(days) else last_tried.get(days, 0)
        while calendars[vehicle] & days:
            vehicle += 1
        calendars[vehicle] |= days
        vehicle_of[number] = last_tried[days] = vehicle
    return vehicle_of


class _Backtracking:
    """Places the set with the least room first. It restarts now and then, with the sets that failed most in front."""

    def __init__(self, sets: Counter[int]) -> None:
        self._sets = sets
        self._failures: Counter[int] = Counter()
        self._comparisons = 0
        self.gave_up = False

    def fit(self, calendars: list[int]) -> list[tuple[int, int]] | None:
        """Each set with its vehicle, or None if no way is found."""
        allowed = _FIRST_COMPARISONS
        while self._comparisons < _MOST_COMPARISONS:
            limit = min(self._comparisons + allowed, _MOST_COMPARISONS)
            placed = self._attempt(list(calendars), limit)
            if placed is not None or self._comparisons < limit:
                return placed
            allowed *= 2
        self.gave_up = True
        return None

    def _attempt(self, calendars: list[int], limit: int) -> list[tuple[int, int]] | None:
        waiting = self._sets.copy()
        placed: list[tuple[int, int]] = []
        untried: list[list[tuple[int, int]]] = []
        while len(placed) < self._sets.total():
            if self._comparisons >= limit:
                return None
            untried.append(self._options(calendars, waiting))
            while not untried[-1]:
                untried.pop()
                if not placed:
                    return None
                days, vehicle = placed.pop()
                calendars[vehicle] ^= days
                waiting[days] += 1
            days, vehicle = untried[-1].pop()
            calendars[vehicle] |= days
            waiting[days] -= 1
            placed.append((days, vehicle))
        return placed

    def _options(self, calendars: list[int], waiting: Counter[int]) -> list[tuple[int, int]]:
        """The ways to place the next set, the fullest calendar last. Vehicles with the same calendar count once."""
        alike = Counter(calendars)
        room = {
            days: sum(count for calendar, count in alike.items() if not calendar & days) - left
            for days, left in waiting.items()
            if left
        }
        self._comparisons += len(room) * len(alike) + len(calendars)
        days = min(room, key=lambda days: ((room[days] + 1) / (1 + self._failures[days]), -days.bit_count()))
        if room[days] < 0:
            self._failures[days] += 1
            return []
        free = sorted((calendar for calendar in alike if not calendar & days), key=int.bit_count)
        return [(days, calendars.index(calendar)) for calendar in free]
