"""The temperature during a round, and the prices that fade with it. `cooled` is how far the round has come, to 1."""

import numpy as np

# Temperatures at the start and end of a round, in a unit of about a short leg's cost.
HOT = 2.5
COLD = 0.07
# Over several days a round starts hot enough to move whole routes to other days: at this share of what one costs.
WEEKDAY_SHARE = 0.2
# Over this last share of a round, the temperature falls on to this share of itself.
_POLISHING_SHARE = 0.02
# The cheaper moves, which are this share of all, usually add so many legs.
_CHEAPER_MOVES = 0.25
_LEGS_PER_RISE = 2.7
# Where they add more, the unit grows by this power of the ratio.
_RISE_WEIGHT = 0.5
# Fewer recorded moves than this say too little.
_FEWEST_RISES = 30
# The unit is at most this share of the usual skip cost: routes of optional customers that melt away do not form again.
_SKIP_COST_SHARE = 0.22
# Moves close routes more easily than they open them. So each route earns this many times the temperature at first.
ROUTE_BONUS = 3.0
# A visit on a day with twice the mean day's visits costs this many times the temperature at first.
CROWDING_PRICE = 0.3
# Both have faded to nothing after this share of a round, so that its end seeks the true cost alone.
_FADING_SHARE = 0.8


def temperature_unit(short_leg_cost: float, rises: np.ndarray, skip_cost: float) -> float:
    """What a short leg costs, or more where even the cheaper moves add many legs."""
    unit = short_leg_cost
    if len(rises) >= _FEWEST_RISES:
        legs = np.quantile(rises, _CHEAPER_MOVES) / short_leg_cost
        unit *= max(1.0, legs / _LEGS_PER_RISE) ** _RISE_WEIGHT
    return float(min(unit, _SKIP_COST_SHARE * skip_cost or unit))


def temperature_range(unit: float, weekday_cost: float, repeats: float) -> tuple[float, float]:
    """At the start and the end of a round.

    `weekday_cost` is what a mean route costs in all weeks together, and 0 on a single day. A customer comes back on a
    day of the week `repeats` times on average, and a move adds its detour as often.
    """
    return max(HOT * unit, WEEKDAY_SHARE * weekday_cost), COLD * unit * repeats


def temperature_at(cooled: float, hot: float, cold: float) -> float:
    polishing = min(1.0, (1 - cooled) / _POLISHING_SHARE + _POLISHING_SHARE)
    return hot * (cold / hot) ** cooled * polishing


def fading(cooled: float) -> float:
    return max(0.0, 1 - cooled / _FADING_SHARE)
