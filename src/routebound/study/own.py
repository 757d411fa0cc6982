"""A user's own heuristic: a function from a Problem to routes. Its module is only ever imported in a sandbox."""

import contextlib
import hashlib
import inspect
import math
import os
import pickle
import pkgutil
import random
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from routebound.core.errors import InputError
from routebound.core.problem import Problem
from routebound.core.problem.plan import Plan
from routebound.core.result import Result
from routebound.core.run.options import DEFAULT_TIME_LIMIT, Options
from routebound.instances.formats.native import plan_from
from routebound.study.sandbox import Allow, Lost, Sandboxes

IMPORT_SECONDS = 120


class Own(NamedTuple):
    """`source` is "module:function", or the function pickled. `stamp` changes when its code does."""

    name: str
    source: str | bytes
    folder: str
    stamp: str = ""


def own_method(given: Any) -> Own:
    """Load it once now, so that a misspelt name is an error at once rather than a column of failed rows."""
    if not isinstance(given, str) and not callable(given):
        raise InputError(f"methods: {given!r} is not a method; give a name, 'module:function', or a function")
    name = given if isinstance(given, str) else getattr(getattr(given, "func", given), "__name__", type(given).__name__)
    with Sandboxes() as sandboxes:
        for source in [given] if isinstance(given, str) else _pickles(name, given):
            own = Own(name, source, os.getcwd())
            try:
                return own._replace(stamp=sandboxes.call(_stamp_of, own, reuse=False))
            except Lost as lost:
                reason = lost
    raise InputError(f"method {name!r} cannot be loaded: {reason}; name a function as module:function, without .py")


def _pickles(name: str, function: Callable[..., Any]) -> Iterator[bytes]:
    """By name where it has one; then whole, for a module that another process cannot import."""
    try:
        yield cloudpickle.dumps(function)
        if module := inspect.getmodule(getattr(function, "func", function)):
            cloudpickle.register_pickle_by_value(module)
            try:
                whole = cloudpickle.dumps(function)
            finally:
                cloudpickle.unregister_pickle_by_value(module)
            yield whole
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"method {name!r} cannot be sent to a process ({error}); put it in a module") from None


def _stamp_of(own: Own, allow: Allow) -> str:
    load_own(own, allow)
    loaded = [vars(module).get("__file__") for module in list(sys.modules.values()) if inspect.ismodule(module)]
    # The folder's other modules count too, as the function may import them later.
    return stamp([*map(Path, filter(None, loaded)), *Path(own.folder).glob("*.py")])


def stamp(files: Iterable[Path]) -> str:
    """Changes when any of the files does."""
    digest = hashlib.sha256()
    for file in sorted(set(files)):
        with contextlib.suppress(OSError):
            digest.update(repr((str(file), file.stat().st_size, file.stat().st_mtime_ns)).encode())
    return digest.hexdigest()


def load_own(own: Own, allow: Allow) -> Callable[..., Any]:
    allow(IMPORT_SECONDS)
    sys.path.insert(0, own.folder)
    sys.dont_write_bytecode = True  # bytecode can outlive an edit made within the same second
    function = pkgutil.resolve_name(own.source) if isinstance(own.source, str) else pickle.loads(own.source)
    if not callable(function):
        raise TypeError("it is not a function")
    return function


def call_own(function: Callable[..., Any], problem: Problem, options: Options, allow: Allow) -> Plan:
    """The function gets `seed`, `time_limit` and `iterations` if it names them, and has the grace of any method."""
    seconds = options.time_limit or DEFAULT_TIME_LIMIT
    offered = {"seed": options.seed, "time_limit": seconds, "iterations": options.iterations}
    named = inspect.signature(function).parameters
    random.seed(options.seed)
    np.random.seed(options.seed)
    allow(1.05 * seconds + 1)
    routes = function(problem, **{key: value for key, value in offered.items() if key in named and value is not None})
    routes = list(routes) if isinstance(routes, Iterator) else routes
    allow(math.inf)
    if isinstance(routes, Plan | Result):
        return routes if isinstance(routes, Plan) else routes.plan
    if not isinstance(routes, list | tuple | dict):
        raise InputError(f"it returned {type(routes).__name__}; return a list of routes")
    return plan_from(routes, problem)
