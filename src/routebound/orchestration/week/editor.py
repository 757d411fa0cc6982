"""A week's plan that takes small changes, and says what each would cost."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from routebound.core.checker.changes import visit_changes
from routebound.core.checker.plan_check import unit_charges
from routebound.core.checker.units import numbered_tours
from routebound.core.checker.visits import Ledger, gap_shortfall, ledger, missing_visits
from routebound.core.problem import Problem
from routebound.core.problem.cost_terms import weighted_cost
from routebound.core.problem.plan import Tour, with_end_reloads, without_empty_trips
from routebound.evaluation.arrays import RouteData
from routebound.evaluation.data import ProblemData
from routebound.evaluation.insertion import with_customer
from routebound.evaluation.route_cost import feasible_cost
from routebound.evaluation.travel import Travel

# The work after which an editor is spent, in stops looked at: a few seconds' worth.
STOPS_CHECKED = 500_000
# Finding who drives to this many stops takes as long as timing one.
_STOPS_A_CHECK = 4


class Change(NamedTuple):
    removed: list[Tour]
    added: list[Tour]


class Effect(NamedTuple):
    """By how much a change raises the number of missed visits, and the cost."""

    missed: int
    cost: float


def days_visited(tours: Iterable[Tour]) -> dict[int, list[int]]:
    """By place; empty for a place that no tour visits."""
    visited = defaultdict(list)
    for tour in tours:
        for stop in tour.stops:
            visited[stop].append(tour.day)
    return visited


class WeekEditor:
    """`spent` turns true when `stop` says so, or after a fixed amount of checking so that untimed runs end."""

    def __init__(self, problem: Problem, travel: Travel, tours: Iterable[Tour], stop: Callable[[], bool]) -> None:
        self.problem = problem
        self._data = ProblemData(problem, travel)
        self._stop = stop
        self.tours = self._numbered(list(tours))
        self.days = days_visited(self.tours)
        self._stops_checked = 0
        self._ledgers: dict[tuple[int, frozenset[int]], Ledger] = {}
        self._days: dict[int, RouteData] = {}

    @property
    def spent(self) -> bool:
        return self._stops_checked > STOPS_CHECKED or self._stop()

    def apply(self, change: Change) -> None:
        self.days.update(self.days_after(change))
        removed = set(change.removed)
        self.tours = self._numbered([tour for tour in self.tours if tour not in removed] + change.added)

    def effect(self, change: Change) -> Effect | None:
        """None if the change breaks a rule."""
        days = self.days_after(change)
        missed, cost = 0, 0.0
        for place, after in days.items():
            new, old = self._calendar(place, after), self._calendar(place, self.days[place])
            if new is None or old is None:
                return None
            missed, cost = missed + new.missed - old.missed, cost + new.cost - old.cost
        removed = set(change.removed)
        kept = [tour for tour in self.tours if tour not in removed]
        used = Counter((tour.vehicle, tour.day) for tour in kept + change.added)
        if not all(used[tour.vehicle, tour.day] <= self._data.count[tour.day, tour.vehicle] for tour in change.added):
            return None
        reloaded = [tour for tour in kept if not days.keys().isdisjoint(tour.stops)]
        cost += sum(self._cost(tour, days) for tour in change.added + reloaded)
        cost -= sum(self._cost(tour, {}) for tour in change.removed + reloaded)
        if cost < math.inf and self.problem.units_matter:
            cost += self._unit_cost(kept + change.added) - self._unit_cost(self.tours)
        return Effect(missed, cost) if cost < math.inf else None

    def _numbered(self, tours: list[Tour]) -> list[Tour]:
        if not self.problem.units_matter:
            return tours
        return list(numbered_tours(self.problem, dict(enumerate(tours))).tours.values())

    def _unit_cost(self, tours: list[Tour]) -> float:
        """The leases and the charges for changes. Infinite if a unit, or a customer's one vehicle, does not fit."""
        self._stops_checked += sum(len(tour.stops) for tour in tours) // _STOPS_A_CHECK
        numbered, violations, _ = numbered_tours(self.problem, dict(enumerate(tours)))
        if violations:
            return math.inf
        charges = unit_charges(self.problem, numbered.values(), visit_changes(self.problem, numbered.values()))
        return weighted_cost(self.problem.weights, {term: math.fsum(own) for term, own in charges.items()})

    def revisit(self, place: int, days: Sequence[int]) -> Change | None:
        """Visit a customer on just these days, each where it adds least. None if one has no room, or for a shipment."""
        if any(place in shipment for shipment in self.problem.shipments):
            return None
        calling = {tour.day: tour for tour in self.tours if place in tour.stops}
        change, after = Change([], []), {place: list(days)}
        for day in sorted({*days, *calling}):
            if day in days and day in calling and self._cost(calling[day], after) < math.inf:
                continue
            tours = [tour for tour in self.tours if tour.day == day and tour != calling.get(day)]
            if day in calling:
                change.removed.append(calling[day])
                others = (stop for stop in calling[day].stops if stop != place)
                if rest := without_empty_trips(others, self._data.depots, self.problem.vehicles[calling[day].vehicle]):
                    change.added.append(calling[day]._replace(stops=rest))
                    tours.append(change.added[-1])
            if day in days and not self._insert(place, day, tours, after, change):
                return None
        return change

    def _insert(self, place: int, day: int, tours: list[Tour], days: dict[int, list[int]], change: Change) -> bool:
        def added(pair: tuple[Tour | None, Tour]) -> float:
            cost = self._cost(pair[1], days)
            return cost - self._cost(pair[0], days) if pair[0] and cost < math.inf else cost

        best = min(self._insertions(place, day, tours, days), key=added, default=None)
        if best is None or not math.isfinite(added(best)):
            return False
        old, new = best
        if old in change.added:
            change.added.remove(old)
        elif old is not None:
            change.removed.append(old)
        change.added.append(new)
        return True

    def _insertions(
        self, place: int, day: int, tours: list[Tour], days: dict[int, list[int]]
    ) -> Iterator[tuple[Tour | None, Tour]]:
        """On each spare vehicle, and at the cheapest position of each tour: as the tour before and the tour after.

        A customer who has one vehicle for all its visits stays with it.
        """
        own = (
            next((tour for tour in self.tours if place in tour.stops), None) if self._data.same_vehicle[place] else None
        )
        used = Counter(tour.vehicle for tour in tours)
        if own is not None:
            tours = [tour for tour in tours if (tour.vehicle, tour.unit) == (own.vehicle, own.unit)]
        for vehicle, count in enumerate(self._data.count[day]):
            if used[vehicle] < count and (own is None or (vehicle == own.vehicle and not tours)):
                yield from ((None, tour) for tour in with_end_reloads(self.problem, Tour(vehicle, (place,), day)))
        for tour in tours:
            loaded = self._loaded(day, (*tour.stops, place), days)
            if stops := with_customer(loaded, tour.vehicle, tour.stops, place):
                yield tour, tour._replace(stops=stops)

    def days_after(self, change: Change) -> dict[int, list[int]]:
        """For the customers whose days change."""
        gone, new = days_visited(change.removed), days_visited(change.added)
        places = [place for place in {*gone, *new} if sorted(gone[place]) != sorted(new[place])]
        places = [place for place in places if place >= len(self.problem.depots)]
        return {place: [day for day in self.days[place] if day not in gone[place]] + new[place] for place in places}

    def _calendar(self, place: int, days: list[int]) -> Effect | None:
        problem, customer, book = self.problem, self.problem.customer(place), self._ledger(place, days)
        cost = book.visits + book.shortage + book.excess + book.holding
        if customer.skip_cost is not None and not days:
            return Effect(0, cost + customer.skip_cost)
        real = sorted(day for day in days if day < problem.day_count)
        missed = missing_visits(problem, customer, real)
        if missed is None or len(set(days)) < len(days) or gap_shortfall(problem, customer, real):
            return None
        return None if missed and customer.skip_cost is not None else Effect(missed, cost)

    def _ledger(self, place: int, days: list[int]) -> Ledger:
        key = (place, frozenset(days))
        if key not in self._ledgers:
            self._ledgers[key] = ledger(self.problem, self.problem.customer(place), days)
        return self._ledgers[key]

    def _cost(self, tour: Tour, days: dict[int, list[int]]) -> float:
        """Infinite if the tour breaks a rule."""
        return feasible_cost(self._loaded(tour.day, tour.stops, days), tour.vehicle, tour.stops)

    def _loaded(self, day: int, stops: Sequence[int], days: dict[int, list[int]]) -> RouteData:
        """The day's arrays with these stops' stock as their demand. `days` overrides the days of some customers."""
        if day not in self._days:
            own = self._data.route_data(day)
            self._days[day] = own._replace(sites=own.sites._replace(demand=own.sites.demand.copy()))
        sites = self._days[day].sites
        for stop in stops:
            if sites.has_stock[stop]:
                sites.demand[stop] = self._ledger(stop, days.get(stop, self.days[stop])).loads[day]
        self._stops_checked += len(stops)
        return self._days[day]
