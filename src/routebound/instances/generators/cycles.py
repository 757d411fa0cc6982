"""Cycles of weeks: sales reps who work from home, and leased trucks from one plant."""

import math
import random
from typing import Any, NamedTuple

from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan, Route

WORKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri")
_TWICE_A_WEEK = ((0, 2), (1, 3), (2, 4), (0, 3), (1, 4))
_SHIFT = (7.5 * 60, 17.5 * 60)
_ALL_DAY = (8 * 60, 17 * 60)
_MORNING = (8 * 60, 12 * 60)
_SPEED = 30  # km/h
# The map is a square round this point, with this many square kilometres for each shop, up to a side of the second.
_CENTRE = (4.65, -74.1)
_AREA_FOR_A_SHOP = 2.0
_LONGEST_SIDE = 90.0
_KM_A_DEGREE = 111.2
# The problem's own detour factor, and a margin for taking the earth as flat.
_MINUTES_A_KM = 1.3 * 1.02 * 60 / _SPEED
_TRUCK_CAPACITY = 3_000
# Territories are filled along strips that hold about this many shops in each of their squares.
_SHOPS_IN_A_SQUARE = 50

# A point is a complex number: kilometres east and north of the centre.


class _Shop(NamedTuple):
    name: str
    point: complex
    service: int
    window: tuple[float, float]
    every: int
    frequency: int
    demand: int


class _Territory:
    """One vehicle's shops by day. The morning's come first on a route, and the rest in the order of their joining."""

    def __init__(self, home: complex, weeks: int, capacity: float) -> None:
        self.home = home
        self.routes: list[list[_Shop]] = [[] for _ in range(weeks * len(WORKDAYS))]
        self._weeks = weeks
        self._capacity = capacity

    def takes(self, shop: _Shop) -> bool:
        """Add it on the days where it adds least time, if there are any with room."""
        longer = [sorted([*route, shop], key=lambda own: own.window[1]) for route in self.routes]
        added = [self._end(new) - self._end(old) for new, old in zip(longer, self.routes, strict=True)]
        weekdays = _TWICE_A_WEEK if shop.frequency == 2 else [(day,) for day in range(len(WORKDAYS))]
        choices = [
            [week * len(WORKDAYS) + day for week in range(first, self._weeks, shop.every) for day in own]
            for first in range(shop.every)
            for own in weekdays
        ]
        best = min(choices, key=lambda days: sum(added[day] for day in days))
        if any(added[day] == math.inf for day in best):
            return False
        for day in best:
            self.routes[day] = longer[day]
        return True

    def _end(self, route: list[_Shop]) -> float:
        """When the vehicle is home again; infinite if the route breaks a rule."""
        time = _SHIFT[0]
        here = self.home
        for shop in route:
            time = max(time + _MINUTES_A_KM * abs(shop.point - here), shop.window[0])
            if time > shop.window[1]:
                return math.inf
            time += shop.service
            here = shop.point
        time += _MINUTES_A_KM * abs(self.home - here)
        return time if time <= _SHIFT[1] and sum(shop.demand for shop in route) <= self._capacity else math.inf


def reps(rng: random.Random, customers: int, weeks: int = 4) -> Problem:
    return reps_with_a_plan(rng, customers, weeks)[0]


def leased(rng: random.Random, customers: int, weeks: int = 4) -> Problem:
    return leased_with_a_plan(rng, customers, weeks)[0]


def reps_with_a_plan(rng: random.Random, customers: int, weeks: int) -> tuple[Problem, Plan]:
    """Each rep has a home and a car. There are as many as a simple plan needs, which is returned too."""
    shops = _shops(rng, customers, weeks, with_loads=False)
    territories = _territories(shops, weeks, math.inf, plant=None)
    names = [f"rep{number}" for number in range(1, len(territories) + 1)]
    homes = [{"id": f"home of {name}"} | _position(own.home) for name, own in zip(names, territories, strict=True)]
    people = [
        {"id": name, "count": 1, "depot": home["id"], "shift": _SHIFT, "speed": _SPEED, "distance_cost": 0.3}
        for name, home in zip(names, homes, strict=True)
    ]
    return _problem(shops, weeks, homes, people), _plan(territories, [(name, 1) for name in names])


