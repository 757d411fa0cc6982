"""The terms that a cost is made of, from the declarations of their prices."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from routebound.core.problem.keys import Kind, declared
from routebound.core.problem.parts import Customer, VehicleType, Weights


class CostTerm(NamedTuple):
    """`key` of each of the problem's `owners` gives the term's price. `weight` names its multiplier, if it has one."""

    label: str
    owners: str
    key: str
    weight: str | None = None
    # Whether a plan pays the price a whole number of times.
    counted: bool = False


# By their names in a result's `breakdown`.
COST_TERMS = {
    key.price.term: CostTerm(key.price.label, owners, name, key.price.weight, counted=key.kind is Kind.COST)
    for owners, part in (("vehicles", VehicleType), ("customers", Customer))
    for name, key in declared(part).items()
    if key.price
}


def weight_of(weights: Weights, term: str) -> float:
    name = COST_TERMS[term].weight
    return 1.0 if name is None else getattr(weights, name)


def weighted_cost(weights: Weights, parts: Mapping[str, float]) -> float:
    return math.fsum(weight_of(weights, term) * amount for term, amount in parts.items())
