"""The bottler, soft-window, periodic and mixed families."""

import math
import random
from typing import Any

import numpy as np

from routebound.core.problem import Problem
from routebound.instances.generators.sizing import with_enough_vehicles

Point = tuple[float, float]


def bottler(rng: random.Random, customers: int) -> Problem:
    """After Bernal, Escobar and Linfati (2017): 22% of customers have a window, and they buy about 47% of the load."""
    depot = {"id": "plant", "lat": 3.462, "lon": -76.505, "window": [6 * 60, 18 * 60]}
    trucks = [
        {"id": name, "count": 1, "capacity": capacity, "speed": 25, "max_distance": 70}
        for name, capacity in (("A", 832), ("B", 666), ("C", 499))
    ]
    with_window = set(rng.sample(range(customers), round(0.22 * customers)))
    shops = []
    for number, (north, east) in enumerate(_clustered(rng, customers, 0.1, 0.012, 60)):
        shop: dict[str, Any] = {"id": number + 1, "lat": round(3.38 + north, 5), "lon": round(-76.56 + 0.8 * east, 5)}
        shop["demand"] = rng.randint(8, 48) if number in with_window else rng.randint(1, 17)
        shop["service"] = round(3 + 0.15 * shop["demand"], 1)
        if number in with_window:
            opens = rng.randint(7, 13)
            shop["windows"] = [[60 * opens, 60 * (opens + rng.randint(2, 4))]]
        shops.append(shop)
    return with_enough_vehicles(Problem(clock=True, depots=[depot], vehicles=trucks, customers=shops), spare=0.1)


def soft(rng: random.Random, customers: int) -> Problem:
    """After Tavakkoli-Moghaddam, Safaei and Shariat. Speed, unit costs and the hard window are our choices."""
    closes = rng.choice([50, 60, 70, 80])
    stations = [
        {
            "id": number,
            "demand": rng.randint(0, 20 if customers <= 20 else 10),
            "windows": [[0, closes]],
            "preferred": sorted(rng.randint(0, closes) for _ in range(2)),
            "early_cost": 10,
            "late_cost": 20,
        }
        for number in range(1, customers + 1)
    ]
    buses = [
        {"id": name, "count": 2, "capacity": seats, "fixed_cost": 20 * seats, "distance_cost": 5, "speed": 5}
        for name, seats in (("small", 20), ("medium", 30), ("large", 40))
    ]
    distances = np.zeros((customers + 1, customers + 1))
    for row in range(1, customers + 1):
        distances[row, :row] = distances[:row, row] = rng.choices(range(1, 101), k=row)
    problem = Problem(depots=[{"id": 0}], vehicles=buses, customers=stations, distances=distances)
    return with_enough_vehicles(problem, spare=0.3)


def periodic(rng: random.Random, customers: int, days: int = 4) -> Problem:
    """Clusters, windows, service and capacity like Solomon's C1 class, with stock and random allocation costs."""
    side = 100 * max(1.0, customers / 100) ** 0.25
    closes = round(1100 + 1.5 * side)
    sites = []
    for number, (x, y) in enumerate(_clustered(rng, customers, side, 6, 10), start=1):
        growth = rng.choice([5, 10, 10, 15, 20])
        frequency = rng.choice([f for f in range(1, days + 1) if days % f == 0 and growth * days / f <= 60])
        sites.append(
            {
                "id": number,
                "x": round(x),
                "y": round(y),
                "service": 90,
                "windows": [_window(rng, math.dist((x, y), (side / 2, side / 2)), closes - 90, (120, 360))],
                "frequency": frequency,
                "daily_demand": growth,
                "desired_quantity": growth * days // frequency,
                "visit_cost": [rng.randint(5, 20) for _ in range(days)],
                "shortage_cost": rng.randint(1, 4) / 2,
                "excess_cost": rng.randint(1, 4) / 2,
                "holding_cost": rng.randint(1, 5) / 10,
            }
        )
    problem = Problem(
        days=range(1, days + 1),
        depots=[_central_depot(side, closes)],
        vehicles=[{"id": "truck", "count": math.ceil(customers / 5), "capacity": 200}],
        customers=sites,
    )
    return with_enough_vehicles(problem, spare=0.2)


def mixed(rng: random.Random, customers: int) -> Problem:
    """Half the customers are in clusters, and three in four have a window."""
    side = 100 * max(1.0, customers / 100) ** 0.4
    closes = round(400 + 2 * side)
    points = _clustered(rng, customers // 2, side, side / 25, 40)
    points += [(rng.uniform(0, side), rng.uniform(0, side)) for _ in range(customers - len(points))]
    sites = []
    for number, (x, y) in enumerate(points, start=1):
        site = {"id": number, "x": round(x, 1), "y": round(y, 1), "demand": rng.randint(1, 30), "service": 10}
        window = _window(rng, math.dist((x, y), (side / 2, side / 2)), closes - 10, (60, 240))
        sites.append(site | {"windows": [window] if rng.random() < 0.75 else []})
    vehicles = [
        {"id": "van", "count": 1, "capacity": 100, "fixed_cost": 40},
        {"id": "truck", "count": 1, "capacity": 200, "fixed_cost": 90, "distance_cost": 1.3},
        {"id": "lorry", "count": 1, "capacity": 350, "fixed_cost": 170, "distance_cost": 1.7},
    ]
    problem = Problem(depots=[_central_depot(side, closes)], vehicles=vehicles, customers=sites)
    return with_enough_vehicles(problem, spare=0.2)


def _clustered(rng: random.Random, count: int, side: float, radius: float, per_cluster: int) -> list[Point]:
    """Points in a square, each within `radius` of a cluster's centre on both axes."""
    centres = [[rng.uniform(radius, side - radius) for _ in "xy"] for _ in range(math.ceil(count / per_cluster))]
    return [
        (x + rng.triangular(-radius, radius), y + rng.triangular(-radius, radius))
        for x, y in rng.choices(centres, k=count)
    ]


def _central_depot(side: float, closes: int) -> dict[str, Any]:
    return {"id": 0, "x": round(side / 2), "y": round(side / 2), "window": [0, closes]}


def _window(rng: random.Random, drive: float, last_return: float, widths: tuple[int, int]) -> list[int]:
    """A window that a vehicle can meet on a trip of its own. The margin covers the rounding of positions."""
    middle, half = rng.uniform(drive + 3, last_return - drive - 3), rng.uniform(*widths) / 2
    return [max(0, round(middle - half)), round(middle + half)]
