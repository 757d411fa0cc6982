"""Who visits whom in which order: by id for users, by number for methods."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routebound.core.problem.model import OVERFLOW, Problem


@dataclass(frozen=True)
class Route:
    """One trip: a vehicle type's id, the customers' ids in order, and in a week the day's name."""

    vehicle: str
    stops: tuple[str, ...]
    day: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stops", tuple(map(str, self.stops)))


@dataclass(frozen=True)
class Plan:
    """Routes, not yet checked."""

    routes: tuple[Route, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "routes", tuple(self.routes))


class Tour(NamedTuple):
    """A route by number: vehicle type, places (without the depot), and day."""

    vehicle: int
    stops: tuple[int, ...]
    day: int = 0


def plan_of(problem: Problem, tours: Iterable[Tour]) -> Plan:
    """The tours by id, in an order that does not depend on the method that made them."""
    return Plan(
        tuple(
            Route(problem.vehicles[vehicle].id, tuple(problem.places[stop].id for stop in stops), problem.day_name(day))
            for vehicle, stops, day in sorted(tours, key=lambda tour: (tour.day, tour.vehicle, tour.stops))
            if stops
        )
    )


def renumbered(tours: Iterable[Tour], numbers: Sequence[int] | np.ndarray) -> list[Tour]:
    """`numbers` gives each place's new number."""
    return [tour._replace(stops=tuple(np.asarray(numbers)[list(tour.stops)].tolist())) for tour in tours]


def day_number(problem: Problem, name: str | None) -> int | None:
    """None where the problem has no such day."""
    names = [*problem.days, OVERFLOW] if problem.days else [None]
    return names.index(name) if name in names else None  # type: ignore[arg-type]


def tours_of(problem: Problem, plan: Plan) -> list[Tour]:
    """What a possibly stale plan still says about this problem.

    Unknown customers and days are dropped, and an unknown vehicle becomes the first type: the result may need repair.
    """
    tours = []
    for route in plan.routes:
        day = day_number(problem, route.day)
        stops = tuple(p for stop in route.stops if (p := problem.place_number.get(stop, -1)) >= len(problem.depots))
        if stops and day is not None:
            tours.append(Tour(problem.vehicle_number.get(route.vehicle, 0), stops, day))
    return tours
