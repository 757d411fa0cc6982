"""Visit patterns: the sets of days on which each customer may be visited, with their loads and costs."""

import functools
from typing import NamedTuple

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.parts import PERIODIC_KEYS, Customer
from routebound.core.tolerance import relaxed_limit

MAX_DAY_SETS = 3_000_000
_RULES = ("demand", "skip_cost", "vehicles", *PERIODIC_KEYS)


class CustomerPatterns(NamedTuple):
    """One customer's patterns. The first is always "no visit". A one-day problem has at most two.

    `visits` is [pattern, day]. `quantity` is the load in the first dimension on each day visited; other dimensions are
    the customer's demand. `cost` is all but routing: visit, shortage, excess, holding and skip costs. `missing` counts
    the required visits that the pattern lacks, so complete plans use only patterns where it is 0.
    """

    visits: np.ndarray
    quantity: np.ndarray
    cost: np.ndarray
    missing: np.ndarray


def patterns_of(problem: Problem) -> list[CustomerPatterns]:
    """For each customer in order, without days it is closed and loads too large for all vehicles that may call."""
    days = range(problem.day_count)

    @functools.cache
    def largest_loads(allowed: tuple[str, ...] | None) -> np.ndarray:
        fleet = [v for v in problem.vehicles if v.count != 0 and (allowed is None or v.id in allowed)]
        loads = [[(v.capacity or (np.inf,))[0] for v in fleet if problem.runs_on(v, day)] for day in days]
        return np.array([max(of_day, default=-1.0) for of_day in loads])

    @functools.cache
    def patterns(rules: tuple[object, ...]) -> CustomerPatterns:
        customer = by_rules[rules]
        is_open = np.array([bool(problem.windows_on(customer, day)) for day in days])
        return customer_patterns(problem, customer, np.where(is_open, largest_loads(customer.vehicles), -1.0))

    _refuse_too_many_day_sets(problem)
    keys = [tuple(getattr(customer, key) for key in _RULES) for customer in problem.customers]
    by_rules = dict(zip(keys, problem.customers, strict=True))
    return [patterns(key) for key in keys]


def customer_patterns(problem: Problem, customer: Customer, largest_load: np.ndarray) -> CustomerPatterns:
    """The patterns when each day's visit can take at most `largest_load`, which is negative where there can be none."""
    visits, missing = _allowed_day_sets(problem, customer)
    quantity, held = _quantities(customer, visits)
    cost = (visits * np.array(customer.visit_cost)).sum(axis=1) + customer.holding_cost * held
    if customer.desired_quantity is not None:
        over = quantity - customer.desired_quantity
        cost += (visits * np.maximum(customer.excess_cost * over, -customer.shortage_cost * over)).sum(axis=1)
    keep = (~visits | (quantity <= relaxed_limit(largest_load))).all(axis=1)
    if customer.skip_cost is None:
        cost[0] = 0.0
    else:
        cost[0] += customer.skip_cost
        missing = np.concatenate([[0], missing[1:]])
        keep &= missing == 0
    return CustomerPatterns(visits[keep], quantity[keep], cost[keep], missing[keep])


def _refuse_too_many_day_sets(problem: Problem) -> None:
    count = 0
    for customer in problem.customers:
        count += len(_allowed_day_sets(problem, customer)[1])
        if count > MAX_DAY_SETS:
            raise InputError(
                f"days: over {problem.day_count} days the customers have more than {MAX_DAY_SETS:,} sets of visit days "
                "to choose from; give them patterns or a min_gap, or plan fewer days at a time"
            )


def _allowed_day_sets(problem: Problem, customer: Customer) -> tuple[np.ndarray, np.ndarray]:
    days = problem.days or ()
    patterns = tuple(sum(1 << days.index(name) for name in pattern) for pattern in customer.patterns or ())
    return _day_sets(problem.day_count, customer.frequency, customer.min_gap, patterns)


@functools.lru_cache(maxsize=256)
def _day_sets(days: int, frequency: int, gap: int, patterns: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    masks = np.arange(1 << days)
    visits = (masks[:, None] >> np.arange(days) & 1).astype(np.bool_)
    made = visits.sum(axis=1)
    if patterns:
        needed = np.min([np.where(masks & ~p == 0, p.bit_count(), days + 1) for p in patterns], axis=0)
        keep = needed <= days
    else:
        needed = np.maximum(frequency, made)
        keep = np.ones(len(masks), dtype=np.bool_)
        for step in range(1, min(gap, days)):
            keep &= ~(visits & np.roll(visits, step, axis=1)).any(axis=1)
    return visits[keep], (needed - made)[keep]


def _quantities(customer: Customer, visits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What each visit takes, and the stock left at the end of each day, summed."""
    held = np.zeros(len(visits))
    if not customer.has_stock:
        return visits * customer.demand[0], held
    quantity = np.zeros(visits.shape)
    stock = np.full(len(visits), customer.initial_inventory)
    for day, growth in enumerate(np.broadcast_to(customer.daily_demand or 0.0, visits.shape[1])):
        stock += growth
        quantity[:, day] = stock * visits[:, day]
        stock -= quantity[:, day]
        held += stock
    return quantity, held
