"""What visiting a customer on a set of days means: loads, stock, costs and broken rules."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from routebound.core.problem import Problem
from routebound.core.problem.parts import Customer


class Ledger(NamedTuple):
    """`loads` has one entry for each visited day. Stock is carried in the first load dimension."""

    loads: dict[int, tuple[float, ...]]
    ending_inventory: float
    visits: float
    shortage: float
    excess: float
    holding: float


def ledger(problem: Problem, customer: Customer, days: Sequence[int]) -> Ledger:
    """The overflow day adds no stock and has no visit, shortage, excess or holding cost."""
    if not problem.days:
        return Ledger({0: _load(problem, customer, 0.0)} if days else {}, 0.0, 0.0, 0.0, 0.0, 0.0)
    loads = {}
    stock = customer.initial_inventory
    visits = shortage = excess = holding = 0.0
    for day in range(problem.day_count):
        stock += _on_day(customer.daily_demand or (0.0,), problem.weekday(day))
        if day in days:
            loads[day] = _load(problem, customer, stock)
            stock = 0.0
            visits += _on_day(customer.visit_cost, problem.weekday(day))
            if customer.desired_quantity is not None:
                shortage += customer.shortage_cost * max(0.0, customer.desired_quantity - loads[day][0])
                excess += customer.excess_cost * max(0.0, loads[day][0] - customer.desired_quantity)
        holding += customer.holding_cost * stock
    if problem.day_count in days:
        loads[problem.day_count] = _load(problem, customer, stock)
        stock = 0.0
    if not days and customer.skip_cost is None:
        holding = 0.0  # the cost counts only what is served
    return Ledger(loads, stock, visits, shortage, excess, holding)


def missing_visits(problem: Problem, customer: Customer, days: Sequence[int]) -> int | None:
    """How many visits these real days lack; None if they break its rhythm or are part of none of its patterns."""
    if rhythm_fault(problem, customer, days):
        return None
    names = {problem.day_name(day) for day in days}
    own_weeks = problem.weeks // customer.every
    if customer.patterns is None:
        return max(0, customer.frequency - len(names)) * own_weeks
    lacking = (len(pattern) - len(names) for pattern in customer.patterns if names.issubset(pattern))
    return min((count * own_weeks for count in lacking), default=None)


def rhythm_fault(problem: Problem, customer: Customer, days: Sequence[int]) -> tuple[str, int] | None:
    """How these real days fail to be the same weekdays in each of the customer's weeks, and by how many visits."""
    if problem.weeks == 1 or not days:
        return None
    first = min(days)
    own_weeks = [week for week in range(1, problem.weeks + 1) if (week - problem.week_of(first)) % customer.every == 0]
    rhythm = "every week" if customer.every == 1 else f"every {customer.every} weeks"
    if strays := sorted(day for day in days if problem.week_of(day) not in own_weeks):
        weeks = f"{problem.week_of(first)} and {problem.week_of(strays[0])}"
        return f"is due {rhythm}, but is visited in weeks {weeks}", len(strays)
    due = {(week - 1) * problem.week_length + problem.weekday(day) for week in own_weeks for day in days}
    if lacking := sorted(due.difference(days)):
        made = min(day for day in days if problem.weekday(day) == problem.weekday(lacking[0]))
        visits = f"on {problem.day_label(made)} and not on {problem.day_label(lacking[0])}"
        return f"is due on the same days {rhythm}, but is visited {visits}", len(lacking)
    return None


def gap_shortfall(problem: Problem, customer: Customer, days: Sequence[int]) -> int:
    """By how many days the closest two weekdays of these real days are too close, round the week's end too."""
    weekdays = sorted({problem.weekday(day) for day in days})
    if len(weekdays) < 2:
        return 0
    closest = min(b - a for a, b in pairwise([*weekdays, weekdays[0] + problem.week_length]))
    return max(0, customer.min_gap - closest)


def _on_day(values: tuple[float, ...], weekday: int) -> float:
    return values[weekday if len(values) > 1 else 0]


def _load(problem: Problem, customer: Customer, stock: float) -> tuple[float, ...]:
    load = (stock,) if customer.has_stock else customer.demand
    return load + (0.0,) * (problem.dimensions - len(load))
