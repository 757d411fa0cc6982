"""Run a method on the conditioned problem, to its deadline or to a signal, and map what it finds back."""

import dataclasses
import math
import signal
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem.plan import Plan, renumbered
from routebound.core.result import Result
from routebound.core.run import Run
from routebound.core.run.deadline import Deadline
from routebound.core.run.state import ServedBound
from routebound.core.tolerance import relative_gap
from routebound.evaluation.conditioning import Conditioned, conditioned
from routebound.evaluation.data import ProblemData
from routebound.orchestration.duty_ties import shorten_duties
from routebound.orchestration.keeping import kept_part
from routebound.orchestration.methods import METHODS, Method, load_method, require_keeping, require_spreading
from routebound.orchestration.moved_times import note_moved_times
from routebound.orchestration.partial import give_instant_served_bound
from routebound.orchestration.replanning import with_start_listed
from routebound.orchestration.results import result_of
from routebound.orchestration.week.levelling import level_days


def execute(name: str, run: Run) -> Result:
    with stopped_by_interrupt(run.deadline):
        method, data = load_method(name, run.problem, bool(run.options.parameters)), ProblemData(run.problem)
        given = run.options.start or Plan(())
        if run.options.keep:
            require_keeping(name, run.options.start)
            run.options = dataclasses.replace(run.options, start=kept_part(data, given, run))
        run_conditioned(method, data, run, METHODS[name].bounds)
        if run.options.keep:
            note_moved_times(given, run)
        elif METHODS[name].breaks_ties:
            with failures_noted(run):
                level_days(data, run)
                shorten_duties(data, run)
        return result_of(data, run, name)


@contextmanager
def cluster_attached(run: Run, method: str, scheduler: str | None) -> Iterator[None]:
    """Within the block, the run's searches use the Dask cluster at this address, if there is one."""
    if scheduler is None:
        yield
        return
    from routebound.orchestration.cluster.roster import Cluster

    require_spreading(method, run.problem)
    with closing(Cluster(scheduler)) as run.cluster:
        yield


def run_conditioned(method: Method, user: ProblemData, run: Run, bounds: bool) -> None:
    """`run` stays in the user's units, and checks every plan again in those. Once it holds one, no failure loses it."""
    restated = conditioned(with_start_listed(user, run.options.start))
    data, run.leg_cost = restated.data, restated.leg_cost * restated.data.cost_map.unit
    inner = run.child(data.problem, start=run.options.start)
    inner.leg_cost = restated.leg_cost
    if restated.lacks_required and bounds:
        run.raise_bound(math.inf, "instant")
    if run.best is not None:
        inner.offer(renumbered(run.best.tours, np.searchsorted(restated.original, np.arange(user.places))))
    inner.listeners.append(_MapBack(restated, run))
    with inner.phase(run.remaining), failures_noted(run):
        method(data, inner)
    if bounds:
        with failures_noted(run):
            give_instant_served_bound(data, inner)
    run.trace += inner.trace


@contextmanager
def failures_noted(run: Run) -> Iterator[None]:
    """Within the block, a failure becomes a note if the run holds a plan."""
    try:
        yield
    except Exception as error:
        if (
            run.best is None
            or isinstance(error, InputError)
            or (run.options.strict and not isinstance(error, MemoryError))
        ):
            raise
        run.failed(error)


class _MapBack:
    """Passes each change in the conditioned run on to the user's."""

    def __init__(self, restated: Conditioned, run: Run) -> None:
        self._restated, self._run = restated, run
        self._plan: object = None

    def __call__(self, inner: Run) -> None:
        run, found, to_user = self._run, inner.findings(), self._restated.data.cost_map.to_user
        if inner.best is not None and inner.best is not self._plan:
            self._plan = inner.best
            run.offer(renumbered(inner.best.tours, self._restated.original))
        bounds, served = {method: to_user(value) for method, value in found.bounds.items()}, inner.served
        if self._restated.lacks_required:
            # A complete plan of the conditioned problem is a partial one of the user's.
            complete = not inner.partial and inner.bound is not None and inner.bound < math.inf
            bounds, served = {}, ServedBound({}, inner.bound or 0.0, str(inner.bound_method)) if complete else served
        if served:
            served = ServedBound(
                run.best.verdict.missed_visits if run.best else {}, to_user(served.value), served.method
            )
            if run.best and not inner.partial:
                inner.stopped |= relative_gap(run.best.verdict.cost, served.value) < run.options.gap
        run.merge(found._replace(bounds=bounds, served=served))
        inner.stopped |= run.gap is not None and run.gap < run.options.gap


@contextmanager
def stopped_by_interrupt(deadline: Deadline) -> Iterator[None]:
    """Within the block, Ctrl-C or SIGTERM ends the deadline, and only a second Ctrl-C raises.

    A program that has its own handler for SIGTERM still has it called.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(number: int, frame: Any) -> None:
        if number == signal.SIGINT and deadline.interrupted:
            raise KeyboardInterrupt
        deadline.interrupted = True
        if number == signal.SIGTERM and callable(own := previous[signal.SIGTERM]):
            own(number, frame)

    previous = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        for number in previous:
            signal.signal(number, interrupt)
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
