"""Work that few lanes need, gathered from many places until it fills them all. None of this can be unrolled.

`places` point to a whole number for each lane: where its record starts among some numbers.
"""

from typing import Any

from llvmlite import ir
from numba import types

from idacluster.simd import instructions
from idacluster.simd.instructions import VECTOR, WIDTH, shuffled
from idacluster.simd.jit import step
from idacluster.simd.lanes import LANES, broadcast, intrinsic
from idacluster.simd.memory import Numbers
from idacluster.simd.one_lane import first_lane
from idacluster.simd.tuples import field_count, kind_of, put_together, take_apart

AT_ONCE = 4
"""`list_bits` writes so many at a time, and may leave as many less one after the end of its list."""

_PAIR = ir.VectorType(ir.DoubleType(), 2)


@intrinsic
def gather_one(typing: Any, numbers: Any, places: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _column(builder, _records(builder, *values), 0)

    return LANES(numbers, places), emit


@intrinsic
def gather_fields(typing: Any, cls: Any, numbers: Any, places: Any) -> Any:
    """A named tuple of lanes. Fields are read in pairs, which takes half as many instructions."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        records, count, fields = _records(builder, *values[1:]), field_count(cls.instance_class), []
        for field in range(0, count - 1, 2):
            pairs = [builder.load(_pair_at(builder, record, field), align=8) for record in records]
            fields += _crossed(builder, _joined(builder, pairs[::2]), _joined(builder, pairs[1::2]))
        if count % 2:
            fields.append(_column(builder, records, count - 1))
        return put_together(context, builder, iter(fields), signature.return_type)

    return kind_of(cls.instance_class)(cls, numbers, places), emit


@intrinsic
def scatter_fields(typing: Any, numbers: Any, places: Any, fields: Any) -> Any:
    """The reverse."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        records = _records(builder, *values[:2])
        given = [broadcast(context, builder, *field) for field in take_apart(builder, values[2], fields)]
        for field in range(0, len(given) - 1, 2):
            both = _crossed(builder, *given[field : field + 2])
            for lane, record in enumerate(records):
                pair = shuffled(builder, both[lane % 2], both[lane % 2], [lane & ~1, lane | 1])
                builder.store(pair, _pair_at(builder, record, field), align=8)
        for lane, record in enumerate(records if len(given) % 2 else ()):
            number = builder.extract_element(given[-1], ir.IntType(32)(lane))
            builder.store(number, builder.gep(record, [ir.IntType(32)(len(given) - 1)]))
        return context.get_dummy_value()

    return types.none(numbers, places, fields), emit


@intrinsic
def prefetch(typing: Any, pointer: Any) -> Any:
    """Have the processor fetch what will soon be read there."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = builder.bitcast(values[0], ir.IntType(8).as_pointer())
        instructions.call(builder, "llvm.prefetch.p0", ir.VoidType(), place, *map(ir.IntType(32), (0, 3, 1)))
        return context.get_dummy_value()

    return types.none(pointer), emit


@intrinsic
def _bit_count(typing: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, _, values: builder.ctpop(values[0])


@step
def list_bits(words: Numbers, count: int, found: Numbers) -> int:
    """Write the places of the bits that are set in some words of 64, and give how many there are."""
    total = 0
    for i in range(count):
        word, place = words[i], total
        total += _bit_count(word)
        while True:  # the processor could not foresee the end of a loop over single bits
            for k in range(AT_ONCE):
                found[place + k], word = 64 * i + first_lane(word), word & (word - 1)
            place += AT_ONCE
            if not word:
                break
    return total


def _records(builder: Any, numbers: Any, places: Any) -> list[Any]:
    offsets = (builder.load(builder.gep(places, [ir.IntType(32)(lane)])) for lane in range(WIDTH))
    return [builder.gep(numbers, [offset]) for offset in offsets]


def _column(builder: Any, records: list[Any], field: int) -> Any:
    gathered = ir.Constant(VECTOR, None)
    for lane, record in enumerate(records):
        number = builder.load(builder.gep(record, [ir.IntType(32)(field)]))
        gathered = builder.insert_element(gathered, number, ir.IntType(32)(lane))
    return gathered


def _pair_at(builder: Any, record: Any, field: int) -> Any:
    return builder.bitcast(builder.gep(record, [ir.IntType(32)(field)]), _PAIR.as_pointer())


def _joined(builder: Any, vectors: list[Any]) -> Any:
    if len(vectors) == 1:
        return vectors[0]
    low, high = _joined(builder, vectors[: len(vectors) // 2]), _joined(builder, vectors[len(vectors) // 2 :])
    return shuffled(builder, low, high, range(2 * len(low.type)))


def _crossed(builder: Any, first: Any, second: Any) -> list[Any]:
    """Each pair of the one and the same pair of the other, as a 2 × 2 matrix that is transposed."""
    return [
        shuffled(builder, first, second, [(i & ~1) + odd + WIDTH * (i % 2) for i in range(WIDTH)])
        for odd in (0, 1)
    ]
