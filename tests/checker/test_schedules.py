"""Buffer, slack, margin and the wait before a pickup; and schedules with many breaks or large times."""

import itertools
import math
import random

import pytest

import routebound
from routebound import Problem, Route
from routebound.core.checker import cheapest_path
from support.minutes import (
    HORIZON,
    assert_breaks_are_in_place,
    best_by_the_minute,
    driver_of,
    lacking_buffer,
    line_of_customers,
)
from support.tiny import driver_problem, load_problem

EPOCH = 1_700_000_000


def in_order(problem):
    return routebound.check(problem, [Route("van", [customer.id for customer in problem.customers])])


def day(*customers, van=(), **top):
    places = [{"id": f"c{k}", "x": 10 * (k + 1), "y": 0} | customer for k, customer in enumerate(customers)]
    top = {"depots": [{"id": "d", "x": 0, "y": 0}]} | top
    return Problem(customers=places, vehicles=[{"id": "van", "count": 1, **dict(van)}], **top)


def with_tangled_breaks(problem, seed):
    """Their windows overlap in any way, so that a route may be excused from one in the middle."""
    rng, breaks, free_from = random.Random(seed), [], 0
    for _ in range(3):
        opens = rng.randint(0, 14)
        free_from = max(free_from, opens)
        breaks.append({"duration": rng.randint(1, 4), "window": [opens, free_from + rng.randint(0, 12)]})
        free_from += breaks[-1]["duration"]
    return problem.replace(vehicles=[problem.vehicles[0].replace(breaks=breaks)])


def timed_lines(seeds):
    for seed in seeds:
        problem = line_of_customers(seed).replace(buffer=seed % 7)
        problem = with_tangled_breaks(problem, seed) if seed % 4 == 0 else problem
        yield seed, problem, in_order(problem)


def check_buffers(seeds):
    for seed, problem, verdict in timed_lines(seeds):
        best = best_by_the_minute(problem)
        assert verdict.feasible == (best.cost < math.inf), seed
        if verdict.feasible:
            (route,) = verdict.routes
            lacking = sum(map(lacking_buffer, [problem] * 4, problem.customers, (stop.start for stop in route.stops)))
            assert (route.cost, lacking, route.end - route.start) == pytest.approx(best), seed
            assert_breaks_are_in_place(problem, route)


def test_cost_comes_first_then_buffer_then_time_on_duty():
    check_buffers(range(1000, 1400))


def check_slacks(seeds):
    for seed, problem, verdict in timed_lines(seeds):
        (route,), van = verdict.routes, problem.vehicles[0]
        onward = driver_of(problem.replace(vehicles=[van.replace(max_duration=None)]))
        due = [
            k for k, r in enumerate(van.breaks) if route.end > r.window[1] and route.start < r.window[0] + r.duration
        ]
        for number, (stop, customer) in enumerate(zip(route.stops, problem.customers, strict=True)):
            if verdict.feasible:
                rested = tuple(k for k, taken in zip(due, route.breaks, strict=True) if taken.end <= stop.start)
                latest = max(
                    start
                    for start in range(HORIZON + 11)
                    if lacking_buffer(problem, customer, start) is not None
                    and onward(route.start, start + customer.service, number + 1, 0, rested).cost < math.inf
                )
                assert stop.slack == latest - stop.start, seed


def test_slack_is_the_longest_delay_that_leaves_a_schedule():
    check_slacks(range(2000, 2300))


def test_slack_without_a_limit_is_none():
    (route,) = in_order(day({"windows": [[0, 25]]}, {})).routes
    assert [stop.slack for stop in route.stops] == [15, None]


@pytest.mark.parametrize("make", [driver_problem, load_problem])
def test_no_buffer_changes_a_cost(make):
    for seed in range(40):
        problem, rng = make(seed, 4, soft=seed % 2), random.Random(seed)
        names = [customer.id for customer in problem.customers]
        routes = [Route(vehicle.id, rng.sample(names, size)) for vehicle in problem.vehicles for size in (1, 2, 3, 4)]
        plain, buffered = (routebound.check(problem.replace(buffer=buffer), routes) for buffer in (0, 17.3))
        assert [route.cost for route in buffered.routes] == pytest.approx([r.cost for r in plain.routes], abs=1e-9)
        assert buffered.violations == plain.violations


