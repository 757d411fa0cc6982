import random
from pathlib import Path

import pytest
import vrplib

from routebound import InputError, Plan, Result, Route, check, read, write
from routebound.instances.reading import read_plan
from support.tiny import tiny_problem

SAMPLES = Path(__file__).parent / "samples"


def result_of(problem, plan):
    verdict = check(problem, plan)
    return Result(status="feasible", cost=verdict.cost, bound=None, gap=None, routes=verdict.routes)


def random_plan(problem, seed):
    """Within the fleet's counts and days; other rules do not matter to a file."""
    rng, routes = random.Random(seed), []
    for day in range(problem.day_count + bool(problem.days)):
        fleet = [v.id for v in problem.vehicles if problem.runs_on(v, day) for _ in range(v.count or 2)]
        stops = [[] for _ in fleet]
        for customer in problem.customers if fleet else ():
            rng.choice(stops).append(customer.id)
        routes += [Route(v, ids, problem.day_name(day)) for v, ids in zip(fleet, stops, strict=True) if ids]
    return Plan(routes)


def from_text(tmp_path, text, sample):
    (tmp_path / "plan").write_text(text)
    return read_plan(tmp_path / "plan", read(SAMPLES / sample))


@pytest.mark.parametrize(("suffix", "days"), [(".sol", 0), (".res", 0), (".res", 3), (".json", 0), (".json", 3)])
def test_what_is_written_reads_back_as_the_same_plan(tmp_path, suffix, days):
    for seed in range(25):
        problem, path = tiny_problem(seed, days=days), tmp_path / f"plan{suffix}"
        plan = random_plan(problem, seed)
        write(path, problem, result_of(problem, plan))
        assert tuple(route for route in read_plan(path, problem).routes if route.stops) == plan.routes


def test_route_k_is_vehicle_k_for_us_and_for_vrplib(tmp_path):
    problem = read(SAMPLES / "fleet.vrp")
    write(tmp_path / "a.sol", problem, result_of(problem, [Route("3", ["3"]), Route("4", ["2", "4"])]))
    assert vrplib.read_solution(tmp_path / "a.sol") == {"routes": [[], [], [3], [2, 4]], "cost": 32}
    assert [route.vehicle for route in read_plan(tmp_path / "a.sol", problem).routes] == ["1", "1", "3", "4"]


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 2 1\nRoute #2: 3\nCost 30\n",
        "Instance name : TINY\nSolution\nRoute  1 : 2 1\nRoute  2 : 3\n",
        "route #1:\t0 2 1 0\n\nroute #2:\t0 3 0",
        '[["2", "1"], [3]]',
        '{"routes": [{"vehicle": "1", "stops": [{"id": "2"}, "1"]}, {"stops": ["3"]}]}',
    ],
)
def test_spellings_of_one_plan(tmp_path, text):
    assert from_text(tmp_path, text, "solomon.txt") == Plan([Route("1", ["2", "1"]), Route("1", ["3"])])


def test_res_with_start_times(tmp_path):
    plan = from_text(tmp_path, "22.0\n1 1 15.00 12 0 (0.00) 2(6.00) 0 (15.00)\n3 2 12 10 0 1 0\n", "cordeau.txt")
    assert plan == Plan([Route("1", ["2"], "1"), Route("3", ["1"], "3")])


def test_numbers_that_the_problem_lacks_are_violations(tmp_path):
    plan = from_text(tmp_path, "Route #1: 2 77\nRoute #9: 3\n", "fleet.vrp")
    kinds = [violation.kind for violation in check(SAMPLES / "fleet.vrp", plan).violations]
    assert kinds == ["unknown_customer", "unknown_vehicle", "unserved"]


@pytest.mark.parametrize(
    ("text", "sample", "message"),
    [
        ("Route #1: 1 x", "solomon.txt", "line 1: 'x' is not a number"),
        ("Route #1: 1\n2 3", "solomon.txt", "line 2: is not a route"),
        ("Route #1: 1", "cordeau.txt", "has no days"),
        ("5\n9 1 0 0 0 1 0", "cordeau.txt", "line 2: the day is 9"),
        ('[["2"]]', "fleet.vrp", r"routes\[0\].vehicle: is missing"),
        ('[["a"]]', "week-1.json", r"routes\[0\].day: is missing"),
        ('{"routes": [{"stops": [null]}]}', "solomon.txt", r"routes\[0\].stops\[0\]: is not an id"),
        ('{"format": "routebound/1"}', "solomon.txt", "is a problem, but a result is needed"),
        ("", "solomon.txt", "is empty"),
    ],
)
def test_bad_plans(tmp_path, text, sample, message):
    with pytest.raises(InputError, match=message):
        from_text(tmp_path, text, sample)


def test_a_result_costed_under_other_rules_is_pointed_out(tmp_path):
    problem, notes = read(SAMPLES / "solomon.txt", rounding="none"), []
    write(tmp_path / "a.json", problem, result_of(problem, [["2", "1"], ["3"]]))
    check(problem, tmp_path / "a.json", on_note=notes.append)
    assert not notes
    check(SAMPLES / "solomon.txt", tmp_path / "a.json", on_note=notes.append)
    assert "rounding none" in notes[0]
