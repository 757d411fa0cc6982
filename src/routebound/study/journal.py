"""Finished runs on disk, one file each, named by a hash of all that decides the run."""

import contextlib
import functools
import hashlib
import json
import pickle
import platform
from importlib import metadata
from pathlib import Path

from routebound.core.cache import cache_folder
from routebound.core.errors import InputError
from routebound.core.version import VERSION
from routebound.instances.writing import replaced_atomically
from routebound.study.own import stamp
from routebound.study.tasks import Outcome, Task

_LIBRARIES = ("highspy", "pulp", "pyomo", "numba", "numpy", "scikit-learn")


class Journal:
    """`working` turns false if a run could not be saved."""

    def __init__(self) -> None:
        self.working = True
        self._folder = cache_folder("studies")
        self._problem_digest = functools.cache(_problem_digest)

    def recall(self, task: Task) -> Outcome | None:
        if self._folder is not None:
            with contextlib.suppress(OSError, ValueError):
                return Outcome.model_validate_json((self._folder / self._name(task)).read_bytes())
        return None

    def save(self, task: Task, outcome: Outcome) -> None:
        """A run that broke is not kept, as the cause may be gone next time."""
        if self._folder is None:
            self.working = False
            return
        path = self._folder / self._name(task)
        try:
            if outcome.error is not None:
                path.unlink(missing_ok=True)
                return
            with replaced_atomically(path) as draft:
                draft.write_text(outcome.model_dump_json(), encoding="utf-8")
        except (InputError, OSError):
            self.working = False

    def _name(self, task: Task) -> str:
        decisive = (self._problem_digest(task.problem), task.role, task.method, task.options, _our_code())
        return hashlib.sha256(repr(decisive).encode()).hexdigest()[:32] + ".json"


def versions() -> dict[str, str]:
    ours = {"routebound": VERSION, "python": platform.python_version()}
    return ours | {name: metadata.version(name) for name in _LIBRARIES}


@functools.cache
def _our_code() -> str:
    return repr(versions()) + stamp(Path(__file__).parents[1].rglob("*.py"))


def _problem_digest(packed: bytes) -> str:
    """Of the content, since equal problems need not pickle alike."""
    return hashlib.sha256(json.dumps(pickle.loads(packed).to_dict()).encode()).hexdigest()
