"""How many threads a search takes when nobody says."""

import os

import pytest

import routebound
from routebound.core.run import machine
from routebound.orchestration.workers import threads
from routebound.study.sandbox import Sandboxes
from support.side_methods import cores_seen
from support.tiny import scattered


@pytest.fixture
def with_groups(tmp_path, monkeypatch):
    """A machine of 16 cores, whose process is in these control groups, with these files."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    monkeypatch.setattr(machine, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.delenv("ROUTEBOUND_CORES", raising=False)

    def write(own, files):
        for name, text in {"own": own, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    return write


@pytest.mark.parametrize(
    ("own", "files", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, 16),
        ("0::/", {"cpu.max": "250000 100000"}, 2),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "6400000 100000"}, 16),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "300000 100000"}, 3),
        ("2:cpu,cpuacct:/docker/1", {"cpu/cpu.cfs_quota_us": "400000", "cpu/cpu.cfs_period_us": "100000"}, 4),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_a_quota_limits_the_cores(with_groups, own, files, cores):
    with_groups(own, files)
    assert machine.usable_cores() == cores


def test_the_variable_limits_the_cores(with_groups, monkeypatch):
    monkeypatch.setenv("ROUTEBOUND_CORES", "3")
    assert machine.usable_cores() == 3
    monkeypatch.setenv("ROUTEBOUND_CORES", "many")
    with pytest.raises(routebound.InputError, match="ROUTEBOUND_CORES: 'many' will not do"):
        machine.usable_cores()


@pytest.mark.parametrize(
    ("options", "megabytes", "count"),
    [
        ({"method": "search", "time_limit": 0.2}, 8_000, 4),
        ({"method": "auto", "time_limit": 0.2}, 8_000, 3),
        ({"method": "search", "time_limit": 0.2}, 100, 2),
        ({"method": "search", "time_limit": 0.2}, 1, 1),
        ({"method": "search", "time_limit": 0.2, "iterations": 10}, 8_000, 1),
        ({"method": "auto", "time_limit": 0.2, "workers": 6}, 1, 6),
    ],
)
def test_a_search_takes_the_free_cores_that_memory_allows(with_groups, monkeypatch, options, megabytes, count):
    with_groups("0::/", {"cpu.max": "400000 100000", "memory.max": str(megabytes * 10**6)})
    counts = []
    executor = threads.ThreadPoolExecutor
    monkeypatch.setattr(threads, "ThreadPoolExecutor", lambda count: counts.append(count) or executor(count))
    assert routebound.solve(scattered(30), **options).routes
    assert counts[0] == count


def test_a_run_of_a_study_has_one_core():
    with Sandboxes() as sandboxes:
        assert sandboxes.call(cores_seen, None, reuse=False) == 1
