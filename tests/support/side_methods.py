"""Methods for a second process, which must be able to import them."""

import os
import time

from routebound.core.problem.plan import Tour
from routebound.core.run.machine import usable_cores


def join_the_routes_then_hang(data, run):
    while run.best is None:
        time.sleep(0.01)
    tours = run.best.tours
    print("a library's chatter")
    run.note(f"joined {len(tours)} routes")
    run.offer([Tour(0, tuple(stop for tour in tours for stop in tour.stops))])
    run.raise_bound(4, "given")
    time.sleep(600)


def overstate(data, run):
    run.raise_bound(100, "wrong")


def die(data, run):
    run.raise_bound(1, "given")
    os._exit(1)


def cores_seen(argument, allow):
    return usable_cores()
