"""Pass a named tuple of arrays between kernels as one pointer.

numba passes a tuple by value, seven words or more for each array. With dozens of arrays, that copying dominates both
the running and the compiling of a kernel made of many small functions.
"""

import hashlib
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        digest = hashlib.sha256(target.name.encode()).hexdigest()[:12]
        super().__init__(f"{target.instance_class.__name__}_{digest}")

    def member(self, name: str) -> Any:
        """A tuple within the tuple is a reference too."""
        member = self.target[self.target.fields.index(name)]
        return _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Members(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.member(name) if name in reference.target.fields else None


@lower_getattr_generic(_Reference)
def _read_member(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    member = reference.member(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    if isinstance(member, _Reference):
        return address
    return impl_ret_borrowed(context, builder, member, builder.load(address))


@intrinsic
def by_reference(_: Any, value: Any) -> Any:
    """In a kernel: a stand-in for `value` with the same attributes, valid until that kernel returns."""
    return _Reference(value)(value), lambda _context, builder, _signature, args: cgutils.alloca_once_value(
        builder, args[0]
    )
