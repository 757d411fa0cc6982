"""Seeded tiny problems that mix all the rules."""

import random

from routebound.core.problem import Problem


def tiny_problem(seed, customers=5, soft=False, days=0):
    """Each rule is switched on by chance. Some problems have no complete plan."""
    rng = random.Random(seed)
    on = {rule: rng.random() < 0.4 for rule in _RULES}
    dimensions = 2 if on["dimensions"] and not days else 1
    day_names = [f"day{day}" for day in range(days)]
    depots = [{"id": f"d{k}", **_position(rng)} for k in range(2 if on["depots"] else 1)]
    if on["shifts"]:
        depots[0]["window"] = [rng.randint(0, 10), rng.randint(120, 200)]
    vehicles = [_vehicle(rng, f"v{k}", on, dimensions, depots, day_names) for k in range(rng.randint(1, 3))]
    data = {
        "depots": depots,
        "vehicles": vehicles,
        "customers": [_customer(rng, f"c{k}", on, dimensions, vehicles, soft, day_names) for k in range(customers)],
        "days": day_names or None,
    }
    size = len(depots) + customers
    if on["matrix"]:
        data["distances"] = _matrix(rng, size, 0.12)
    if on["durations"] and rng.random() < 0.5:
        data["durations"] = _matrix(rng, size, 0.03)
    return Problem(**data)


def scattered(customers, seed=0, **vehicle):
    """A plain day on which every other customer has a window."""
    rng = random.Random(seed)
    places = [{"id": k, "x": rng.randint(0, 99), "y": rng.randint(0, 99)} for k in range(customers + 1)]
    visits = [place | {"demand": rng.randint(1, 9), "service": 5} for place in places[1:]]
    for visit in visits[::2]:
        opens = rng.randint(150, 400)
        visit["windows"] = [[opens, opens + 60]]
    return Problem(depots=places[:1], customers=visits, vehicles=[{"id": "van", "capacity": 30, **vehicle}])


def driver_problem(seed, customers=5, soft=False, days=0):
    """A tiny problem that also has, by chance, each rule of time, ends and people."""
    data, rng = tiny_problem(seed, customers, soft, days).to_dict(), random.Random(-seed)
    on = {rule: rng.random() < 0.45 for rule in _DRIVER_RULES}
    data["depots"][-1].setdefault(
        "window", [rng.randint(0, 40) * (len(data["depots"]) - 1), rng.choice([60, 150, 300])]
    )
    if on["profiles"]:
        size = len(data["depots"]) + customers
        data["profiles"] = {
            "heavy": {"distances": _matrix(rng, size, 0.1)}
            | ({"durations": _matrix(rng, size, 0)} if rng.random() < 0.5 else {})
        }
    for vehicle in data["vehicles"]:
        own = {rule: on[rule] and rng.random() < 0.75 for rule in on}
        vehicle |= {"time_cost": rng.choice([0.5, 1, 3])} if own["wages"] else {}
        vehicle |= (
            {"regular_duration": rng.randint(15, 70), "overtime_cost": rng.choice([0.5, 4])} if own["overtime"] else {}
        )
        vehicle |= (
            rng.choice([{"returns": False}, {"end_depot": rng.choice(data["depots"])["id"]}]) if own["ends"] else {}
        )
        vehicle |= {"breaks": _breaks(rng)} if own["breaks"] else {}
        vehicle |= {"max_stops": rng.randint(1, 3)} if own["max_stops"] else {}
        vehicle |= {"skills": rng.sample(["cold", "lift"], rng.randint(1, 2))} if on["skills"] else {}
        vehicle |= {"profile": "heavy"} if own["profiles"] else {}
    for customer in data["customers"]:
        customer |= {"skills": [rng.choice(["cold", "lift"])]} if on["skills"] and rng.random() < 0.4 else {}
        customer |= {"priority": rng.randint(0, 2)} if on["priority"] else {}
    if rng.random() < 0.2:
        data["weights"] = {"fleet": 2, "penalty": 0.5}
    return Problem(**data)


