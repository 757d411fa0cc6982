"""Eight single-precision numbers that kernels handle as one value, so that each step is one vector instruction.

numba vectorises only long loops over arrays that cannot overlap. `+`, `-` and `*` work on lanes, and on a lane and a
number. LLVM splits the lanes up on a processor that has no such instructions.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from routebound.jit.kernels import inline

LANES = 8
_FLOATS, _INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        super().__init__(manager, kind, _FLOATS)


_LANES = _LanesType()


def _shuffled(builder: Any, one: Any, other: Any, picks: Any) -> Any:
    return builder.shuffle_vector(one, other, ir.Constant(_INTEGERS, list(picks)))


def _as_lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _LANES:
        return value
    single = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(ir.Constant(_FLOATS, ir.Undefined), single, ir.IntType(32)(0))
    return _shuffled(builder, first, first, [0] * LANES)


def _binary(emit: Callable[[Any, Any, Any], Any], returns: Any = _LANES) -> Any:
    def typer(_: Any, one: Any, other: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return emit(
                builder, *(_as_lanes(context, builder, *pair) for pair in zip(signature.args, values, strict=True))
            )

        return returns(one, other), generate

    return intrinsic(typer)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    for lane in (0, LANES - 1) if context.enable_boundscheck else ():
        cgutils.do_boundscheck(context, builder, builder.add(index, index.type(lane)), array.nitems)
    return builder.bitcast(builder.gep(array.data, [index]), _FLOATS.as_pointer())


def _load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load(_address(context, builder, *call), align=4)

    return (_LANES(array, index), generate) if array.dtype == types.float32 else None


def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        lanes = _as_lanes(context, builder, signature.args[2], values[2])
        builder.store(lanes, _address(context, builder, signature, values), align=4)

    return (types.void(array, index, value), generate) if array.dtype == types.float32 else None


def _cell_addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """Those of `array[min(base + offsets[first + lane], last)]`, from arguments in that order."""
    array, offsets = (context.make_array(signature.args[k])(context, builder, values[k]) for k in (0, 1))
    first, base, last = (context.cast(builder, values[k], signature.args[k], types.intp) for k in (2, 3, 4))
    addresses = []
    for lane in range(LANES):
        place = builder.add(first, first.type(lane))
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, place, offsets.nitems)
        offset = builder.zext(builder.load(builder.gep(offsets.data, [place])), base.type)
        room = builder.sub(last, base)
        offset = builder.select(builder.icmp_unsigned("<", offset, room), offset, room)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, builder.add(base, offset), array.nitems)
        addresses.append(builder.gep(builder.gep(array.data, [base]), [offset]))
    return addresses


def _gather(_: Any, array: Any, offsets: Any, first: Any, base: Any, last: Any) -> Any:
    def generate(context: Any, builder: Any, *call: Any) -> Any:
        lanes = ir.Constant(_FLOATS, ir.Undefined)
        for lane, address in enumerate(_cell_addresses(context, builder, *call)):
            lanes = builder.insert_element(lanes, builder.load(address), ir.IntType(32)(lane))
        return lanes

    return (_LANES(array, offsets, first, base, last), generate) if array.dtype == types.float32 else None


def _scatter_add(_: Any, array: Any, offsets: Any, first: Any, base: Any, last: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for lane, address in enumerate(_cell_addresses(context, builder, signature, values)):
            builder.store(
                builder.fadd(builder.load(address), builder.extract_element(values[-1], ir.IntType(32)(lane))), address
            )

    return (types.void(array, offsets, first, base, last, lanes), generate) if array.dtype == types.float32 else None


def _where_less(_: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = [_as_lanes(context, builder, *pair) for pair in zip(signature.args, values, strict=True)]
        return builder.select(builder.fcmp_ordered("<", *lanes[:2]), *lanes[2:])

    return _LANES(one, other, then, otherwise), generate


def _lesser(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _any_less(builder: Any, one: Any, other: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", one, other), ir.IntType(LANES))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _suffix_minima(builder: Any, lanes: Any, beyond: Any) -> Any:
    for shift in (1, 2, 4):
        lanes = _lesser(
            builder, lanes, _shuffled(builder, lanes, lanes, (min(k + shift, LANES - 1) for k in range(LANES)))
        )
    return _lesser(builder, lanes, beyond)


def _bits(number: int) -> Any:
    return ir.Constant(_INTEGERS, [number] * LANES)


def _whole_part(builder: Any, lanes: Any, offset: Any) -> Any:
    return builder.sitofp(builder.fptosi(builder.fadd(lanes, offset), _INTEGERS), _FLOATS)


def _with_exponent(builder: Any, lanes: Any, exponent: Any) -> Any:
    power = builder.bitcast(builder.shl(builder.fptosi(exponent, _INTEGERS), _bits(23)), _FLOATS)
    return builder.fmul(lanes, power)


def _exponent(builder: Any, lanes: Any, bias: Any) -> Any:
    return builder.fsub(builder.sitofp(builder.lshr(builder.bitcast(lanes, _INTEGERS), _bits(23)), _FLOATS), bias)


def _mantissa(builder: Any, lanes: Any, one: Any) -> Any:
    fraction = builder.and_(builder.bitcast(lanes, _INTEGERS), _bits(2**23 - 1))
    return builder.fsub(builder.bitcast(builder.or_(fraction, builder.bitcast(one, _INTEGERS)), _FLOATS), one)


# load(array, index) and store(array, index, lanes) take a flat index into a contiguous array of float32.
load: Any = intrinsic(_load)
store: Any = intrinsic(_store)
# These two take a cell for each lane: `array[min(base + offsets[first + lane], last)]`. The offsets are uint32.
gather: Any = intrinsic(_gather)
scatter_add: Any = intrinsic(_scatter_add)
# Lane by lane, the third argument where the first is less than the second, and else the fourth.
where_less: Any = intrinsic(_where_less)
lesser = _binary(_lesser)
greater = _binary(lambda builder, one, other: builder.select(builder.fcmp_ordered(">", one, other), one, other))
any_less = _binary(_any_less, types.boolean)
# Each lane's least of itself, the lanes after it, and the second argument.
suffix_minima = _binary(_suffix_minima)
_first = _binary(lambda builder, lanes, _: builder.extract_element(lanes, ir.IntType(32)(0)), types.float32)
_whole, _scaled, _exponent_less, _fraction = map(_binary, (_whole_part, _with_exponent, _exponent, _mantissa))


def _register(symbol: Any, instruction: str) -> None:
    operation = _binary(lambda builder, one, other: getattr(builder, instruction)(one, other, flags=["contract"]))

    options: Any = {"forceinline": True, "no_cpython_wrapper": True}

    @overload(symbol, jit_options=options)
    def on_lanes(one: Any, other: Any) -> Any:
        def apply(one: Any, other: Any) -> Any:
            return operation(one, other)

        return apply if _LANES in (one, other) else None


for _symbol, _instruction in ((operator.add, "fadd"), (operator.sub, "fsub"), (operator.mul, "fmul")):
    _register(_symbol, _instruction)


@inline
def least_lane(lanes: Any) -> float:
    return _first(suffix_minima(lanes, lanes), lanes)


@inline
def exp2(power: Any) -> Any:
    """Within 1e-5 of the truth, for powers up to 100. Powers below -120 count as that."""
    power = greater(power, -120.0)
    biased = _whole(power, 127.0)
    x = power - (biased - 127.0)
    return _scaled(1.0 + x * (0.69304401 + x * (0.24128269 + x * (0.05224090 + x * 0.01342655))), biased)


@inline
def log2(number: Any) -> Any:
    """Within 1e-5 of the truth. For 0 it is -127."""
    x = _fraction(number, 1.0)
    series = 1.44253478 + x * (-0.71803359 + x * (0.45715812 + x * (-0.27734165 + x * (0.12147295 + x * -0.02579235))))
    return _exponent_less(number, 127.0) + x * series
