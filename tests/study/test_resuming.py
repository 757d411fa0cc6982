"""Studies that lose their process, or one of their cluster's."""

import contextlib
import json
import os
import pickle
import signal
import socket
import subprocess
import sys
import time

import pytest

import routebound
from routebound.core.run.options import Options
from routebound.study.journal import Journal
from routebound.study.tasks import Outcome, Task

COMMAND = [sys.executable, "-c", "from routebound.cli.main import main; main()", "validate", "pair.json", "--json"]
STALLING = ["--methods", "mine:stalls_once", "--seeds", "3", "--time-limit", "600"]


@contextlib.contextmanager
def started(command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def calls(folder):
    return sorted((folder / "calls.txt").read_text().split())


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_study_resumes(folder, stop):
    with started([*COMMAND, *STALLING, "--workers", "1"]) as study:
        wait_for(lambda: (folder / "stalled.txt").exists() and len(list(folder.glob("cache/studies/[!.]*"))) == 2)
        study.send_signal(stop)
        assert study.wait(60) != 0
    study = json.loads(subprocess.run([*COMMAND, *STALLING], capture_output=True, check=True).stdout)
    assert [(run["seed"], run["cost"]) for run in study["runs"]] == [(0, 30), (1, 30), (2, 30)]
    assert study["conditions"]["resumed"] == 2
    assert calls(folder) == ["0", "1", "2"]


def test_an_edited_heuristic_runs_again_but_the_proof_does_not(folder, pair):
    assert routebound.validate(pair, methods="mine:together").runs[0].cost == 20
    with (folder / "mine.py").open("a") as module:
        module.write("def together(problem): return [['a'], ['b']]\n")
    study = routebound.validate(pair, methods="mine:together")
    assert (study.runs[0].cost, study.conditions.resumed) == (30, 1)


def test_a_saved_run_is_recalled_only_for_the_same_task(folder, pair):
    task, outcome = Task("pair", pickle.dumps(pair), "run", "tabu", "tabu", Options(5)), Outcome(cost=20)
    Journal().save(task, outcome)
    assert Journal().recall(task._replace(problem=pickle.dumps(routebound.read("pair.json")))) == outcome
    others = [task._replace(method="sweep"), task._replace(problem=pickle.dumps(pair.replace(rounding="round")))]
    others += [task._replace(options=o) for o in (Options(6), Options(5, seed=1), Options(5, parameters={"beta": 2}))]
    assert [Journal().recall(other) for other in others] == [None] * 5
    next(folder.glob("cache/studies/*")).write_text('{"cost": 2')
    assert Journal().recall(task) is None


def test_a_killed_worker_loses_and_doubles_no_row(folder):
    distributed = pytest.importorskip("distributed", reason="needs the extra [cluster]")
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **on_loopback) as cluster:
        address = ["--scheduler", cluster.scheduler_address]
        with started([*COMMAND, *STALLING, *address], stdout=subprocess.PIPE) as study:
            wait_for((folder / "stalled.txt").exists)
            worker = int((folder / "stalled.txt").read_text())
            assert worker in [nanny.pid for nanny in cluster.workers.values()]
            os.kill(worker, signal.SIGKILL)
            runs = json.loads(study.communicate(timeout=300)[0])["runs"]
    assert [(run["seed"], run["cost"], run["bound"]) for run in runs] == [(0, 30, 20), (1, 30, 20), (2, 30, 20)]


def test_a_scheduler_that_does_not_answer_is_one_message(folder, pair, monkeypatch):
    pytest.importorskip("distributed", reason="needs the extra [cluster]")
    monkeypatch.setattr("routebound.orchestration.cluster.connection.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(routebound.InputError, match="cannot be reached"):
            routebound.validate(pair, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
