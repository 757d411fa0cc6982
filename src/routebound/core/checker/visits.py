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
    loads = {}
    stock = customer.initial_inventory
    visits = shortage = excess = holding = 0.0
    for day in range(problem.day_count):
        stock += _on_day(customer.daily_demand or (0.0,), day)
        if day in days:
            loads[day] = _load(problem, customer, stock)
            stock = 0.0
            visits += _on_day(customer.visit_cost, day)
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
    """How many visits these real days lack; None if they are part of none of the customer's patterns."""
    if customer.patterns is None:
        return max(0, customer.frequency - len(days))
    names = {problem.day_name(day) for day in days}
    return min((len(pattern) - len(names) for pattern in customer.patterns if names.issubset(pattern)), default=None)


def gap_shortfall(problem: Problem, customer: Customer, days: Sequence[int]) -> int:
    """By how many days the closest two of these sorted real days are too close, round the horizon's end too."""
    if len(days) < 2:
        return 0
    return max(0, customer.min_gap - min(b - a for a, b in pairwise([*days, days[0] + problem.day_count])))


def _on_day(values: tuple[float, ...], day: int) -> float:
    return values[day if len(values) > 1 else 0]


def _load(problem: Problem, customer: Customer, stock: float) -> tuple[float, ...]:
    load = (stock,) if customer.has_stock else customer.demand
    return load + (0.0,) * (problem.dimensions - len(load))
