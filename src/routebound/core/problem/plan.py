"""Who visits whom in which order: by id for users, by number for methods."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from routebound.core.problem.model import OVERFLOW, Problem

NOT_NUMBERED = -1


@dataclass(frozen=True)
class Route:
    """A vehicle type's id, the ids of its stops in order, and in a week the day's name. A depot's id is a reload.

    `week` counts from 1. So does `unit`, which says which vehicle of the type drives; None leaves that to the checker.
    """

    vehicle: str
    stops: tuple[str, ...]
    day: str | None = None
    week: int = 1
    # Not compared, so that a plan equals itself once the checker has numbered it.
    unit: int | None = field(default=None, compare=False)
    # When each stop started in the result that it comes from. Only re-planning reads this, to say what moved.
    starts: tuple[float, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "stops", tuple(map(str, self.stops)))


@dataclass(frozen=True)
class Plan:
    """Routes, not yet checked."""

    routes: tuple[Route, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))


class Tour(NamedTuple):
    """A route by number: vehicle type, places, day and unit. It has neither end, so a depot among them is a reload."""

    vehicle: int
    stops: tuple[int, ...]
    day: int = 0
    unit: int = NOT_NUMBERED


def trips_of(stops: Iterable[int], depots: int) -> list[tuple[int | None, list[int]]]:
    """Each trip's reload depot, which is None for the first, and its customers."""
    trips: list[tuple[int | None, list[int]]] = [(None, [])]
    for stop in stops:
        if stop < depots:
            trips.append((stop, []))
        else:
            trips[-1][1].append(stop)
    return trips


def without_empty_trips(stops: Iterable[int], depots: int, vehicle: Any) -> tuple[int, ...]:
    """A reload with which the vehicle must begin or end stays. `vehicle` is a type, or its record in the arrays."""
    kept: list[int] = []
    ending: list[int] = []
    for reload, customers in trips_of(stops, depots):
        if customers:
            kept += [reload, *customers] if reload is not None and (kept or vehicle.load_first) else customers
            ending = []
        elif kept and reload is not None and vehicle.unload_last:
            ending = ending or [reload]
    return (*kept, *ending)


def with_end_reloads(problem: Problem, tour: Tour) -> Iterator[Tour]:
    """Each way to give a tour the end reloads that its vehicle must have, where it has none that it may use."""
    vehicle = problem.vehicles[tour.vehicle]
    allowed = problem.reload_depots_of(vehicle)
    stops = tour.stops
    beginnings: list[tuple[int, ...]] = [()]
    endings: list[tuple[int, ...]] = [()]
    if vehicle.load_first and stops[0] not in allowed:
        beginnings = [(depot,) for depot in allowed]
        stops = stops[1:] if stops[0] < len(problem.depots) else stops
    if vehicle.unload_last and stops[-1] not in allowed:
        endings = [(depot,) for depot in allowed]
        stops = stops[:-1] if stops[-1] < len(problem.depots) else stops
    return (tour._replace(stops=beginning + stops + ending) for beginning in beginnings for ending in endings)


def in_plan_order(tours: Iterable[Tour]) -> list[Tour]:
    """Those with stops, in an order that does not depend on the method that made them."""
    return sorted((tour for tour in tours if tour.stops), key=lambda t: (t.day, t.vehicle, t.unit, t.stops))


def plan_of(problem: Problem, tours: Iterable[Tour]) -> Plan:
    """The tours by id."""
    return Plan(
        tuple(
            Route(
                vehicle=problem.vehicles[tour.vehicle].id,
                stops=tuple(problem.places[stop].id for stop in tour.stops),
                day=problem.day_name(tour.day),
                week=problem.week_of(tour.day),
                unit=None if tour.unit == NOT_NUMBERED else tour.unit + 1,
            )
            for tour in in_plan_order(tours)
        )
    )


def renumbered(tours: Iterable[Tour], numbers: Sequence[int] | np.ndarray) -> list[Tour]:
    """`numbers` gives each place's new number."""
    return [tour._replace(stops=tuple(np.asarray(numbers)[list(tour.stops)].tolist())) for tour in tours]


def day_number(problem: Problem, name: str | None, week: int = 1) -> int | None:
    """None where the problem has no such day."""
    if not 1 <= week <= problem.weeks:
        return None
    if not problem.days:
        return 0 if name is None else None
    if name == OVERFLOW:
        return problem.day_count
    return (week - 1) * problem.week_length + problem.days.index(name) if name in problem.days else None


def unit_number(problem: Problem, route: Route) -> int:
    """Its unit from 0, if the problem has that unit and it matters."""
    kind = problem.vehicle_number.get(route.vehicle)
    if kind is None or route.unit is None or not problem.units_matter:
        return NOT_NUMBERED
    count = problem.vehicles[kind].count
    return route.unit - 1 if route.unit >= 1 and (count is None or route.unit <= count) else NOT_NUMBERED


def tours_of(problem: Problem, plan: Plan) -> list[Tour]:
    """What a possibly stale plan still says about this problem.

    Unknown customers, days and units are dropped, as are empty trips and the reloads of a vehicle that makes none. An
    unknown vehicle becomes the first type. The result may need repair.
    """
    tours = []
    for route in plan.routes:
        day = day_number(problem, route.day, route.week)
        vehicle = problem.vehicle_number.get(route.vehicle, 0)
        lowest = 0 if problem.vehicles[vehicle].most_reloads else len(problem.depots)
        known = (place for stop in route.stops if (place := problem.place_number.get(stop, -1)) >= lowest)
        stops = without_empty_trips(known, len(problem.depots), problem.vehicles[vehicle])
        if stops and day is not None:
            tours.append(Tour(vehicle, stops, day, unit_number(problem, route)))
    return tours
