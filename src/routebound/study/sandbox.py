"""Processes that run one call at a time, so that a crash or a hang loses that call alone.

The usual pools will not do: a crash breaks all their calls, a hang cannot be ended, and Dask workers cannot start one.
"""

import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, Self, TypeVar

from routebound.core.run.machine import CORES_VARIABLE
from routebound.core.standard_streams import open_missing_streams

Allow = Callable[[float], None]
Value = TypeVar("Value")


class Lost(Exception):
    """The call raised, crashed or hung."""


class Sandboxes:
    """As many processes as there are calls at once. Safe to use from several threads."""

    def __init__(self) -> None:
        self._idle: list[_Sandbox] = []
        self._started: list[_Sandbox] = []
        self._closed = False
        self._lock = threading.Lock()

    def call(self, function: Callable[[Any, Allow], Value], argument: Any, reuse: bool) -> Value:
        """`function(argument, allow)` in a process, which is ended when the seconds it last gave `allow` are up."""
        sandbox = self._take(reuse)
        try:
            value = sandbox.call(function, argument)
        except BaseException:
            sandbox.end()
            raise
        if reuse:
            self._idle.append(sandbox)
        else:
            sandbox.end()
        return value

    def _take(self, reuse: bool) -> "_Sandbox":
        with self._lock:
            if self._closed:
                raise Lost("the study was stopped")
            self._started = [sandbox for sandbox in self._started if sandbox.alive]
            while reuse and self._idle:
                if (sandbox := self._idle.pop()).alive:
                    return sandbox
            self._started.append(_Sandbox())
            return self._started[-1]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed = True
        for sandbox in self._started:
            sandbox.end()


class _Sandbox:
    def __init__(self) -> None:
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-u", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Other runs have the other cores, so a user's function that calls `solve` must not take them.
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), CORES_VARIABLE: "1"},
            start_new_session=True,  # Ctrl-C must not turn a run into a shorter one that is then saved
        )
        self._messages = _listen(self._process.stdout, at_end=lambda: ("ended", None))
        self._ended = False

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: Callable[[Any, Allow], Value], argument: Any) -> Value:
        with contextlib.suppress(OSError, ValueError):  # a process that has died says so below
            _send(self._process.stdin, (function, argument))
        kind, value = "allow", math.inf
        while kind == "allow":
            try:
                kind, value = self._messages.get(timeout=None if value == math.inf else value)
            except queue.Empty:
                raise Lost(f"it gave no answer in {value:.3g} s and was stopped") from None
        if kind == "ended":
            code = self._process.wait()
            raise Lost(f"its process crashed ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})")
        if kind == "raised":
            raise Lost(value)
        return value  # type: ignore[return-value]

    def end(self) -> None:
        if not self._ended:
            self._ended = True
            _kill_with_children(self._process.pid)
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()


def serve() -> None:
    """The child's side. What a call prints goes to stderr, and the child ends with its parent."""
    open_missing_streams()
    calls_in, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls = _listen(calls_in, at_end=lambda: _kill_with_children(os.getpid()))
    while True:
        function, argument = calls.get()
        try:
            _send(answers, ("returned", function(argument, lambda seconds: _send(answers, ("allow", seconds)))))
        except (Exception, SystemExit) as error:
            _send(answers, ("raised", f"{type(error).__name__}: {error}"))


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _listen(pipe: Any, at_end: Callable[[], Any]) -> queue.SimpleQueue[Any]:
    """The pipe's messages as they come, then what `at_end` returns."""
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def read() -> None:
        try:
            with pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
                while True:
                    messages.put(pickle.load(pipe))
        finally:
            messages.put(at_end())

    threading.Thread(target=read, daemon=True).start()
    return messages


def _kill_with_children(pid: int) -> None:
    with contextlib.suppress(OSError):
        if os.name == "posix":
            os.killpg(pid, signal.SIGKILL)
        else:
            os.kill(pid, signal.SIGTERM)
