"""One day of a problem as arrays, with the criteria's weights already in the costs. No limit is infinity."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from routebound.core.problem import ANY_TIME, Problem


class Sites(NamedTuple):
    """By place, depots first. A depot's row asks for nothing: its hours are in `Fleet`.

    `windows[p, :window_count[p]]` are sorted and disjoint; a count of 0 means closed that day. Later slots repeat the
    last window, so `windows[p, 0, 0]` and `windows[p, -1, 1]` span them all. `skip_cost` is infinite where a visit is
    required. In a week, `demand` leaves stock out: see `choices`.
    """

    depots: int
    demand: np.ndarray
    service: np.ndarray
    windows: np.ndarray
    window_count: np.ndarray
    preferred: np.ndarray
    early_cost: np.ndarray
    late_cost: np.ndarray
    skip_cost: np.ndarray


class Fleet(NamedTuple):
    """By vehicle type. `size` is the count, at most one a customer, and 0 on a day off. `allowed` is [type, place]."""

    size: np.ndarray
    capacity: np.ndarray
    fixed_cost: np.ndarray
    distance_cost: np.ndarray
    pace: np.ndarray
    depot: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    max_distance: np.ndarray
    max_duration: np.ndarray
    allowed: np.ndarray


def sites_of(problem: Problem, day: int = 0) -> Sites:
    depots, customers, penalty = len(problem.depots), problem.customers, problem.weights.penalty

    def column(values: Iterable[object], at_depot: object) -> np.ndarray:
        return np.array([at_depot] * depots + list(values), dtype=float)

    no_load = (0.0,) * problem.dimensions
    windows = [ANY_TIME] * depots + [problem.windows_on(customer, day) for customer in customers]
    slots = max(map(len, windows))
    return Sites(
        depots=depots,
        demand=column((c.demand if any(c.demand) else no_load for c in customers), no_load),
        service=column((c.service for c in customers), 0.0),
        windows=np.array([(spans + spans[-1:] * slots)[:slots] or ANY_TIME * slots for spans in windows], dtype=float),
        window_count=np.array([len(spans) for spans in windows], dtype=np.int64),
        preferred=column((c.preferred or ANY_TIME[0] for c in customers), ANY_TIME[0]),
        early_cost=column((penalty * c.early_cost for c in customers), 0.0),
        late_cost=column((penalty * c.late_cost for c in customers), 0.0),
        skip_cost=column((_limit(c.skip_cost) for c in customers), np.inf),
    )


def fleet_of(problem: Problem, day: int = 0) -> Fleet:
    vehicles, weights = problem.vehicles, problem.weights
    hours = [problem.hours_of(vehicle) for vehicle in vehicles]
    counts = [
        min(_limit(vehicle.count), len(problem.customers)) if problem.runs_on(vehicle, day) and opens <= closes else 0
        for vehicle, (opens, closes) in zip(vehicles, hours, strict=True)
    ]
    allowed = np.ones((len(vehicles), len(problem.places)), dtype=np.bool_)
    for place, customer in zip(problem.customer_places, problem.customers, strict=True):
        if customer.vehicles is not None:
            allowed[:, place] = [vehicle.id in customer.vehicles for vehicle in vehicles]
    time_unit = 60.0 if problem.geographic else 1.0
    return Fleet(
        size=np.array(counts, dtype=np.int64),
        capacity=np.array([v.capacity or (np.inf,) * problem.dimensions for v in vehicles], dtype=float),
        fixed_cost=np.array([weights.fleet * v.fixed_cost for v in vehicles], dtype=float),
        distance_cost=np.array([weights.distance * v.distance_cost for v in vehicles], dtype=float),
        pace=np.array([time_unit / v.speed if problem.durations is None else 1.0 for v in vehicles], dtype=float),
        depot=np.array([problem.depot_of(v) for v in vehicles], dtype=np.int64),
        opens=np.array([opens for opens, _ in hours], dtype=float),
        closes=np.array([closes for _, closes in hours], dtype=float),
        max_distance=np.array([_limit(v.max_distance) for v in vehicles], dtype=float),
        max_duration=np.array([_limit(v.max_duration) for v in vehicles], dtype=float),
        allowed=allowed,
    )


def _limit(value: float | None) -> float:
    return np.inf if value is None else value
