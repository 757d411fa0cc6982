"""Kernels that only other kernels call, compiled once as a part of their outermost caller.

With `njit` alone, each function is optimised and turned into machine code together with everything below it, and once
more for each mix of integer types it is called with. For a search made of many small functions that takes minutes.
This module leans on numba's private compiler classes, so inner_kernels.py does without it where they have changed.
"""

import functools
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

# numba passes the addresses for the result and for an exception first.
_HIDDEN_ARGUMENTS = 2


class _UnoptimisedLibrary(JITCodeLibrary):
    """LLVM code that is only ever linked into a caller. It holds one kernel, without those that it calls."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        # The linker drops what nothing calls yet, so each comes after a caller of its own.
        self.with_callees: dict[Any, None] = {self: None}

    def add_linking_library(self, library: Any) -> None:
        # If each library held its callees, the deepest would be copied once for every path down to them.
        if isinstance(library, _UnoptimisedLibrary):
            self.with_callees[library] = None
        else:
            super().add_linking_library(library)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            for argument in function.args[_HIDDEN_ARGUMENTS:]:
                _mark_if_tuple(argument, self._codegen.target_data)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _mark_if_tuple(argument: Any, target_data: Any) -> None:
    """Nothing writes to a tuple that is passed by pointer. Told so, LLVM does not read it again after every store."""
    pointee = getattr(argument.type, "pointee", None)
    if isinstance(pointee, ir.LiteralStructType):
        argument.add_attribute("noalias")
        argument.attributes.dereferenceable = pointee.get_abi_size(target_data)


def has_what_we_override() -> bool:
    return all(
        hasattr(JITCodeLibrary, name)
        for name in vars(_UnoptimisedLibrary)
        if not name.startswith("__") and name != "_abc_impl"
    )


def register_linked(function: Callable[..., Any], always_inline: bool) -> None:
    """Let kernels call this function, with positional arguments."""

    @functools.cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
        flags.nrt, flags.error_model, flags.forceinline = False, "numpy", always_inline
        target = cpu_target.target_context
        library = _UnoptimisedLibrary(target.codegen(), function.__qualname__)
        with ConfigStack().enter(flags.copy()):
            return compiler.compile_extra(
                cpu_target.typing_context, target, function, arguments, None, flags, {}, library
            )

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return None if keywords else compiled(tuple(map(_widened, arguments))).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = compiled(signature.args)
        context.add_linking_libs(result.library.with_callees)
        return context.call_internal(builder, result.fndesc, signature, values)


def _widened(argument: Any) -> Any:
    argument = types.unliteral(argument)
    return types.int64 if isinstance(argument, types.Integer) and argument != types.uint64 else argument
