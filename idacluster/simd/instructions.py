"""The instructions behind lanes and masks, for the processor that is compiled for."""

import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from llvmlite import binding, ir
from numba import config


def _features() -> list[str]:
    """Those that numba compiles for."""
    chosen = getattr(config, "CPU_FEATURES", None)
    if chosen is None and getattr(config, "ENABLE_AVX", True):
        with suppress(RuntimeError):
            chosen = binding.get_host_cpu_features().flatten()
    return (chosen or "").split(",")


_FEATURES = _features()

REGISTER = 8 if "+avx512f" in _FEATURES else 4
WIDTH = 2 * REGISTER
"""Analyses in one vector: two registers of AVX-512 or of AVX2. More would spill. Results do not depend on it."""

PLAIN_AVX2 = "+avx2" in _FEATURES and "+avx512f" not in _FEATURES
"""It has no mask registers. Left to itself, LLVM would pack each mask into short words and unpack it at every use,
and would turn a running peak into a masked store, which is very slow on AMD's processors."""

_PREDICATES = {"==": 0x00, "<": 0x11, "<=": 0x12, "!=": 0x04, ">=": 0x1D, ">": 0x1E}

Emitter = Callable[..., Any]
"""``emit(builder, *vectors)``, for vectors of one register or of two."""


def vector_type(width: int) -> Any:
    return ir.VectorType(ir.DoubleType(), width)


def mask_type(width: int) -> Any:
    return ir.VectorType(ir.IntType(64 if PLAIN_AVX2 else 1), width)


VECTOR, BITS = vector_type(WIDTH), mask_type(WIDTH)


def constant(number: float, width: int) -> Any:
    return ir.Constant(vector_type(width), [number] * width)


def constant_mask(truth: bool, width: int) -> Any:
    return ir.Constant(mask_type(width), [-int(truth)] * width)


def spread(builder: Any, number: Any, width: int = WIDTH) -> Any:
    first = builder.insert_element(
        ir.Constant(ir.VectorType(number.type, width), None), number, ir.IntType(32)(0)
    )
    return shuffled(builder, first, first, [0] * width)


def repeated(builder: Any, register: Any, width: int) -> Any:
    return shuffled(builder, register, register, [lane % REGISTER for lane in range(width)])


def settled(builder: Any, mask: Any) -> Any:
    """The same mask, of which the optimizer knows nothing. AVX-512 has registers to spare for masks."""
    if not PLAIN_AVX2:
        return mask
    kind = mask_type(REGISTER)
    halves = [
        builder.asm(ir.FunctionType(kind, [kind]), "", "=x,0", [half], False)
        for half in _registers(builder, mask)
    ]
    return _joined(builder, halves)


def llvm(name: str) -> Emitter:
    def emit(builder: Any, *values: Any) -> Any:
        return call(builder, f"llvm.{name}.v{len(values[0].type)}f64", values[0].type, *values)

    return emit


def comparison(symbol: str) -> Emitter:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        if not PLAIN_AVX2:
            return (builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered)(symbol, left, right)
        found = _by_registers(builder, "cmp", left, right, then=[ir.IntType(8)(_PREDICATES[symbol])])
        return builder.bitcast(found, mask_type(len(left.type)))

    return emit


