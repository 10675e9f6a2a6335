"""One lane at a time, as plain numbers: for rare work that few lanes need. None of this can be unrolled."""

import itertools
import operator
from typing import Any

from llvmlite import ir
from numba import types

from idacluster.simd.instructions import WIDTH, select, spread
from idacluster.simd.jit import step
from idacluster.simd.lanes import EMITTERS, LANES, intrinsic
from idacluster.simd.memory import Rows, numbers_of, opaque, shifted
from idacluster.simd.tuples import kind_of, put_together, take_apart


@intrinsic
def first_lane(typing: Any, bits: Any) -> Any:
    """Of some `lane_bits`."""
    return types.int64(types.int64), lambda context, builder, _, values: builder.cttz(
        values[0], ir.IntType(1)(1)
    )


@intrinsic
def in_lane(typing: Any, lanes: Any, lane: Any) -> Any:
    return types.float64(LANES, lane), lambda context, builder, _, values: builder.extract_element(*values)


@intrinsic
def with_lane(typing: Any, lanes: Any, lane: Any, number: Any) -> Any:
    """The lanes, with a number in one of them."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # Writing one lane in memory would stall the read of them all.
        which = spread(builder, builder.sitofp(values[1], ir.DoubleType()))
        mask = EMITTERS[operator.eq](builder, which, ir.Constant(which.type, list(map(float, range(WIDTH)))))
        return select(builder, mask, spread(builder, values[2]), values[0])

    return LANES(LANES, lane, types.float64), emit


@intrinsic
def load_lane(typing: Any, cls: Any, pointer: Any, lane: Any) -> Any:
    """`load_fields` for one lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = (_place(builder, values[1], pointer, row, values[2]) for row in itertools.count())

        def load(place: Any) -> Any:
            number = builder.load(place)
            if pointer.dtype != LANES:  # else LLVM would copy all the parameters to the stack
                number.set_metadata("invariant.load", builder.module.add_metadata([]))
            return number

        return put_together(context, builder, map(load, places), signature.return_type)

    return kind_of(cls.instance_class, types.float64)(cls, pointer, lane), emit


@intrinsic
def store_lane(typing: Any, pointer: Any, lane: Any, fields: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for row, (value, kind) in enumerate(take_apart(builder, values[2], fields)):
            number = context.cast(builder, value, kind, types.float64)
            builder.store(number, _place(builder, values[0], pointer, row, values[1]))
        return context.get_dummy_value()

    return types.none(pointer, lane, fields), emit


@step
def copy_lane(source: Rows, target: Rows, count: int, lane: int) -> None:
    """Of so many rows."""
    given, taken, place = shifted(numbers_of(source), lane), shifted(numbers_of(target), lane), 0
    while place < count * WIDTH:
        taken[place] = given[place]
        place = opaque(place + WIDTH)


def _place(builder: Any, pointer: Any, kind: Any, item: int, lane: Any) -> Any:
    if kind.dtype != LANES:
        return builder.gep(pointer, [lane.type(item)])
    first = builder.gep(builder.bitcast(pointer, ir.DoubleType().as_pointer()), [lane])
    return builder.gep(first, [lane.type(item * WIDTH)])
