"""Pricing for the arc LP: the cheapest arcs into each customer, over all pairs and without a matrix."""

from typing import NamedTuple

import numpy as np

from routebound.core.tolerance import LAST_DIGITS, TINY
from routebound.evaluation.legs import leg_distance, leg_duration
from routebound.evaluation.travel import Travel
from routebound.jit.kernels import inline, lean_kernel


class Stops(NamedTuple):
    """By customer, the most lenient view over all groups and days. `share` is of the largest capacity."""

    place: np.ndarray
    rate: np.ndarray
    share: np.ndarray
    service: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    pace: float
    profile: int


class Potentials(NamedTuple):
    """The LP's duals by customer, for leaving and for the load carried out.

    A customer's time rows are those from `starts[customer]` to the next customer's, each with a `moment` and a `price`.
    """

    leave: np.ndarray
    load: np.ndarray
    starts: np.ndarray
    moment: np.ndarray
    price: np.ndarray


@lean_kernel
def cheapest_tails(
    travel: Travel, stops: Stops, duals: Potentials, head: int, extra: np.ndarray, found: np.ndarray
) -> None:
    """Fill `found` with rows (reduced cost, tail, load) by rising cost. `extra` is a further cost by tail."""
    for tail in range(len(stops.place)):
        if tail == head or stops.share[tail] + stops.share[head] > 1:
            continue
        distance = leg_distance(travel, stops.profile, stops.place[tail], stops.place[head])
        drive = leg_duration(travel, stops.profile, stops.place[tail], stops.place[head]) if travel.dense else distance
        step = stops.service[tail] + stops.pace * drive
        if distance == np.inf or stops.earliest[tail] + step > stops.latest[head]:
            continue
        cost = max(stops.rate[tail], stops.rate[head]) * distance - duals.leave[tail] + extra[tail]
        load = stops.share[tail] if duals.load[head] >= duals.load[tail] else 1 - stops.share[head]
        cost += (duals.load[head] - duals.load[tail]) * load
        if len(duals.moment):
            cost += _cheapest_timing(stops, duals, tail, head, step)
        place = len(found) - 1
        if cost < found[place, 0]:
            while place > 0 and cost < found[place - 1, 0]:
                for column in range(3):
                    found[place, column] = found[place - 1, column]
                place -= 1
            found[place, 0], found[place, 1], found[place, 2] = cost, tail, load


@inline
def _cheapest_timing(stops: Stops, duals: Potentials, tail: int, head: int, step: float) -> float:
    """Being early is paid at the head and charged at the tail, so start first thing or just after a moment."""
    soonest = stops.earliest[tail]
    least = _price_from(duals, tail, soonest) - _price_from(duals, head, max(soonest + step, stops.earliest[head]))
    for row in range(duals.starts[tail], duals.starts[tail + 1]):
        start = duals.moment[row] * (1 + LAST_DIGITS) + TINY
        if start + step <= stops.latest[head]:
            arrival = max(start + step, stops.earliest[head])
            least = min(least, _price_from(duals, tail, start) - _price_from(duals, head, arrival))
    return least


@inline
def _price_from(duals: Potentials, customer: int, time: float) -> float:
    total = 0.0
    for row in range(duals.starts[customer], duals.starts[customer + 1]):
        total += duals.price[row] if time <= duals.moment[row] else 0.0
    return total
