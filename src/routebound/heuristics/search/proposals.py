"""Keep the cheapest of the splices that a search for an insertion proposes. See pricing.py."""

import math

from routebound.heuristics.search.layout import SearchData, WorkingSolution
from routebound.heuristics.search.pricing import price_splice
from routebound.jit.kernels import inline, inner
from routebound.jit.rng import uniform


@inline
def start_proposals(plan: WorkingSolution, day: int, limit: float) -> None:
    """Only a splice that costs less than `limit` will be kept."""
    plan.insertions[day].cost = limit
    plan.insertions[day].vehicle = -1
    plan.tally[0].stamp += 1


@inline
def best_cost(plan: WorkingSolution, day: int) -> float:
    return plan.insertions[day].cost if plan.insertions[day].vehicle >= 0 else math.inf


@inner
def propose(
    data: SearchData,
    plan: WorkingSolution,
    day: int,
    after: int,
    before: int,
    count: int,
    surcharge: float,
    blink_rate: float,
) -> None:
    """`surcharge` is what the splice costs beyond its route. It is passed over at `blink_rate`, however good."""
    _propose(data, plan, day, after, before, count, surcharge, blink_rate)


@inline
def propose_visit(data: SearchData, plan: WorkingSolution, day: int, node: int, after: int) -> None:
    """The same for one stop, which is common enough to be compiled on its own."""
    plan.stretch[0] = node
    _propose(data, plan, day, after, plan.nodes[after].next, 1, 0.0, plan.tuning[0].blink_rate)


@inline
def _propose(
    data: SearchData,
    plan: WorkingSolution,
    day: int,
    after: int,
    before: int,
    count: int,
    surcharge: float,
    blink_rate: float,
) -> None:
    best = plan.insertions[day]
    cost = surcharge + price_splice(data, plan, after, before, count, best.cost - surcharge)
    if cost < best.cost and uniform(plan.random) >= blink_rate:
        best.cost = cost
        best.after = after
        best.count = count
        best.vehicle = plan.routes[plan.nodes[after].route].load_vehicle
        for position in range(count):
            plan.best_stretches[day, position] = plan.stretch[position]
