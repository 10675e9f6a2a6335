"""Steps compiled again for one set of index tables, as straight code without loops.

In a small building most of a step's time goes into walking its sparse tables. A step whose control flow depends
on those tables alone can instead be run once in Python, on stand-ins for the lanes that emit an instruction for
each operation. The source stays the same, and so do the bits of its results. Floating-point tables are still read at
run time, but for entries of ±1, so buildings that differ only in their numbers share the code.
"""

import hashlib
import inspect
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numba import types

from idacluster.simd import jit
from idacluster.simd.emission import COPIES, Pointers
from idacluster.simd.instructions import REGISTER, WIDTH, vector_type
from idacluster.simd.lanes import LANES, intrinsic
from idacluster.simd.memory import Numbers, align_stack, hidden, rows
from idacluster.simd.symbols import Array, Memory, Table
from idacluster.simd.tracing import Trace

_DOUBLES, _SINGLES = types.CPointer(types.float64), types.CPointer(types.float32)
_SIGNATURE = types.void(types.int64, _DOUBLES, types.CPointer(LANES), _DOUBLES, _SINGLES)
_COMPILING = threading.Lock()
_compiled: dict[str, Any] = {}
_waiting: dict[str, tuple[Sequence[Callable[..., None]], Any, dict[int, float], int]] = {}


class Unrolled(NamedTuple):
    address: int
    """Of ``function(which step, numbers, workspace, inputs, outputs)``."""
    steps: int
    """How many it has."""
    numbers: Numbers


NOT_UNROLLED = Unrolled(0, 0, np.empty(0))


def unroll(
    steps: Sequence[Callable[..., None]], tables: Any, *, by_halves: bool, inlining: Sequence[Any] = ()
) -> Unrolled:
    """Compile ``step(tables, workspace)`` for each step. One with two more parameters also gets the arrays to
    `gather` from and to `scatter` into.

    `tables` is a named tuple of integers, arrays and such, whose repr tells all about it. `inlining` are the steps
    that are reached only through it. `by_halves`, the code is for one register, and runs for each half of the lanes in
    turn. That keeps more in registers; otherwise each half fills the other's waits.
    """
    arrays: list[Numbers] = []

    def outline(array: Numbers) -> Any:
        if array.dtype.kind != "f":
            return array.tolist()
        arrays.append(array)
        return _Place(sum(map(len, arrays[:-1])))

    outlined, numbers = _mapped(tables, np.ndarray, outline), np.concatenate(arrays)
    known = {place: float(numbers[place]) for place in np.flatnonzero(abs(numbers) == 1).tolist()}
    key = hashlib.sha256(
        repr(([step.__name__ for step in steps], outlined, known, by_halves)).encode()
    ).hexdigest()[:24]
    with _COMPILING:
        if key not in _compiled:
            _waiting[key] = steps, outlined, known, REGISTER if by_halves else WIDTH
            _compiled[key] = _compile(key, (*steps, *inlining))
            del _waiting[key]
    copies = rows(len(numbers) * COPIES // WIDTH + 1).ravel()  # aligned
    copies[: len(numbers) * COPIES] = np.repeat(numbers, COPIES)
    return Unrolled(_compiled[key].address, len(steps), copies)


def _compile(key: str, inlining: Sequence[Callable[..., None]]) -> Any:
    def unrolled(which: int, numbers: Numbers, workspace: Any, inputs: Numbers, outputs: Numbers) -> None:
        _emit_steps(key, which, numbers, workspace, inputs, outputs)

    unrolled.__qualname__ = f"unrolled_{key}"  # numba names symbols and cache files after it
    return jit.c_function(unrolled, _SIGNATURE, inlining=inlining)


@intrinsic(prefer_literal=True)
def _emit_steps(
    typing: Any, key: Any, which: Any, numbers: Any, workspace: Any, inputs: Any, outputs: Any
) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        steps, outlined, known, width = _waiting[key.literal_value]
        align_stack(builder)
        end = builder.append_basic_block()
        choice = builder.switch(values[1], end)
        for number, step in enumerate(steps):
            choice.add_case(values[1].type(number), start := builder.append_basic_block())
            builder.position_at_end(start)
            halves = builder.bitcast(values[3], vector_type(width).as_pointer())
            builder.branch(body := builder.append_basic_block())
            builder.position_at_end(body)
            half, done = builder.phi(values[1].type), builder.append_basic_block()
            # Were the numbers the same to the compiler in both rounds, it would first copy them all to the stack.
            pointers = Pointers(hidden(builder, values[2]), values[4:], builder.gep(halves, [half]))
            trace = Trace(builder, pointers, done)
            tables = _mapped(outlined, _Place, lambda place, trace=trace: Table(trace, place.first, known))
            given = [tables, Memory(trace), Array(trace, 0), Array(trace, 1)]
            with np.errstate(all="ignore"):
                step(*given[: len(inspect.signature(step).parameters)])
            trace.flush()
            builder.branch(done)
            builder.position_at_end(done)
            following = hidden(builder, builder.add(half, half.type(1)))
            half.add_incoming(half.type(0), start)
            half.add_incoming(following, done)
            builder.cbranch(builder.icmp_signed("<", following, half.type(WIDTH // width)), body, end)
        builder.position_at_end(end)
        return context.get_dummy_value()

    return types.none(key, which, numbers, workspace, inputs, outputs), emit


def _mapped(value: Any, kind: type, change: Callable[..., Any]) -> Any:
    if hasattr(value, "_fields"):
        return type(value)(*(_mapped(item, kind, change) for item in value))
    return change(value) if isinstance(value, kind) else value


@dataclass(frozen=True)
class _Place:
    """Where a floating-point table starts among the numbers."""

    first: int
