"""One short use of each dependency. CI runs this on their lowest versions too."""

import subprocess
import sys
from pathlib import Path

import routebound

D90 = Path(__file__).parent / "faults" / "inputs" / "dependency-floors" / "d90.json"


def command(*arguments):
    done = subprocess.run([sys.executable, "-m", "routebound", *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_help_and_a_proof():
    assert "--time-limit" in command("solve", "--help")
    assert "optimal" in command("solve", D90, "--first", "18", "--iterations", "3000")


def test_each_bound():
    for method in ("radial", "arc-lp", "ascent"):
        assert routebound.bound(D90, first=35, method=method, iterations=100).bound_method == method


def test_both_solvers_and_the_two_phase_method():
    day = routebound.read(D90, first=5)
    results = [routebound.solve(day, method="mip", parameters={"solver": solver}) for solver in ("highs", "cbc")]
    assert [result.status for result in results] == ["optimal", "optimal"]
    assert routebound.plan(day.replace(days=["Mon", "Tue"]), method="two-phase", iterations=10).status == "feasible"


def test_tables_and_pages(tmp_path):
    routebound.write(tmp_path / "day.xlsx", routebound.example("small"))
    day = routebound.read(tmp_path / "day.xlsx")
    result = routebound.solve(day, method="search", iterations=100)
    for name in ("plan.html", "routes.xlsx", "routes.csv"):
        routebound.write(tmp_path / name, day, result)
    for name in ("routes.xlsx", "routes.csv"):
        assert routebound.check(day, tmp_path / name).cost == result.cost


def test_the_modules_that_no_other_step_loads():
    import routebound.maps.osrm
    import routebound.study

    assert routebound.study.validate and routebound.maps.osrm.with_roads
