"""What an arc costs a walk, and by how many levels it rises."""

from typing import NamedTuple

import numpy as np

from routebound.bounds.lagrangian.completion import NEVER
from routebound.bounds.relaxation.arcs import ArcList
from routebound.bounds.relaxation.usable_arcs import ArcLimits
from routebound.core.tolerance import NUDGE
from routebound.jit.kernels import inline, lean_kernel

# An arc's cost is cut to this many visits, so that a stand-in leaves single precision something to work with.
MOST_ARC_COST = 1e6
EARLY_COST, LATE_COST, WANTED_FROM, WANTED_TO = range(4)
PER_DISTANCE, PER_STEP, AT_MOST = range(3)


class ArcRates(NamedTuple):
    """Costs are in units of a visit's cost."""

    distance_cost: float
    time_cost: float
    rest: float  # so much of a wait may be breaks, which are paid for apart
    soft_windows: np.ndarray  # [node, EARLY_COST and the rest]; no rows if arcs do not pay for them
    sides: np.ndarray  # [side, PER_DISTANCE and the rest]: what the duals of side limits add
    weight: np.ndarray  # [node]: the levels by which every arc out of it rises
    levels_per_time: float  # and by which it rises for its step
    levels: int


@inline
def arc_cost(limits: ArcLimits, rates: ArcRates, tail: int, head: int, distance: float, step: float) -> float:
    """Without the sides. It pays for the wait that even the latest start at its tail cannot avoid."""
    time = step
    if max(tail, head) < len(limits.place):
        time = max(step, limits.earliest[head] - limits.latest[tail] - rates.rest)
    cost = rates.distance_cost * distance + rates.time_cost * time
    if len(rates.soft_windows):
        cost += _pair_penalty(limits, rates.soft_windows, tail, head, step)
    return min(cost, MOST_ARC_COST)


@inline
def _pair_penalty(limits: ArcLimits, soft: np.ndarray, tail: int, head: int, step: float) -> float:
    """The least that the tail's earliness and the head's lateness cost together."""
    soonest = limits.earliest[tail]
    certain = max(soonest + step - soft[head, WANTED_TO], 0.0)
    overlap = max(max(soft[tail, WANTED_FROM], soonest) + step - soft[head, WANTED_TO], 0.0)
    late_cost = soft[head, LATE_COST]
    return late_cost * certain + min(soft[tail, EARLY_COST], late_cost) * (overlap - certain)


@inline
def side_cost(rates: ArcRates, distance: float, step: float) -> float:
    cost = 0.0
    for side in range(len(rates.sides)):
        use = rates.sides[side, PER_DISTANCE] * distance + rates.sides[side, PER_STEP] * step
        cost += min(use, rates.sides[side, AT_MOST])
    return cost


@inline
def arc_rise(rates: ArcRates, tail: int, step: float) -> int:
    return int(min(rates.weight[tail] + step * rates.levels_per_time + NUDGE, rates.levels))


@lean_kernel
def price_arcs(limits: ArcLimits, rates: ArcRates, arcs: ArcList, cost: np.ndarray, rise: np.ndarray) -> None:
    for arc in range(len(cost)):
        distance = arcs.distance[arc]
        step = arcs.step[arc]
        if distance < np.inf:
            cost[arc] = arc_cost(limits, rates, arcs.tails[arc], arcs.heads[arc], distance, step)
            cost[arc] += side_cost(rates, distance, step)
            rise[arc] = arc_rise(rates, arcs.tails[arc], step)
        else:
            cost[arc] = NEVER
            rise[arc] = rates.levels
