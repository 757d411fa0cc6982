import itertools
import math
import random

import numpy as np
import pytest

from routebound.core.checker.route_check import check_route
from routebound.core.problem import Problem
from routebound.core.problem.plan import Tour
from routebound.evaluation.data import ProblemData
from routebound.evaluation.timing import least_penalty, least_wait
from routebound.jit.kernels import lean_kernel

HORIZON = 22


@lean_kernel
def compiled_timing(sites, stops, offsets, latest, max_wait, scratch):
    count = len(stops)
    wait = least_wait(sites, stops, offsets, count, 1.0, latest)
    return least_penalty(sites, stops, offsets, count, 1.0, latest, max_wait, scratch), wait


def line_of_customers(seed):
    """Whole numbers throughout, so that some best timing is in whole numbers too."""
    rng = random.Random(seed)
    customers = []
    for k in range(rng.randint(1, 4)):
        ends = sorted(rng.choices(range(HORIZON), k=rng.choice([0, 2, 4, 6])))
        customers.append(
            {
                "id": f"c{k}",
                "x": k + 1,
                "y": 0,
                "service": rng.randint(0, 1),
                "windows": list(zip(ends[::2], ends[1::2], strict=True)),
                "preferred": sorted(rng.choices(range(HORIZON), k=2)),
                "early_cost": rng.choice([0, 1, 2.5]),
                "late_cost": rng.choice([0, 1, 3]),
            }
        )
    van = {"id": "van", "shift": [1, HORIZON + 4], "max_duration": rng.choice([None, 9, 12, 15])}
    return Problem(depots=[{"id": "d", "x": 0, "y": 0}], customers=customers, vehicles=[van])


def every_timing(problem, offsets, latest):
    """The penalty and the waiting of each timing that meets the windows."""
    for paces in itertools.combinations_with_replacement(range(1, latest + 1), len(offsets)):
        starts = [(c, pace + offset) for c, pace, offset in zip(problem.customers, paces, offsets, strict=True)]
        if all(not c.windows or any(a <= t <= b for a, b in c.windows) for c, t in starts):
            early = sum(c.early_cost * max(c.preferred[0] - t, 0) for c, t in starts)
            yield early + sum(c.late_cost * max(t - c.preferred[1], 0) for c, t in starts), paces[-1] - paces[0]


def test_checker_and_kernel_time_a_route_as_brute_force_does():
    feasible = 0
    for seed in range(400):
        problem = line_of_customers(seed)
        count = len(problem.customers)
        offsets = [k + 1 + sum(c.service for c in problem.customers[:k]) for k in range(count)]
        busy = 2 * count + sum(c.service for c in problem.customers)
        latest, max_wait = int(HORIZON + 4 - busy), (problem.vehicles[0].max_duration or math.inf) - busy
        timings = list(every_timing(problem, offsets, latest))
        best = min((penalty for penalty, wait in timings if wait <= max_wait), default=math.inf)

        day, stops = ProblemData(problem).route_data(), np.arange(1, count + 1)
        sites, scratch = day.sites, np.empty((3, 200))
        penalty, wait = compiled_timing(sites, stops, np.array(offsets), float(latest), max_wait + 1e-10, scratch)
        check = check_route(problem, Tour(0, tuple(stops)), [(0.0,)] * count)

        assert penalty == pytest.approx(best, abs=1e-6), seed
        assert wait == pytest.approx(min((wait for _, wait in timings), default=math.inf), abs=1e-6), seed
        assert (math.inf if check.violations else check.parts["earliness"] + check.parts["lateness"]) == pytest.approx(
            best, abs=1e-6
        ), seed
        feasible += best < math.inf
    assert feasible > 150


def test_an_empty_route_reads_no_stop():
    assert least_wait(ProblemData(line_of_customers(0)).sites[0], np.empty(0, int), np.empty(0), 0, 0.0, 9.0) == 0
