"""Among plans of equal cost, one whose days are more alike in visits and routes.

Whole routes move to another day of the week, or to other weeks, together with all the routes that must move with them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from routebound.core.checker.route_check import check_route
from routebound.core.problem.plan import NOT_NUMBERED, Tour, in_plan_order
from routebound.core.run import Run
from routebound.core.run.state import unevenness
from routebound.core.tolerance import LEAST_GAIN
from routebound.evaluation.data import ProblemData

# The work allowed, in visits looked at: a few tenths of a second.
_VISITS_LOOKED_AT = 600_000
# Timing a visit afresh is as much work as looking at so many.
_WORK_OF_TIMING = 20


def level_days(data: ProblemData, run: Run) -> None:
    if data.days > 1 and run.best is not None and not run.deadline.interrupted:
        leveller = _Leveller(data, run)
        if leveller.improve():
            run.offer(leveller.tours)


class _Leveller:
    """Tours are known by their number. A `shift` is a list that gives each day's new day."""

    def __init__(self, data: ProblemData, run: Run) -> None:
        assert run.best is not None
        self._data = data
        self.tours = in_plan_order(run.best.tours)
        self._routes = run.best.verdict.routes
        self._customers = [[stop for stop in tour.stops if stop >= data.depots] for tour in self.tours]
        self._tours_of = defaultdict(list)
        for number, customers in enumerate(self._customers):
            for place in customers:
                self._tours_of[place].append(number)
        self._pattern_costs: dict[int, dict[frozenset[int], tuple[float, int]]] = {}
        self._work_left = _VISITS_LOOKED_AT
        self._count()
        # A vehicle more on the busiest day would add to the horizon's cost.
        busiest = [max(self._in_use[day, kind] for day in range(data.days)) for kind in range(len(data.vehicles))]
        self._limit = np.where(data.vehicles["horizon_cost"] > 0, np.minimum(data.count, busiest), data.count)

    def improve(self) -> bool:
        improved = False
        while self._work_left > 0 and self._make_a_pass():
            improved = True
        return improved

    def _count(self) -> None:
        self._visits = [0] * self._data.days
        self._route_counts = [0] * self._data.days
        for tour, customers in zip(self.tours, self._customers, strict=True):
            self._visits[tour.day] += len(customers)
            self._route_counts[tour.day] += 1
        self._in_use = Counter((tour.day, tour.vehicle) for tour in self.tours)
        self._driving = {(tour.day, tour.vehicle, tour.unit): number for number, tour in enumerate(self.tours)}
        self._work_left -= len(self.tours)

    def _make_a_pass(self) -> bool:
        moved = False
        for shift in self._shifts():
            tried: set[int] = set()
            for number in sorted(range(len(self.tours)), key=lambda own: -self._visits[self.tours[own].day]):
                if self._work_left <= 0:
                    return moved
                day = self.tours[number].day
                if number in tried or self._visits[shift[day]] >= self._visits[day]:
                    continue
                group = {number}
                if self._close(group, shift) and self._is_leveller(group, shift) and self._is_free(group, shift):
                    for member in group:
                        self.tours[member] = self.tours[member]._replace(day=shift[self.tours[member].day])
                    self._count()
                    moved = True
                tried |= group
            self._work_left -= len(self.tours)
        return moved

    def _shifts(self) -> Iterator[list[int]]:
        """Each exchange of two days of the week, the most unlike first; then each delay by whole weeks."""
        days = range(self._data.days)
        length = self._data.week_length
        by_visits = sorted(range(length), key=lambda weekday: sum(self._visits[weekday::length]))
        for apart in range(length - 1, 0, -1):
            for light, heavy in zip(by_visits, by_visits[apart:], strict=False):
                steps = {light: heavy - light, heavy: light - heavy}
                yield [day + steps.get(day % length, 0) for day in days]
        for delay in range(length, len(days), length):
            yield [(day + delay) % len(days) for day in days]

    def _close(self, group: set[int], shift: list[int]) -> bool:
        """Add the tours that must move with those of the group. False if some customer's days cannot be kept."""
        waiting = list(group)
        while waiting:
            number = waiting.pop()
            tour = self.tours[number]
            needed = []
            if tour.unit != NOT_NUMBERED and (key := (shift[tour.day], tour.vehicle, tour.unit)) in self._driving:
                needed.append(self._driving[key])
            for place in self._customers[number]:
                if not self._keeps_its_price(place, group, shift):
                    others = [own for own in self._tours_of[place] if shift[self.tours[own].day] != self.tours[own].day]
                    if group.issuperset(others):
                        return False
                    needed += others
            for other in set(needed) - group:
                group.add(other)
                waiting.append(other)
        return True

    def _keeps_its_price(self, place: int, group: set[int], shift: list[int]) -> bool:
        numbers = self._tours_of[place]
        self._work_left -= len(numbers)
        days = [self.tours[number].day for number in numbers]
        before = frozenset(days)
        after = frozenset(shift[day] if number in group else day for number, day in zip(numbers, days, strict=True))
        # What a visit takes from a stock, and whether a vehicle is the former one, both depend on the day.
        if self._data.sites[0].has_stock[place] or self._data.former.change_cost[place]:
            return False
        if after == before:
            return True
        if len(after) < len(before):
            return False
        costs = self._costs_of_patterns(place)
        return after in costs and costs[after] == costs.get(before)

    def _costs_of_patterns(self, place: int) -> dict[frozenset[int], tuple[float, int]]:
        patterns = self._data.patterns[place - self._data.depots]
        if id(patterns) not in self._pattern_costs:
            days = (frozenset(np.flatnonzero(visits).tolist()) for visits in patterns.visits)
            prices = zip(patterns.cost.tolist(), patterns.missing.tolist(), strict=True)
            self._pattern_costs[id(patterns)] = dict(zip(days, prices, strict=True))
            self._work_left -= len(patterns.cost)
        return self._pattern_costs[id(patterns)]

    def _is_leveller(self, group: set[int], shift: list[int]) -> bool:
        visits = self._visits.copy()
        routes = self._route_counts.copy()
        for number in group:
            day = self.tours[number].day
            visits[day] -= len(self._customers[number])
            visits[shift[day]] += len(self._customers[number])
            routes[day] -= 1
            routes[shift[day]] += 1
        return unevenness(visits, routes) < (1 - LEAST_GAIN) * unevenness(self._visits, self._route_counts)

    def _is_free(self, group: set[int], shift: list[int]) -> bool:
        """Whether each tour has a vehicle on its new day, and costs there what it did."""
        moved = {number: self.tours[number]._replace(day=shift[self.tours[number].day]) for number in group}
        change = Counter((tour.day, tour.vehicle) for tour in moved.values())
        change.subtract((self.tours[number].day, self.tours[number].vehicle) for number in group)
        if any(more > 0 and self._in_use[key] + more > self._limit[key] for key, more in change.items()):
            return False
        # A tour that joined the group late may have spoilt the days of a customer who had passed.
        places = {place for number in group for place in self._customers[number]}
        if not all(self._keeps_its_price(place, group, shift) for place in places):
            return False
        return all(self._costs_the_same(number, tour) for number, tour in moved.items())

    def _costs_the_same(self, number: int, moved: Tour) -> bool:
        problem = self._data.problem
        customers = [problem.customer(place) for place in self._customers[number]]
        if all(customer.windows_by_day is None for customer in customers):
            return True
        self._work_left -= _WORK_OF_TIMING * len(customers)
        route = self._routes[number]
        check = check_route(problem, moved, [stop.load for stop in route.stops])
        return not check.violations and check.route.cost == route.cost
