"""Which vehicle of its type drives each route. Numbers that a plan gives are judged, and the others are chosen."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from routebound.core.checker.colouring import fewest_vehicles
from routebound.core.checker.verdict import Violation
from routebound.core.problem import Problem
from routebound.core.problem.plan import NOT_NUMBERED, Tour, day_number

_MOST_NAMED = 5
# What a change without a price weighs: enough to break a tie.
_FREE_CHANGE = 1e-9


class NumberedTours(NamedTuple):
    """`tours` are by their number in the plan, and each has its unit."""

    tours: dict[int, Tour]
    violations: list[Violation]
    notes: list[str]


@dataclass(eq=False)
class _Roster:
    """Routes that one vehicle must drive. `days` is a bit mask, and `customers` are those who tie the routes."""

    vehicle: int
    unit: int
    days: int
    routes: list[int]
    customers: list[str] = field(default_factory=list)

    def can_join(self, other: "_Roster") -> bool:
        same_unit_is_possible = NOT_NUMBERED in (self.unit, other.unit)
        return self.vehicle == other.vehicle and same_unit_is_possible and not self.days & other.days

    def join(self, other: "_Roster") -> None:
        self.unit = max(self.unit, other.unit)
        self.days |= other.days
        self.routes += other.routes
        self.customers += other.customers


_Wish = tuple[_Roster, int]


def numbered_tours(problem: Problem, tours: Mapping[int, Tour]) -> NumberedTours:
    """Where the numbers bind nothing, a wrong one is only replaced. The overflow day is numbered by itself."""
    real = _numbered(problem, {number: tour for number, tour in tours.items() if tour.day < problem.day_count})
    extra = _numbered(problem, {number: tour for number, tour in tours.items() if tour.day == problem.day_count})
    both = real.tours | extra.tours
    return NumberedTours({number: both[number] for number in tours}, real.violations + extra.violations, real.notes)


def _numbered(problem: Problem, tours: Mapping[int, Tour]) -> NumberedTours:
    roster_of, violations = _given_rosters(problem, tours)
    violations += _tie_by_customers(problem, tours, roster_of)
    by_type = defaultdict(list)
    for roster in dict.fromkeys(roster_of.values()):
        by_type[roster.vehicle].append(roster)
    notes = []
    for kind, rosters in by_type.items():
        chosen = [roster for roster in rosters if roster.unit == NOT_NUMBERED]
        if not _number(rosters, _former_units(problem, tours, chosen), problem):
            notes.append(
                f"The routes of {problem.vehicles[kind].id!r} lack units, and fewer vehicles than those counted here "
                "may do; give each route its unit."
            )
        violations += _too_few_vehicles(problem, rosters, chosen)
    numbered = {number: tour._replace(unit=roster_of[number].unit) for number, tour in tours.items()}
    return NumberedTours(numbered, violations, notes)


def _given_rosters(problem: Problem, tours: Mapping[int, Tour]) -> tuple[dict[int, _Roster], list[Violation]]:
    """By route, its roster: one for each unit that the plan names, and one for each other route."""
    named: dict[tuple[int, int], _Roster] = {}
    roster_of = {}
    violations = []
    for number, tour in tours.items():
        own = roster_of[number] = _Roster(tour.vehicle, NOT_NUMBERED, 1 << tour.day, [number])
        if tour.unit == NOT_NUMBERED:
            continue
        roster = named.get((tour.vehicle, tour.unit), _Roster(tour.vehicle, tour.unit, 0, []))
        fault = _unit_fault(problem, tour, roster)
        if fault and not problem.units_matter:
            continue
        if fault:
            violations.append(Violation(kind="unit", message=f"route {number}: {fault}", size=1, route=number))
        roster.join(own)
        roster_of[number] = named[tour.vehicle, tour.unit] = roster
    return roster_of, violations


def _unit_fault(problem: Problem, tour: Tour, roster: _Roster) -> str | None:
    vehicle = problem.vehicles[tour.vehicle]
    if vehicle.count is not None and tour.unit >= vehicle.count:
        return f"there is no unit {tour.unit + 1} of {vehicle.id!r}, whose count is {vehicle.count}"
    if roster.days >> tour.day & 1:
        return f"unit {tour.unit + 1} of {vehicle.id!r} drives another route{problem.on_day(tour.day)}"
    return None


def _tie_by_customers(problem: Problem, tours: Mapping[int, Tour], roster_of: dict[int, _Roster]) -> list[Violation]:
    """Join the rosters that call at a `same_vehicle` customer."""
    calls: dict[int, dict[int, int]] = {place: {} for place in problem.same_vehicle_places}
    for number, tour in tours.items() if calls else ():
        for stop in tour.stops:
            if stop in calls:
                calls[stop].setdefault(tour.day, number)
    violations = []
    for place, route_on in calls.items():
        name = problem.places[place].id
        routes = [route_on[day] for day in sorted(route_on)]
        strays = []
        for number in routes[1:]:
            roster = roster_of[routes[0]]
            other = roster_of[number]
            if other is not roster and roster.can_join(other):
                roster.join(other)
                roster.customers.append(name)
                roster_of.update(dict.fromkeys(other.routes, roster))
            elif other is not roster:
                strays.append(number)
        if strays:
            first, second = ((tours[number], roster_of[number]) for number in (routes[0], strays[0]))
            message = f"{name!r} needs the same vehicle at each visit, but {_difference(problem, *first, *second)}"
            violations.append(Violation(kind="same_vehicle", message=message, size=len(strays), customer=name))
    return violations


def _difference(problem: Problem, one: Tour, roster: _Roster, other: Tour, other_roster: _Roster) -> str:
    def driver(tour: Tour, own: _Roster) -> str:
        unit = "" if own.unit == NOT_NUMBERED else f"unit {own.unit + 1} of "
        return f"{unit}{problem.vehicles[tour.vehicle].id!r}{problem.on_day(tour.day)}"

    if one.vehicle != other.vehicle or NOT_NUMBERED not in (roster.unit, other_roster.unit):
        return f"gets {driver(one, roster)} and {driver(other, other_roster)}"
    clash = (roster.days & other_roster.days).bit_length() - 1
    return (
        f"one that called on {problem.day_label(one.day)} and on {problem.day_label(other.day)} "
        f"would have to drive two routes on {problem.day_label(clash)}"
    )


def _former_units(problem: Problem, tours: Mapping[int, Tour], rosters: list[_Roster]) -> dict[_Wish, float]:
    """What the customers of each roster would pay if it did not get the unit that they had."""
    wishes: dict[_Wish, float] = defaultdict(float)
    for roster in rosters if problem.has_former_plan else ():
        vehicle = problem.vehicles[roster.vehicle]
        for tour in map(tours.__getitem__, roster.routes):
            for customer in (problem.customer(stop) for stop in tour.stops if stop >= len(problem.depots)):
                for visit in customer.former_visits:
                    same = visit.vehicle == vehicle.id and day_number(problem, visit.day, visit.week) == tour.day
                    if same and (vehicle.count is None or visit.unit <= vehicle.count):
                        share = (customer.change_cost or _FREE_CHANGE) / len(customer.former_visits)
                        wishes[roster, visit.unit - 1] += share
    return wishes


def _number(rosters: list[_Roster], wishes: dict[_Wish, float], problem: Problem) -> bool:
    """Give each of one type's rosters a unit. False if fewer units might do.

    The rosters get their customers' former units, unless that takes more vehicles than there are, or than it is worth.
    """
    vehicle = problem.vehicles[rosters[0].vehicle]
    given = {roster: roster.unit for roster in rosters if roster.unit != NOT_NUMBERED}

    def cost(units: dict[_Roster, int]) -> tuple[bool, float]:
        too_many = vehicle.count is not None and max(units.values()) >= vehicle.count
        leases = problem.weights.fleet * vehicle.horizon_cost * len(set(units.values()))
        return too_many, leases - sum(wishes.get(wish, 0.0) for wish in units.items())

    units, least = _completed(given, rosters)
    if wishes:
        as_before, _ = _completed(_with_wishes(given, wishes), rosters)
        units = min(as_before, units, key=cost)
    for roster, unit in units.items():
        roster.unit = unit
    return least


def _calendars(units: Mapping[_Roster, int]) -> dict[int, int]:
    """By unit, the days on which it drives."""
    calendars: dict[int, int] = defaultdict(int)
    for roster, unit in units.items():
        calendars[unit] |= roster.days
    return calendars


def _with_wishes(given: dict[_Roster, int], wishes: dict[_Wish, float]) -> dict[_Roster, int]:
    """The dearest wishes first, each if its unit is free."""
    units = dict(given)
    calendars = _calendars(given)
    for roster, unit in sorted(wishes, key=wishes.__getitem__, reverse=True):
        if roster not in units and not calendars[unit] & roster.days:
            units[roster] = unit
            calendars[unit] |= roster.days
    return units


def _completed(given: dict[_Roster, int], rosters: list[_Roster]) -> tuple[dict[_Roster, int], bool]:
    """With the fewest further units, and whether that is proven."""
    rest = [roster for roster in rosters if roster not in given]
    if not rest:
        return given, True
    calendars = _calendars(given)
    units = sorted(calendars)
    colouring = fewest_vehicles([calendars[unit] for unit in units], [roster.days for roster in rest])
    units += itertools.islice((unit for unit in itertools.count() if unit not in calendars), len(rest))
    chosen = {roster: units[vehicle] for roster, vehicle in zip(rest, colouring.vehicle_of, strict=True)}
    return given | chosen, colouring.least


def _too_few_vehicles(problem: Problem, rosters: list[_Roster], chosen: list[_Roster]) -> Iterator[Violation]:
    """Each day may have vehicles enough, and yet the rosters need more. A day that lacks some has its own violation."""
    vehicle = problem.vehicles[rosters[0].vehicle]
    if vehicle.count is None:
        return
    beyond = [roster for roster in chosen if roster.unit >= vehicle.count]
    names = [name for roster in beyond for name in roster.customers]
    routes_by_day = (sum(roster.days >> day & 1 for roster in rosters) for day in range(problem.day_count + 1))
    if names and max(routes_by_day) <= vehicle.count:
        surplus = len({roster.unit for roster in beyond})
        listed = ", ".join(map(repr, names[:_MOST_NAMED])) + ", ..." * (len(names) > _MOST_NAMED)
        message = (
            f"the same vehicle for each customer takes {vehicle.count + surplus} of {vehicle.id!r}, "
            f"but there are {vehicle.count}; none is left for {listed}"
        )
        yield Violation(kind="same_vehicle", message=message, size=surplus, customer=names[0])
