"""VROOM at its highest exploration level, on one thread, with the time limit as its timeout."""

import time
from datetime import timedelta

import numpy as np
import vroom
from exchange import Answer, serve, single_vehicles

# VROOM keeps a cost in 32 bits, so large ones are scaled down to fit.
LARGEST_TOTAL = 2e9


def solve(data: dict) -> Answer:
    types = data["vehicles"]
    if any(prize is not None for prize in data["prize"]) or any(v["max_duration"] < data["no_limit"] for v in types):
        return [], 0.0  # VROOM has no prizes, and no limit on a duration that includes service
    if any(vehicle["wage"] for vehicle in types):
        return [], 0.0  # it does not pay for waiting
    distance = np.array(data["distance"])
    dearest = max(v["rate"] * distance.max() * 3 + v["fixed_cost"] for v in types) * len(distance)
    money = min(1.0, LARGEST_TOTAL / dearest)
    problem = vroom.Input()
    for rate in {vehicle["rate"] for vehicle in types}:
        problem.set_durations_matrix(str(rate), np.array(data["duration"], dtype=np.uint32))
        problem.set_costs_matrix(str(rate), np.round(money * rate * distance).astype(np.uint32))
    kinds = single_vehicles(data)
    for number, kind in enumerate(kinds):
        vehicle = types[kind]
        hours = vroom.TimeWindow(vehicle["opens"], vehicle["closes"]) if vehicle["closes"] < data["no_limit"] else None
        costs = vroom.VehicleCosts(fixed=round(money * vehicle["fixed_cost"]))
        depot, profile = vehicle["depot"], str(vehicle["rate"])
        breaks = [
            vroom.Break(k, [vroom.TimeWindow(opens, closes)], duration)
            for k, (duration, opens, closes) in enumerate(vehicle["breaks"])
        ]
        problem.add_vehicle(
            vroom.Vehicle(
                number, depot, depot, profile, vehicle["capacity"], time_window=hours, costs=costs, breaks=breaks
            )
        )
    for place in range(data["depots"], len(distance)):
        opens, closes = data["windows"][place]
        windows = [vroom.TimeWindow(opens, closes)] if closes < data["no_limit"] else []
        service, demand = data["service"][place], data["demand"][place]
        problem.add_job(vroom.Job(place, place, default_service=service, delivery=demand, time_windows=windows))
    started = time.monotonic()
    steps = problem.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=data["seconds"])).routes
    spent = time.monotonic() - started
    jobs = steps[steps["type"] == "job"].groupby("vehicle_id", sort=False)
    return [(kinds[number], route["location_index"].tolist()) for number, route in jobs], spent


serve(solve)
