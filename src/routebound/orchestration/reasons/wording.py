"""Numbers, lists and loads as the reasons give them."""

from collections.abc import Iterable, Sequence

from routebound.core.problem import Problem
from routebound.core.problem.parts import VehicleType
from routebound.core.tolerance import exceeds

MOST_NAMED = 3


def figure(number: float) -> str:
    return f"{number:.10g}" if abs(number) < 1 else f"{round(number, 6):.12g}"


def time_span(problem: Problem, duration: float) -> str:
    """With its unit, where the problem tells it. So are lengths and loads."""
    in_minutes = problem.clock or problem.geographic or problem.on_roads
    return f"{_practical(duration)} min" if in_minutes else figure(duration)


def length(problem: Problem, distance: float) -> str:
    return f"{_practical(distance)} km" if problem.geographic or problem.on_roads else figure(distance)


def _practical(number: float) -> str:
    """Two decimals, unless those would make it look like the whole-numbered limit that it passes."""
    rounded = round(number, 2)
    return figure(number if float(rounded).is_integer() else rounded)


def amount(problem: Problem, load: float, dimension: int) -> str:
    return f"{figure(load)} {problem.load_unit(dimension)}".rstrip()


def amounts(problem: Problem, load: Sequence[float]) -> str:
    return ", ".join(amount(problem, own, dimension) for dimension, own in enumerate(load))


def in_dimension(problem: Problem, dimension: int) -> str:
    """Empty where there is only one, or its unit names it."""
    return f" in load dimension {dimension + 1}" if problem.dimensions > 1 and not problem.load_unit(dimension) else ""


def listed(items: Iterable[str], separator: str = ", ", most: int = MOST_NAMED) -> str:
    every = list(items)
    return separator.join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")


def too_heavy(
    problem: Problem, word: str, load: Sequence[float], fleet: Sequence[VehicleType], restricted: bool
) -> str:
    """For a load that fits none of these vehicles."""
    among = " of the vehicles that may call" if restricted else ""
    capacities = [vehicle.capacity for vehicle in fleet if vehicle.capacity]
    for dimension, own in enumerate(load):
        if exceeds(own, room := max(capacity[dimension] for capacity in capacities)):
            needed = amount(problem, own, dimension) + in_dimension(problem, dimension)
            return f"{word} {needed} against the largest capacity {amount(problem, room, dimension)}{among}"
    rooms = listed(f"[{amounts(problem, capacity)}]" for capacity in capacities)
    return f"{word} [{amounts(problem, load)}] fits none of the capacities{among}: {rooms}"
