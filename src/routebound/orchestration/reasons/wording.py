"""Numbers, lists and loads as the reasons give them."""

from collections.abc import Iterable, Sequence

from routebound.core.problem import Problem
from routebound.core.problem.parts import VehicleType
from routebound.core.tolerance import exceeds

MOST_NAMED = 3


def figure(number: float) -> str:
    return f"{number:.10g}" if abs(number) < 1 else f"{round(number, 6):.12g}"


def time_span(problem: Problem, duration: float) -> str:
    """With its unit, where the problem tells it."""
    return figure(duration) + " min" * (problem.clock or problem.geographic or problem.on_roads)


def listed(items: Iterable[str], separator: str = ", ", most: int = MOST_NAMED) -> str:
    every = list(items)
    return separator.join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")


def too_heavy(word: str, load: Sequence[float], fleet: Sequence[VehicleType], restricted: bool) -> str:
    """For a load that fits none of these vehicles."""
    among = " of the vehicles that may call" if restricted else ""
    capacities = [vehicle.capacity for vehicle in fleet if vehicle.capacity]
    for dimension, amount in enumerate(load):
        if exceeds(amount, room := max(capacity[dimension] for capacity in capacities)):
            where = f" in load dimension {dimension + 1}" if len(load) > 1 else ""
            return f"{word} {figure(amount)}{where} against the largest capacity {figure(room)}{among}"
    rooms = listed(f"[{', '.join(map(figure, capacity))}]" for capacity in capacities)
    return f"{word} [{', '.join(map(figure, load))}] fits none of the capacities{among}: {rooms}"
