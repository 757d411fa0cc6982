"""Between a routing model's variables and tours: read a solution, set a start, and write rows that rule plans out."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, permutations
from typing import Any, NamedTuple

from routebound.core.checker.units import numbered_tours
from routebound.core.problem import Problem
from routebound.core.problem.features import LOAD_RULES, features_of
from routebound.core.problem.plan import NOT_NUMBERED, Tour
from routebound.models.routing.day_data import reload_name
from routebound.models.routing.model import day_blocks
from routebound.models.routing.names import choice_name, vehicle_name


class Loop(NamedTuple):
    """Stops, by their names in the model, that a solution links to each other but to no route's start."""

    day: int
    stops: tuple[str, ...]


def read_solution(problem: Problem, model: Any) -> tuple[list[Tour], list[Loop]]:
    tours, loops = [], []
    for number, day in enumerate(day_blocks(problem, model)):
        firsts, successor = [], {}
        for vehicle, origin, target in (key for key, variable in day.drive.items() if _is_on(variable)):
            if origin in day.stops:
                successor[origin] = target
            else:
                firsts.append((vehicle, target))
        for vehicle, first in firsts:
            kind = day.type_of[vehicle]
            unit = int(vehicle.rpartition("#")[2]) - 1 if kind in model.numbered_types else NOT_NUMBERED
            ids = (day.reloads[name][0] if name in day.reloads else name for name in _follow(successor, first))
            stops = tuple(problem.place_number[name] for name in ids)
            tours.append(Tour(problem.vehicle_number[kind], stops, number, unit))
        while successor:
            loops.append(Loop(number, _follow(successor, next(iter(successor)))))
    return tours, loops


def set_start(problem: Problem, model: Any, tours: Iterable[Tour], whole: bool) -> None:
    """Give the variables the values of these tours. Unless the plan is `whole`, the solver may add others to them."""
    days = day_blocks(problem, model)
    for day in days:
        for name in ("drive", "routes", "visited", "in_window"):
            for variable in getattr(day, name, {}).values():
                variable.value = 0 if whole and name != "in_window" else None
    visits: dict[int, list[bool]] = defaultdict(lambda: [False] * len(days))
    used: dict[tuple[int, int], int] = defaultdict(int)
    for tour in sorted(_numbered_as_in(problem, model, tours), key=lambda tour: min(tour.stops)):
        day = days[tour.day]
        names = _own_vehicles(problem, model, tour)
        if not names:
            continue
        vehicle = names[min(used[tour.day, tour.vehicle], len(names) - 1)]
        used[tour.day, tour.vehicle] += 1
        for variable in _drives(day, [vehicle], _legs(problem, tour)):
            variable.value = 1
        if whole:
            day.routes[vehicle].value += 1
        for stop, name in zip(tour.stops, _stop_names(problem, tour), strict=True):
            visits[stop][tour.day] = True
            day.visited[name].value = 1
    for (customer, name), variable in model.choose.items():
        variable.value = int(name == choice_name(visits[problem.place_number[customer]])) if whole else None


def _numbered_as_in(problem: Problem, model: Any, tours: Iterable[Tour]) -> list[Tour]:
    """The model takes like units in order: those of the first day by their lowest customers, then the others."""
    if not model.numbered_types:
        return list(tours)
    numbered = list(numbered_tours(problem, dict(enumerate(tours))).tours.values())
    if not model.like_units:
        return numbered
    lowest = {(tour.vehicle, tour.unit): math.inf for tour in numbered}
    for tour in numbered:
        if tour.day == 0:
            lowest[tour.vehicle, tour.unit] = min(stop for stop in tour.stops if stop >= len(problem.depots))
    order: dict[int, list[int]] = defaultdict(list)
    for kind, unit in sorted(lowest, key=lowest.__getitem__):
        order[kind].append(unit)
    return [tour._replace(unit=order[tour.vehicle].index(tour.unit)) for tour in numbered]


def against_loop(problem: Problem, model: Any, loop: Loop) -> Any:
    day = day_blocks(problem, model)[loop.day]
    return sum(_drives(day, day.vehicles, permutations(loop.stops, 2))) <= len(loop.stops) - 1


def against_route(problem: Problem, model: Any, tour: Tour, overloaded: bool) -> Any:
    """Rules out a route for its vehicle type. An overloaded one goes only with today's stock, and in any order where
    it only delivers.
    """
    day = day_blocks(problem, model)[tour.day]
    names = _vehicles(problem, day, tour.vehicle)
    legs, length = _legs(problem, tour), len(tour.stops) + 1
    if overloaded and len(tour.stops) > 1 and not features_of(problem) & LOAD_RULES:
        legs, length = list(permutations(_stop_names(problem, tour), 2)), len(tour.stops) - 1
    customers = [problem.customer(stop) for stop in tour.stops if stop >= len(problem.depots)]
    stocked = {customer.id for customer in customers if overloaded and customer.has_stock}
    choices = [variable for (customer, _), variable in model.choose.items() if customer in stocked and _is_on(variable)]
    return sum(_drives(day, names, legs)) + sum(choices) <= length + len(choices) - 1


def against_plan(problem: Problem, model: Any, tours: Sequence[Tour]) -> Any:
    """Rules out the solution now in the model, whichever of several like vehicles drives a route."""
    days = day_blocks(problem, model)
    drives: list[Any] = []
    for tour in tours:
        drives += _drives(days[tour.day], _own_vehicles(problem, model, tour), _legs(problem, tour))
    choices = [variable for variable in model.choose.values() if _is_on(variable)]
    return sum(drives) + sum(choices) <= sum(len(tour.stops) + 1 for tour in tours) + len(choices) - 1


def _is_on(variable: Any) -> bool:
    return (variable.value or 0) > 0.5


def _follow(successor: dict[str, str], stop: str) -> tuple[str, ...]:
    """The stops from this one on, which are taken out of `successor`."""
    stops = []
    while stop in successor:
        stops.append(stop)
        stop = successor.pop(stop)
    return tuple(stops)


def _vehicles(problem: Problem, day: Any, kind: int) -> list[str]:
    return [name for name in day.vehicles if day.type_of[name] == problem.vehicles[kind].id]


def _own_vehicles(problem: Problem, model: Any, tour: Tour) -> list[str]:
    """Those of its type, or its own unit where the model tells them apart."""
    kind = problem.vehicles[tour.vehicle].id
    names = _vehicles(problem, day_blocks(problem, model)[tour.day], tour.vehicle)
    return [name for name in names if kind not in model.numbered_types or name == vehicle_name(kind, tour.unit)]


def _stop_names(problem: Problem, tour: Tour) -> list[str]:
    names = []
    for position, stop in enumerate(tour.stops):
        if stop >= len(problem.depots):
            names.append(problem.places[stop].id)
        else:
            pair = tour.stops[position : position + 2] if position + 1 < len(tour.stops) else tour.stops[-2:]
            names.append(reload_name(problem, *pair))
    return names


def _legs(problem: Problem, tour: Tour) -> list[tuple[str, str]]:
    start, end = problem.depot_of(problem.vehicles[tour.vehicle]), problem.end_of(problem.vehicles[tour.vehicle])
    ends = [problem.depots[depot].id for depot in (start, start if end is None else end)]
    return list(pairwise((ends[0], *_stop_names(problem, tour), ends[1])))


def _drives(day: Any, vehicles: Iterable[str], legs: Iterable[tuple[str, str]]) -> Iterator[Any]:
    for origin, target in legs:
        yield from (day.drive[key] for vehicle in vehicles if (key := (vehicle, origin, target)) in day.arcs)
