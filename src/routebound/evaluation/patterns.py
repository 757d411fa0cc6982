"""Visit patterns: the sets of days on which each customer may be visited, with their loads and costs.

A pattern is one week's set of days, repeated in every so-manyth week from a first one. Where the sets are too many to
hold, only some are listed.
"""

import functools
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.parts import PERIODIC_KEYS, Customer
from routebound.core.tolerance import relaxed_limit
from routebound.evaluation.day_sets import WeekRules, all_sets, cheapest_first_set, mask_of, sampled_sets
from routebound.evaluation.former import former_days

# Patterns times days, over all customers, that full lists may take: about 100 MB. Shortened lists may take the second.
_CELLS_FOR_FULL_LISTS = 12_000_000
_MOST_CELLS = 250_000_000
# A week's sets: all those of 14 days at most, and always room for all those of 5.
_MOST_SETS = 2**14
_FEWEST_SETS = 2**5
# A longer week has longer rows, and fewer of them.
_LONG_WEEK = 14
_MOST_SETS_OF_LONG_WEEK = 2**11
# The search prices every pattern at each insertion, so a sample stays short. A quarter of it is for partial plans.
_SAMPLE_SIZE = 400
_PARTIAL_SHARE = 0.25
_RULES = ("demand", "skip_cost", "vehicles", "change_cost", *PERIODIC_KEYS)


class CustomerPatterns(NamedTuple):
    """One customer's patterns. The first is always "no visit". A one-day problem has at most two.

    `visits` is [pattern, day]. `quantity` is the load in the first dimension on each day visited; other dimensions are
    the customer's demand. `cost` is all but routing: visit, shortage, excess, holding and skip costs, and the charge
    for a change of days. `missing` counts the required visits that the pattern lacks, so complete plans use only
    patterns where it is 0.
    """

    visits: np.ndarray
    quantity: np.ndarray
    cost: np.ndarray
    missing: np.ndarray


class Coverage(IntEnum):
    """Which of a customer's patterns are listed."""

    SAMPLE = 0
    COMPLETE_ONES = 1  # each of its own `patterns`, and a sample of their parts
    WITHOUT_EXTRA_VISITS = 2  # all that make no more visits than its frequency
    ALL = 3


class ListedPatterns(NamedTuple):
    patterns: CustomerPatterns
    coverage: Coverage


