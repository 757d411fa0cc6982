"""A cluster's workers as those of one search."""

import itertools
import math
import pickle
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any

from routebound.core.run import Run
from routebound.core.run.deadline import outside_time_limit
from routebound.core.run.options import MAX_WORKERS
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.orchestration.cluster import remote
from routebound.orchestration.cluster.packing import packed
from routebound.orchestration.cluster.roster import Cluster, Member, Readiness, SchedulerLost
from routebound.orchestration.workers.search_task import TaskResult, perform
from routebound.orchestration.workers.threads import TaskWithTables

_POLL_SECONDS = 0.02
# Compiling aside, the search waits so long for its first worker, and at most this share of its time.
_LOADING_SECONDS = 5.0
_LOADING_SHARE = 0.25
# A task is given up once it is late by so many seconds and so many times the usual overhead.
_LATE_SECONDS = 1.0
_LATE_OVERHEADS = 3


class ClusterWorkers:
    """Under `iterations` the number of tasks is fixed and none is given up, so that the plan repeats."""

    def __init__(self, cluster: Cluster, run: Run) -> None:
        self._cluster = cluster
        self._run = run
        self._counted = run.options.iterations is not None
        # The last meeting's tables by their id, each with its future. Islands use the same ones again and again.
        self._stored: dict[int, tuple[PreparedSearch, Any]] = {}
        self._tasks_done = 0
        self._members_used: set[Member] = set()
        self._wait_for_founders()

    def available(self) -> int:
        self._end_if_lost()
        asked = self._run.options.workers
        if self._counted:
            return asked or min(sum(member.threads for member in self._cluster.founders), MAX_WORKERS)
        return min(len(self._cluster.free_threads()), asked or MAX_WORKERS)

    def perform(self, tasks: Sequence[TaskWithTables], usual_overhead: float) -> list[TaskResult | None]:
        calls = self._start(tasks)
        ends = time.monotonic() + tasks[0].task.allowance.seconds
        given_up = ends + _LATE_SECONDS + _LATE_OVERHEADS * usual_overhead
        results: list[TaskResult | None] = [None] * len(tasks)
        for number in self._as_answered([call for _, call in calls], math.inf if self._counted else given_up):
            member, call = calls[number]
            if answer := call.result():
                results[number] = pickle.loads(answer)
                self._tasks_done += 1
                self._members_used.add(member)
            else:
                results[number] = self._perform_here(tasks[number], ends)
        for number in range(len(calls), len(tasks)):
            results[number] = self._perform_here(tasks[number], ends)
        self._end_if_lost()
        return results

    def _perform_here(self, own: TaskWithTables, ends: float) -> TaskResult | None:
        """A task that no worker has, in what is left of its time."""
        seconds = ends - time.monotonic()
        if seconds <= 0 or self._run.done or self._cluster.is_lost:
            return None
        task = own.task._replace(allowance=own.task.allowance._replace(seconds=seconds))
        return perform(own.tables, task, lambda: self._run.done)

    def close(self) -> None:
        for note in list(self._cluster.notes):
            self._run.note(note)
        if self._tasks_done and not self._counted:
            self._run.note(
                f"Tasks done on the Dask cluster: {self._tasks_done:,}, by {len(self._members_used)} of its workers."
            )
        elif not self._tasks_done and not self._run.proven:
            self._run.note("The search ran on this machine alone: it ended before a Dask worker had done a task.")

    def _wait_for_founders(self) -> None:
        """Until one is ready and none compiles. A first compilation is outside the time limit, there as here."""
        run = self._run
        with run.phase(min(_LOADING_SECONDS, _LOADING_SHARE * run.remaining)):
            while not run.done and not self._cluster.is_lost:
                states = {member.readiness for member in self._cluster.founders}
                if Readiness.COMPILING in states:
                    self._wait_while_compiling()
                elif Readiness.LOADING in states and (self._counted or Readiness.READY not in states):
                    time.sleep(_POLL_SECONDS)
                else:
                    return

    def _wait_while_compiling(self) -> None:
        founders = self._cluster.founders
        with outside_time_limit():
            while any(member.readiness is Readiness.COMPILING for member in founders):
                if self._run.done or self._cluster.is_lost:
                    return
                time.sleep(_POLL_SECONDS)

    def _start(self, tasks: Sequence[TaskWithTables]) -> list[tuple[Member, Future[bytes | None]]]:
        """As many of the first as the cluster takes."""
        free = self._cluster.free_threads()
        earlier = self._stored
        self._stored = {}
        calls = []
        for (tables, task), member in zip(tasks, itertools.cycle(free) if self._counted else free, strict=False):
            key = id(tables)
            try:
                if key not in self._stored:
                    self._stored[key] = earlier.get(key) or (tables, self._cluster.store(packed(tables), member))
                call = self._cluster.call(member, remote.perform_packed, self._stored[key][1], packed(task))
            except SchedulerLost:
                break
            calls.append((member, call))
        return calls

    def _as_answered(self, calls: list[Future[bytes | None]], given_up: float) -> Iterator[int]:
        """The calls' positions. A phase's last tasks may be a little late, but not past the run's own end."""
        run = self._run
        waiting = {call: number for number, call in enumerate(calls)}
        while waiting:
            answered = wait(waiting, _POLL_SECONDS, FIRST_COMPLETED).done
            yield from map(waiting.pop, answered)
            is_over = run.deadline.remaining == 0 or (run.done and run.remaining > 0)
            if not answered and (is_over or self._cluster.is_lost or time.monotonic() > given_up):
                return

    def _end_if_lost(self) -> None:
        """A lost scheduler ends the whole run, as its time limit would."""
        if self._cluster.is_lost:
            deadline = self._run.deadline
            deadline.seconds = min(deadline.seconds, deadline.elapsed)
            self._run.note(f"The scheduler {self._cluster.address} was lost: this is the best found until then.")
