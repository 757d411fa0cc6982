"""commiv with its default parameters, on one thread.

It cools by iterations, so their number comes from trial runs, which its clock leaves out.
"""

import time
from collections.abc import Callable
from functools import partial

import commiv
import numpy as np
from exchange import Answer, only_vehicle, serve

FIRST_TRIAL = 2_000
# The trials double until one takes this share of the limit.
TRIAL_SHARE = 0.1


def solve(data: dict) -> Answer:
    search = partial(_search_for(data), seed=1 + data["seed"])
    try:
        iterations = _iterations_within(search, data["seconds"])
        started = time.monotonic()
        routes = search(iters=iterations).routes
    except commiv.InfeasibleError:
        return [], 0.0
    return [(0, route) for route in routes], time.monotonic() - started


def _search_for(data: dict) -> Callable:
    vehicle = only_vehicle(data, "commiv")
    matrix = np.array(data["distance"], np.uint32)
    demand = [load for (load,) in data["demand"]]
    (capacity,) = vehicle["capacity"]
    ready, due = np.array([(vehicle["opens"], vehicle["closes"]), *data["windows"][1:]]).T
    is_timed = due.min() < data["no_limit"]
    if not (is_timed or data["shipments"] or vehicle["fixed_cost"]):
        return partial(commiv.solve_cvrp, matrix, demand, capacity)
    # Its one matrix is both cost and time, and times are the ones that round up.
    if np.abs(np.array(data["duration"]) - matrix).max() > 1:
        raise SystemExit("commiv cannot tell times from distances")
    matrix = np.array(data["duration"], np.uint32)
    times = (ready, due, data["service"])
    penalty = vehicle["fixed_cost"] // vehicle["rate"]
    if not data["shipments"]:
        return partial(commiv.solve_vrptw, matrix, demand, capacity, *times, veh_penalty=penalty)
    pickups, deliveries = zip(*data["shipments"], strict=True)
    loads = [demand[place] for place in deliveries]
    return partial(commiv.solve_pdptw, matrix, pickups, deliveries, loads, capacity, *times, veh_penalty=penalty)


def _iterations_within(search: Callable, seconds: float) -> int:
    """By the line through a run of one iteration and the longest trial, as setting up takes time too."""

    def timed(iterations: int) -> float:
        started = time.monotonic()
        search(iters=iterations)
        return time.monotonic() - started

    setting_up = timed(1)
    iterations = FIRST_TRIAL
    while (spent := timed(iterations) - setting_up) < TRIAL_SHARE * seconds:
        iterations *= 2
    return max(1, int(iterations * (seconds - setting_up) / spent))


serve(solve)
