"""The periods that a bound prices, and each customer's ways to be served in them.

A period is a day, or several days folded into one. Its vehicles can then run a route on each of those days, and a
customer needs so many visits in it. That forgets which of the days a visit is on, and so can only lower a bound. Where
the days are alike, an LP loses nothing by it: the mean of a solution's days is a solution too.
"""

import math
from typing import NamedTuple

import numpy as np

from routebound.core.problem.parts import Customer
from routebound.evaluation.data import ProblemData
from routebound.evaluation.former import former_days
from routebound.evaluation.patterns import CustomerPatterns

# Past this many patterns times periods, the table would take too much memory.
_MOST_PATTERN_CELLS = 12_000_000


class VisitPatterns(NamedTuple):
    """Every customer's ways to be served in full, or skipped, one to a row and sorted by `customer`."""

    customer: np.ndarray
    visits: np.ndarray  # [row, period]: how many
    quantity: np.ndarray  # [row, period]: the least that one of them takes, in the first load dimension
    load: np.ndarray  # what they take together
    cost: np.ndarray  # all but routing


def possible_visits(data: ProblemData) -> int:
    """Customers times days, until the rhythms repeat. Later weeks bring no new choice of days."""
    return len(data.customers) * data.week_length * math.lcm(*data.every.tolist())


def each_day(source: ProblemData) -> np.ndarray | None:
    """By day its period, with no days folded. None where that would leave patterns out, or take too much memory."""
    return np.arange(source.days) if _fits(source, source.days) else None


def folded_days(source: ProblemData) -> np.ndarray:
    """By day its period: its weekday, or one for all days where they are alike or their patterns too many."""
    if not _fits(source, source.week_length) or (source.weeks > 1 and _days_are_alike(source)):
        return np.zeros(source.days, np.int64)
    return np.arange(source.days) % source.week_length


def _fits(source: ProblemData, periods: int) -> bool:
    if not source.problem.days:
        return True
    if not source.patterns_suffice.all():
        return False
    # Folding the weeks makes one row of those that differ only in their first week.
    alike = source.every[source.customers] if periods < source.days else np.ones(len(source.customers))
    rows = sum(len(own.cost) / count for own, count in zip(_needed(source), alike, strict=True))
    return bool(rows * periods <= _MOST_PATTERN_CELLS)


def _days_are_alike(source: ProblemData) -> bool:
    def minds_the_day(customer: Customer) -> bool:
        by_day = customer.patterns or customer.windows_by_day is not None or len(customer.visit_cost) > 1
        return bool(by_day or customer.has_stock)

    same_fleet = (source.count[: source.days] == source.count[0]).all()
    return bool(same_fleet) and not any(map(minds_the_day, source.problem.customers))


def visit_patterns(source: ProblemData, period_of: np.ndarray) -> VisitPatterns:
    if not source.problem.days:
        return _day_patterns(source)
    periods = period_of.max() + 1
    nothing = np.empty((0, periods))
    parts: list[tuple[np.ndarray, ...]] = [
        (np.empty(0, np.int64), nothing.astype(np.int16), nothing, np.empty(0), np.empty(0))
    ]
    needed = _needed(source)
    distinct = {id(own): own for own, suffices in zip(needed, source.patterns_suffice, strict=True) if suffices}
    folded = {key: _folded(own, periods) for key, own in distinct.items()}
    for number, own in enumerate(needed):
        rows = folded[id(own)] if source.patterns_suffice[number] else _any_days(source, number)
        parts.append((np.full(len(rows[0]), number), *rows))
    return VisitPatterns(*map(np.concatenate, zip(*parts, strict=True)))


def _day_patterns(source: ProblemData) -> VisitPatterns:
    sites = source.sites[0]
    skip_cost = sites.skip_cost[source.customers]
    customer, skipped = np.nonzero(np.column_stack([np.ones(len(skip_cost)), np.isfinite(skip_cost)]))
    visits = (skipped == 0).astype(np.int16)
    load = visits * sites.demand[source.customers[customer], 0]
    return VisitPatterns(customer, visits[:, None], load[:, None], load, np.where(skipped, skip_cost[customer], 0.0))


def _needed(source: ProblemData) -> list[CustomerPatterns]:
    """By customer, the patterns among which a best complete plan has one. Customers who are alike share theirs."""
    problem = source.problem
    known: dict[int, CustomerPatterns] = {}
    for customer, own in zip(problem.customers, source.patterns, strict=True):
        if id(own) not in known:
            kept = own.missing == 0
            if source.travel.metric and not customer.has_stock and customer.patterns is None:
                # Where no detour is a shortcut, a visit more than is asked for lowers no cost but that of a change.
                made = own.visits.sum(axis=1)
                former = np.isin(np.arange(source.days), former_days(problem, customer) or ())
                kept &= (made <= problem.least_visits(customer)) | (own.visits == former).all(axis=1)
            known[id(own)] = CustomerPatterns(*(column[kept] for column in own))
    return [known[id(own)] for own in source.patterns]


def _folded(own: CustomerPatterns, periods: int) -> tuple[np.ndarray, ...]:
    """The columns of `VisitPatterns` after the first. Patterns that fold to the same visits get the least of each."""
    days = own.visits.shape[1]
    load = own.quantity.sum(axis=1)
    if periods == days:
        return own.visits.astype(np.int16), own.quantity, load, own.cost
    by_period = (len(own.cost), days // periods, periods)
    visits, row = np.unique(own.visits.reshape(by_period).sum(axis=1, dtype=np.int16), axis=0, return_inverse=True)

    def least(values: np.ndarray) -> np.ndarray:
        found = np.full((len(visits), *values.shape[1:]), np.inf)
        np.minimum.at(found, row.ravel(), values)
        return found

    quantity = least(np.where(own.visits, own.quantity, np.inf).reshape(by_period).min(axis=1))
    return visits, np.where(visits > 0, quantity, 0.0), least(load), least(own.cost)


def _any_days(source: ProblemData, number: int) -> tuple[np.ndarray, ...]:
    """The same in a single period, for a customer whose patterns are too many to list.

    Any price is linear in the number of visits, so the fewest and the most stand for all between.
    """
    customer = source.problem.customers[number]
    fewest = int(source.least_visits[number])
    visits = [fewest] if source.travel.metric and not customer.has_stock else [fewest, max(fewest, source.days)]
    costs = [source.least_pattern_cost[number]] * len(visits)
    if customer.skip_cost is not None:
        visits.append(0)
        costs.append(source.patterns[number].cost[0])
    made = np.array(visits, np.int16)
    quantity = (made > 0) * customer.demand[0]
    return made[:, None], quantity[:, None], made * quantity, np.array(costs)
