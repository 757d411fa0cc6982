"""A problem in which each locked route has a vehicle type to itself, so that no other stop can join it."""

import dataclasses
import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping

from routebound.core.problem import Problem
from routebound.core.problem.parts import Customer, VehicleType
from routebound.core.problem.plan import Route


class LockedFleet:
    """`routes` are a plan's, by number and with their units. In a cycle, all routes of a vehicle are locked or none."""

    def __init__(self, problem: Problem, routes: Mapping[int, Route], locked: Collection[int]) -> None:
        self._given = problem
        self._routes = routes
        self._locked = locked
        self._own_type: dict[int, str] = {}
        self._shared_types: dict[tuple[str, str | None], list[str]] = defaultdict(list)
        self._origin: dict[str, str] = {}
        self._locked_unit: dict[str, int | None] = {}
        split = self._by_unit if problem.is_cycle else self._by_route
        vehicles = [part for vehicle in problem.vehicles for part in split(vehicle)]
        self.pinned = {stop for number in locked for stop in routes[number].stops}
        self.problem = problem.replace(vehicles=vehicles, customers=list(map(self._admitted, problem.customers)))

    def to_inner(self, number: int, stops: tuple[str, ...]) -> Route:
        """A route of the plan, with only these stops, on a type of the new problem. Ask once for each."""
        route = self._routes[number]
        if number in self._own_type:
            return dataclasses.replace(route, vehicle=self._own_type[number], unit=1)
        shared = self._shared_types[route.vehicle, route.day] or [""]
        unit = route.unit and route.unit - sum(taken < route.unit for taken in self._locked_units(route.vehicle))
        name = shared.pop() if len(shared) > 1 else shared[0]
        return dataclasses.replace(route, vehicle=name, stops=stops, unit=unit)

    def to_outer(self, route: Route) -> Route:
        vehicle = self._origin[route.vehicle]
        if not self._given.is_cycle:
            return dataclasses.replace(route, vehicle=vehicle, unit=None)
        taken = self._locked_units(vehicle)
        free = (unit for unit in itertools.count(1) if unit not in taken)
        unit = self._locked_unit.get(route.vehicle) or next(itertools.islice(free, (route.unit or 1) - 1, None))
        return dataclasses.replace(route, vehicle=vehicle, unit=unit)

    def _locked_routes(self, vehicle: str) -> dict[int, Route]:
        return {number: self._routes[number] for number in self._locked if self._routes[number].vehicle == vehicle}

    def _locked_units(self, vehicle: str) -> set[int]:
        return {route.unit or 1 for route in self._locked_routes(vehicle).values()}

    def _admitted(self, customer: Customer) -> Customer:
        """The customer with the new types that may call."""
        named = [name for name, old in self._origin.items() if customer.vehicles is None or old in customer.vehicles]
        if self._given.is_cycle and customer.id not in self.pinned:
            return customer.replace(vehicles=[name for name in named if name not in self._locked_unit])
        return customer if customer.vehicles is None else customer.replace(vehicles=named)

    def _by_unit(self, vehicle: VehicleType) -> Iterator[VehicleType]:
        units = self._locked_units(vehicle.id)
        for unit in sorted(units):
            name = self._new_type(vehicle)
            self._locked_unit[name] = unit
            self._own_type |= {n: name for n, route in self._locked_routes(vehicle.id).items() if route.unit == unit}
            yield vehicle.replace(id=name, count=1)
        count = None if vehicle.count is None else vehicle.count - len(units)
        yield vehicle.replace(id=self._shared_type(vehicle, self._days_of(vehicle), 1), count=count)

    def _by_route(self, vehicle: VehicleType) -> Iterator[VehicleType]:
        problem = self._given
        own = self._locked_routes(vehicle.id)
        for number, route in own.items():
            visits = sum(problem.place_number[stop] >= len(problem.depots) for stop in route.stops)
            self._own_type[number] = self._new_type(vehicle)
            yield vehicle.replace(id=self._own_type[number], count=1, max_stops=visits, days=route.day and [route.day])
        if not own or vehicle.count is None:
            yield vehicle.replace(id=self._shared_type(vehicle, self._days_of(vehicle), 1))
            return
        # A count holds for every day, so vehicles that are locked on some days become types that run on the others.
        busy = Counter(route.day for route in own.values())
        free = {day: vehicle.count - busy[day] for day in self._days_of(vehicle)}
        for lower, level in itertools.pairwise(sorted({0, *free.values()})):
            days = [day for day, count in free.items() if count >= level]
            name = self._shared_type(vehicle, days, min(level - lower, len(self._routes)))
            yield vehicle.replace(id=name, count=level - lower, days=days if problem.days else None)

    def _days_of(self, vehicle: VehicleType) -> Collection[str | None]:
        return vehicle.days or self._given.days or [None]

    def _shared_type(self, vehicle: VehicleType, days: Collection[str | None], count: int) -> str:
        name = self._new_type(vehicle)
        for day in days:
            self._shared_types[vehicle.id, day] += [name] * count
        return name

    def _new_type(self, vehicle: VehicleType) -> str:
        name = f"{vehicle.id}/{len(self._origin)}"
        self._origin[name] = vehicle.id
        return name
