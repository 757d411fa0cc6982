"""Tiny problems with wages, breaks and trips, whose times and prices are far from the size of their distances."""

import random

from routebound import Problem
from support.tiny import driver_problem, load_problem

_TIMES_OF_DAY = ("window", "windows", "shift", "preferred", "release")
_DURATIONS = ("service", "max_duration", "regular_duration", "reload_time", "setup", "duration", "durations")
_PRICES_OF_TIME = ("time_cost", "overtime_cost", "early_cost", "late_cost")


def extreme_problem(seed, customers=3):
    rng = random.Random(f"extreme {seed}")
    data = (load_problem if seed % 2 else driver_problem)(seed, customers, soft=rng.random() < 0.6).to_dict()
    tick = rng.choice([1, 1e-3, 60, 60, 3_600 / 7, 60_000])
    for vehicle in data["vehicles"]:
        vehicle["speed"] = vehicle.get("speed", 1) / tick
        vehicle["distance_cost"] = rng.choice([0, 1, 1, 1e-3, 1e3])
        vehicle["fixed_cost"] = vehicle.get("fixed_cost", 0) * rng.choice([1, 1, 1e4])
    data = _changed(data, (*_TIMES_OF_DAY, *_DURATIONS), lambda time: time * tick)
    for key in _PRICES_OF_TIME:
        size = rng.choice([1e-4, 1 / tick, 1 / tick, 1, 1e3])
        data = _changed(data, [key], lambda price, size=size: price * size)
    if start := rng.choice([0, 0, 43_200, 1_766_000_000]):
        data["depots"] = [{"window": [0, 1_000 * tick]} | depot for depot in data["depots"]]
        data = _changed(data, _TIMES_OF_DAY, lambda time: time + start)
    return Problem(**data)


def _changed(value, keys, change, inside=False):
    if isinstance(value, dict):
        return {key: _changed(own, keys, change, inside or key in keys) for key, own in value.items()}
    if isinstance(value, list):
        return [_changed(own, keys, change, inside) for own in value]
    return change(value) if inside and value is not None else value