def patterns_by_customer(problem: Problem) -> list[ListedPatterns]:
    """For each customer in order, without days it is closed and loads too large for all vehicles that may call."""
    weekdays = range(problem.week_length)
    rows_each = _CELLS_FOR_FULL_LISTS // (problem.day_count * max(1, len(problem.customers)))
    by_rules: dict[tuple[object, ...], ListedPatterns] = {}
    cells = 0

    @functools.cache
    def largest_loads(allowed: tuple[str, ...] | None) -> np.ndarray:
        fleet = [v for v in problem.vehicles if v.count != 0 and (allowed is None or v.id in allowed)]
        loads = [[(v.capacity or (np.inf,))[0] for v in fleet if problem.runs_on(v, day)] for day in weekdays]
        return np.array([max(of_day, default=-1.0) for of_day in loads])

    def patterns(customer: Customer, wanted: tuple[int, ...] = ()) -> ListedPatterns:
        nonlocal cells
        rules = (*(getattr(customer, key) for key in _RULES), former_days(problem, customer), wanted)
        if rules not in by_rules:
            is_open = np.array([bool(problem.windows_on(customer, day)) for day in weekdays])
            largest = np.where(is_open, largest_loads(customer.vehicles), -1.0)
            by_rules[rules] = listed_patterns(problem, customer, largest, rows_each // customer.every, wanted)
            cells += by_rules[rules].patterns.visits.size
            _refuse_too_many(problem, cells)
        return by_rules[rules]

    listed = [patterns(customer) for customer in problem.customers]
    for shipment in problem.shipments:
        # Its ends are visited on the same days, so each must list the sets that the others do.
        ends = [place - len(problem.depots) for place in shipment]
        if any(listed[end].coverage < Coverage.ALL for end in ends):
            shared = tuple(sorted({days for end in ends for days in _week_sets(problem, listed[end].patterns.visits)}))
            for end in ends:
                listed[end] = patterns(problem.customers[end], shared)
    return listed


def listed_patterns(
    problem: Problem, customer: Customer, largest_load: np.ndarray, most: int = _MOST_SETS, wanted: Sequence[int] = ()
) -> ListedPatterns:
    """The patterns when each day's visit can take at most `largest_load`, which is negative where there can be none.

    That is by day of the week. About `most` sets of days are listed, and among them the `wanted` ones and the former.
    """
    largest_load = largest_load[: problem.week_length]
    rules = WeekRules.of(problem, customer, np.flatnonzero(largest_load >= 0))
    most = min(max(most, _FEWEST_SETS, 2 * problem.week_length), most_sets(problem))
    sets, coverage = _day_sets(rules, customer, most)
    if coverage == Coverage.SAMPLE:
        sets = _best_of_sample(problem, customer, rules, sets, largest_load, min(most, _SAMPLE_SIZE))
        if rules.patterns:
            wanted = [*wanted, *rules.patterns]
            coverage = Coverage.COMPLETE_ONES
    if coverage < Coverage.ALL:
        former = mask_of(map(problem.weekday, former_days(problem, customer) or ()))
        known = set(sets)
        sets += tuple(days for days in {former, *wanted} - known if rules.missing(days) is not None)
    return ListedPatterns(_priced(problem, customer, rules, sets, largest_load), coverage)


def most_sets(problem: Problem) -> int:
    """No customer has more of a week's sets listed, beside its own `patterns`."""
    return min(2**problem.week_length, _MOST_SETS) if problem.week_length <= _LONG_WEEK else _MOST_SETS_OF_LONG_WEEK


def _day_sets(rules: WeekRules, customer: Customer, most: int) -> tuple[tuple[int, ...], Coverage]:
    if (sets := all_sets(rules, True, most)) is not None:
        return sets, Coverage.ALL
    if not customer.has_stock and (sets := all_sets(rules, False, most)) is not None:
        return sets, Coverage.WITHOUT_EXTRA_VISITS
    sets = sampled_sets(rules, customer.has_stock)
    if len(customer.visit_cost) > 1 and not rules.patterns:
        sets = tuple(dict.fromkeys([*sets, cheapest_first_set(rules, customer.visit_cost)]))
    return sets, Coverage.SAMPLE


def _best_of_sample(
    problem: Problem, customer: Customer, rules: WeekRules, sets: tuple[int, ...], largest_load: np.ndarray, most: int
) -> tuple[int, ...]:
    """For each number of visits, the cheapest sets and the most regular ones in turn."""
    own = _priced(problem, customer, rules, sets, largest_load)
    made = own.visits.sum(axis=1)
    turn = np.zeros(len(made))
    for group, share in ((own.missing == 0, 1 - _PARTIAL_SHARE), (own.missing > 0, _PARTIAL_SHARE)):
        counts = np.unique(made[group])
        for count in counts:
            rows = np.flatnonzero(group & (made == count))
            by_cost = np.argsort(np.argsort(own.cost[rows], kind="stable"))
            turn[rows] = np.minimum(by_cost, np.arange(len(rows))) * len(counts) / share
    chosen = np.lexsort((own.missing, turn))[: most * customer.every]
    return tuple(dict.fromkeys([0, *_week_sets(problem, own.visits[chosen])]))[:most]


def _week_sets(problem: Problem, visits: np.ndarray) -> Iterable[int]:
    weekly = visits.reshape(len(visits), problem.weeks, problem.week_length).any(axis=1)
    return (int.from_bytes(row.tobytes(), "little") for row in np.packbits(weekly, axis=1, bitorder="little"))


def _priced(
    problem: Problem, customer: Customer, rules: WeekRules, sets: tuple[int, ...], largest_load: np.ndarray
) -> CustomerPatterns:
    visits, missing = _through_the_weeks(rules, sets, problem.weeks, customer.every)
    quantity, held = _quantities(customer, visits)
    cost = visits @ np.resize(customer.visit_cost, problem.day_count) + customer.holding_cost * held
    if customer.desired_quantity is not None:
        over = quantity - customer.desired_quantity
        cost += (visits * np.maximum(customer.excess_cost * over, -customer.shortage_cost * over)).sum(axis=1)
    if customer.change_cost and customer.former_visits:
        former = np.isin(np.arange(problem.day_count), former_days(problem, customer) or ())
        cost += customer.change_cost * ((visits != former).any(axis=1) | (not former.any()))
    keep = (~visits | (quantity <= np.tile(relaxed_limit(largest_load), problem.weeks))).all(axis=1)
    if customer.skip_cost is None:
        cost[0] = 0.0
    else:
        cost[0] += customer.skip_cost
        missing = np.concatenate([[0], missing[1:]])
        keep &= missing == 0
    if keep.all():
        return CustomerPatterns(visits, quantity, cost, missing)
    return CustomerPatterns(visits[keep], quantity[keep], cost[keep], missing[keep])


@functools.lru_cache(maxsize=256)
def _through_the_weeks(rules: WeekRules, sets: tuple[int, ...], weeks: int, every: int) -> tuple[np.ndarray, ...]:
    """Each set from each first week, as [pattern, day], and the visits that each lacks. The first set is empty."""
    packed = np.frombuffer(b"".join(days.to_bytes(rules.length // 8 + 1, "little") for days in sets), dtype=np.uint8)
    weekly = np.unpackbits(packed.reshape(len(sets), -1), axis=1, count=rules.length, bitorder="little") > 0
    own_weeks = np.arange(weeks) % every == np.arange(every)[:, None]  # [first week, week]
    visits = (weekly[:, None, None, :] & own_weeks[None, :, :, None]).reshape(len(sets) * every, -1)
    missing = np.repeat([rules.missing(days) or 0 for days in sets], every) * (weeks // every)
    # "No visit" is the same from any week. Customers share these arrays, so nobody may write to them.
    shared = (visits[every - 1 :], missing[every - 1 :])
    for array in shared:
        array.flags.writeable = False
    return shared


def _refuse_too_many(problem: Problem, cells: int) -> None:
    if cells > _MOST_CELLS:
        raise InputError(
            f"days: over {problem.day_count} days the customers have too many sets of visit days to choose from; "
            "give them patterns, or plan fewer days or customers at a time"
        )


def _quantities(customer: Customer, visits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What each visit takes, and the stock left at the end of each day, summed."""
    held = np.zeros(len(visits))
    if not customer.has_stock:
        return visits * customer.demand[0], held
    quantity = np.zeros(visits.shape)
    stock = np.full(len(visits), customer.initial_inventory)
    for day, growth in enumerate(np.resize(customer.daily_demand or 0.0, visits.shape[1])):
        stock += growth
        quantity[:, day] = stock * visits[:, day]
        stock -= quantity[:, day]
        held += stock
    return quantity, held


def list_suffices(problem: Problem, place: int, coverage: Coverage, metric: bool) -> bool:
    """Whether a best complete plan gives this customer a listed pattern. `metric`: no detour is a shortcut."""
    if coverage == Coverage.WITHOUT_EXTRA_VISITS:
        return metric and not any(place in shipment for shipment in problem.shipments)
    return coverage != Coverage.SAMPLE


def least_pattern_cost(problem: Problem, customer: Customer, own: ListedPatterns) -> float:
    """No more than any pattern costs that lacks no visit, whether it is listed or not."""
    listed = float(own.patterns.cost[own.patterns.missing == 0].min(initial=np.inf))
    if own.coverage in (Coverage.ALL, Coverage.COMPLETE_ONES):
        return listed
    own_weeks = problem.weeks // customer.every
    cheapest_days = np.sort(np.resize(customer.visit_cost, problem.week_length))
    visit_costs = own_weeks * float(cheapest_days[: problem.least_visits(customer) // own_weeks].sum())
    # The former days are listed, so all others bear the charge for a change.
    charge = customer.change_cost if customer.former_visits else 0.0
    return min(listed, charge + max(visit_costs, _least_stock_cost(problem, customer)))


def _least_stock_cost(problem: Problem, customer: Customer) -> float:
    """The shortest path from visit to visit, if any days would do."""
    if not customer.has_stock:
        return 0.0
    days = problem.day_count
    grown = np.append(0.0, customer.initial_inventory + np.cumsum(np.resize(customer.daily_demand or 0.0, days)))
    visit_cost = np.resize(customer.visit_cost, days)
    # By the day after the last visit so far, which is 0 before the first: the least cost up to today.
    since = np.full(days + 1, np.inf)
    since[0] = 0.0
    for day in range(days):
        stock = grown[day + 1] - grown[: day + 1]
        over = stock - (customer.desired_quantity or 0.0)
        deviation = np.maximum(customer.excess_cost * over, -customer.shortage_cost * over)
        since[day + 1] = (since[: day + 1] + deviation).min() + visit_cost[day]
        since[: day + 1] += customer.holding_cost * stock
    return float(since.min())
