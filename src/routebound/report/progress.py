"""Progress on stderr: one live line on a terminal, and a plain line now and then in a pipe or a log."""

import math
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from routebound.core.run import Run
from routebound.core.run.deadline import CLOCK
from routebound.report.figures import counted, figure, lower_figure, share

COMPILING = "First run: compiling, which is outside the time limit and cached for later runs."
SECONDS_BETWEEN_LINES = 2.0


@contextmanager
def progress_shown(run: Run) -> Iterator[None]:
    with (_live_line if sys.stderr.isatty() else _plain_lines)(run) as say, _compilation_announced(say):
        yield


def status_line(run: Run) -> str:
    limit = f" of {figure(run.deadline.seconds)}" if math.isfinite(run.deadline.seconds) else ""
    return f"{run.deadline.elapsed:5.1f}{limit} s  {_standing(run)}"


def _standing(run: Run) -> str:
    best, bound, gap = run.best, run.bound, run.gap
    parts = [] if best is None else [f"cost {figure(best.verdict.cost)}"]
    if best is not None and best.verdict.missed_visits:
        parts.append(f"{counted(sum(best.verdict.missed_visits.values()), 'visit')} left out")
    if bound is not None:
        parts.append(f"bound {lower_figure(bound)}" if math.isfinite(bound) else "no complete plan exists")
    if gap is not None:
        parts.append(f"gap {share(gap)}")
    return "  ".join(parts) or "starting"


@contextmanager
def _live_line(run: Run) -> Iterator[Callable[[str], None]]:
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    def line() -> Text:
        hint = "stopping; Ctrl-C again quits at once" if run.deadline.interrupted else "Ctrl-C stops and keeps the best"
        return Text.assemble(status_line(run), (f"  ({hint})", "dim"), no_wrap=True, overflow="ellipsis")

    console = Console(stderr=True, markup=False, highlight=False)
    with Live(console=console, get_renderable=line, transient=True, redirect_stdout=False, redirect_stderr=False):
        yield console.print


@contextmanager
def _plain_lines(run: Run) -> Iterator[Callable[[str], None]]:
    """The first news at once, and later news held back until its turn."""
    news, finished = threading.Event(), threading.Event()

    def report() -> None:
        said = None
        while news.wait() and not finished.is_set():
            news.clear()
            if (standing := _standing(run)) != said:
                said = standing
                _say(status_line(run))
            if finished.wait(max(SECONDS_BETWEEN_LINES, run.deadline.elapsed / 20)):
                return

    def listener(_: Run) -> None:
        news.set()

    reporter = threading.Thread(target=report, daemon=True)
    run.listeners.append(listener)
    reporter.start()
    try:
        yield _say
    finally:
        run.listeners.remove(listener)
        finished.set()
        news.set()
        reporter.join()


def _say(line: str) -> None:
    with suppress(OSError):  # a closed log must not end the run
        sys.stderr.write(line + "\n")


@contextmanager
def _compilation_announced(say: Callable[[str], None]) -> Iterator[None]:
    announced = threading.Event()

    def listener(started: bool) -> None:
        if started and not announced.is_set():
            announced.set()
            say(COMPILING)

    CLOCK.on_compile.append(listener)
    try:
        yield
    finally:
        CLOCK.on_compile.remove(listener)
