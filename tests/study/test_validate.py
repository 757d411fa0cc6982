import csv
import functools
import json
import subprocess
import sys

import pytest

import routebound
from routebound import InputError
from routebound.cli.main import main
from support.brute import brute_force
from support.tiny import tiny_problem

pytestmark = pytest.mark.usefixtures("folder")


def command(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main(["validate", *arguments])
    return stopped.value.code


def test_days_and_weeks_are_measured_against_true_optima():
    problems = [routebound.generate("soft", customers=4), tiny_problem(1, customers=3, days=3)]
    study = routebound.validate(problems, methods="search", seeds=2, iterations=300, cross_check=True)
    optima = [brute_force(problem) for problem in problems]
    assert [optimum.missed for optimum in optima] == [0, 0]
    assert [one.bound for one in study.instances] == pytest.approx([optimum.cost for optimum in optima])
    assert [(one.proven, one.cross_check) for one in study.instances] == [(True, "agree")] * 2
    assert [(run.seed, run.failure) for run in study.runs] == [(0, None), (1, None)] * 2


def test_command_writes_every_format(folder, capfd):
    outs = [f"--out=study.{suffix}" for suffix in ("json", "csv", "md", "tex", "html")]
    assert command("pair.json", "--methods", "mine:alone,mine:together", "--json", *outs) == 0
    study = json.loads(capfd.readouterr().out)
    assert study == json.loads((folder / "study.json").read_text())
    expected = {"instance": "pair", "method": "mine:alone", "seed": 0, "cost": 30, "bound": 20, "proven": True}
    assert study["runs"][0].items() >= expected.items()
    assert (study["runs"][0]["gap"], study["runs"][0]["excess"]) == pytest.approx((1 / 3, 1 / 2))
    assert [method["optima_hit"] for method in study["methods"]] == [0, 1]
    assert [row["cost"] for row in csv.DictReader((folder / "study.csv").read_text().splitlines())] == ["30.0", "20.0"]
    assert "| mine:alone | 1 | 33.33% | 33.33% | 50.00% | 0.00% | 0 |" in (folder / "study.md").read_text()
    assert r"mine:alone & 1 & 33.33\% & 33.33\%" in (folder / "study.tex").read_text()
    for suffix in ("csv", "md", "tex", "html"):
        assert f"routebound {routebound.__version__}" in (folder / f"study.{suffix}").read_text()


def test_max_gap_is_a_gate(capfd):
    assert command("pair.json", "--methods", "mine:alone", "--max-gap", "0.34") == 0
    assert command("pair.json", "--methods", "mine:alone", "--max-gap", "0.33") == 1
    assert "FAILED: mine:alone on pair, seed 0: its gap is 33.333%" in capfd.readouterr().err


def test_a_faulty_heuristic_is_a_failed_row(pair):
    faults = {
        "raises": "ZeroDivisionError",
        "crashes": "crashed",
        "hangs": "no answer",
        "forgets": "'b' is not visited",
        "returns_nothing": "return a list of routes",
    }
    methods = [f"mine:{name}" for name in (*faults, "together")]
    study = routebound.validate(pair, methods=methods, time_limit=0.5, proof_time_limit=30, max_gap=1, workers=2)
    for run, fault in zip(study.runs, faults.values(), strict=False):
        assert fault in run.failure
        assert (run.cost, run.gap) == (None, None)
    assert study.runs[-1].gap == 0
    assert len(study.faults) == len(faults)


def in_order(problem, order):
    return [routebound.Route("van", order)]


def test_python_callables(pair):
    study = routebound.validate(pair, methods=[lambda _: [["a"], ["b"]], functools.partial(in_order, order="ba")])
    assert [(run.method, run.cost) for run in study.runs] == [("<lambda>", 30), ("in_order", 20)]


def test_a_script_needs_no_main_guard(folder):
    lines = ["import routebound", "def mine(problem): return [['a', 'b']]"]
    lines.append("print(routebound.validate('pair.json', methods=mine).runs[0].cost)")
    (folder / "script.py").write_text("\n".join(lines))
    assert subprocess.run([sys.executable, "script.py"], capture_output=True, text=True).stdout == "20.0\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "serch"}, "did you mean 'search'"),
        ({"methods": "two-phase"}, "pair: method 'two-phase' cannot plan a single day"),
        ({"methods": "mine:absent"}, "has no attribute 'absent'"),
        ({"methods": "absent:f"}, "No module named 'absent'"),
        ({"methods": []}, "name at least one"),
        ({"methods": 3}, "is not a method"),
        ({"seeds": 0}, "seeds"),
        ({"workers": 0}, "workers"),
        ({"max_gap": 5}, "0.01 for 1%"),
        ({"parameters": {"cooling": 1}}, "none of these methods has parameters"),
        ({"methods": "tabu", "parameters": {"tab.x": 1}}, "did you mean 'tabu'"),
        ({"methods": "mip", "parameters": {"mip.solvr": "cbc"}}, "did you mean 'solver'"),
    ],
)
def test_bad_designs_are_refused(pair, options, message):
    with pytest.raises(InputError, match=message):
        routebound.validate(pair, **options)
