"""Ready problems to solve and to edit."""

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.fields import suggestion
from routebound.instances.generators import generate

# Customers and days of each example.
EXAMPLES = {"day": (131, None), "small": (12, None), "week": (131, 7)}
_SMALL_FLEET = ("SLJ-984", "WXN-711", "SQB-577")


def example(name: str = "day") -> Problem:
    """A generated meat distributor in Bogotá: a "day", a "small" day that is soon proven optimal, or a "week"."""
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name!r}; {suggestion(str(name), EXAMPLES)}")
    customers, days = EXAMPLES[name]
    problem = generate("meat", customers=customers, days=days)
    return problem.replace(
        name=f"meat-{name}",
        load_units=("kg", "m³"),
        description=(
            "A generated meat distributor in Bogotá, not real orders. Loads are kilograms and cubic metres, "
            "times are minutes after midnight, and costs are thousands of pesos."
        ),
        vehicles=[vehicle for vehicle in problem.vehicles if name != "small" or vehicle.id in _SMALL_FLEET],
    )
