"""What each release offered keeps working: names, arguments, flags, methods and saved files."""

import inspect
import json
from pathlib import Path

import pytest
import typer.main

import routebound
from routebound.cli.app import app

HERE = Path(__file__).parent
SAMPLES = HERE.parent / "files" / "samples"
# Defaults that now adapt to the machine. The old value still means what it did.
WIDENED = {"KEYWORD_ONLY workers=1": "KEYWORD_ONLY workers=None"}


def surface():
    """By public name or command: its parameters with their defaults, its fields, or its flags."""
    found = {}
    for name in routebound.__all__:
        member = getattr(routebound, name)
        if hasattr(member, "model_fields"):
            own = set(dir(member)) - set(dir(member.__mro__[-2]))
            found[name] = sorted({*member.model_fields, *(key for key in own if not key.startswith("_"))})
        elif not (inspect.isclass(member) and issubclass(member, Exception)):
            found[name] = [
                f"{p.kind.name} {p.name}={p.default!r}" for p in inspect.signature(member).parameters.values()
            ]
    for name, command in typer.main.get_command(app).commands.items():
        found[f"routebound {name}"] = sorted(flag for own in command.params for flag in own.opts + own.secondary_opts)
    return found


RELEASED = {
    f"{path.stem}: {name}": (name, offered)
    for path in sorted(HERE.glob("released-*.json") if __name__ != "__main__" else ())
    for name, offered in json.loads(path.read_text()).items()
}


@pytest.mark.parametrize(("name", "offered"), RELEASED.values(), ids=RELEASED)
def test_names_arguments_and_flags(name, offered):
    now = surface()[name]
    assert {WIDENED.get(parameter, parameter) for parameter in offered} <= set(now)
    positional = [parameter for parameter in offered if parameter.startswith("POSITIONAL")]
    assert now[: len(positional)] == positional


def test_the_exceptions():
    assert issubclass(routebound.InputError, ValueError) and issubclass(routebound.SolverError, RuntimeError)


@pytest.mark.parametrize(
    "method", ["auto", "search", "exact", "mip", "annealing", "sweep", "tabu", "soft-annealing", "ants"]
)
def test_methods_for_a_day(method):
    assert routebound.solve(SAMPLES / "solomon.txt", method=method, iterations=300).cost == 23.4


@pytest.mark.parametrize("method", ["auto", "search", "exact", "mip", "two-phase"])
def test_methods_for_a_week(method):
    assert routebound.plan(SAMPLES / "week-1.json", method=method, iterations=300).routes


@pytest.mark.parametrize("method", ["auto", "instant", "radial", "arc-lp", "ascent", "columns", "no-windows"])
def test_bounds(method):
    assert 0 < routebound.bound(SAMPLES / "solomon.txt", method=method, iterations=100).bound <= 23.4


def test_a_saved_workbook_and_its_route_sheets_open_whole():
    problem = routebound.read(SAMPLES / "workbook-1.xlsx")
    assert problem == routebound.read(SAMPLES / "workbook-1.json")
    saved = routebound.read_result(SAMPLES / "workbook-result-1.json")
    for sheet in ("route-sheet-1.xlsx", "route-sheet-1.csv"):
        verdict = routebound.check(problem, SAMPLES / sheet)
        assert (verdict.feasible, verdict.cost) == (True, pytest.approx(saved.cost))


def test_saved_drivers_and_trips_open_whole():
    problem = routebound.read(SAMPLES / "trips-1.json")
    saved = routebound.read_result(SAMPLES / "trips-result-1.json")
    assert problem.to_dict() == json.loads((SAMPLES / "trips-1.json").read_text())
    assert routebound.read(SAMPLES / "trips-1.xlsx", strict=True) == problem
    for plan in (saved, SAMPLES / "trips-route-sheet-1.csv"):
        verdict = routebound.check(problem, plan)
        assert (verdict.feasible, verdict.cost) == (True, pytest.approx(saved.cost))


def test_a_saved_layout_reads_its_table():
    problem = routebound.read(SAMPLES / "layout-orders.csv", layout=SAMPLES / "layout-1.json")
    assert [(c.id, c.x, c.y, c.demand) for c in problem.customers] == [("A", 3, 4, (5,)), ("B", 6, 8, (7,))]


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
