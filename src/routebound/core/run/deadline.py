"""One wall clock for all phases of a run. It stands still while kernels compile."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _Clock:
    """Seconds that pass outside first-run compilation, in this process or in a worker."""

    def __init__(self) -> None:
        self.on_compile: list[Callable[[bool], None]] = []
        self._lock = threading.RLock()
        self._compilers = 0
        self._excused = 0.0
        self._stopped_at = 0.0

    @property
    def compiling(self) -> bool:
        return self._compilers > 0

    def now(self) -> float:
        with self._lock:
            return (self._stopped_at if self._compilers else time.monotonic()) - self._excused

    def set_compiling(self, started: bool) -> None:
        """Calls nest. Listeners hear only of the outermost."""
        with self._lock:
            self._compilers += 1 if started else -1
            if self._compilers != int(started):
                return
            if started:
                self._stopped_at = time.monotonic()
            else:
                self._excused += time.monotonic() - self._stopped_at
        for listener in list(self.on_compile):
            listener(started)


CLOCK = _Clock()


@contextmanager
def outside_time_limit() -> Iterator[None]:
    """For work that is cached like compiling, and would leave a first run no time to search."""
    CLOCK.set_compiling(True)
    try:
        yield
    finally:
        CLOCK.set_compiling(False)


class Deadline:
    """A time limit that starts when it is made, and that Ctrl-C can end early."""

    def __init__(self, seconds: float = math.inf, already_spent: float = 0.0) -> None:
        self.seconds = seconds
        self.interrupted = False
        self._start = CLOCK.now() - already_spent

    @property
    def elapsed(self) -> float:
        return CLOCK.now() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.seconds - self.elapsed)
