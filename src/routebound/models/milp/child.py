"""The solving process: it takes jobs on standard input, reports on standard output, and ends with its parent."""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from routebound.models.milp import highs
from routebound.models.milp.job import Job, Report


def serve(parent: int, folder: Path) -> None:
    channel = _private_output()
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(jobs, folder), daemon=True).start()
    threading.Thread(target=_watch, args=(parent, folder), daemon=True).start()

    def send(report: Report) -> None:
        try:
            pickle.dump(report, channel)
            channel.flush()
        except OSError:
            _end(folder)

    while True:
        send(_solved(jobs.get(), send, folder))


def _solved(job: Job, send: Callable[[Report], None], folder: Path) -> Report:
    try:
        if job.solver == "highs":
            return highs.solve(job, send)
        from routebound.models.milp import cbc

        folder.mkdir(mode=0o700)
        try:
            return cbc.solve(job, folder)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except Exception as error:
        return Report(error=str(error) or type(error).__name__)


def _private_output() -> BinaryIO:
    """Standard output for us alone: whatever a solver prints goes where standard error goes."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return channel


def _receive(jobs: queue.SimpleQueue[Job], folder: Path) -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    _end(folder)


def _watch(parent: int, folder: Path) -> None:
    """A fork of the parent may hold our input open after the parent has gone."""
    while os.name != "posix" or os.getppid() == parent:
        time.sleep(0.5)
    _end(folder)


def _end(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if os.name == "posix" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)  # our own group: this process and CBC
    os._exit(0)


if __name__ == "__main__":
    serve(int(sys.argv[1]), Path(sys.argv[2]))