BAR = {"x": 20, "service": 10, "windows": [[480, 720]]}
BAKERY = {"x": 25, "service": 10, "windows": [[780, 960]]}


@pytest.mark.parametrize(
    ("van", "top", "start"),
    [
        ({}, {"clock": True}, 690),
        ({}, {}, 720),
        ({}, {"clock": True, "buffer": 0}, 720),
        ({}, {"buffer": 500}, 480),
        ({"time_cost": 1}, {"clock": True}, 720),
        ({"max_duration": 125}, {"clock": True}, 710),
        ({"regular_duration": 135, "overtime_cost": 1}, {"clock": True}, 700),
    ],
)
def test_a_stop_keeps_the_buffer_that_is_free(van, top, start):
    (route,) = in_order(day(BAR, BAKERY, van={"shift": [420, 1080]} | van, **top)).routes
    assert (route.stops[0].start, route.stops[0].slack) == (start, 720 - start)


@pytest.mark.parametrize(("closes", "buffer", "pickup"), [(605, 30, 564), (605, 0, 589), (900, 30, 589)])
def test_the_wait_comes_before_a_pickup(closes, buffer, pickup):
    clinic = {"x": 26, "service": 5, "demand": 1, "pickup_from": "c1", "windows": [[600, closes]]}
    problem = day({"windows": [[430, 435]]}, {"service": 5}, clinic, van={"shift": [420, 900]}, buffer=buffer)
    (route,) = in_order(problem).routes
    assert [stop.start for stop in route.stops[1:]] == [pickup, 600]


def test_shipments_wait_on_board_no_longer_than_they_must():
    moved = 0
    for seed in range(400):
        rng = random.Random(seed)
        ends = [sorted(rng.choices(range(2 * k + 2, 26), k=2)) for k in range(4)]
        customers = [{"x": 2 * k + 2, "windows": [[a, min(b, a + 8)]]} for k, (a, b) in enumerate(ends)]
        sources = {k: rng.randrange(k) for k in (2, 3)}
        plain = in_order(day(*customers))
        for delivery, source in sources.items():
            customers[delivery]["pickup_from"] = f"c{source}"
        if not plain.feasible:
            continue
        (route,) = in_order(day(*customers)).routes
        assert (route.start, route.end) == (plain.routes[0].start, plain.routes[0].end)
        choices = itertools.product(*(range(c["windows"][0][0], c["windows"][0][1] + 1) for c in customers))
        rides = [
            sum(starts[delivery] - starts[source] for delivery, source in sources.items())
            for starts in choices
            if all(a + 2 <= b for a, b in itertools.pairwise((route.start, *starts, route.end - 6)))
        ]
        assert sum(route.stops[d].start - route.stops[s].start for d, s in sources.items()) == min(rides), seed
        moved += route.stops != plain.routes[0].stops
    assert moved > 10


def long_route(soft, windows, width, **van):
    """Sixty stops and eight breaks, whose windows have this width."""
    rng, customers = random.Random(0), []
    for k in range(60):
        about = 12 * k + rng.uniform(0, 20)
        customers.append({"x": rng.uniform(0, 4), "y": rng.uniform(0, 4), "service": 7})
        if windows:
            customers[-1]["windows"] = [[max(about - 90, 0), about + 10], [about + 25, about + 150]][-windows:]
        if soft:
            customers[-1] |= {"preferred": [about, about + 15], "early_cost": rng.random(), "late_cost": rng.random()}
    breaks = [{"duration": 5 + k % 3, "window": [60 + 60 * k, 60 + 60 * k + width]} for k in range(8)]
    return day(*customers, van={"breaks": breaks, **van}, clock=True)


@pytest.mark.parametrize("width", [20, 200])
def test_eight_breaks_take_one_table(width, monkeypatch):
    tables = []
    monkeypatch.setattr(cheapest_path, "candidate_times", _counted(cheapest_path.candidate_times, tables))
    problem = long_route(True, 2, width, time_cost=0.5)
    verdict = in_order(problem)
    assert verdict.feasible
    assert_breaks_are_in_place(problem, verdict.routes[0])
    assert len(tables) == 1


