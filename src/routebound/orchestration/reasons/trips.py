"""What rules out every route of a vehicle type through a customer, whoever else is on it."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from routebound.core.problem.parts import Customer, VehicleType
from routebound.core.tolerance import exceeds
from routebound.evaluation.data import ProblemData

Windows = tuple[tuple[float, float], ...]


class Trip(NamedTuple):
    """From the depot to a customer and back: the distance in all, and the driving time each way."""

    distance: float
    out: float
    back: float


def figure(number: float) -> str:
    return f"{number:.10g}" if abs(number) < 1 else f"{round(number, 6):.12g}"


class Trips:
    """Direct trips, and shortest ones where a detour through other customers may beat the direct road."""

    def __init__(self, data: ProblemData) -> None:
        self.data, self.problem = data, data.problem
        self._trips: dict[tuple[str, bool], np.ndarray] = {}

    def direct_obstacle(self, place: int, vehicle: VehicleType, windows: Windows) -> str | None:
        """Why a trip to this customer alone fails."""
        return self._obstacle(place, vehicle, windows, self._trip(place, vehicle, direct=True))

    def proven_obstacle(self, place: int, vehicle: VehicleType, windows: Windows) -> str | None:
        """Why every trip through this customer fails."""
        fails_alone = self.direct_obstacle(place, vehicle, windows)
        return fails_alone and self._obstacle(place, vehicle, windows, self._trip(place, vehicle, direct=False))

    def _trip(self, place: int, vehicle: VehicleType, direct: bool) -> Trip:
        if (vehicle.id, direct) not in self._trips:
            reachability, own = self.data.reachability, self.data.vehicles[self.problem.vehicle_number[vehicle.id]]
            paths = reachability.direct if direct else partial(reachability.shortest, thorough=True)
            self._trips[vehicle.id, direct] = np.column_stack([sum(paths(own).least()), *paths(own, True).least()])
        return Trip(*self._trips[vehicle.id, direct][place].tolist())

    def _obstacle(self, place: int, vehicle: VehicleType, windows: Windows, trip: Trip) -> str | None:
        problem, customer = self.problem, self.problem.customer(place)
        if trip.distance == math.inf:
            depot = problem.depots[problem.depot_of(vehicle)].id
            return f"no road leads {'to it from' if trip.out == math.inf else 'from it to'} depot {depot!r}"
        if exceeds(trip.distance, vehicle.max_distance):
            limit = figure(vehicle.max_distance or 0)
            return f"the round trip is {figure(trip.distance)} long, against the distance limit {limit}"
        if exceeds(duration := trip.out + customer.service + trip.back, vehicle.max_duration):
            limit = figure(vehicle.max_duration or 0)
            return f"the round trip takes {figure(duration)}, against the duration limit {limit}"
        return self._time_obstacle(customer, vehicle, windows, trip)

    def _time_obstacle(self, customer: Customer, vehicle: VehicleType, windows: Windows, trip: Trip) -> str | None:
        opens, closes = self.problem.hours_of(vehicle)
        arrival = opens + trip.out
        start = next((max(arrival, begin) for begin, end in windows if not exceeds(arrival, end)), None)
        if start is None:
            return f"earliest arrival {self.time(arrival)}, but it closes at {self.time(windows[-1][1])}"
        if exceeds(home := start + customer.service + trip.back, closes):
            return f"earliest return {self.time(home)}, but the vehicle must be back by {self.time(closes)}"
        return None

    def time(self, minutes: float) -> str:
        if not self.problem.clock:
            return figure(minutes)
        hours, seconds = divmod(round(minutes * 60), 3600)
        return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")
