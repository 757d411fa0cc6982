"""A cycle in the terminal: the customers, each person's hours, and what changed."""

from routebound.core.checker.verdict import Verdict
from routebound.core.problem import Problem
from routebound.core.result import Result
from routebound.report.figures import figure
from routebound.report.itinerary import itineraries_of
from routebound.report.people import (
    change_rows,
    customer_list,
    hours_by_week,
    hours_figure,
    hours_title,
    is_planned_by_person,
    people_of,
)
from routebound.report.plain import titled_table


def cycle_blocks(problem: Problem, plan: Result | Verdict, most: int | None) -> list[list[str]]:
    changes = change_rows(problem, plan.changes)
    changed = titled_table("Changes", ("id", "name", "changed", "before", "now"), changes, "<<<<<", most)
    if not is_planned_by_person(problem) or not plan.routes:
        return [changed]
    itineraries = itineraries_of(problem, plan)
    customers = [
        (customer.id, customer.name or "", rhythm.people, rhythm.days, rhythm.weeks * (problem.weeks > 1))
        for customer, rhythm, _ in customer_list(problem, itineraries)
    ]
    people = [
        (
            person.name,
            figure(len(person.places)),
            figure(person.visits),
            *(hours_figure(problem, hours) for hours in hours_by_week(problem, person)),
        )
        for person in people_of(problem, itineraries)
    ]
    heading = ("person", "customers", "visits", *(f"wk {week + 1}" for week in range(problem.weeks)))
    return [
        titled_table("Customers", ("id", "name", "person", "weekday", "weeks"), customers, "<<<<<", most),
        titled_table(hours_title(problem), heading, people, "<".ljust(len(heading), ">"), most),
        changed,
    ]
