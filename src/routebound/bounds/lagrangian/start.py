"""Where an ascent starts: its first arcs and memory, and duals under which flow reaches every region."""

import math

import numpy as np

from routebound.bounds.lagrangian.completion import POSSIBLE_SCORE
from routebound.bounds.lagrangian.iterate import Iterate
from routebound.bounds.lagrangian.smooth_dual import SmoothDual
from routebound.bounds.relaxation.budget import Budget

# Enough for a guess, which the first climb corrects.
_SCALING_STEPS = 30
_LEVELLING_STEPS = 12
# Just under 1, so that scaling settles even where the arcs admit no assignment.
_SCALING_POWER = 0.95
# An arc counts as costing at most this many temperatures, so that its weight stays above 0.
_DEAREST_WEIGHED = 100
# The duals are level enough once the visits made are within this share of those wanted.
_LEVEL_ENOUGH = 0.25
# Until the right shift is bracketed it starts at this many temperatures, and grows by this factor.
_FIRST_SHIFT = 0.7
_SHIFT_GROWTH = 2.5


def best_arcs(score: np.ndarray, count: int) -> np.ndarray:
    """[tail, head]: the `count` of lowest score into and out of each customer."""
    count = min(count, len(score))
    rows = np.arange(len(score))[:, None]
    chosen = np.zeros(score.shape, np.bool_)
    chosen[rows, np.argpartition(score, count - 1, axis=1)[:, :count]] = True
    chosen[np.argpartition(np.ascontiguousarray(score.T), count - 1, axis=1)[:, :count], rows] = True
    return chosen & (score < POSSIBLE_SCORE)


def guessed_duals(dual: SmoothDual, temperature: float) -> np.ndarray:
    """By customer: the duals of a soft assignment (Sinkhorn 1964), plus its share of a route's way out and back."""
    size = dual.data.size
    states = dual.states
    between = (states.tails < size) & (states.heads < size)
    tails = states.tails[between]
    heads = states.heads[between]
    cost = np.min([pricer.typical_cost[tails, heads] for pricer in dual.pricers], axis=0).astype(float)
    halves = [pricer.typical_cost[-1, :-1] / 2 + pricer.typical_cost[:-1, -1] / 2 for pricer in dual.pricers]
    alone = np.min(halves, axis=0).astype(float)
    weight = np.exp(-np.minimum(cost / temperature, _DEAREST_WEIGHED))
    by_depot = np.exp(-np.minimum(alone / temperature, _DEAREST_WEIGHED))
    leave = enter = np.ones(size)
    for _ in range(_SCALING_STEPS):
        leave = (np.bincount(tails, weight * enter[heads], size) + by_depot) ** -_SCALING_POWER
        enter = (np.bincount(heads, weight * leave[tails], size) + by_depot) ** -_SCALING_POWER
    shares = np.min([pricer.route_shares() for pricer in dual.pricers], axis=0)
    return temperature * np.log(leave * enter) + np.where(shares < np.inf, shares, 0.0)


def levelled(dual: SmoothDual, point: Iterate, temperature: float, budget: Budget) -> Iterate:
    """With all visits' duals moved together until about the right number are made."""
    direction = np.abs(point.visit) + 1
    direction *= temperature / direction.mean()
    low = -math.inf
    high = math.inf
    shift = 0.0
    # Where customers are optional, about half of them are likely to be served.
    wanted = max(dual.data.required_visits.sum(), dual.data.size / 2)
    for _ in range(_LEVELLING_STEPS):
        moved = point._replace(visit=point.visit + shift * direction)
        short = dual.evaluate(moved, temperature, budget)[1][: point.visit.size].sum()
        if abs(short) < _LEVEL_ENOUGH * wanted:
            break
        low, high = (shift, high) if short > 0 else (low, shift)
        shift = (
            (low + high) / 2
            if math.isfinite(high - low)
            else _SHIFT_GROWTH * shift + math.copysign(_FIRST_SHIFT, short)
        )
    return moved
