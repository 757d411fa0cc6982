"""The parent's side of the solving process.

In our own process HiGHS would swallow Ctrl-C and overrun its time limit. A child is ended instead, and what it has
reported by then is kept. One that finishes its job waits for the next, so that loops pay for its start only once.
"""

import atexit
import contextlib
import os
import pickle
import queue
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

from routebound.models.milp.job import DIED, Job, Report

_POLL_SECONDS = 0.05


class _Child:
    def __init__(self) -> None:
        self._folder = Path(tempfile.gettempdir(), f"routebound-{secrets.token_hex(8)}")
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "routebound.models.milp.child", str(os.getpid()), str(self._folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C at the terminal is for the parent alone
        )

    def converse(self, job: Job, reports: queue.SimpleQueue[Report]) -> None:
        try:
            pickle.dump(job, self.process.stdin)
            self.process.stdin.flush()
            while not (report := pickle.load(self.process.stdout)).is_last:
                reports.put(report)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            report = Report(error=DIED)
        reports.put(report)

    def end(self) -> None:
        if self.process.returncode is None and os.name == "posix":
            with contextlib.suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)  # the child's own group, which includes CBC
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
        shutil.rmtree(self._folder, ignore_errors=True)


# By the id of the process that started them, as a fork must not use its parent's children.
_idle: dict[int, list[_Child]] = {}


def start_early() -> None:
    """Let a child start up while the caller imports Pyomo and builds its model."""
    if not _idle_children():
        _idle_children().append(_Child())


def reports_of(job: Job, should_stop: Callable[[], bool]) -> Generator[Report, None, None]:
    """The job's reports as they come. They end without a last one if `should_stop` says so first."""
    child = _take_child()
    reports: queue.SimpleQueue[Report] = queue.SimpleQueue()
    threading.Thread(target=child.converse, args=(job, reports), daemon=True).start()
    report = Report()
    try:
        while not report.is_last and not should_stop():
            try:
                report = reports.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            yield report
    finally:
        if report.status is None:
            child.end()
        else:
            _idle_children().append(child)


def _idle_children() -> list[_Child]:
    return _idle.setdefault(os.getpid(), [])


def _take_child() -> _Child:
    with contextlib.suppress(IndexError):
        while (child := _idle_children().pop()).process.poll() is not None:
            child.end()
        return child
    return _Child()


@atexit.register
def _end_idle_children() -> None:
    while _idle_children():
        _idle_children().pop().end()
