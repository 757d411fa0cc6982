"""Where tasks run: on this machine, or on a Dask cluster. Either way each comes back once, by its position."""

import functools
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from routebound.core.errors import InputError
from routebound.orchestration.cluster.connection import connect
from routebound.study.sandbox import Sandboxes
from routebound.study.tasks import Outcome, Task, perform

Finished = Generator[tuple[int, Outcome], None, None]


def run_locally(tasks: Sequence[Task], workers: int) -> Finished:
    """The threads only wait: the work is done in the sandboxes."""
    with ThreadPoolExecutor(workers) as threads, Sandboxes() as sandboxes:
        futures = {threads.submit(perform, task, sandboxes): position for position, task in enumerate(tasks)}
        for future in as_completed(futures):
            yield futures[future], future.result()


def run_on_cluster(tasks: Sequence[Task], address: str) -> Finished:
    """The scheduler gives the tasks of a worker that dies to another."""
    with connect(address) as client:
        import distributed

        # A problem travels once, as a task: unlike scattered data, that outlives the worker that holds it.
        problems = {problem: client.submit(bytes, problem) for problem in {task.problem for task in tasks}}
        futures = {
            client.submit(_on_worker, task._replace(problem=b""), problems[task.problem], pure=False): position
            for position, task in enumerate(tasks)
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield futures[future], future.result()
            except distributed.KilledWorker:
                yield futures[future], Outcome(failure="every worker that took it died", error="broke")
            except distributed.CancelledError:
                raise InputError(f"scheduler {address}: was lost; the same study again will resume") from None


def _on_worker(task: Task, problem: bytes) -> Outcome:
    return perform(task._replace(problem=problem), _worker_sandboxes())


@functools.cache
def _worker_sandboxes() -> Sandboxes:
    return Sandboxes()
