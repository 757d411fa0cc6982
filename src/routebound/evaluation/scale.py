"""The size of a problem's numbers, taken so that no single odd one can set it."""

import math
import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routebound.core.problem import Problem
from routebound.core.problem.cost_terms import COST_TERMS, weight_of
from routebound.core.tolerance import MULTIPLE_ERROR
from routebound.evaluation.travel import Travel, distances_between

_SAMPLED_PLACES, _NEAREST = 200, 3
# A matrix holds few different stand-ins. One is a well-known number above all else, or any number far above.
_MOST_STAND_INS = 4
_WELL_KNOWN = re.compile(r"9{4,}\d?|10{5,}|32767|65535|214748364[78]|429496729[56]")
_WELL_KNOWN_JUMP, _ANY_JUMP, _ANY_FROM = 3.0, 1e3, 1e5


class Extent(NamedTuple):
    """A matrix's longest real leg, and the least value that looks like a stand-in for "no road", or infinity."""

    longest: float
    stand_in: float = math.inf


class Scale(NamedTuple):
    distance: Extent
    duration: Extent  # before a vehicle's pace
    leg_cost: float  # what a typical short leg costs, and always above 0


class CostMap(NamedTuple):
    """How the costs of a conditioned problem stand for the user's. See conditioning.py.

    A cost times `unit` is a whole number of `small_step`s and a rest of at most `rest`. Each stands for a `large_step`.
    """

    unit: float = 1.0
    constant: float = 0.0
    small_step: float = 0.0
    large_step: float = 0.0
    rest: float = 0.0

    def to_user(self, cost: float) -> float:
        """For the cost of a plan, or for a bound: no plan costs anything between a full rest and the next step."""
        cost *= self.unit
        if self.small_step and math.isfinite(cost):
            steps = math.ceil((cost - self.rest) / self.small_step)
            cost = steps * self.large_step + max(0.0, cost - steps * self.small_step)
        cost += self.constant
        # What is added here was not in the sums that a bound's margin covers.
        return cost - 2 * math.ulp(cost) if (self.small_step or self.constant) and 1e7 < cost < math.inf else cost


def scale_of(problem: Problem, travel: Travel) -> Scale:
    if travel.dense:
        distance = _extent(
            travel.distance, given=any(problem.roads_of(v).distances is not None for v in problem.vehicles)
        )
        duration = distance if travel.duration is travel.distance else _extent(travel.duration, given=True)
    else:
        distance = duration = Extent(
            2 * float(distances_between(travel._replace(open_profile=-1), 0, np.arange(len(travel.points))).max()) + 1
        )
    leg = _typical_leg(travel, distance.stand_in)
    paid = any(vehicle.time_cost for vehicle in problem.vehicles) and travel.duration is not travel.distance
    leg_time = _typical_leg(travel._replace(distance=travel.duration), duration.stand_in) if paid else leg
    costs = (
        problem.weights.distance * v.distance_cost * leg
        + problem.weights.fleet * v.time_cost * problem.pace_of(v) * leg_time
        for v in problem.vehicles
        if v.count != 0
    )
    leg_cost = min(filter(None, costs), default=0.0)
    if not leg_cost:
        others = (price for term in COST_TERMS if term != "distance" for price in prices_of(problem, term) if price)
        leg_cost = min(others, default=1.0)
    return Scale(distance, duration, leg_cost)


def prices_of(problem: Problem, term: str) -> list[float]:
    """Every price that the problem gives for a cost term, weighted."""
    weight, (_, owners, key, *_) = weight_of(problem.weights, term), COST_TERMS[term]
    values = (getattr(owner, key) or 0.0 for owner in getattr(problem, owners) if getattr(owner, "count", 1) != 0)
    return [weight * price for value in values for price in (value if isinstance(value, tuple) else (value,))]


def common_step(values: np.ndarray) -> float:
    """The largest number of up to three decimals that divides all the values, or 0."""
    for scale in (1, 10, 100, 1000):
        scaled = values * scale
        whole = np.rint(scaled)
        if (np.abs(scaled - whole) <= MULTIPLE_ERROR * np.abs(whole)).all():
            return float(np.gcd.reduce(whole.astype(np.int64), initial=0)) / scale if (whole < 2**53).all() else 0.0
    return 0.0


def _extent(matrix: np.ndarray, given: bool) -> Extent:
    largest = [float(matrix.max(where=matrix < np.inf, initial=0.0))]
    while given and len(largest) <= _MOST_STAND_INS and largest[-1] > 9_000:
        largest.append(float(matrix.max(where=matrix < largest[-1], initial=0.0)))
    for value, below in reversed(list(pairwise(largest))):
        well_known = value.is_integer() and _WELL_KNOWN.fullmatch(f"{value:.0f}") and value > _WELL_KNOWN_JUMP * below
        if below and (well_known or value > max(_ANY_JUMP * below, _ANY_FROM)):
            return Extent(below, value)
    return Extent(largest[0])


def _typical_leg(travel: Travel, stand_in: float) -> float:
    """The median of the few shortest legs from each place. Legs within one address do not count."""
    places = np.arange(len(travel.points))
    legs = distances_between(travel, places[:: 1 + len(places) // _SAMPLED_PLACES, None], places)
    legs = np.where((legs > 0) & (legs < stand_in), legs, np.inf)
    nearest = np.partition(legs, min(_NEAREST, len(places)) - 1, axis=1)[:, :_NEAREST]
    return float(np.median(nearest[nearest < np.inf])) if (nearest < np.inf).any() else 0.0
