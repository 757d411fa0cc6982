"""What each visit can be charged for the way out and back, and for a part of its own legs, in linear time.

Let a leg lie at the share f of its route's load, counted so that the room to spare is half before and half after.
Twice the sum of each stop's load share times its distance from the depot uses up only |1 - 2f| of each leg. The rest,
a leg's *weight*, is still to pay. It is least where the visits with long legs and small loads come at the ends.
"""

import numpy as np

from routebound.bounds.relaxation.arcs import ArcPreprocessor
from routebound.bounds.relaxation.data import VehicleGroup
from routebound.core.tolerance import NUDGE


def round_trip_shares(preprocessor: ArcPreprocessor, group: VehicleGroup, near: np.ndarray) -> np.ndarray:
    """By customer: no route of the group costs less than its visits' charges. `near` is half of two shortest legs."""
    data = preprocessor.data
    able = np.flatnonzero(preprocessor.reach(group).able)
    out, back, loss = preprocessor.paths(group)
    share = data.demand[group.day, able, data.tightest_dimension] / group.capacity[data.tightest_dimension]
    distance = share * (out + back)[able] - 2 * loss
    # The weights need legs that are as long either way, as those between coordinates are.
    if not data.problem.has_matrices and np.array_equal(out, back) and group.start == group.end:
        distance[share > 0] += _weighted_legs(near[able][share > 0], share[share > 0])
    charges = np.full(data.size, np.inf)
    charges[able] = data.rate_of(group) * distance + share * group.fixed_cost + group.time_cost * data.service[able]
    return charges


def _weighted_legs(near: np.ndarray, share: np.ndarray) -> np.ndarray:
    """Each visit takes the weight that is cheapest, at a price for each weight that makes all equally sought.

    The price falls with the weight and is 0 on average, so the visits of a route never pay more than 0 together.
    """
    if not len(near):
        return near
    order = np.argsort(-near / share)
    ratio = (near / share)[order]
    width = share[order] / share.sum()
    weight = np.cumsum(width)
    price = -np.cumsum(ratio * width)
    price -= width @ (price + ratio * width / 2)
    charges = np.empty(len(near))
    charges[order] = share[order] * (ratio * weight + price - NUDGE * np.abs(price).max())
    # A visit's legs are at the ends of its load, where the weight may be less by its share.
    return charges - near * (share + NUDGE)
