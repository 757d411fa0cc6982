"""The one table of the terms that a cost is made of."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from routebound.core.problem.parts import Weights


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
    "distance": CostTerm("Distance", "vehicles", "distance_cost", "distance"),
    "fleet": CostTerm("Vehicles used", "vehicles", "fixed_cost", "fleet", counted=True),
    "time": CostTerm("Time on duty", "vehicles", "time_cost", "fleet"),
    "overtime": CostTerm("Overtime", "vehicles", "overtime_cost", "fleet"),
    "earliness": CostTerm("Early service", "customers", "early_cost", "penalty"),
    "lateness": CostTerm("Late service", "customers", "late_cost", "penalty"),
    "skips": CostTerm("Skipped customers", "customers", "skip_cost", counted=True),
    "visits": CostTerm("Visits", "customers", "visit_cost", counted=True),
    "shortage": CostTerm("Shortage", "customers", "shortage_cost"),
    "excess": CostTerm("Excess", "customers", "excess_cost"),
    "holding": CostTerm("Stock held", "customers", "holding_cost"),
}


def weight_of(weights: Weights, term: str) -> float:
    name = COST_TERMS[term].weight
    return 1.0 if name is None else getattr(weights, name)


def weighted_cost(weights: Weights, parts: Mapping[str, float]) -> float:
    return math.fsum(weight_of(weights, term) * amount for term, amount in parts.items())
