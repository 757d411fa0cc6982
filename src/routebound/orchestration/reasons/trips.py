"""What rules out every route of a vehicle type through a customer, whoever else is on it."""

import math
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from routebound.core.checker.duty import best_duty
from routebound.core.checker.route_times import duty_rules
from routebound.core.checker.schedule import Call, Pay, Work
from routebound.core.problem.parts import Customer, VehicleType
from routebound.core.tolerance import exceeds
from routebound.evaluation.data import ProblemData
from routebound.orchestration.reasons.wording import figure, length, time_span

Windows = tuple[tuple[float, float], ...]


class Trip(NamedTuple):
    """From the depot to a customer and back: the distance in all, and the driving time each way."""

    distance: float
    out: float
    back: float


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
        obstacle = fails_alone and self._obstacle(place, vehicle, windows, self._trip(place, vehicle, direct=False))
        rules = [key for key in ("load_first", "unload_last") if getattr(vehicle, key)]
        return f"{obstacle} (with the reloading for {' and '.join(rules)})" if obstacle and rules else obstacle

    def _trip(self, place: int, vehicle: VehicleType, direct: bool) -> Trip:
        if (vehicle.id, direct) not in self._trips:
            kind = self.problem.vehicle_number[vehicle.id]
            lengths = self._ways(kind, direct, timed=False)
            self._trips[vehicle.id, direct] = np.column_stack([sum(lengths), *self._ways(kind, direct, timed=True)])
        return Trip(*self._trips[vehicle.id, direct][place].tolist())

    def _ways(self, kind: int, direct: bool, timed: bool) -> tuple[np.ndarray, np.ndarray]:
        """By place, the way there and the way on to the route's end, with the reloads that the vehicle must make."""
        reachability = self.data.reachability
        paths = reachability.direct if direct else partial(reachability.shortest, thorough=True)
        vehicle = self.data.vehicles[kind]
        reload = vehicle.reload_time * timed

        def between(start: int, end: int) -> tuple[np.ndarray, np.ndarray]:
            closed = SimpleNamespace(start=start, end=end, profile=vehicle.reload_profile, pace=vehicle.pace)
            return paths(closed, timed).least()

        out, back = paths(vehicle, timed).least()
        depots = np.flatnonzero(self.data.may_reload[kind]).tolist()
        if vehicle.load_first:
            to_depots = between(vehicle.start, vehicle.start)[0]
            out = np.min([to_depots[depot] + reload + between(depot, depot)[0] for depot in depots], axis=0)
        if vehicle.unload_last:
            # The way from a depot to the end, by any stops, is no longer than the one leg that the vehicle drives.
            back = np.min([between(depot, depot)[1] + reload + back[depot] for depot in depots], axis=0)
        return out, back

    def _obstacle(self, place: int, vehicle: VehicleType, windows: Windows, trip: Trip) -> str | None:
        problem, customer = self.problem, self.problem.customer(place)
        if trip.distance == math.inf:
            end = problem.end_of(vehicle)
            depot = problem.depots[problem.depot_of(vehicle) if trip.out == math.inf or end is None else end].id
            return f"no road leads {'to it from' if trip.out == math.inf else 'from it to'} depot {depot!r}"
        way = "round trip" if problem.end_of(vehicle) == problem.depot_of(vehicle) else "trip"
        if exceeds(trip.distance, vehicle.max_distance):
            limit = length(problem, vehicle.max_distance or 0)
            return f"the {way} is {length(problem, trip.distance)} long, against the distance limit {limit}"
        if exceeds(duration := trip.out + customer.service + trip.back, vehicle.max_duration):
            limit = time_span(problem, vehicle.max_duration or 0)
            return f"the {way} takes {time_span(problem, duration)}, against the duration limit {limit}"
        return self._time_obstacle(customer, vehicle, windows, trip) or self._duty_obstacle(
            customer, vehicle, windows, trip
        )

    def _duty_obstacle(self, customer: Customer, vehicle: VehicleType, windows: Windows, trip: Trip) -> str | None:
        """Other stops take the place of driving here, and can only leave less room for a break."""
        problem, limits = self.problem, self.problem.depot_limits(vehicle)
        if not vehicle.breaks and limits == (math.inf, 0.0):
            return None
        work = Work([Call(trip.out, windows)], [trip.out, trip.back], trip.out + customer.service + trip.back)
        duty, lacks_break = best_duty(work, duty_rules(problem, vehicle)._replace(pay=Pay()))
        if lacks_break:
            wanted = (
                f"{time_span(problem, r.duration)} from between {self.time(r.window[0])} and {self.time(r.window[1])}"
                for r in vehicle.breaks
            )
            return f"its service and hours leave no room for the driver's break ({'; '.join(wanted)})"
        if exceeds(duration := duty.duration, vehicle.max_duration):
            limit = time_span(problem, vehicle.max_duration or 0)
            takes = time_span(problem, duration)
            return f"with waiting and breaks the trip takes {takes}, against the duration limit {limit}"
        return None

    def _time_obstacle(self, customer: Customer, vehicle: VehicleType, windows: Windows, trip: Trip) -> str | None:
        opens, closes = self.problem.hours_of(vehicle)
        arrival = float(self.data.reachability.earliest_arrival(opens, customer.release, trip.out))
        cause = f"its goods are released at {self.time(customer.release)}: " if arrival > opens + trip.out else ""
        start = next((max(arrival, begin) for begin, end in windows if not exceeds(arrival, end)), None)
        if start is None:
            return f"{cause}earliest arrival {self.time(arrival)}, but it closes at {self.time(windows[-1][1])}"
        if exceeds(home := start + customer.service + trip.back, closes):
            end, ended = ("return", "back") if vehicle.returns else ("end", "done")
            return f"{cause}earliest {end} {self.time(home)}, but the vehicle must be {ended} by {self.time(closes)}"
        return None

    def time(self, minutes: float) -> str:
        if not self.problem.clock:
            return figure(minutes)
        hours, seconds = divmod(round(minutes * 60), 3600)
        return f"{hours:02}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")
