"""Which customers a plan visits otherwise than the plan before did."""

from collections import defaultdict
from collections.abc import Iterable

from routebound.core.problem import Problem
from routebound.core.problem.parts import Appointment, Customer
from routebound.core.problem.plan import Tour
from routebound.core.result import VisitChange


def appointments_of(problem: Problem, tours: Iterable[Tour]) -> dict[int, list[Appointment]]:
    """By place, its visits on real days in their order. The tours have their units."""
    found = defaultdict(list)
    for tour in sorted(tours, key=lambda tour: tour.day):
        if tour.day < problem.day_count:
            # Not validated: a unit that the fleet lacks is a violation, and no reason to stop.
            appointment = Appointment.model_construct(
                vehicle=problem.vehicles[tour.vehicle].id,
                unit=tour.unit + 1,
                day=problem.day_name(tour.day),
                week=problem.week_of(tour.day),
            )
            for stop in tour.stops:
                found[stop].append(appointment)
    return found


def visit_changes(problem: Problem, tours: Iterable[Tour]) -> list[VisitChange]:
    """A required customer who gets no visit is unserved and not changed, as the cost counts only what is served."""
    if not problem.has_former_plan:
        return []
    now = appointments_of(problem, tours)
    return [
        _change(customer, now[place])
        for place, customer in zip(problem.customer_places, problem.customers, strict=True)
        if customer.former_visits
        and set(customer.former_visits) != set(now[place])
        and (now[place] or customer.skip_cost is not None)
    ]


def _change(customer: Customer, after: list[Appointment]) -> VisitChange:
    before = customer.former_visits
    other_days = {(visit.week, visit.day) for visit in before} != {(visit.week, visit.day) for visit in after}
    known = {(visit.vehicle, visit.unit) for visit in before}
    return VisitChange(
        id=customer.id,
        days=other_days,
        vehicle=not other_days or any((visit.vehicle, visit.unit) not in known for visit in after),
        before=before,
        after=tuple(after),
    )
