"""Every tolerance but the checker's own, which is in checker/slack.py.

Heuristics allow less float error than the checker, so that it accepts their plans. Bounds and models allow more,
so that they cover every plan that it accepts. The functions for limits take arrays too, and kernels may call them.
"""

import math
from typing import Any

# A proof closes within both: a share of the cost, and a share of a typical leg's cost.
PROOF_GAP = 1e-6
PROOF_LEG_SHARE = 1e-4
# The relative float error of a long sum of costs. Bounds are lowered by it, and a smaller gain is no gain.
SUM_ERROR = 1e-11
# The relative error of a time of day that the checker forgives.
CLOCK_ERROR = 4e-15
# HiGHS's and CBC's tolerances are at most a tenth of this, in their own units. Their bounds are lowered by it.
SOLVER_ERROR = 1e-5
# A local search takes a move only if it gains this share of the cost. To chase less could go on for ever.
LEAST_GAIN = 1e-9
# Added to a distance before it is rounded, so that float error does not put it on the wrong side of a step.
ROUNDING_ERROR = 1e-9
# The relative error of a number in single precision, with room for one more rounding.
SINGLE_PRECISION_ERROR = 2e-7


def heuristic_limit(limit: Any) -> Any:
    """A limit on load, distance or duration, with a quarter of the checker's slack."""
    return limit + 2.5e-10 + 2.5e-13 * abs(limit)


def heuristic_time(time: Any) -> Any:
    """The same for a time of day."""
    return time + 2.5e-10 + 1e-15 * abs(time)


def least_time_step(time: float) -> float:
    """A step from this time of day that is well past the slack of `heuristic_time`."""
    return 1e-8 + 1e-13 * abs(time)


def relaxed_limit(limit: Any) -> Any:
    """Any limit, with at least four times the checker's slack."""
    return limit + 4e-9 + 4e-12 * abs(limit)


def relaxed_windows(windows: Any) -> Any:
    """Windows, [from, to] on the last axis, relaxed at both ends."""
    widened = relaxed_limit(windows)
    widened[..., 0] = -relaxed_limit(-windows[..., 0])
    return widened


def exceeds(value: float, limit: float | None) -> bool:
    """Whether a value is over its limit by more than float error, so that the checker would not accept it."""
    return limit is not None and value > relaxed_limit(limit)


def proof_tolerance(cost: float, leg_cost: float) -> float:
    """How far below a plan's cost a bound may be, and still prove it optimal."""
    return min(PROOF_GAP * cost, PROOF_LEG_SHARE * leg_cost)


def contradicts(bound: float, cost: float, leg_cost: float) -> bool:
    """Whether a bound is above a plan's cost by more than float error."""
    return bound > cost + proof_tolerance(cost, leg_cost) + SUM_ERROR * (cost + min(leg_cost, 1.0))


def solver_bound(bound: float) -> float:
    """What a MIP solver's bound can be trusted for."""
    return bound - SOLVER_ERROR - SUM_ERROR * abs(bound) if math.isfinite(bound) else bound


def relative_gap(cost: float, bound: float) -> float:
    return (cost - bound) / cost if cost > bound else 0.0