def leased_with_a_plan(rng: random.Random, customers: int, weeks: int) -> tuple[Problem, Plan]:
    """Two sizes of truck, leased by the week. A simple plan, which is returned too, uses all the large ones."""
    shops = _shops(rng, customers, weeks, with_loads=True)
    territories = _territories(shops, weeks, _TRUCK_CAPACITY, plant=0j)
    common = {"count": len(territories), "shift": _SHIFT, "speed": _SPEED, "fixed_cost": 120}
    trucks = [
        {"id": "small", "capacity": _TRUCK_CAPACITY // 2, "distance_cost": 0.45, "horizon_cost": 180 * weeks} | common,
        {"id": "large", "capacity": _TRUCK_CAPACITY, "distance_cost": 0.7, "horizon_cost": 300 * weeks} | common,
    ]
    problem = _problem(shops, weeks, [{"id": "plant"} | _position(0j)], trucks).replace(load_units=("kg",))
    return problem, _plan(territories, [("large", unit + 1) for unit in range(len(territories))])


def _shops(rng: random.Random, count: int, weeks: int, with_loads: bool) -> list[_Shop]:
    """Half of them are in towns."""
    reach = min(math.sqrt(_AREA_FOR_A_SHOP * count), _LONGEST_SIDE) / 2

    def anywhere() -> complex:
        return complex(rng.uniform(-reach, reach), rng.uniform(-reach, reach))

    towns = [0.8 * anywhere() for _ in range(1 + count // 60)]
    rhythms = [every for every in (1, 1, 2, 2, 3, 4, 4, weeks) if weeks % every == 0]
    shops = []
    for number in range(1, count + 1):
        every = rng.choice(rhythms)
        shops.append(
            _Shop(
                name=f"shop{number}",
                point=anywhere() if number % 2 else rng.choice(towns) + 0.15 * anywhere(),
                service=rng.choice([15, 20, 25, 40]),
                window=_MORNING if rng.random() < 0.2 else _ALL_DAY,
                every=every,
                frequency=2 if every == 1 and rng.random() < 0.25 else 1,
                demand=10 * rng.randint(5, 50) * with_loads,
            )
        )
    return shops


def _territories(shops: list[_Shop], weeks: int, capacity: float, plant: complex | None) -> list[_Territory]:
    """Up one strip of the map and down the next. Without a plant, a new rep lives by the shop that needs one."""
    west, east = (pick(shop.point.real for shop in shops) for pick in (min, max))
    width = (east - west + 1) / math.ceil(math.sqrt(len(shops) / _SHOPS_IN_A_SQUARE))

    def along_the_strips(shop: _Shop) -> tuple[int, float]:
        strip = int((shop.point.real - west) / width)
        return strip, shop.point.imag * (-1) ** strip

    territories: list[_Territory] = []
    for shop in sorted(shops, key=along_the_strips):
        if not any(territory.takes(shop) for territory in territories[-2:]):
            territories.append(_Territory(shop.point + 0.5j if plant is None else plant, weeks, capacity))
            territories[-1].takes(shop)
    return territories


def _position(point: complex) -> dict[str, Any]:
    east_a_degree = _KM_A_DEGREE * math.cos(math.radians(_CENTRE[0]))
    return {
        "lat": round(_CENTRE[0] + point.imag / _KM_A_DEGREE, 5),
        "lon": round(_CENTRE[1] + point.real / east_a_degree, 5),
    }


def _problem(shops: list[_Shop], weeks: int, depots: list[Any], vehicles: list[Any]) -> Problem:
    customers = [
        {"id": shop.name, **_position(shop.point), "service": shop.service, "windows": [shop.window]}
        | {"demand": shop.demand, "every": shop.every, "same_vehicle": True}
        | ({"frequency": 2, "min_gap": 2} if shop.frequency == 2 else {})
        for shop in shops
    ]
    return Problem(days=WORKDAYS, weeks=weeks, clock=True, depots=depots, vehicles=vehicles, customers=customers)


def _plan(territories: list[_Territory], drivers: list[tuple[str, int]]) -> Plan:
    routes = []
    for territory, (vehicle, unit) in zip(territories, drivers, strict=True):
        for day, shops in enumerate(territory.routes):
            week, weekday = divmod(day, len(WORKDAYS))
            if shops:
                routes.append(Route(vehicle, tuple(shop.name for shop in shops), WORKDAYS[weekday], week + 1, unit))
    return Plan(tuple(routes))
