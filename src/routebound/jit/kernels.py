"""The one way to compile a kernel: cached on disk, announced, and outside the time limit."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import event

from routebound.core.run.deadline import CLOCK
from routebound.core.tolerance import heuristic_time
from routebound.jit.cache import cached_njit
from routebound.jit.inner_kernels import register_inner

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that may be called from Python and may allocate arrays."""
    return cached_njit(function, _OPTIONS)


def lean_kernel(function: Function) -> Function:
    """Compile a function that neither allocates nor returns arrays.

    It skips reference counts, which otherwise dominate calls that pass tuples of arrays.
    """
    return cached_njit(function, _OPTIONS | {"_nrt": False})


def inner(function: Function) -> Function:
    """A lean kernel that only kernels call. Called from Python, it runs uncompiled."""
    register_inner(function, always_inline=False)
    return function


def inline(function: Function) -> Function:
    """An inner kernel small and hot enough to be copied into each caller."""
    register_inner(function, always_inline=True)
    return function


class _StopClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        CLOCK.set_compiling(True)

    def on_end(self, _: event.Event) -> None:
        CLOCK.set_compiling(False)


# The one tolerance that kernels apply themselves.
inline(heuristic_time)
event.register("numba:compile", _StopClock())
