"""A numba type for a vector of doubles, so that one formula serves many analyses at once.

`Lanes` have the arithmetic operators, ``abs`` and comparisons, and mix freely with plain numbers. A comparison
gives a `Mask`, which has ``&``, ``|``, ``^`` and ``~``. Lanes cannot branch: choose with `where`, and skip rare
work with ``if any_lane(mask)``. Dividing by zero gives inf or NaN in that lane and raises nothing.

The compiler may not reorder or fuse any arithmetic, so a formula gives the same bits wherever it is inlined.
Where it pays, ask for a multiplication and an addition in one with `multiply_add`.

Given plain numbers alone, the functions give plain numbers. So a formula without `splat` can also be compiled for one
lane, which does branch.

Outside compiled code the functions work on NumPy arrays, which helps when debugging a law.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import lower_builtin, models, register_model, type_callable

from idacluster.simd import instructions
from idacluster.simd.instructions import BITS, VECTOR, WIDTH, Emitter

Lanes: TypeAlias = Any
Mask: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])

intrinsic: Any = extending.intrinsic
"""Untyped, since callers do not pass the typing context that the decorated function declares."""

EMITTERS: dict[Any, Emitter] = {}
"""For each function on lanes, how to emit it."""


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class MaskType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Mask")


LANES, MASK = LanesType(), MaskType()
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, VECTOR))
register_model(MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, BITS))


class StandIn:
    """Takes the place of lanes or a mask in Python, and is handed every function that is applied to it."""

    def apply(self, function: Any, *operands: Any) -> Any:
        raise NotImplementedError


def _on_lanes(function: Function) -> Function:
    @functools.wraps(function)
    def dispatch(*operands: Any) -> Any:
        stand_in = next((operand for operand in operands if isinstance(operand, StandIn)), None)
        return function(*operands) if stand_in is None else stand_in.apply(dispatch, *operands)

    return cast(Function, dispatch)


@_on_lanes
def where(condition: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """Lane by lane, `chosen` where the condition holds. Both sides are always computed."""
    return np.asarray(np.where(condition, chosen, otherwise))[()]


@_on_lanes
def splat(number: Lanes) -> Lanes:
    """The same number in every lane."""
    return np.float64(number)


@_on_lanes
def multiply_add(first: Lanes, second: Lanes, addend: Lanes) -> Lanes:
    """first·second + addend, in one instruction where the processor has it."""
    return first * second + addend


@_on_lanes
def minimum(first: Lanes, second: Lanes) -> Lanes:
    """The smaller value; `second` if either is NaN."""
    return where(first < second, first, second)


@_on_lanes
def maximum(first: Lanes, second: Lanes) -> Lanes:
    """The larger value; `second` if either is NaN."""
    return where(first > second, first, second)


@_on_lanes
def sign(value: Lanes) -> Lanes:
    """−1 for negative values, otherwise 1."""
    return where(value < 0, -1.0, 1.0)


@_on_lanes
def sqrt(value: Lanes) -> Lanes:
    return np.sqrt(value)


@_on_lanes
def floor(value: Lanes) -> Lanes:
    return np.floor(value)


@_on_lanes
def binary_exponent(value: Lanes) -> Lanes:
    """floor(log₂ value), for a positive value."""
    return np.frexp(value)[1] - 1.0


@_on_lanes
def two_to(whole: Lanes) -> Lanes:
    """2ⁿ, for a whole n from −1022 to 1023."""
    return np.exp2(whole)


@_on_lanes
def any_lane(condition: Mask) -> bool:
    return bool(np.any(condition))


@_on_lanes
def lane_bits(condition: Mask) -> int:
    """A bit for each lane in which it holds, the first lane's lowest."""
    return sum(int(holds) << lane for lane, holds in enumerate(np.ravel(condition)))