def load_problem(seed, customers=4, soft=False, days=0):
    """A tiny problem with, by chance, each rule of loads and trips. Two in three have the driver's rules too."""
    data = (driver_problem if seed % 3 else tiny_problem)(seed, customers, soft, days).to_dict()
    rng, depots = random.Random(seed + 0.5), [depot["id"] for depot in data["depots"]]
    on = {rule: rng.random() < 0.6 for rule in ("trips", "release", "pickup", "shipments")}
    dimensions = Problem(**data).dimensions
    for vehicle in data["vehicles"] if on["trips"] or not any(on.values()) else ():
        vehicle |= {
            "max_trips": rng.randint(2, 3),
            "reload_time": rng.choice([0, 3, 10]),
            "count": rng.choice([1, 1, 2]),
        }
        vehicle["capacity"] = [rng.randint(7, 11) for _ in range(dimensions)]
        vehicle |= {"reload_depots": rng.sample(depots, rng.randint(1, len(depots)))} if rng.random() < 0.6 else {}
    names = rng.sample([customer["id"] for customer in data["customers"]], customers)
    for customer in data["customers"]:
        earlier = names[: names.index(customer["id"])]
        customer |= {"release": rng.randint(0, 45)} if on["release"] and rng.random() < 0.6 else {}
        if on["pickup"] and rng.random() < 0.6:
            customer["pickup"] = [rng.randint(0, 6) for _ in range(dimensions)]
        if on["shipments"] and earlier and rng.random() < 0.45:
            customer["pickup_from"] = rng.choice(earlier)
    return Problem(**data)


