import pytest

import routebound
from routebound.core.problem import Problem

HEURISTICS = """
import os, pathlib, signal, time

def alone(problem, seed):
    with open("calls.txt", "a") as calls:
        print(seed, file=calls)
    print("chatter")
    return [[customer.id] for customer in problem.customers]

def together(problem):
    return [[customer.id for customer in problem.customers]]

def stalls_once(problem, seed):
    if seed == 1 and not os.path.exists("stalled.txt"):
        pathlib.Path("stalled.tmp").write_text(str(os.getppid()))
        os.rename("stalled.tmp", "stalled.txt")
        time.sleep(600)
    return alone(problem, seed)

def raises(problem):
    return 1 / 0

def crashes(problem):
    os.kill(os.getpid(), signal.SIGKILL)

def hangs(problem):
    time.sleep(600)

def forgets(problem):
    return [["a"]]

def returns_nothing(problem):
    pass
"""


@pytest.fixture
def pair():
    """One route costs 20, the optimum; a route for each customer costs 30."""
    customers = [{"id": "a", "x": 3, "y": 4}, {"id": "b", "x": 6, "y": 8}]
    return Problem(name="pair", depots=[{"id": "d", "x": 0, "y": 0}], vehicles=[{"id": "van"}], customers=customers)


@pytest.fixture
def folder(tmp_path, monkeypatch, pair):
    """A working folder with pair.json and mine.py. Studies are saved in it, while compiled kernels stay shared."""
    from routebound.core.cache import cache_folder

    (tmp_path / "cache").mkdir()
    (tmp_path / "cache/kernels").symlink_to(cache_folder("kernels"))
    monkeypatch.setenv("ROUTEBOUND_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(HEURISTICS)
    routebound.write("pair.json", pair)
    return tmp_path
