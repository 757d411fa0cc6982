"""The child process that solves jobs, one after another. It can be killed at any moment, and dies with the server.

The server sends ("solve", assignment) and ("stop",). The child answers with ("progress", figures, result or None)
as it goes, and ends each job with ("done", figures, result) or ("failed", message).
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress
from typing import IO, Any, NamedTuple

from routebound import api
from routebound.server.job_options import prepared_run, solved
from routebound.server.problems import unpacked

_REPORT_SECONDS = 0.3
# Writing out a large plan takes time from the search, so it may take one part in this many.
_REPORT_PAUSE_FACTOR = 20


class Assignment(NamedTuple):
    """`problem` is as it is stored. `best` is what an earlier attempt had found, in the seconds `spent`."""

    problem: bytes
    options: dict[str, Any]
    best: str | None = None
    spent: float = 0.0


class SolverProcess:
    """The server's side. `messages` ends with ("died",)."""

    def __init__(self) -> None:
        self.messages: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        environment.pop("ROUTEBOUND_TOKEN", None)
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the server, which keeps the job for its next start
        )
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, *message: Any) -> None:
        with suppress(OSError):  # the listener reports its death
            _send(self._process.stdin, message)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()

    def _listen(self) -> None:
        with suppress(EOFError, pickle.UnpicklingError), self._process.stdout as pipe:
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(("died",))


def _send(pipe: IO[bytes], message: tuple[Any, ...]) -> None:
    pickle.dump(message, pipe, protocol=pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def serve() -> None:
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's print must not reach the pipe
    assignments: queue.SimpleQueue[tuple[Assignment, api.Deadline]] = queue.SimpleQueue()
    threading.Thread(target=_take_orders, args=(assignments,), daemon=True).start()
    api.load_search()
    with suppress(BrokenPipeError):
        while True:
            _send(pipe, _outcome(*assignments.get(), pipe))
    os._exit(0)


def _take_orders(assignments: "queue.SimpleQueue[tuple[Assignment, api.Deadline]]") -> None:
    """The pipe closes when the server dies, however it dies. This process's own children follow in the same way."""
    deadline = api.Deadline()
    try:
        while True:
            order, *content = pickle.load(sys.stdin.buffer)
            if order == "solve":
                deadline = api.Deadline(already_spent=content[0].spent)
                assignments.put((content[0], deadline))
            else:
                deadline.interrupted = True
    finally:
        os._exit(0)


def _outcome(assignment: Assignment, deadline: api.Deadline, pipe: IO[bytes]) -> tuple[Any, ...]:
    try:
        best = None if assignment.best is None else api.Result.model_validate_json(assignment.best)
        watched = prepared_run(unpacked(assignment.problem), assignment.options, deadline, best)
        finished = threading.Event()
        reporter = threading.Thread(target=_report, args=(watched, finished, pipe), daemon=True)
        reporter.start()
        try:
            result = solved(watched, assignment.options)
        finally:
            finished.set()
            reporter.join()
        return "done", _figures(result, deadline, compiling=False), result.to_json()
    except api.InputError as error:
        return "failed", str(error)
    except MemoryError:
        return "failed", "out of memory; split the problem, or use the method search"
    except Exception as error:
        traceback.print_exc()
        return "failed", f"internal error: {error}. This is a fault in routebound, so no answer is given."


def _report(watched: Any, finished: threading.Event, pipe: IO[bytes]) -> None:
    run = watched.run
    result = None
    reported = None
    pause = 0.0
    with suppress(BrokenPipeError):
        while not finished.wait(pause):
            began = time.thread_time()
            text = None
            if (standing := (id(run.best), run.bound)) != reported:
                reported = standing
                result = watched.result_so_far()
                text = result and result.to_json()
            _send(pipe, ("progress", _figures(result, run.deadline, api.CLOCK.compiling), text))
            pause = max(_REPORT_SECONDS, _REPORT_PAUSE_FACTOR * (time.thread_time() - began))


def _figures(result: api.Result | None, deadline: api.Deadline, compiling: bool) -> dict[str, Any]:
    figures = {key: getattr(result, key, None) for key in ("status", "cost", "bound", "gap")}
    return figures | {"seconds": round(deadline.elapsed, 3), "compiling": compiling}
