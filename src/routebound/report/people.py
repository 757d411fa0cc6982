"""A plan by person: who drives which routes, and who sees each customer when. A person is one vehicle of a type."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from routebound.core.problem import Problem
from routebound.core.problem.parts import Appointment, Customer
from routebound.core.result import TimedRoute, VisitChange
from routebound.report.figures import figure, in_minutes
from routebound.report.itinerary import Itinerary, unit_name

MINUTES_AN_HOUR = 60


class Person(NamedTuple):
    """`number` counts from 1. `routes` are those of real days, by day number, and `places` their customers."""

    number: int
    name: str
    vehicle: str
    unit: int
    routes: dict[int, Itinerary]
    places: list[int]

    @property
    def visits(self) -> int:
        return sum(len(itinerary.visits) for itinerary in self.routes.values())

    @property
    def distance(self) -> float:
        return sum(itinerary.route.distance for itinerary in self.routes.values())


class VisitSummary(NamedTuple):
    """A customer's visits in words, each part without repeats: "rep1", "Mon, Thu" and "1, 3"."""

    people: str
    days: str
    weeks: str

    def in_words(self, problem: Problem) -> str:
        if not self.people:
            return "no visit"
        weeks = f"week{'' if self.weeks.isdigit() else 's'} {self.weeks}" if problem.weeks > 1 else ""
        return "; ".join(filter(None, [self.people, self.days, weeks]))


class ListedCustomer(NamedTuple):
    """A row of the customer list. `routes` are those that call on real days, in order."""

    customer: Customer
    rhythm: VisitSummary
    routes: list[Itinerary]


def is_planned_by_person(problem: Problem) -> bool:
    return bool(problem.days) and problem.is_cycle


def people_of(problem: Problem, itineraries: Sequence[Itinerary]) -> list[Person]:
    """All who drive, and any idle vehicle that is the only one of its type: that is someone's name."""
    routes: dict[tuple[int, int], dict[int, Itinerary]] = defaultdict(dict)
    routes.update({(kind, 1): {} for kind, vehicle in enumerate(problem.vehicles) if vehicle.count == 1})
    earlier: Counter[tuple[int, int]] = Counter()
    for itinerary in itineraries:
        if itinerary.day < problem.day_count:
            kind = problem.vehicle_number[itinerary.vehicle.id]
            earlier[kind, itinerary.day] += 1
            # Older results have no units.
            routes[kind, itinerary.route.unit or earlier[kind, itinerary.day]][itinerary.day] = itinerary
    people = []
    for number, ((kind, unit), own) in enumerate(sorted(routes.items()), start=1):
        vehicle = problem.vehicles[kind].id
        places = sorted({visit.place for itinerary in own.values() for visit in itinerary.visits})
        people.append(Person(number, unit_name(problem, vehicle, unit), vehicle, unit, own, places))
    return people


def hours_by_week(problem: Problem, person: Person) -> list[float]:
    """From leaving to the route's end. Where the problem's times are not known to be minutes, in their own unit."""
    totals = [0.0] * problem.weeks
    for itinerary in person.routes.values():
        totals[itinerary.route.week - 1] += itinerary.route.end - itinerary.route.start
    return [total / (MINUTES_AN_HOUR if in_minutes(problem) else 1) for total in totals]


def hours_title(problem: Problem) -> str:
    return "Hours by week" if in_minutes(problem) else "Time by week, in the problem's unit"


def hours_figure(problem: Problem, hours: float) -> str:
    return f"{hours:,.1f}" if in_minutes(problem) else figure(float(f"{hours:.3g}") if hours < 100 else round(hours))


def customer_list(problem: Problem, itineraries: Sequence[Itinerary]) -> list[ListedCustomer]:
    calls: dict[int, list[Itinerary]] = {place: [] for place in problem.customer_places}
    for itinerary in sorted(itineraries, key=lambda itinerary: itinerary.day):
        for visit in itinerary.visits if itinerary.day < problem.day_count else ():
            calls[visit.place].append(itinerary)
    return [
        ListedCustomer(problem.customer(place), rhythm_of(problem, [one.route for one in routes]), routes)
        for place, routes in calls.items()
    ]


def rhythm_of(problem: Problem, visits: Sequence[Appointment | TimedRoute]) -> VisitSummary:
    def once_each(words: Iterable[str]) -> str:
        return ", ".join(dict.fromkeys(words))

    weeks = sorted({visit.week for visit in visits})
    every_week = len(weeks) > 2 and weeks == list(range(1, problem.weeks + 1))
    return VisitSummary(
        people=once_each(unit_name(problem, visit.vehicle, visit.unit) for visit in visits),
        days=once_each(visit.day for visit in visits if visit.day),
        weeks=f"1 to {problem.weeks}" if every_week else once_each(map(str, weeks)),
    )


def change_rows(problem: Problem, changes: Iterable[VisitChange] | None) -> list[tuple[str, str, str, str, str]]:
    """The id and the name, what changed, and the visits before and after."""
    rows = []
    for change in changes or ():
        name = problem.places[problem.place_number[change.id]].name or ""
        what = " and ".join(["days"] * change.days + ["vehicle"] * change.vehicle)
        before, after = (rhythm_of(problem, visits).in_words(problem) for visits in (change.before, change.after))
        rows.append((change.id, name, what, before, after))
    return rows
