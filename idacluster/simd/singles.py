"""Lanes in single precision, of which a register holds twice as many. They screen, and never give a result."""

import functools
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from idacluster.simd import instructions
from idacluster.simd.instructions import WIDTH
from idacluster.simd.lanes import LANES, intrinsic

Singles: TypeAlias = Any

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class _SinglesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Singles")


SINGLES = _SinglesType()
register_model(_SinglesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


@intrinsic
def narrowed(typing: Any, lanes: Any) -> Any:
    return SINGLES(LANES), lambda context, builder, _, values: builder.fptrunc(values[0], _VECTOR)


@intrinsic
def from_bytes(typing: Any, pointer: Any) -> Any:
    """Of a signed byte for each lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = builder.bitcast(values[0], ir.VectorType(ir.IntType(8), WIDTH).as_pointer())
        return builder.sitofp(builder.load(place, align=1), _VECTOR)

    return SINGLES(pointer), emit


@intrinsic
def fused(typing: Any, first: Any, second: Any, addend: Any) -> Any:
    """As `multiply_add`. The first may be one number for all lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factor = values[0] if first == SINGLES else instructions.spread(builder, values[0])
        return instructions.call(builder, f"llvm.fmuladd.v{WIDTH}f32", _VECTOR, factor, *values[1:])

    return SINGLES(first, SINGLES, SINGLES), emit


@intrinsic
def less(typing: Any, first: Any, second: Any) -> Any:
    """first − second."""
    return SINGLES(SINGLES, SINGLES), lambda context, builder, _, values: builder.fsub(*values)


@intrinsic
def negative_in_any(typing: Any, several: Any) -> Any:
    """The `lane_bits` of the lanes in which one of a tuple has its sign set, as −0 has."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = ir.VectorType(ir.IntType(32), WIDTH)
        each = (builder.bitcast(builder.extract_value(values[0], i), words) for i in range(len(several)))
        joined = functools.reduce(builder.or_, each)
        if instructions.PLAIN_AVX2:
            singles = builder.bitcast(joined, _VECTOR)
            bits = instructions.call(builder, "llvm.x86.avx.movmsk.ps.256", ir.IntType(32), singles)
        else:
            bits = builder.bitcast(
                builder.icmp_signed("<", joined, ir.Constant(words, None)), ir.IntType(WIDTH)
            )
        return builder.zext(bits, ir.IntType(64))

    return types.int64(several), emit
