"""Problems made from a valid one. They skip validation, which is slow, and which conditioned costs need not pass."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from routebound.core.problem import Problem
from routebound.core.problem.parts import Customer
from routebound.evaluation.data import ProblemData

# The parts of one customer's patterns that are worth listing for a bound.
_MOST_PARTS = 20_000


def changed(problem: Problem, **changes: Any) -> Problem:
    fields: dict[str, Any] = {key: getattr(problem, key) for key in Problem.model_fields}
    fields |= {key: tuple(value) if isinstance(value, list) else value for key, value in changes.items()}
    return Problem.model_construct(**fields)


def with_customers(
    data: ProblemData, places: Sequence[int] | np.ndarray, customers: Sequence[Customer] = ()
) -> ProblemData:
    """Only the customers at these places, or `customers` in their stead."""
    problem, kept = data.problem, np.concatenate([np.arange(data.depots), places]).astype(np.int64)
    changes: dict[str, Any] = {"customers": list(customers or (problem.places[place] for place in places))}
    if np.array_equal(kept, np.arange(data.places)):
        return ProblemData(changed(problem, **changes), data.travel, data.cost_map)
    changes |= problem.matrices_between(kept)
    return ProblemData(changed(problem, **changes), data.travel.between(kept), data.cost_map)


def has_served_part(problem: Problem, missed: dict[str, int]) -> bool:
    """False where some customer's long patterns have too many parts of the size that it gets."""
    for name, count in missed.items():
        customer = problem.customer(problem.place_number[name])
        in_a_week = count // (problem.weeks // customer.every)
        if sum(math.comb(len(days), in_a_week) for days in customer.patterns or ()) > _MOST_PARTS:
            return False
    return True


def served_part(data: ProblemData, missed: dict[str, int], visited: set[str]) -> ProblemData:
    """The problem that asks only for the required visits that a partial plan makes."""
    kept = [
        (place, c)
        for place, c in enumerate(data.problem.customers, data.depots)
        if c.id in visited or c.id not in missed
    ]
    places = {place for place, _ in kept}
    # The optional ends of a shipment that is left out stay, to be skipped at their price.
    loose = {place for ends in data.problem.shipments if not places.issuperset(ends) for place in ends}
    customers = [
        c.model_copy(update={"pickup_from": None, "vehicles": ()})
        if place in loose
        else _with_fewer_visits(c, missed.get(c.id, 0) // (data.weeks // c.every))
        for place, c in kept
    ]
    return with_customers(data, [place for place, _ in kept], customers)


def _with_fewer_visits(customer: Customer, missed: int) -> Customer:
    """`missed` counts the visits in one of its weeks."""
    if not missed:
        return customer
    if customer.patterns is None:
        return customer.model_copy(update={"frequency": customer.frequency - missed})
    parts = (
        part for days in customer.patterns if len(days) > missed for part in combinations(days, len(days) - missed)
    )
    return customer.model_copy(update={"patterns": tuple(dict.fromkeys(parts)), "frequency": 1})