def select(builder: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    if not PLAIN_AVX2 or mask.type == ir.IntType(1):
        return builder.select(mask, chosen, otherwise)
    return _by_registers(builder, "blendv", otherwise, chosen, builder.bitcast(mask, chosen.type))


def any_bit(builder: Any, mask: Any) -> Any:
    if not PLAIN_AVX2:
        word = builder.bitcast(mask, ir.IntType(len(mask.type)))
    else:
        word = _signs(builder, functools.reduce(builder.or_, _registers(builder, mask)))
    return builder.icmp_unsigned("!=", word, word.type(0))


def all_bits(builder: Any, mask: Any) -> Any:
    """A whole number, with a bit for each lane."""
    word = ir.IntType(64)
    if not PLAIN_AVX2:
        return builder.zext(builder.bitcast(mask, ir.IntType(len(mask.type))), word)
    low, high = (builder.zext(_signs(builder, half), word) for half in _registers(builder, mask))
    return builder.or_(low, builder.shl(high, word(REGISTER)))


def _signs(builder: Any, mask: Any) -> Any:
    return call(
        builder, "llvm.x86.avx.movmsk.pd.256", ir.IntType(32), builder.bitcast(mask, vector_type(REGISTER))
    )


def extreme(symbol: str) -> Emitter:
    def emit(builder: Any, left: Any, right: Any) -> Any:
        if not PLAIN_AVX2 or len(left.type) == 1:
            return builder.select(builder.fcmp_ordered(symbol, left, right), left, right)
        return _by_registers(builder, "min" if symbol == "<" else "max", left, right)

    return emit


def sign(builder: Any, value: Any) -> Any:
    zero, negative, positive = (constant(number, len(value.type)) for number in (0.0, -1.0, 1.0))
    return builder.select(builder.fcmp_ordered("<", value, zero), negative, positive)


# A whole number added to 2⁵² stands in the low bits of the sum, which spares conversions that AVX2 lacks.
_MANTISSA_BITS, _BIAS = 52, 1023


def binary_exponent(builder: Any, value: Any) -> Any:
    width = len(value.type)
    words = ir.VectorType(ir.IntType(64), width)
    biased = builder.lshr(builder.bitcast(value, words), ir.Constant(words, [_MANTISSA_BITS] * width))
    joined = builder.or_(biased, builder.bitcast(constant(2.0**_MANTISSA_BITS, width), words))
    return builder.fsub(builder.bitcast(joined, value.type), constant(2.0**_MANTISSA_BITS + _BIAS, width))


def two_to(builder: Any, whole: Any) -> Any:
    width = len(whole.type)
    words = ir.VectorType(ir.IntType(64), width)
    biased = builder.bitcast(builder.fadd(whole, constant(2.0**_MANTISSA_BITS + _BIAS, width)), words)
    return builder.bitcast(builder.shl(biased, ir.Constant(words, [_MANTISSA_BITS] * width)), whole.type)


def gather(builder: Any, numbers: Any, places: Any) -> Any:
    gathered = ir.Constant(places.type, None)
    for lane, address in _addresses(builder, numbers, places):
        gathered = builder.insert_element(gathered, builder.load(address), lane)
    return gathered


def scatter(builder: Any, numbers: Any, places: Any, values: Any) -> None:
    singles = builder.fptrunc(values, ir.VectorType(ir.FloatType(), len(values.type)))
    for lane, address in _addresses(builder, numbers, places):
        builder.store(builder.extract_element(singles, lane), address)


def _addresses(builder: Any, numbers: Any, places: Any) -> list[tuple[Any, Any]]:
    indices = builder.fptosi(places, ir.VectorType(ir.IntType(32), len(places.type)))
    lanes = map(ir.IntType(32), range(len(places.type)))
    return [(lane, builder.gep(numbers, [builder.extract_element(indices, lane)])) for lane in lanes]


def call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, kind, name), values)


def _by_registers(builder: Any, name: str, *vectors: Any, then: Sequence[Any] = ()) -> Any:
    """An instruction of AVX that the optimizer does not see through."""
    operands = zip(*(_registers(builder, vector) for vector in vectors), strict=True)
    results = [
        call(builder, f"llvm.x86.avx.{name}.pd.256", vector_type(REGISTER), *each, *then) for each in operands
    ]
    return _joined(builder, results)


def _joined(builder: Any, registers: Sequence[Any]) -> Any:
    return shuffled(builder, registers[0], registers[1], range(WIDTH)) if registers[1:] else registers[0]


def shuffled(builder: Any, first: Any, second: Any, places: Sequence[int]) -> Any:
    """Some of the items of two vectors, counted through both."""
    return builder.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(ir.IntType(32), len(places)), list(places))
    )


def _registers(builder: Any, vector: Any) -> list[Any]:
    firsts = range(0, len(vector.type), REGISTER)
    return [shuffled(builder, vector, vector, range(first, first + REGISTER)) for first in firsts]
