import json
import shutil
from pathlib import Path

import pytest

from routebound import SolverError, generate, read
from routebound.core.problem.features import Feature
from routebound.instances.generators import FAMILIES
from routebound.orchestration.methods import METHODS

SAMPLES = Path(__file__).parents[1] / "files" / "samples"
CASES = Path(__file__).parent / "cases"
DAY, WEEK = SAMPLES / "solomon.txt", CASES / "week-stock.json"
QUICK = ("--method", "search", "--iterations", "200")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.json"], "absent.json: cannot be read"),
        (["solve", DAY, "--out", "no/plan.json"], "its folder does not exist"),
        (["solve", DAY, "--out", "plan.pdf"], "use one of: .json"),
        (["solve", "day.json", "--out", "./day.json"], "is part of the input"),
        (["plan", WEEK, "--out", "plan.sol"], "a .sol file has no days"),
        (["solve", DAY, "--method", "taboo"], "did you mean 'tabu'"),
        (["solve", DAY, "--method", "two-phase"], "cannot plan a single day"),
        (["solve", DAY, "--time-limit", "nan"], "time limit: nan will not do"),
        (["solve", DAY, "--gap", "5"], "0.01 for 1%"),
        (["solve", DAY, "--set", "formulation"], "write NAME=VALUE"),
        (["solve", DAY, "--weights", "fleet=much"], "write numbers"),
        (["solve", DAY, "--weights", "fleet=-1"], "weights.fleet: -1 is negative"),
        (["solve", DAY, "--start", DAY], "is not a plan"),
        (["solve", DAY, "--export", "model.txt"], "use one of: .lp, .mps"),
        (["solve", DAY, "--export", "model.lp", "--json"], "does not solve"),
        (["plan", WEEK, "--previous", WEEK], "is a problem, but a result is needed"),
        (["check", SAMPLES / "day-result-1.json", "day.json"], "check the order of the files"),
        (["generate", "meet"], "did you mean 'meat'"),
        (["example", "--small", "--week"], "choose one"),
        (["example", "day.csv"], "use one of: .json, .xlsx"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(command, arguments, message):
    shutil.copy(SAMPLES / "day-1.json", "day.json")
    code, out, err = command(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["day.json"]


def test_a_method_that_contradicts_the_checker_gives_no_answer(command, monkeypatch):
    def faulty(*_):
        raise SolverError("bound above plan")

    monkeypatch.setattr("routebound.cli.steps.solve_run", faulty)
    code, out, err = command("solve", DAY, *QUICK, "--out", "plan.json")
    assert (code, out, Path("plan.json").exists()) == (3, "", False)
    assert "bound above plan" in err


def test_every_output_is_written_and_the_plans_among_them_check(command):
    plans = [f"plan.{suffix}" for suffix in ("json", "sol", "res", "csv", "xlsx")]
    files = [*plans, "plan.html", "plan.geojson"]
    solved = command("solve", DAY, *QUICK, "--json", *(word for file in files for word in ("--out", file)))
    assert solved.code == 0
    assert sorted(path.name for path in Path().iterdir()) == sorted(files)
    assert json.loads(Path("plan.json").read_text()) == solved.json
    for plan in plans:
        checked = command("check", DAY, plan, "--json")
        assert (checked.code, checked.json["cost"]) == (0, solved.json["cost"])


def test_one_failed_file_loses_neither_the_others_nor_the_answer(command, monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("routebound.report.outputs._write_sol", disk_full)
    outcome = command("solve", DAY, *QUICK, "--json", "--out", "plan.sol", "--out", "plan.json")
    assert (outcome.code, outcome.json["status"]) == (2, "feasible")
    assert "plan.sol: cannot be written (No space" in outcome.err
    assert [path.name for path in Path().iterdir()] == ["plan.json"]


def test_a_run_limited_by_iterations_repeats_to_the_byte(command):
    command("generate", "mixed", "day.json", "--customers", 30)
    assert command("solve", "day.json", *QUICK).out == command("solve", "day.json", *QUICK).out


def test_an_infeasible_start_is_repaired_in_place(command):
    Path("plan.sol").write_text("Route #1: 1 2 3 99\n")
    assert command("check", DAY, "plan.sol").code == 1
    assert command("solve", DAY, *QUICK, "--start", "plan.sol", "--out", "plan.sol").code == 0
    assert command("check", DAY, "plan.sol").code == 0


def test_check_writes_its_verdict_always_but_a_page_only_for_a_plan_that_can_be_driven(command):
    Path("heavy.sol").write_text("Route #1: 1 2 3\n")
    heavy = command("check", DAY, "heavy.sol", "--out", "verdict.json", "--out", "page.html")
    assert (heavy.code, Path("page.html").exists()) == (1, False)
    assert "load 45 is 15 over the limit of 30" in heavy.out
    assert json.loads(Path("verdict.json").read_text())["violations"][0]["size"] == 15
    Path("part.sol").write_text("Route #1: 1 2\n")
    assert command("check", DAY, "part.sol", "--out", "page.html").code == 1
    assert "incomplete" in Path("page.html").read_text()


def test_bound_alone_with_a_plan_and_with_an_infeasible_plan(command):
    alone = command("bound", DAY, "--json", "--iterations", 50)
    assert (alone.code, alone.json["cost"], alone.json["unserved"]) == (0, None, [])
    assert 0 < alone.json["bound"] <= 23.4 + 1e-6

    Path("poor.sol").write_text("Route #1: 1 2\nRoute #2: 3\n")
    poor = command("bound", DAY, "--plan", "poor.sol", "--json", "--iterations", 50)
    assert (poor.code, poor.json["cost"]) == (0, 30.6)
    assert poor.json["gap"] == pytest.approx(1 - poor.json["bound"] / 30.6)

    Path("heavy.sol").write_text("Route #1: 1 2 3\n")
    heavy = command("bound", DAY, "--plan", "heavy.sol", "--json", "--iterations", 50)
    assert (heavy.code, heavy.json["gap"]) == (1, None)
    assert heavy.json["bound"] > 0
    assert "infeasible" in heavy.json["notes"][0]


def test_a_week_that_continues_another_is_checked_with_it(command):
    command("plan", SAMPLES / "week-1.json", *QUICK, "--out", "one.json")
    carried = ("--previous", "one.json", "--json")
    second = command("plan", SAMPLES / "week-1.json", *QUICK, *carried, "--out", "two.json").json
    assert command("check", SAMPLES / "week-1.json", "two.json", *carried).json["cost"] == second["cost"]
    assert command("check", SAMPLES / "week-1.json", "two.json", "--json").json["cost"] != second["cost"]


def test_either_verb_takes_either_horizon(command):
    for problem in (DAY, WEEK):
        assert command("solve", problem, *QUICK, "--json").json == command("plan", problem, *QUICK, "--json").json


def test_a_formulation_is_chosen_for_solving_and_for_export(command):
    solved = command("solve", DAY, "--method", "mip", "--set", "formulation=vehicle", "--json").json
    assert (solved["status"], solved["cost"]) == ("optimal", 23.4)
    assert command("solve", DAY, "--export", "tight.lp").code == 0
    assert command("solve", DAY, "--export", "vehicle.lp", "--set", "formulation=vehicle").code == 0
    assert Path("tight.lp").read_text() != Path("vehicle.lp").read_text()


def test_table_options_reach_the_reader_which_reports_on_stderr(command):
    Path("customers.csv").write_text("name,lat,lon,zzz\nA,4.64,-74.09,4\nB,4.62,-74.08,7\n")
    Path("fleet.csv").write_text("id,count,capacity\nvan,2,10\n")
    tables = ("--vehicles", "fleet.csv", "--depot", "4.63,-74.09", "--column", "demand=zzz")
    outcome = command("solve", "customers.csv", *tables, *QUICK, "--json")
    assert sorted(route["load"] for route in outcome.json["routes"]) == [[4], [7]]
    assert "zzz" in outcome.err


def test_examples(command):
    assert len(command("example").json["customers"]) == 131
    assert "days" in command("example", "--week").json
    command("example", "week.xlsx")
    command("example", "--day", "--out", "day.xlsx")
    assert (bool(read("week.xlsx").days), read("day.xlsx").days) == (True, None)


def test_an_example_never_replaces_a_workbook(command):
    Path("mine.xlsx").write_bytes(b"my customers")
    code, _, err = command("example", "mine.xlsx")
    assert (code, Path("mine.xlsx").read_bytes()) == (2, b"my customers")
    assert "choose another name" in err


def test_generate_prints_what_the_function_makes(command):
    printed = command("generate", "periodic", "--customers", 8, "--days", 3, "--seed", 4).json
    assert read(printed) == generate("periodic", customers=8, days=3, seed=4)


def test_help_names_every_method_and_family(command):
    solve, plan, families = ("".join(command(verb, "--help").out.split()) for verb in ("solve", "plan", "generate"))
    assert all(name in solve for name, entry in METHODS.items() if not entry.needs_days)
    assert all(name in plan for name, entry in METHODS.items() if Feature.WEEKS in entry.support.handles)
    assert all(name in families for name in FAMILIES)
