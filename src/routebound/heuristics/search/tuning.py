"""The search's settings. They depend on the problem's shape alone, and each `_rate` is a share of the moves."""

import numpy as np

from routebound.heuristics.search.layout import Rules

# Temperatures at the start and end of a round, in units of what a short leg costs.
HOT, COLD = 2.8, 0.08
# That unit also takes this share of the fixed cost for each visit, and is at most this share of the usual skip cost:
# routes of optional customers that melt away do not form again.
FIXED_COST_SHARE = 0.1
SKIP_COST_SHARE = 0.22
# The price of overloading a vehicle by a mean visit's load, in the same unit.
FIRST_OVERLOAD_PRICE, LEAST_OVERLOAD_PRICE = 20.0, 0.01


def tuning_of(rules: Rules) -> dict[str, float]:
    mostly_without_windows = np.isinf(rules.stops["closes"]).mean() > 0.5
    return {
        # Ruin
        "removed": 14,  # customers, on average
        "longest_string": 10,
        "split_rate": 0.5,
        "split_growth": 0.9,  # the chance that the stretch a split string spares grows by one more
        "route_rate": 0.01,  # remove a whole route
        "all_days_rate": 0.8,  # in a week, let the removed customers change their days
        # Between ruin and recreate
        "tail_rate": 0.8,
        "tail_room": 0.7,  # the share of what the ruin saved that an exchange of tails may spend
        "turn_rate": 0.5 if mostly_without_windows else 0.0,
        "open_rate": 0.04,
        "fleet_rate": 0.1 if len(rules.vehicles) > 1 else 0.0,
        "refit_rate": 0.5,
        # Recreate
        "neighbours": min(14, rules.near.shape[1]),
        "blink_rate": 0.01,  # pass over a good place
        # Try all legs when those nearby are dear, as they often are where vehicles may not call everywhere.
        "wide_rate": 0.06 if rules.allowed.all() else 0.5,
        "bold_rate": 0.5 if np.isfinite(rules.sites.skip_cost).any() else 0.0,
        # The price of overload
        "price_step": 5e-4,
        "feasible_share": 0.12,
    }
