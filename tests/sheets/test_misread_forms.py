"""Forms that were once misread, from the folders under faults/, each with its right value."""

import json
import shlex
from pathlib import Path

import pytest

import routebound.api
from routebound.cli.main import main

FAULTS = Path(__file__).parent / "faults"


def ids(problem):
    return [customer.id for customer in problem.customers]


def demands(problem):
    return [customer.demand for customer in problem.customers]


def windows(problem):
    return [list(customer.windows) for customer in problem.customers]


def fleet(problem):
    return [(vehicle.id, vehicle.count) for vehicle in problem.vehicles]


def homes(problem):
    return [(depot.lat, depot.lon) for depot in (problem.depots[problem.depot_of(v)] for v in problem.vehicles)]


def first_legs(problem):
    return problem.distances[0].tolist(), problem.durations[0].tolist()


def hours(problem):
    return problem.hours_of(problem.vehicles[0]), windows(problem)[-1]


SPANISH_HOMES = [(40.40, -3.68), (41.37, 2.14)]
# What is looked at, its value, and the plan: routes, customers left out and distance.
RIGHT = {
    "column-one-header-two-tables": (homes, SPANISH_HOMES, (2, 0, None)),
    "column-second-load": (demands, [(5, 3), (4, 4), (6, 2)], (2, 0, None)),
    "column-second-window": (windows, [[(480, 540), (900, 960)], [(600, 660)], [(540, 600), (840, 900)]], (1, 0, None)),
    "depot-and-customer-both-1": (ids, ["1", "2", "3"], (2, 0, None)),
    "depot-mark-depo": (ids, ["P1", "P2"], (1, 0, None)),
    "german-headers": (
        lambda problem: [(c.id, *c.demand, *c.windows, c.service) for c in problem.customers],
        [("Erle", 120, (480, 540), 10), ("Birke", 80, (600, 660), 10), ("Zeder", 60, (840, 900), 10)],
        (2, 0, None),
    ),
    "latitud-destino": (lambda problem: problem.customers[1].lon, 4.87, (1, 0, None)),
    "load-ignored-beside-capacity": (demands, [(800,)] * 3, (3, 0, None)),
    "matrix-apostrophe": (ids, ["L'ORME", "BOULEAU"], (1, 0, 12)),
    "matrix-in-metres-and-seconds": (first_legs, ([0, 7.4, 7.1], [0, 14, 13]), (1, 0, 28.8)),
    "night-depot-shift-after-midnight": (hours, ((30, 360), [(120, 240)]), (1, 0, 9.25)),
    "night-open-24h-customers": (hours, ((1320, 1800), [(0, 2880)]), (1, 0, None)),
    "night-open-24h-depot": (hours, ((1320, 1800), [(1500, 1620)]), (1, 0, 9.25)),
    "notes-under-table": (ids, ["Alder", "Birch", "Cedar"], (1, 0, None)),
    "numbered-vehicles-unlimited": (fleet, [("V1", 1), ("V2", 1), ("V3", 1)], (3, 1, None)),
    "pallet-count-as-id": (
        lambda p: (ids(p), demands(p)),
        (["Alder", "Birch", "Cedar"], [(4,), (5,), (6,)]),
        (3, 0, None),
    ),
    "several-dates-one-day": (ids, ["A1"], (1, 0, None)),
    "vehicle-home-ignored": (homes, SPANISH_HOMES, (2, 0, None)),
    "vehicle-number-as-count": (fleet, [("AB-101-CD", 1), ("EF-202-GH", 1), ("JK-303-LM", 1)], (3, 1, None)),
    "vehicle-start-coordinates": (homes, [(45.75, 4.85), (45.98, 4.85)], (2, 0, None)),
    "windows-ignored": (windows, [[(240, 270)], [(240, 270)], [(420, 480)]], (2, 0, 64.5)),
}
# What the warning names, and the options that settle it.
WARNED = {
    "depot-mark-depo": ("'capacity_kg'", "--column demand=-"),
    "load-ignored-beside-capacity": ("'Tonnage Frais (kg)'", '--column "demand=Tonnage Sec+Tonnage Frais"'),
    "matrix-in-metres-and-seconds": ("look like m, not km", "--unit distances=m --unit durations=s"),
    "several-dates-one-day": ("'Delivery date' holds 3 dates", '--where "Delivery date=2026-03-02"'),
}
REFUSED = {
    "advice-leads-to-error": "'n/a' is not a coordinate; fill it in, or delete the row",
}


@pytest.fixture
def solve(name, capsys, monkeypatch):
    """Run the folder's command, and keep the problem that it read."""
    monkeypatch.chdir(FAULTS / name)
    problems, read = [], routebound.api.read
    monkeypatch.setattr("routebound.api.read", lambda *a, **k: problems.append(read(*a, **k)) or problems[-1])

    def run(*more):
        arguments = shlex.split(Path("arguments").read_text(encoding="utf-8"))
        with pytest.raises(SystemExit) as stop:
            main(["solve", *arguments, *more, "--method", "search", "--iterations", "50", "--json"])
        out, err = capsys.readouterr()
        return (None, err) if stop.value.code == 2 else (problems[-1], json.loads(out))

    return run


def test_every_folder_has_its_value():
    assert {folder.name for folder in FAULTS.iterdir() if folder.is_dir()} == {*RIGHT, *REFUSED}


@pytest.mark.parametrize("name", RIGHT)
def test_the_right_value_at_once_or_by_following_the_warnings(name, solve):
    problem, result = solve()
    if name in WARNED:
        named, options = WARNED[name]
        assert named in "\n".join(result["warnings"])
        assert named in solve("--strict")[1]
        problem, result = solve(*shlex.split(options))
    look, value, (routes, left_out, distance) = RIGHT[name]
    assert look(problem) == value
    assert (result["warnings"], len(result["routes"]), len(result["unserved"])) == ([], routes, left_out)
    assert distance is None or result["cost"] == pytest.approx(distance, abs=0.05)


@pytest.mark.parametrize("name", REFUSED)
def test_one_message(name, solve):
    [error] = [line for line in solve()[1].splitlines() if line.startswith(("error", " "))]
    assert REFUSED[name] in error