def broadcast(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """Emit the vector for a number; pass lanes and masks through."""
    if kind in (LANES, MASK) or isinstance(kind, types.Boolean):
        return value
    return instructions.spread(builder, context.cast(builder, value, kind, types.float64))


def _define(function: Any, operands: tuple[Any, ...], result: Any, emit: Emitter) -> None:
    """Teach numba one function. Where an operand is `LANES`, a plain number will do as well."""
    EMITTERS[function] = emit
    ours = getattr(function, "__module__", "") == __name__

    def result_type(*given: Any) -> Any:
        on_lanes = LANES in given or MASK in given or function is splat
        fits = all(
            kind == wanted
            or (wanted == LANES and isinstance(kind, types.Integer | types.Float))
            or (wanted == MASK and ours and isinstance(kind, types.Boolean))
            for kind, wanted in zip(given, operands, strict=True)
        )
        if not fits or not (ours or on_lanes):
            return None
        return types.float64 if result == LANES and not on_lanes else result

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = list(zip(values, signature.args, strict=True))
        if operands == (MASK,) and signature.args[0] != MASK:  # a truth value holds in all lanes or none
            every = context.get_constant(result, 2**WIDTH - 1 if function is lane_bits else True)
            return builder.select(values[0], every, every.type(0))
        if signature.return_type == types.float64:
            return _for_one_lane(context, builder, emit, pairs)
        return emit(builder, *(broadcast(context, builder, value, kind) for value, kind in pairs))

    typers: dict[int, Callable[..., Any]] = {
        1: lambda a: result_type(a),
        2: lambda a, b: result_type(a, b),
        3: lambda a, b, c: result_type(a, b, c),
    }
    type_callable(function)(lambda context: typers[len(operands)])
    if ours:
        lower_builtin(function, *[types.Any] * len(operands))(lower)
        return
    lower_builtin(function, *map(type, operands))(lower)
    if operands == (LANES, LANES):
        lower_builtin(function, LanesType, types.Number)(lower)
        lower_builtin(function, types.Number, LanesType)(lower)


def _for_one_lane(context: Any, builder: Any, emit: Emitter, operands: list[tuple[Any, Any]]) -> Any:
    vectors = [
        value
        if isinstance(kind, types.Boolean)
        else instructions.spread(builder, context.cast(builder, value, kind, types.float64), 1)
        for value, kind in operands
    ]
    return builder.extract_element(emit(builder, *vectors), ir.IntType(32)(0))


def _define_all() -> None:
    one, two = (LANES,), (LANES, LANES)
    for name, instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
        for spelling in (name, "i" + name):
            _define(getattr(operator, spelling), two, LANES, getattr(ir.IRBuilder, instruction))
    for name, symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
        _define(getattr(operator, name), two, MASK, instructions.comparison(symbol))
    for name, instruction in {"and": "and_", "or": "or_", "xor": "xor"}.items():
        for spelling in (f"__{name}__", f"__i{name}__"):
            _define(getattr(operator, spelling), (MASK, MASK), MASK, getattr(ir.IRBuilder, instruction))
    for function in (sqrt, floor):
        _define(function, one, LANES, instructions.llvm(function.__name__))
    for own in (sign, binary_exponent, two_to):
        _define(own, one, LANES, getattr(instructions, own.__name__))
    _define(abs, one, LANES, instructions.llvm("fabs"))
    _define(multiply_add, (LANES,) * 3, LANES, instructions.llvm("fmuladd"))
    _define(operator.neg, one, LANES, ir.IRBuilder.fneg)
    _define(operator.invert, (MASK,), MASK, ir.IRBuilder.not_)
    _define(minimum, two, LANES, instructions.extreme("<"))
    _define(maximum, two, LANES, instructions.extreme(">"))
    _define(splat, one, LANES, lambda builder, value: value)
    _define(where, (MASK, LANES, LANES), LANES, instructions.select)
    _define(any_lane, (MASK,), types.boolean, instructions.any_bit)
    _define(lane_bits, (MASK,), types.int64, instructions.all_bits)


_define_all()
