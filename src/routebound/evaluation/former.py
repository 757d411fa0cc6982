"""Each customer's visits in the plan before, by number."""

from typing import NamedTuple

import numpy as np

from routebound.core.problem import Problem
from routebound.core.problem.parts import Customer
from routebound.core.problem.plan import day_number


class FormerPlan(NamedTuple):
    """A customer pays `change_cost` once unless it has just these visits. Its patterns hold that for other days.

    Vehicle and unit are -1 on a day without a visit, and on all days for a customer who cannot keep its visits.
    """

    change_cost: np.ndarray  # [place]
    vehicle: np.ndarray  # [place, day]
    unit: np.ndarray  # [place, day], from 0


def former_plan(problem: Problem) -> FormerPlan:
    shape = (len(problem.places), problem.day_count)
    plan = FormerPlan(np.zeros(shape[0]), np.full(shape, -1), np.full(shape, -1))
    for place, customer in zip(problem.customer_places, problem.customers, strict=True):
        if customer.former_visits:
            plan.change_cost[place] = customer.change_cost
        for visit, day in zip(customer.former_visits, former_days(problem, customer) or (), strict=False):
            plan.vehicle[place, day] = problem.vehicle_number[visit.vehicle]
            plan.unit[place, day] = visit.unit - 1
    return plan


def former_days(problem: Problem, customer: Customer) -> tuple[int, ...] | None:
    """The day of each former visit; None if the problem lacks one of their days or vehicles."""
    days = []
    for visit in customer.former_visits:
        day = day_number(problem, visit.day, visit.week)
        kind = problem.vehicle_number.get(visit.vehicle)
        if day is None or day == problem.day_count or day in days or kind is None:
            return None
        if (count := problem.vehicles[kind].count) is not None and visit.unit > count:
            return None
        days.append(day)
    return tuple(days)
