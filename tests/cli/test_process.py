"""What only a real process shows: imports, pipes and signals."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import routebound

COMMAND = [sys.executable, "-m", "routebound"]
SAMPLES = Path(__file__).parents[1] / "files" / "samples"


def test_help_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pydantic", "numba", "pyomo", "scipy", "sklearn"}


def test_a_closed_pipe_changes_neither_the_exit_code_nor_the_files(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["check", SAMPLES / "day-1.json", SAMPLES / "day-result-1.json", "--out", tmp_path / "verdict.json"]
    done = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=writer)
    os.close(writer)
    assert (done.returncode, (tmp_path / "verdict.json").exists()) == (0, True)


def test_a_problem_comes_through_a_pipe_and_names_survive_an_ascii_terminal():
    done = subprocess.run(
        [*COMMAND, "check", "/dev/stdin", SAMPLES / "day-result-1.json"],
        input=(SAMPLES / "day-1.json").read_bytes(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"Caf\xe9" in done.stdout


def test_ctrl_c_writes_the_best_plan_so_far(tmp_path):
    problem = routebound.generate("mixed", customers=60)
    routebound.write(tmp_path / "day.json", problem)
    arguments = ["solve", "day.json", "--method", "search", "--time-limit", "600", "--out", "plan.json"]
    with subprocess.Popen(
        [*COMMAND, *arguments], cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stderr if " cost " in line and "left out" not in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    result = routebound.read_result(tmp_path / "plan.json")
    assert process.returncode == 0
    assert any("Interrupted" in note for note in result.notes)
    assert routebound.check(problem, result).feasible
