"""How kernels call other kernels: through numba's private compiler classes where those work, else as plain `njit`.

The plain way gives the same results, after a first compilation that is several times longer.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numba
from numba.extending import register_jitable

from routebound.core.cache import cache_folder

_TESTED_NUMBA = "0.68."


class _Pair(NamedTuple):
    one: int
    other: int


def _register_plain(function: Callable[..., Any], always_inline: bool) -> None:
    register_jitable(_nrt=False, error_model="numpy", forceinline=always_inline)(function)


def _by_value(value: Any) -> Any:
    return value


def _private_way() -> tuple[Any, Any]:
    """Raises where the classes are missing or changed. A numba that we have not tested compiles a trial, once."""
    from routebound.jit.linked_kernels import has_what_we_override, register_linked
    from routebound.jit.struct_pointer import pointer_to

    def total(pair: _Pair) -> int:
        return pair.one + pair.other

    if not has_what_we_override():
        raise AttributeError
    if not numba.__version__.startswith(_TESTED_NUMBA):
        folder = cache_folder("kernels", f"numba-{numba.__version__}")
        if folder is None or not (folder / "tried").exists():
            register_linked(total, always_inline=True)
            if numba.njit(lambda pair: total(pointer_to(pair)))(_Pair(1, 2)) != 3:
                raise ArithmeticError
            cache_folder("kernels", f"numba-{numba.__version__}", "tried")
    return register_linked, pointer_to


try:
    register_inner, by_reference = _private_way()
except Exception:
    register_inner, by_reference = _register_plain, register_jitable(_nrt=False)(_by_value)
