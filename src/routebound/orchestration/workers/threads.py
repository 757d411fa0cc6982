"""Who performs a search's tasks, and the threads of this machine that do so by default."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Protocol

import numpy as np

from routebound.core.run import Run
from routebound.core.run.machine import usable_cores, usable_memory
from routebound.core.run.options import MAX_WORKERS
from routebound.heuristics.search.preparation import PreparedSearch
from routebound.heuristics.search.searcher import Searcher
from routebound.orchestration.workers.search_task import SearchTask, TaskResult, perform

# By default the search takes at most this share of the memory. The problem, the checker and the bound need the rest.
_MEMORY_SHARE = 0.4


class TaskWithTables(NamedTuple):
    tables: PreparedSearch
    task: SearchTask


class Workers(Protocol):
    def available(self) -> int:
        """How many tasks to make now. With none, the search goes on by itself."""

    def perform(self, tasks: Sequence[TaskWithTables], usual_overhead: float) -> Sequence[TaskResult | None]:
        """All at once. A task that was lost, or is far later than its seconds and that overhead, gives None."""

    def close(self) -> None:
        """The search is over."""


class Threads:
    def __init__(self, count: int, run: Run) -> None:
        self._count = count
        self._run = run
        self._executor = ThreadPoolExecutor(count)

    def available(self) -> int:
        return self._count if self._count > 1 else 0

    def perform(self, tasks: Sequence[TaskWithTables], usual_overhead: float) -> list[TaskResult]:
        return list(self._executor.map(lambda own: perform(own.tables, own.task, lambda: self._run.done), tasks))

    def close(self) -> None:
        self._executor.shutdown()


def thread_count(run: Run, searcher: Searcher, cores_taken: int) -> int:
    """As asked. Else 1 under `iterations`, so that a run repeats on any machine, or all that cores and memory allow."""
    if run.options.workers is not None:
        return run.options.workers
    if run.options.iterations is not None:
        return 1
    count = min(usable_cores() - cores_taken, MAX_WORKERS)
    if count > 1 and (memory := usable_memory()) is not None:
        # The regions' tables together are at most a second copy, and a thread has at most a whole plan.
        room = _MEMORY_SHARE * memory - 2 * _bytes_of([searcher.data])
        count = min(count, int(room // _bytes_of([searcher.plan, searcher.saved, searcher.pool], searcher.data)) - 1)
    return max(1, count)


def _bytes_of(parts: Iterable[object], shared: object = ()) -> int:
    """Of the arrays in these tuples, but for those in `shared`."""
    known = _arrays_in([shared])
    return sum(array.nbytes for key, array in _arrays_in(parts).items() if key not in known)


def _arrays_in(parts: Iterable[object]) -> dict[int, np.ndarray]:
    found: dict[int, np.ndarray] = {}
    for part in parts:
        if isinstance(part, np.ndarray):
            found[id(part)] = part
        elif isinstance(part, tuple):
            found |= _arrays_in(part)
    return found
