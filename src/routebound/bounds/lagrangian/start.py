"""Where an ascent starts: its first arcs and memory, and duals under which flow reaches every region."""

import math

import numpy as np

from routebound.bounds.lagrangian.completion import NEVER
from routebound.bounds.lagrangian.iterate import Iterate
from routebound.bounds.lagrangian.smooth_dual import SmoothDual
from routebound.bounds.relaxation.budget import Budget

_SCALING_STEPS, _LEVELLING_STEPS = 30, 12
# Just under 1, so that scaling settles even where the arcs admit no assignment.
_SCALING_POWER = 0.95


def best_arcs(score: np.ndarray, count: int) -> np.ndarray:
    """[tail, head]: the `count` of lowest score into and out of each customer."""
    chosen, rows, count = np.zeros(score.shape, np.bool_), np.arange(len(score))[:, None], min(count, len(score))
    chosen[rows, np.argpartition(score, count - 1, axis=1)[:, :count]] = True
    chosen[np.argpartition(np.ascontiguousarray(score.T), count - 1, axis=1)[:, :count], rows] = True
    return chosen & (score < NEVER / 8)


def guessed_duals(dual: SmoothDual, temperature: float) -> np.ndarray:
    """By customer: the duals of a soft assignment (Sinkhorn 1964), plus its share of a route's way out and back."""
    size, states = dual.data.size, dual.states
    between = (states.tails < size) & (states.heads < size)
    tails, heads = states.tails[between], states.heads[between]
    cost = np.min([pricer.typical_cost[tails, heads] for pricer in dual.pricers], axis=0).astype(float)
    alone = np.min(
        [pricer.typical_cost[-1, :-1] / 2 + pricer.typical_cost[:-1, -1] / 2 for pricer in dual.pricers], axis=0
    ).astype(float)
    weight, by_depot = (np.exp(-np.minimum(own / temperature, 100)) for own in (cost, alone))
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
    low, high, shift = -math.inf, math.inf, 0.0
    wanted = max(dual.data.required_visits.sum(), dual.data.size / 2)
    for _ in range(_LEVELLING_STEPS):
        moved = point._replace(visit=point.visit + shift * direction)
        short = dual.evaluate(moved, temperature, budget)[1][: point.visit.size].sum()
        if abs(short) < wanted / 4:
            break
        low, high = (shift, high) if short > 0 else (low, shift)
        shift = (low + high) / 2 if math.isfinite(high - low) else 2.5 * shift + math.copysign(0.7, short)
    return moved
