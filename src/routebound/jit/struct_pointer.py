"""Pass a named tuple of arrays between kernels as one pointer.

numba passes a tuple by value, seven words or more for each array. With dozens of arrays, that copying dominates both
the running and the compiling of a kernel made of many small functions. Arrays reached this way take no negative
index, which spares a test on every access.
"""

import hashlib
import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_builtin, lower_getattr_generic, models, register_model


class _ForwardArray(types.Array):
    def __init__(self, array: Any) -> None:
        digest = hashlib.sha256(array.name.encode()).hexdigest()[:12]
        super().__init__(array.dtype, array.ndim, array.layout, name=f"array_{digest}")


register_model(_ForwardArray)(models.ArrayModel)


@lower_builtin(operator.getitem, _ForwardArray, types.Integer)
@lower_builtin(operator.getitem, _ForwardArray, types.BaseTuple)
@lower_builtin(operator.setitem, _ForwardArray, types.Integer, types.Any)
@lower_builtin(operator.setitem, _ForwardArray, types.BaseTuple, types.Any)
def _access(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """numba's own access, with the index made unsigned."""
    array, index, *stored = signature.args
    plain = types.Array(array.dtype, array.ndim, array.layout)
    unsigned = types.uintp if isinstance(index, types.Integer) else types.UniTuple(types.uintp, len(index))
    access = context.get_function(
        operator.setitem if stored else operator.getitem, signature.return_type(plain, unsigned, *stored)
    )
    return access(builder, [values[0], context.cast(builder, values[1], index, unsigned), *values[2:]])


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        digest = hashlib.sha256(target.name.encode()).hexdigest()[:12]
        super().__init__(f"{target.instance_class.__name__}_{digest}")

    def member(self, name: str) -> Any:
        """A tuple within the tuple is a reference too."""
        member = self.target[self.target.fields.index(name)]
        if isinstance(member, types.Array):
            return _ForwardArray(member)
        return _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Members(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.member(name) if name in reference.target.fields else None


@lower_getattr_generic(_Reference)
def _read_member(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    member = reference.member(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    if isinstance(member, _Reference):
        return address
    return impl_ret_borrowed(context, builder, member, builder.load(address))


def _store_and_point(_: Any, value: Any) -> Any:
    return _Reference(value)(value), lambda _context, builder, _signature, args: cgutils.alloca_once_value(
        builder, args[0]
    )


# In a kernel, `pointer_to(value)` stands in for the tuple, with the same attributes, until that kernel returns.
pointer_to: Any = intrinsic(_store_and_point)
