"""One solve on a real Dask cluster of two worker processes, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import routebound
from routebound.api import new_run, solve_run
from routebound.core.run.deadline import CLOCK, Deadline
from routebound.core.run.options import Options
from routebound.orchestration.cluster import remote
from routebound.orchestration.cluster.roster import Cluster, Readiness
from support.tiny import scattered

distributed = pytest.importorskip("distributed", reason="needs the extra [cluster]")

ON_LOOPBACK = {
    "host": "127.0.0.1",
    "scheduler_port": 0,
    "scheduler_kwargs": {"dashboard": False},
    "dashboard_address": "127.0.0.1:0",
    "threads_per_worker": 1,
}
LARGE = scattered(400)
# No test waits for this limit: each ends its run when it has seen enough.
LONG = 300


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(n_workers=2, **ON_LOOPBACK) as own:
        with distributed.Client(own, set_as_default=False) as client:
            client.gather(
                [client.submit(remote.load_kernels, workers=[name], pure=False) for name in client.nthreads()]
            )
        yield own


@pytest.fixture
def in_process():
    """A cluster to spoil. Its worker shares this process, and so starts at once."""
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **ON_LOOPBACK) as own:
        yield own


@pytest.fixture
def tasks_done(monkeypatch):
    """The address of the worker of each task that has come back. Tasks are short, to keep the tests so."""
    monkeypatch.setattr("routebound.orchestration.workers.meetings._LONGEST_TASK_SECONDS", 0.05)
    monkeypatch.setattr("routebound.orchestration.workers.meetings.OVERHEADS_A_TASK", 2)
    done = []
    answer = Cluster._answer

    def noted(self, member, call):
        if isinstance(result := answer(self, member, call), bytes):
            done.append(member.address)
        return result

    monkeypatch.setattr(Cluster, "_answer", noted)
    return done


def wait_for(condition):
    given_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < given_up
        time.sleep(0.01)


def solved_while(meddle, cluster, stops=True):
    """The result of a long solve, which is stopped as by Ctrl-C once `meddle` has returned."""
    run = new_run(LARGE, Options(LONG, workers=None), Deadline(LONG))
    with ThreadPoolExecutor(1) as threads:
        solving = threads.submit(solve_run, run, "search", False, cluster.scheduler_address)
        try:
            meddle(run)
            run.deadline.interrupted = stops
            result = solving.result(timeout=60)
        finally:
            run.deadline.interrupted = True
    assert routebound.check(LARGE, result).feasible
    assert result.cost < routebound.solve(LARGE, method="search", iterations=0).cost
    return result


@pytest.mark.parametrize(
    "problem",
    [LARGE, scattered(40), routebound.generate("reps", customers=500, weeks=2)],
    ids=["regions", "islands", "territories"],
)
def test_counted_tasks_give_the_plan_of_as_many_threads(cluster, tasks_done, problem):
    options = {"method": "search", "iterations": 4_000, "seed": 3}
    spread = routebound.solve(problem, scheduler=cluster.scheduler_address, **options)
    assert len(set(tasks_done)) == 2
    assert spread.to_json() == routebound.solve(problem, workers=2, **options).to_json()


def test_a_killed_worker_costs_no_plan_and_its_successor_joins(cluster, tasks_done):
    def kill(_):
        wait_for(lambda: len(set(tasks_done)) == 2)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        wait_for(lambda: len(set(tasks_done)) == 3)

    assert any("left during the search" in note for note in solved_while(kill, cluster).notes)


def test_a_worker_that_hangs_is_passed_over(cluster, tasks_done):
    def freeze(_):
        wait_for(lambda: len(set(tasks_done)) == 2)
        os.kill(cluster.workers[0].pid, signal.SIGSTOP)
        try:
            before = len(tasks_done)
            wait_for(lambda: len(tasks_done) > before + 4)
        finally:
            os.kill(cluster.workers[0].pid, signal.SIGCONT)

    assert solved_while(freeze, cluster).status == "feasible"


def test_the_command_takes_a_scheduler(cluster, tmp_path):
    routebound.write(tmp_path / "day.json", scattered(40))
    command = [sys.executable, "-m", "routebound", "solve", tmp_path / "day.json", "--method", "search", "--json"]
    command += ["--iterations", "3000", "--scheduler", cluster.scheduler_address]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["status"] == "feasible"
    assert "alone" not in done.stdout
    assert "distributed" not in done.stderr


def test_a_lost_scheduler_returns_the_best_so_far(in_process, tasks_done):
    def close(_):
        wait_for(lambda: len(tasks_done) > 1)
        in_process.close()

    assert any("was lost" in note for note in solved_while(close, in_process, stops=False).notes)


def test_without_workers_the_search_runs_here():
    with distributed.LocalCluster(n_workers=0, **ON_LOOPBACK) as empty:
        result = routebound.solve(scattered(40), method="search", iterations=500, scheduler=empty.scheduler_address)
    assert result.status == "feasible"
    assert any("on this machine alone" in note for note in result.notes)


def test_the_clock_stops_while_a_worker_compiles(in_process, tasks_done, monkeypatch):
    compiled = threading.Event()

    def compile_slowly(self, member):
        member.readiness = Readiness.COMPILING
        compiled.wait()
        member.readiness = Readiness.READY

    def watch(run):
        wait_for(lambda: run.best is not None and CLOCK.compiling)
        compiled.set()
        wait_for(lambda: len(tasks_done) > 1)
        assert not CLOCK.compiling

    monkeypatch.setattr(Cluster, "_prepare", compile_slowly)
    solved_while(watch, in_process)


def test_a_worker_with_other_code_is_one_message(cluster, monkeypatch):
    monkeypatch.setattr("routebound.orchestration.cluster.roster.identity", lambda: "routebound 9")
    with pytest.raises(routebound.InputError, match=r"has routebound \S+ \(code \w+\), and this machine routebound 9"):
        routebound.solve(LARGE, scheduler=cluster.scheduler_address)


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer_is_one_message(monkeypatch, listens):
    monkeypatch.setattr("routebound.orchestration.cluster.connection.CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listens:
            silent.listen()
        with pytest.raises(routebound.InputError, match="cannot be reached"):
            routebound.solve(LARGE, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_a_method_without_the_search_refuses_a_scheduler():
    with pytest.raises(routebound.InputError, match=r"'tabu' cannot use a cluster.*auto, search, exact"):
        routebound.solve(LARGE, method="tabu", scheduler="")
