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
# On a front, penalties or durations closer than this share of the largest count as equal.
FRONT_RESOLUTION = 1e-5
# Two times on duty, or two spreads between routes, that differ by less are the same.
DUTY_RESOLUTION = 1e-6
# A number is a whole multiple of a step if it is within this share of itself of one.
MULTIPLE_ERROR = 1e-14
# A bound is raised to the next cost that a plan can have only if it is past the last by this share of a step.
STEP_ROOM = 1e-4

# Float error in the bounds. Each margin is taken on the side that lowers the bound.

# The relative error of a few operations, and of one.
TERM_ERROR = 1e-12
LAST_DIGITS = 1e-15
# The relative error of a sum of loads, taken off before it is rounded up to whole vehicles.
LOAD_SUM_ERROR = 1e-10
# The relative error of one step of a walk that is priced in single precision.
SINGLE_ERROR = 2.0**-22
# Added before a quotient is rounded down or compared, so that one that is whole on paper stays so.
NUDGE = 1e-9
# In levels of a grid: a limit gets room for a route full of nudges, and a table room for such a limit.
LEVEL_ROOM = 1e-4
TABLE_ROOM = 1e-3
# An amount of about 1 counts as none below this. It also keeps such a divisor from being 0.
NEGLIGIBLE = 1e-9
# The same for an amount of any size.
TINY = 1e-300

# What is asked of a solver, and how its answers are read. All are in its own units.

# Next to nothing, as a proof must resolve a leg even where a plan costs a million of them.
RELATIVE_GAP = 1e-11
# An interior point only guides the duals, so it may stop early.
INTERIOR_GAP = 1e-4
# By default CBC ignores solutions that are better by under 1e-5.
SOLVER_LEAST_GAIN = 1e-8
# CBC's log gives a stopped run's bound to three decimals.
CBC_LOG_ERROR = 1e-3
# HiGHS's tolerance for rows and duals. A route must gain twice as much, or the solver would not take it in.
LP_ERROR = 1e-7
PRICING_LEAST_GAIN = 2 * LP_ERROR
# A variable or a reduced cost this near to 0 or to a whole number is so.
LP_VALUE_ERROR = 1e-6
# A sum of many variables is fractional only this far from a whole number.
LP_SUM_ERROR = 1e-4

# The numbers in a model.

# A smaller coefficient is the float error of a difference, and is dropped.
COEFFICIENT_DUST = 1e-11
# A row without variables is false if it fails by more than this.
CONSTANT_ROW_ERROR = 1e-9
# Amounts that have no price are rounded to so many decimals, well inside a solver's tolerance.
MODEL_DECIMALS = 8
# A range narrower than this is only the slack of its limits, and sets no unit.
EMPTY_RANGE = 1e-6
# Solvers give wrong proofs where the day is more than this many legs long, as with roads of 1e9 that mean "avoid".
WIDEST_RANGE = 1e6
# A loop of stops cannot hide in a solver's tolerance if each takes this share of the day, or of a vehicle's load.
CLEAR_TIME_SHARE = 1e-4
CLEAR_LOAD_SHARE = 1e-3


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