def _counted(function, calls):
    return lambda *arguments: calls.append(None) or function(*arguments)


def test_a_route_that_many_breaks_fit_equally_well_is_solved():
    breaks = [{"duration": 5, "window": [40 * k, 40 * k + 200]} for k in range(8)]
    customers = [{"x": 0, "service": 9} for _ in range(58)]
    problem = day({"x": 0, "windows": [[0, 0]]}, *customers, {"x": 0, "windows": [[900, 900]]}, van={"breaks": breaks})
    assert len(in_order(problem).routes[0].breaks) == 8


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    "van",
    [
        {"breaks": [{"duration": 0.2, "window": [0.1, 0.1]}, {"duration": 0.1, "window": [0.3, 0.3]}]},
        {"breaks": [{"duration": 0.2, "window": [0.1, 0.1]}], "shift": [0.1, 0.3]},
        {"breaks": [{"duration": 0.1 + 0.2, "window": [0, 0]}], "max_duration": 0.3},
    ],
)
def test_breaks_that_just_fit(van, method):
    opens = van.get("shift", [0])[0]
    result = routebound.solve(day({"x": 0, "windows": [[opens, opens]]}, van=van), method=method, iterations=50)
    assert result.status == "optimal"


def test_a_day_between_breaks_that_just_fit():
    breaks = [{"duration": 0.2, "window": [0.1, 0.1]}, {"duration": 0.1, "window": [0.3, 0.3]}]
    problem = day({"x": 1}, van={"breaks": breaks, "shift": [0, 2.3]})
    for method in ("auto", "search", "mip"):
        (route,) = routebound.solve(problem, method=method, iterations=50).routes
        assert [(taken.start, taken.end) for taken in route.breaks] == [(0.1, 0.3), (0.3, 0.4)]


@pytest.mark.parametrize("depot", [{"window": [EPOCH, EPOCH + 36_000]}, {}])
@pytest.mark.parametrize("method", ["auto", "mip"])
def test_lateness_in_epoch_seconds_is_exact(depot, method):
    late = {"x": 1, "y": 1, "preferred": [EPOCH, EPOCH + 60], "late_cost": 10_000, "release": EPOCH}
    problem = day(late, van={"speed": 0.01}, depots=[{"id": "d", "x": 0, "y": 0} | depot])
    result = routebound.solve(problem, method=method, iterations=50)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(10_000 * (100 * 2**0.5 - 60) + 2 * 2**0.5, abs=1e-6)


def test_a_margin_closes_every_window_sooner_and_slack_is_for_the_real_ones(tmp_path):
    problem = day(BAR, BAKERY, van={"time_cost": 1}, depots=[{"id": "d", "x": 0, "y": 0, "window": [0, 1000]}])
    plain, safe = (routebound.solve(problem, margin=margin, iterations=50) for margin in (None, 20))
    assert (safe.status, safe.margin, safe.cost, safe.bound) == ("optimal", 20, plain.cost + 20, plain.cost + 20)
    assert "every window closed 20 sooner" in safe.notes[0]
    assert [(stop.start, stop.slack) for stop in safe.routes[0].stops] == [(700, 20), (780, 180)]
    assert routebound.check(problem, safe, margin=20).routes == safe.routes
    assert [v.kind for v in routebound.check(problem, safe, margin=200).violations] == ["shift"]
    routebound.write(tmp_path / "day.xlsx", problem.replace(margin=20, buffer=0))
    assert routebound.read(tmp_path / "day.xlsx").replace(name="") == problem.replace(margin=20, buffer=0)


@pytest.mark.parametrize("seed", range(8))
def test_a_margin_is_the_problem_with_its_windows_cut(seed):
    problem = load_problem(seed, 3, days=2 * (seed % 2))
    result = routebound.solve(problem, margin=7, iterations=300)
    cut = routebound.solve(Problem(**problem.replace(margin=7).as_planned.to_dict()), iterations=300)
    assert (result.status, result.cost, result.bound) == (cut.status, cut.cost, cut.bound)
