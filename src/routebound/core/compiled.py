"""The one way to compile a kernel: cached on disk, announced, and outside the time limit."""

import functools
import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from routebound.core.cache import cache_folder
from routebound.core.deadline import CLOCK
from routebound.core.inner_kernels import register_inner

Function = TypeVar("Function", bound=Callable[..., Any])
_SOURCE_ROOT = Path(__file__).parents[2]


def kernel(function: Function) -> Function:
    """Compile a function that may be called from Python and may allocate arrays."""
    return _cached(function, counts_references=True)


def lean_kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays.

    It skips reference counts, which otherwise dominate calls that pass tuples of arrays.
    """
    return _cached(function, counts_references=False)


def inner(function: Function) -> Function:
    """A lean kernel that only kernels call. Called from Python, it runs uncompiled."""
    register_inner(function, always_inline=False)
    return function


def inline(function: Function) -> Function:
    """An inner kernel small and hot enough to be copied into each caller."""
    register_inner(function, always_inline=True)
    return function


def _cached(function: Callable[..., Any], counts_references: bool) -> Any:
    folder = cache_folder("kernels", _fingerprint(function.__module__))
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options["_nrt"] = counts_references
    config: Any = numba.config
    shared_folder = config.CACHE_DIR
    # numba reads the folder as it decorates, so other users of numba in this process keep theirs.
    config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=folder is not None, **options)(function)
    finally:
        config.CACHE_DIR = shared_folder


@functools.cache
def _fingerprint(module: str) -> str:
    """A hash of a module and all it imports from us: numba alone misses a change to a callee in another file."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = _SOURCE_ROOT / (name.replace(".", os.sep) + ".py")
        if name not in sources and path.is_file():
            sources[name] = path.read_bytes()
            waiting += re.findall(r"^from (routebound[\w.]+) import", sources[name].decode(), flags=re.MULTILINE)
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()[:16]


class _StopClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        CLOCK.set_compiling(True)

    def on_end(self, _: event.Event) -> None:
        CLOCK.set_compiling(False)


event.register("numba:compile", _StopClock())