def street_problem(seed, customers=4, soft=False, days=0):
    """A problem of loads, or one in three of drivers, that by chance has the rules of a route's ends and of parking."""
    data = (load_problem if seed % 3 else driver_problem)(seed // 2, customers, soft, days).to_dict()
    return with_street_rules(data, random.Random(seed + 0.25))


def with_street_rules(data, rng):
    depots = [depot["id"] for depot in data["depots"]]
    if parks := rng.random() < 0.6:
        _park(data, rng)
    for vehicle in data["vehicles"] if not parks or rng.random() < 0.5 else ():
        vehicle["load_first"] = rng.random() < 0.5
        vehicle["unload_last"] = rng.random() < 0.5
        vehicle.setdefault("reload_time", rng.choice([0, 2, 6]))
        if rng.random() < 0.7:
            vehicle.setdefault("reload_depots", rng.sample(depots, rng.randint(1, len(depots))))
    return Problem(**data)


def _park(data, rng):
    """Some customers share a position with each other or with a depot. A matrix has its own legs of length 0."""
    usual = rng.randint(1, 8)
    for customer in data["customers"]:
        customer["setup"] = usual if rng.random() < 0.7 else rng.choice([0, 12])
        if rng.random() < 0.5:
            neighbour = rng.choice(data["customers"] + data["depots"][:1])
            customer |= {"x": neighbour["x"], "y": neighbour["y"]}


def cycle_problem(seed, customers=3, replanned=False):
    """Two days in one, two or four weeks, or three in one, with the keys of cycles beside all other rules by chance.

    A `replanned` one has a change cost, and former visits that are not always possible any more.
    """
    rng = random.Random(seed + 0.25)
    days, weeks = rng.choice([(2, 2), (2, 2), (2, 1), (3, 1), (1, 4), (2, 3)])
    maker = (tiny_problem, tiny_problem, driver_problem, load_problem)[seed % 4]
    if days == 1:
        data = maker(seed, customers, soft=seed % 5 == 0).to_dict() | {"days": ["day0"]}
    else:
        data = maker(seed, customers, soft=seed % 5 == 0, days=days).to_dict()
    on = {rule: rng.random() < 0.7 for rule in ("same_vehicle", "horizon_cost")}
    # Half of them would otherwise have no complete plan.
    roomy = random.Random(seed + 0.75).random() < 0.6
    for vehicle in data["vehicles"]:
        vehicle["count"] = rng.choice([1, 2, 2, vehicle.get("count")])
        vehicle["horizon_cost"] = on["horizon_cost"] * rng.choice([0, 12.5, 40, 150])
    for customer in data["customers"]:
        customer["every"] = rng.choice([every for every in (1, 2, 2, 3, 4) if weeks % every == 0])
        customer["same_vehicle"] = on["same_vehicle"] and rng.random() < 0.8
        if roomy:
            for key in ("min_gap", "windows_by_day", "pickup_from"):
                customer.pop(key, None)
        if replanned and rng.random() < 0.85:
            customer["change_cost"] = rng.choice([3, 20, 100])
            customer["former_visits"] = _former_visits(rng, customer, data, weeks)
    return Problem(**data, weeks=weeks)


def _former_visits(rng, customer, data, weeks):
    count = min(customer.get("frequency", 1), len(data["days"]))
    days = rng.choice(customer.get("patterns") or [rng.sample(data["days"], count)])
    driver = {"vehicle": rng.choice(data["vehicles"])["id"], "unit": rng.choice([1, 1, 2])}
    own_weeks = range(rng.randint(1, customer["every"]), weeks + 1, customer["every"])
    return [driver | {"day": day, "week": week} for week in own_weeks for day in days]


def _breaks(rng):
    breaks, opens = [], rng.randint(0, 50)
    for _ in range(rng.choice([1, 1, 2])):
        breaks.append({"duration": rng.randint(2, 15), "window": [opens, opens + rng.randint(0, 25)]})
        opens += breaks[-1]["duration"] + rng.randint(0, 25)
    return breaks


_DRIVER_RULES = ["wages", "overtime", "ends", "breaks", "max_stops", "skills", "priority", "profiles"]
_RULES = [
    *("dimensions", "depots", "shifts", "windows", "second_windows", "matrix", "durations"),
    *("optional", "access", "max_distance", "max_duration", "speeds", "stock"),
]


def _position(rng):
    return {"x": rng.randint(0, 60) / 2, "y": rng.randint(0, 30)}


def _matrix(rng, size, missing):
    def cell():
        return None if rng.random() < missing else rng.choice([0, *range(1, 30)])

    return [[0 if i == j else cell() for j in range(size)] for i in range(size)]


def _windows(rng, several):
    opens = rng.randint(0, 60)
    windows = [[opens, opens + rng.randint(5, 50)]]
    if several and rng.random() < 0.6:
        opens = windows[0][1] + rng.randint(5, 40)
        windows.append([opens, opens + rng.randint(0, 25)])
    return windows


def _vehicle(rng, name, on, dimensions, depots, days):
    vehicle = {
        "id": name,
        "count": rng.choice([1, 2, 2, None]),
        "capacity": [rng.randint(6, 20) for _ in range(dimensions)],
        "fixed_cost": rng.choice([0, 0, 7.5, 30]),
        "distance_cost": rng.choice([1, 1, 1.5, 0.7]),
        "depot": rng.choice(depots)["id"],
    }
    if on["speeds"]:
        vehicle["speed"] = rng.choice([0.8, 1, 2])
    if on["shifts"] and rng.random() < 0.6:
        vehicle["shift"] = [rng.randint(0, 25), rng.randint(90, 180)]
    if on["max_distance"]:
        vehicle["max_distance"] = rng.randint(45, 100)
    if on["max_duration"]:
        vehicle["max_duration"] = rng.randint(50, 110)
    if days and rng.random() < 0.3:
        vehicle["days"] = rng.sample(days, len(days) - 1)
    return vehicle


def _customer(rng, name, on, dimensions, vehicles, soft, days):
    customer = {
        "id": name,
        **_position(rng),
        "demand": [rng.randint(0, 14) / 2 for _ in range(dimensions)],
        "service": rng.choice([0, 0, 2.5, 8]),
    }
    if (on["windows"] or on["second_windows"]) and rng.random() < 0.8:
        customer["windows"] = _windows(rng, on["second_windows"])
    if on["optional"] and rng.random() < 0.4:
        customer["skip_cost"] = rng.randint(0, 50)
    if on["access"] and rng.random() < 0.4:
        customer["vehicles"] = [vehicle["id"] for vehicle in rng.sample(vehicles, max(1, len(vehicles) - 1))]
    if soft and rng.random() < 0.8:
        opens = rng.randint(0, 80)
        customer["preferred"] = [opens, opens + rng.randint(0, 15)]
        customer |= {"early_cost": rng.choice([0, 0.5, 2]), "late_cost": rng.choice([0, 1, 3])}
    return _weekly(rng, customer, on, days) if days else customer


def _weekly(rng, customer, on, days):
    if rng.random() < 0.3:
        customer["patterns"] = [rng.sample(days, rng.randint(1, 2)) for _ in range(2)]
    else:
        customer |= {"frequency": rng.choice([1, 1, 2]), "min_gap": rng.choice([1, 1, 1, 2])}
    if rng.random() < 0.3:
        customer.pop("windows", None)
        customer["windows_by_day"] = {d: _windows(rng, on["second_windows"]) for d in days if rng.random() < 0.8}
    if rng.random() < 0.5:
        customer["visit_cost"] = [rng.randint(0, 12) for _ in days]
    if on["stock"] and rng.random() < 0.7:
        del customer["demand"]
        customer |= {
            "daily_demand": [rng.randint(0, 4) for _ in days],
            "initial_inventory": rng.randint(0, 3),
            "desired_quantity": rng.randint(2, 8),
            "shortage_cost": rng.choice([0, 2]),
            "excess_cost": rng.choice([0, 3]),
            "holding_cost": rng.choice([0, 1, 4]),
        }
    return customer
