"""What runs on a Dask worker. The scheduler imports this module too, so it loads the search only when called."""

import functools
import hashlib
import pickle
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path

from routebound.core.version import VERSION

_POLL_SECONDS = 0.02


@functools.cache
def identity() -> str:
    """Tables travel as they lie in memory, so the release's number is not enough: the code must agree."""
    package = Path(__file__).parents[2]
    sources = sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py"))
    code = "".join((package / source).read_text(encoding="utf-8") for source in sources)
    return f"routebound {VERSION} (code {hashlib.sha256(code.encode()).hexdigest()[:8]})"


def must_compile() -> bool:
    """Begin to load the kernels. Returns once they are loaded, or as soon as it is clear that they must be compiled."""
    from routebound.core.run.deadline import CLOCK

    while not wait([_loading()], _POLL_SECONDS).done:
        if CLOCK.compiling:
            return True
    return False


def load_kernels() -> None:
    _loading().result()


def perform_packed(tables: bytes, task: bytes) -> bytes:
    """In bytes, as Dask may hand over arrays read-only, for which the kernels would compile again."""
    from routebound.orchestration.workers.search_task import perform

    return pickle.dumps(perform(pickle.loads(tables), pickle.loads(task)), pickle.HIGHEST_PROTOCOL)


@functools.cache
def _loading() -> Future[None]:
    return ThreadPoolExecutor(1).submit(_search_a_little)


def _search_a_little() -> None:
    """One problem loads the kernels of all."""
    from routebound.core.problem import Problem
    from routebound.evaluation.data import ProblemData
    from routebound.heuristics.search.annealing_run import AnnealingRun
    from routebound.heuristics.search.preparation import prepare_search
    from routebound.orchestration.workers import search_task  # noqa: F401

    depot, customer = ({"id": str(number), "x": number, "y": 0} for number in range(2))
    problem = Problem(depots=[depot], customers=[customer], vehicles=[{"id": "van"}])
    AnnealingRun(prepare_search(ProblemData(problem)), seed=0, stream=0).build([], lambda: False)
