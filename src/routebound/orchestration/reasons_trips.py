"""What rules out every route of a vehicle type through a customer, whoever else is on it."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routebound.core.legs import leg
from routebound.core.parts import Customer, VehicleType
from routebound.core.problem import Problem
from routebound.core.tolerance import slack
from routebound.instances.travel import Travel, distances_between, durations_between, travel_of

Windows = tuple[tuple[float, float], ...]

# Reasons are found after the deadline, so shortest paths may read only this many legs in all.
PATH_BUDGET = 120_000_000


class Trip(NamedTuple):
    """From the depot to a customer and back: the distance in all, and the driving time each way."""

    distance: float
    out: float
    back: float


def above(value: float, limit: float | None) -> bool:
    """Whether no plan that the checker accepts could have this value."""
    return limit is not None and value > limit + 2 * slack(limit)


def figure(number: float) -> str:
    return f"{number:.10g}" if abs(number) < 1 else f"{round(number, 6):.12g}"


class Trips:
    """Direct trips, and shortest ones where a detour through other customers may beat the direct road."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.metric = problem.distances is None and problem.durations is None and problem.rounding == "none"
        self._paths: dict[int, list[np.ndarray]] = {}

    def direct_obstacle(self, place: int, vehicle: VehicleType, windows: Windows) -> str | None:
        """Why a trip to this customer alone fails."""
        depot = self.problem.depot_of(vehicle)
        there, back = leg(self.problem, vehicle, depot, place), leg(self.problem, vehicle, place, depot)
        return self._obstacle(place, vehicle, windows, Trip(there[0] + back[0], there[1], back[1]))

    def proven_obstacle(self, place: int, vehicle: VehicleType, windows: Windows) -> str | None:
        """Why every trip through this customer fails."""
        direct = self.direct_obstacle(place, vehicle, windows)
        if direct is None or self.metric:
            return direct
        return self._obstacle(place, vehicle, windows, self._shortest(place, vehicle))

    def _obstacle(self, place: int, vehicle: VehicleType, windows: Windows, trip: Trip) -> str | None:
        problem, customer = self.problem, self.problem.customer(place)
        if trip.distance == math.inf:
            depot = problem.depots[problem.depot_of(vehicle)].id
            return f"no road leads {'to it from' if trip.out == math.inf else 'from it to'} depot {depot!r}"
        if above(trip.distance, vehicle.max_distance):
            limit = figure(vehicle.max_distance or 0)
            return f"the round trip is {figure(trip.distance)} long, against the distance limit {limit}"
        if above(duration := trip.out + customer.service + trip.back, vehicle.max_duration):
            limit = figure(vehicle.max_duration or 0)
            return f"the round trip takes {figure(duration)}, against the duration limit {limit}"
        return self._time_obstacle(customer, vehicle, windows, trip)

    def _time_obstacle(self, customer: Customer, vehicle: VehicleType, windows: Windows, trip: Trip) -> str | None:
        opens, closes = self.problem.hours_of(vehicle)
        arrival = opens + trip.out
        start = next((max(arrival, begin) for begin, end in windows if not above(arrival, end)), None)
        if start is None:
            return f"earliest arrival {self.time(arrival)}, but it closes at {self.time(windows[-1][1])}"
        if above(home := start + customer.service + trip.back, closes):
            return f"earliest return {self.time(home)}, but the vehicle must be back by {self.time(closes)}"
        return None

    def time(self, minutes: float) -> str:
        if not self.problem.clock:
            return figure(minutes)
        hours, seconds = divmod(round(minutes * 60), 3600)
        return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")

    def _shortest(self, place: int, vehicle: VehicleType) -> Trip:
        """A trip that no route can beat. Past the budget that is a trip of no length."""
        problem, depot = self.problem, self.problem.depot_of(vehicle)
        if depot not in self._paths:
            measures = [False] if problem.durations is None else [False, True]
            if (len(self._paths) + 1) * 2 * len(measures) * len(problem.places) ** 2 > PATH_BUDGET:
                return Trip(0.0, 0.0, 0.0)
            self._paths[depot] = [self._dijkstra(depot, timed, out) for timed in measures for out in (True, False)]
        lengths = [float(path[place]) for path in self._paths[depot]]
        pace = (60 if problem.geographic else 1) / vehicle.speed if problem.durations is None else 1
        return Trip(lengths[0] + lengths[1], lengths[-2] * pace, lengths[-1] * pace)

    @cached_property
    def _travel(self) -> Travel:
        return travel_of(self.problem)

    def _dijkstra(self, depot: int, timed: bool, outward: bool) -> np.ndarray:
        between = durations_between if timed else distances_between
        lengths = np.full(len(self.problem.places), np.inf)
        lengths[depot] = 0.0
        place, waiting = np.array(depot), np.array(self.problem.customer_places)
        while len(waiting) and lengths[place] < np.inf:
            legs = between(self._travel, place, waiting) if outward else between(self._travel, waiting, place)
            lengths[waiting] = reached = np.minimum(lengths[waiting], lengths[place] + legs)
            nearest = reached.argmin()
            place, waiting = waiting[nearest], np.delete(waiting, nearest)
        return lengths
