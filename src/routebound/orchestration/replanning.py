"""Re-planning at a price: each customer of a start plan remembers its visits, and pays once if they change."""

import numbers
from collections import defaultdict
from dataclasses import replace
from typing import Any

from routebound.core.checker.units import numbered_tours
from routebound.core.errors import InputError
from routebound.core.problem import OVERFLOW, Problem
from routebound.core.problem.fields import LARGEST_NUMBER
from routebound.core.problem.parts import Appointment
from routebound.core.problem.plan import NOT_NUMBERED, Plan, Tour, day_number
from routebound.evaluation.data import ProblemData
from routebound.evaluation.derived import changed
from routebound.evaluation.patterns import Coverage


def replanned(problem: Problem, start: Plan | None, change_cost: Any) -> tuple[Problem, Plan]:
    """The problem that charges for each customer of the start plan who changes, and that plan with all its units.

    Customers who have left the problem cost nothing, and those whom the plan lacks are placed freely.
    """
    number: Any = change_cost
    if isinstance(change_cost, bool) or not isinstance(change_cost, numbers.Real) or not 0 <= number <= LARGEST_NUMBER:
        raise InputError(f"change cost: {change_cost!r} will not do; give a number, 0 or more")
    if start is None:
        raise InputError("change cost: there is no plan to change; give one with --start PLAN")
    start = _with_units(problem, start)
    charged = _with_former_visits(problem, start, float(number))
    if problem.customers and not charged.has_former_plan:
        raise InputError("change cost: the start plan visits none of this problem's customers; give the plan in use")
    return charged, start


def with_start_listed(data: ProblemData, start: Plan | None) -> ProblemData:
    """Where only some patterns are listed, those of the start plan must be among them, or it could not be kept."""
    problem = data.problem
    if start is None or not problem.days or problem.has_former_plan or (data.coverage == Coverage.ALL).all():
        return data
    return ProblemData(_with_former_visits(problem, _with_units(problem, start), 0.0), data.travel)


def _with_units(problem: Problem, plan: Plan) -> Plan:
    """A unit that the plan gives stays, even where the fleet has lost it. The checker numbers the others."""
    tours = {}
    for number, route in enumerate(plan.routes):
        day = day_number(problem, route.day, route.week)
        if day is not None and route.stops and route.vehicle in problem.vehicle_number:
            stops = tuple(problem.place_number[stop] for stop in route.stops if stop in problem.place_number)
            unit = route.unit - 1 if route.unit and route.unit > 0 else NOT_NUMBERED
            tours[number] = Tour(problem.vehicle_number[route.vehicle], stops, day, unit)
    chosen = numbered_tours(problem, tours).tours
    return Plan(
        tuple(
            replace(route, unit=chosen[number].unit + 1)
            if number in tours and tours[number].unit == NOT_NUMBERED
            else route
            for number, route in enumerate(plan.routes)
        )
    )


def _with_former_visits(problem: Problem, plan: Plan, change_cost: float) -> Problem:
    visits: dict[str, dict[Appointment, None]] = defaultdict(dict)
    for route in plan.routes:
        if route.day != OVERFLOW:
            visit = Appointment.model_construct(
                vehicle=route.vehicle, unit=max(route.unit or 1, 1), day=route.day, week=route.week
            )
            for stop in route.stops:
                visits[stop][visit] = None
    customers = [
        customer.model_copy(update={"former_visits": tuple(visits[customer.id]), "change_cost": change_cost})
        if customer.id in visits
        else customer
        for customer in problem.customers
    ]
    return changed(problem, customers=customers)
