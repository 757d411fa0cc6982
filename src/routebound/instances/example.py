"""Ready problems to solve and to edit."""

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.fields import suggestion
from routebound.instances.generators import generate

# Customers and days of each example.
EXAMPLES = {"day": (131, None), "small": (12, None), "week": (131, 7), "drivers": (60, None)}
EXAMPLE_NAMES = (*EXAMPLES, "cycle")
_SHOPS_IN_THE_CYCLE = 400
_SMALL_FLEET = ("SLJ-984", "WXN-711", "SQB-577")


def example(name: str = "day") -> Problem:
    """A generated meat distributor in Bogotá: a "day", a "small" day that is soon proven optimal, a "week", or a
    day with the "drivers'" wages, lunch breaks and chilled goods. Or a "cycle" of four weeks for its sales reps."""
    if name == "cycle":
        return _cycle()
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name!r}; {suggestion(str(name), EXAMPLE_NAMES)}")
    customers, days = EXAMPLES[name]
    problem = generate("meat", customers=customers, days=days)
    problem = problem.replace(
        name=f"meat-{name}",
        load_units=("kg", "m³"),
        description=(
            "A generated meat distributor in Bogotá, not real orders. Loads are kilograms and cubic metres, "
            "times are minutes after midnight, and costs are thousands of pesos."
        ),
        vehicles=[vehicle for vehicle in problem.vehicles if name != "small" or vehicle.id in _SMALL_FLEET],
    )
    return _with_drivers(problem) if name == "drivers" else problem


def _cycle() -> Problem:
    return generate("reps", customers=_SHOPS_IN_THE_CYCLE, weeks=4).replace(
        name="reps-cycle",
        description=(
            "Generated sales reps and shops in Bogotá, not real people or customers. A shop is visited twice a week, "
            "weekly, or every two or four weeks, always by the same rep. Times are minutes after midnight."
        ),
    )


def _with_drivers(problem: Problem) -> Problem:
    """Butchers take fresh meat, which only every other vehicle keeps cold."""
    pay = {"time_cost": 12 / 60, "regular_duration": 8 * 60, "overtime_cost": 6 / 60}
    lunch = {"duration": 30, "window": (12 * 60, 14 * 60)}
    return problem.replace(
        description=f"{problem.description} Drivers are paid by the hour and take lunch. Butchers need a cold van.",
        vehicles=[
            vehicle.replace(**pay, breaks=[lunch], skills=() if number % 2 else ["chilled"])
            for number, vehicle in enumerate(problem.vehicles)
        ],
        customers=[
            c.replace(skills=["chilled"]) if str(c.name).startswith("Butcher") else c for c in problem.customers
        ],
    )
