"""Run a method in a second process, sharing plans and bounds with this one. The process can be ended at any moment.

It is a plain subprocess that speaks pickle, so that users' scripts need no `__main__` guard.
"""

import dataclasses
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from routebound.core.errors import InputError, SolverError
from routebound.core.run.deadline import CLOCK, Deadline
from routebound.core.run.state import Incumbent, Run, RunReport
from routebound.core.standard_streams import open_missing_streams
from routebound.evaluation.data import ProblemData
from routebound.orchestration.methods import Method

_SYNC_SECONDS = 0.05


class BoundWorker:
    """This side of the second process. What it finds goes straight into the run."""

    def __init__(self, method: Method, data: ProblemData, run: Run) -> None:
        self._run = run
        self._end = run.deadline.elapsed + run.remaining
        self._error: BaseException | None = None
        self._compiling = self._closing = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for this process to act on
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        # Pickled here, as this thread goes on to fill the data's cached properties.
        options = dataclasses.replace(run.options, start=None)
        task = pickle.dumps((method, data, options, run.leg_cost), protocol=pickle.HIGHEST_PROTOCOL)
        self._teller = threading.Thread(target=self._tell, args=(task,), daemon=True)
        self._listener.start()
        self._teller.start()

    @property
    def _remaining(self) -> float:
        """A shorter phase that this process enters later is not the worker's limit."""
        deadline = self._run.deadline
        return max(0.0, min(deadline.remaining, self._end - deadline.elapsed))

    def wait(self) -> None:
        """Until the method returns or the run is done."""
        while self._listener.is_alive() and not self._run.done:
            self._listener.join(0.02)

    def close(self) -> None:
        self._closing = True
        self._process.kill()
        self._listener.join()
        self._teller.join()
        self._process.wait()
        if self._error is not None:
            raise self._error

    def _tell(self, task: bytes) -> None:
        run, pipe, told = self._run, self._process.stdin, None
        assert pipe is not None
        with suppress(OSError), pipe:
            pipe.write(task)
            _send(pipe, (self._remaining,))
            while self._listener.is_alive():
                best = run.best
                _send(pipe, (self._remaining, None if best is told else best))
                told = best
                self._listener.join(_SYNC_SECONDS)

    def _listen(self) -> None:
        pipe = self._process.stdout
        assert pipe is not None
        try:
            with pipe:
                while (message := pickle.load(pipe))[0] != "end":
                    self._act(*message)
        except (EOFError, pickle.UnpicklingError):
            if not self._closing:
                self._run.note("The process that computes the bound died early; the bound is its last one.")
        except Exception as error:
            self._error = error
            self._run.stopped = True
        finally:
            self._act("compiling", False)

    def _act(self, kind: str, *content: Any) -> None:
        if kind == "failed" and (isinstance(content[0], InputError) or self._run.options.strict):
            raise content[0]
        if kind != "compiling":
            getattr(self._run, kind)(*content)
        elif content[0] != self._compiling:
            self._compiling = content[0]
            CLOCK.set_compiling(content[0])


@contextmanager
def beside(method: Method, data: ProblemData, run: Run) -> Iterator[BoundWorker]:
    """`method` must be importable by name. Its failure is a note, or if strict, an error when the block ends."""
    worker = BoundWorker(method, data, run)
    try:
        yield worker
    finally:
        worker.close()


def _send(pipe: IO[bytes], message: tuple[Any, ...]) -> None:
    pickle.dump(message, pipe, protocol=pickle.HIGHEST_PROTOCOL)
    pipe.flush()


class _Reporter:
    """In the second process: passes on what has changed in its run."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.known_plan: Incumbent | None = None
        self._pipe, self._lock = pipe, threading.Lock()
        self._findings: RunReport | None = None

    def send(self, *message: Any) -> None:
        with self._lock:
            _send(self._pipe, message)

    def __call__(self, run: Run) -> None:
        if run.best is not None and (self.known_plan is None or run.best.rank < self.known_plan.rank):
            self.known_plan = run.best
            self.send("offer", run.best.tours)
        if (findings := run.findings()) != self._findings:
            self._findings = findings
            self.send("merge", findings)


def _follow(run: Run, reporter: _Reporter) -> None:
    """Take the first process's clock and plans, and die with it."""
    try:
        while True:
            remaining, best = pickle.load(sys.stdin.buffer)
            run.deadline.seconds = run.deadline.elapsed + remaining
            if best is not None and (reporter.known_plan is None or best.rank < reporter.known_plan.rank):
                reporter.known_plan = best
                run.adopt(best)
    except SolverError as error:
        reporter.send("failed", error)
    finally:
        os._exit(0)


def _serve() -> None:
    open_missing_streams()
    reporter = _Reporter(os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a library's print must not reach the pipe
    try:
        method, data, options, leg_cost = pickle.load(sys.stdin.buffer)
        run = Run(data.problem, options, Deadline(*pickle.load(sys.stdin.buffer)), leg_cost)
        run.listeners.append(reporter)
        CLOCK.on_compile.append(lambda started: reporter.send("compiling", started))
        threading.Thread(target=_follow, args=(run, reporter), daemon=True).start()
        method(data, run)
        reporter.send("end")
    except Exception as error:
        error.add_note("".join(traceback.format_tb(error.__traceback__)))
        reporter.send("failed", error)
        reporter.send("end")
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
