"""Where an ascent starts: a guess at the duals."""

import numpy as np

from routebound.bounds.lagrangian.smooth_dual import SmoothDual

# Enough for a guess, which the first climb corrects.
_SCALING_STEPS = 30
# Just under 1, so that scaling settles even where the arcs admit no assignment.
_SCALING_POWER = 0.95
# An arc counts as costing at most this many temperatures, so that its weight stays above 0.
_DEAREST_WEIGHED = 100


def scaling(
    tails: np.ndarray, heads: np.ndarray, leaving: np.ndarray, entering: np.ndarray, by_depot: np.ndarray
) -> np.ndarray:
    """By customer, the log of a factor under which its arcs out weigh 1 together, and so do those in (Sinkhorn 1964).

    An arc has a weight for `leaving` and one for `entering`. `by_depot` is [(home, out), customer].
    """
    size = by_depot.shape[1]
    leave = enter = np.ones(size)
    for _ in range(_SCALING_STEPS):
        leave = (np.bincount(tails, leaving * enter[heads], size) + by_depot[0]) ** -_SCALING_POWER
        enter = (np.bincount(heads, entering * leave[tails], size) + by_depot[1]) ** -_SCALING_POWER
    return np.log(leave) + np.log(enter)


def guessed_duals(dual: SmoothDual, temperature: float) -> np.ndarray:
    """By customer: the duals of a soft assignment, plus its share of a route's way out and back."""
    pricers = dual.pricers
    tails, heads = np.divmod(dual.states.between_customers, dual.data.size + 1)
    cost = np.min([pricer.typical_costs(pricer.arcs.between(tails, heads)) for pricer in pricers], axis=0)
    round_trips = [pricer.typical_costs(pricer.arcs.out) + pricer.typical_costs(pricer.arcs.home) for pricer in pricers]
    weight = np.exp(-np.minimum(cost / temperature, _DEAREST_WEIGHED))
    by_depot = np.exp(-np.minimum(np.min(round_trips, axis=0) / 2 / temperature, _DEAREST_WEIGHED))
    assigned = temperature * scaling(tails, heads, weight, weight, np.array([by_depot, by_depot]))
    shares = np.min([pricer.route_shares() for pricer in pricers], axis=0)
    return assigned + np.where(shares < np.inf, shares, 0.0)
