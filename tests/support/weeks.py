"""Small problems written in a line or two."""

from routebound.core.problem import Problem


def small_problem(*customers, days=None, vehicles=({},), **keys):
    """By default customers a, b, ... stand 10 east of the depot, and a vehicle is one van for a load of 10."""
    return Problem(
        days=days and days.split(),
        depots=[{"id": "dc", "x": 0, "y": 0}],
        customers=[{"id": chr(ord("a") + k), "x": 10, "y": 0} | customer for k, customer in enumerate(customers)],
        vehicles=[{"id": "van", "count": 1, "capacity": 10} | vehicle for vehicle in vehicles],
        **keys,
    )


def days_of(result, customer):
    return [route.day for route in result.routes for stop in route.stops if stop.id == customer]
