"""A meat distributor in Bogotá, with the fleet and opening hours of Barreto Riaño et al. (2022), Tables 1 and 2.

Positions, orders, speeds and costs are generated. Loads are kilograms and cubic metres; costs are thousands of pesos.
"""

import random
from typing import Any, NamedTuple

from routebound.core.problem import Problem
from routebound.instances.generators.sizing import with_enough_vehicles

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DEPOT = {"id": "plant", "name": "Meat plant", "lat": 4.636, "lon": -74.124, "window": [6 * 60, 22 * 60]}
FLEET = {
    "SLJ-984": (3600, 12),
    "CPR-878": (5400, 16),
    "UFR-463": (7200, 20),
    "UPS-489": (9000, 24),
    "VED-379": (5000, 17),
    "UPR-424": (3600, 12),
    "WXN-711": (740, 8),
    "WXN-712": (740, 8),
    "SWL-776": (575, 5),
    "SQB-577": (1200, 10),
    "SKI-843": (4835, 20),
}
# Latitude and longitude of the districts round which customers gather.
DISTRICTS = (
    *((4.705, -74.042), (4.741, -74.085), (4.708, -74.112), (4.652, -74.066), (4.672, -74.143)),
    *((4.627, -74.153), (4.603, -74.079), (4.578, -74.128), (4.612, -74.186), (4.668, -74.088)),
)


class _Kind(NamedTuple):
    """A category of customer: how common it is, its open weekdays and hours, and a large order in kilograms."""

    name: str
    share: int
    days: tuple[int, ...] | range
    hours: tuple[tuple[int, int], ...]
    order: int


_SPLIT_DAY = ((7, 10), (15, 17))
KINDS = (
    _Kind("Chain restaurant", 14, range(6), _SPLIT_DAY, 300),
    _Kind("Compensation fund", 1, (1,), ((7, 8),), 500),
    _Kind("Own restaurant", 5, (0, 2, 4), ((14, 17),), 250),
    _Kind("Caterer", 3, (3,), ((7, 12),), 450),
    _Kind("Club", 2, (0,), ((7, 9),), 300),
    _Kind("Fast food", 12, range(7), _SPLIT_DAY, 140),
    _Kind("School", 6, range(5), ((8, 12), (13, 22)), 350),
    _Kind("Food company", 3, (2,), ((8, 12),), 900),
    _Kind("Events", 2, (5,), ((8, 11),), 300),
    _Kind("Butcher", 11, range(7), ((7, 12), (14, 19)), 550),
    _Kind("Grocery", 10, range(7), _SPLIT_DAY, 120),
    _Kind("Charity", 1, (4,), ((8, 11),), 150),
    _Kind("Hotel", 5, range(5), ((7, 9),), 300),
    _Kind("Restaurant", 17, range(7), _SPLIT_DAY, 140),
    _Kind("Supermarket", 8, range(7), _SPLIT_DAY, 900),
)


def meat(rng: random.Random, customers: int, days: int | None = None) -> Problem:
    """Without `days`, all customers order on one day and keep the hours of their open days."""
    kinds = [kind for kind in KINDS if days is None or min(kind.days) < days]
    drawn = rng.choices(kinds, [kind.share for kind in kinds], k=customers)
    visits = [_customer(rng, number, kind) for number, kind in enumerate(drawn, start=1)]
    if days is not None:
        visits = [_weekly(rng, visit, kind, days) for visit, kind in zip(visits, drawn, strict=True)]
    vehicles = [_vehicle(plate, *capacity) for plate, capacity in FLEET.items()]
    names = None if days is None else WEEKDAYS[:days]
    return with_enough_vehicles(Problem(clock=True, days=names, depots=[DEPOT], vehicles=vehicles, customers=visits))


def _vehicle(plate: str, kilograms: int, volume: int) -> dict[str, Any]:
    return {
        "id": plate,
        "count": 1,
        "capacity": [kilograms, volume],
        "fixed_cost": round(50 + 0.007 * kilograms),
        "distance_cost": round(1.1 + 0.00016 * kilograms, 2),
        "speed": 26 if kilograms < 2000 else 22,
    }


def _customer(rng: random.Random, number: int, kind: _Kind) -> dict[str, Any]:
    lat, lon = rng.choice(DISTRICTS)
    kilograms = 5 * round(kind.order * rng.uniform(0.3, 1.1) / 5)
    return {
        "id": f"C{number:03}",
        "name": f"{kind.name} {number}",
        "lat": round(lat + rng.triangular(-0.03, 0.03), 5),
        "lon": round(lon + rng.triangular(-0.02, 0.02), 5),
        "demand": [kilograms, round(kilograms * rng.uniform(0.0028, 0.0044), 2)],
        "service": round(13 + kilograms / 40),
        "windows": [[60 * opens, 60 * closes] for opens, closes in kind.hours],
    }


def _weekly(rng: random.Random, customer: dict[str, Any], kind: _Kind, days: int) -> dict[str, Any]:
    hours = {WEEKDAYS[day]: customer["windows"] for day in kind.days if day < days}
    frequency = rng.randint(1, max(1, len(hours) // 2))
    return customer | {"windows": (), "windows_by_day": hours, "frequency": frequency, "min_gap": min(frequency, 2)}
