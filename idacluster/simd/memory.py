"""Memory as kernels see it: bare pointers, to numbers or to rows of lanes.

Pointers spare the inner loops numba's reference counts and its handling of negative indices. Nothing checks
their bounds, so the arrays behind them are always laid out by one function, next to the kernel that uses them.
"""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, overload, type_callable

from idacluster.simd import instructions
from idacluster.simd.instructions import WIDTH
from idacluster.simd.lanes import LANES, Lanes, LanesType, Mask, any_lane, intrinsic
from idacluster.units import Floats

Rows: TypeAlias = Any
"""In Python an array from `rows`; in a kernel a pointer, with ``rows[i]`` the lanes of row i."""

Numbers: TypeAlias = Any
"""In Python a contiguous 1-D array; in a kernel a pointer."""

ROW_BYTES = 8 * WIDTH


def rows(count: int) -> Floats:
    """Zeroed rows of lanes, aligned as vector loads require."""
    spare = np.zeros((count + 1) * WIDTH)
    start = -spare.ctypes.data % ROW_BYTES // 8
    return spare[start : start + count * WIDTH].reshape(count, WIDTH)


def shifted(pointer: Rows | Numbers, count: int | np.integer) -> Rows | Numbers:
    """The pointer, `count` items further on."""
    return pointer[count:]


type_callable(shifted)(lambda context: lambda pointer, count: pointer)


@lower_builtin(shifted, types.CPointer, types.Integer)
def _emit_shifted(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(values[0], values[1:])


def at_offset(pointer: Rows, offset: int) -> Rows:
    """The pointer, `offset` bytes further on. Tables of offsets spare a sparse product a shift in each term."""
    return pointer[offset // ROW_BYTES :]


type_callable(at_offset)(lambda context: lambda pointer, offset: pointer)


@lower_builtin(at_offset, types.CPointer, types.Integer)
def _emit_at_offset(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Summed once, since Intel's processors take an address of two registers apart at every use."""
    place = builder.gep(builder.bitcast(values[0], ir.IntType(8).as_pointer()), values[1:])
    return builder.bitcast(hidden(builder, place, stays=False), values[0].type)


def offsets(row_numbers: Any) -> Numbers:
    """Of rows, for `at_offset`."""
    return (np.asarray(row_numbers, np.int64) * ROW_BYTES).astype(np.uint32)


def opaque(index: Any) -> Any:
    """The index, hidden from the optimizer. It would unroll a sparse row's loop eightfold for two terms."""
    return index


type_callable(opaque)(lambda context: lambda index: index)


@lower_builtin(opaque, types.Integer)
def _emit_opaque(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return hidden(builder, values[0], stays=False)


def hidden(builder: Any, value: Any, *, stays: bool = True) -> Any:
    """The same integer or pointer, of which the optimizer knows nothing. One that `stays` is kept in its loop."""
    return builder.asm(ir.FunctionType(value.type, [value.type]), "", "=r,0", [value], stays)


def align_stack(builder: Any) -> None:
    """There are more vectors than registers, and LLVM would spill them across cache lines."""
    builder.function.attributes.alignstack = 64
    builder.function.attributes.add("nounwind")  # llvmlite writes no attributes unless one is a flag


def spill_aligned() -> None:
    """`align_stack` in a `c_function`, which must call this itself: an inlined step would not pass it on."""


type_callable(spill_aligned)(lambda context: lambda: types.none)


@lower_builtin(spill_aligned)
def _emit_spill_aligned(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    align_stack(builder)
    return context.get_dummy_value()


def viewer(kind: Any) -> Any:
    """A function for kernels that sees a pointer as one to items of a numba type, which may be given by name."""
    pointer_type = types.CPointer(getattr(types, kind) if isinstance(kind, str) else kind)

    def view(typing: Any, pointer: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.bitcast(values[0], context.get_value_type(pointer_type))

        return pointer_type(pointer), emit

    return intrinsic(view)


numbers_of = viewer("float64")
"""Rows seen as plain numbers: lane j of row i is item ``i * WIDTH + j``."""
_words_of = viewer("int64")


@intrinsic
def take_next(typing: Any, counter: Any) -> Any:
    """Add 1 to a whole number that threads share, and give what it was."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.atomic_rmw("add", values[0], ir.IntType(64)(1), "monotonic")

    return types.int64(counter), emit


def gather(numbers: Numbers, places: Lanes) -> Lanes:
    """For each lane, ``numbers[place]``. Places are whole numbers below 2³¹."""
    return numbers[places]


type_callable(gather)(lambda context: lambda numbers, places: LANES)


@lower_builtin(gather, types.CPointer, LanesType)
def _emit_gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return instructions.gather(builder, *values)


def scatter(numbers: Numbers, places: Lanes, values: Lanes) -> None:
    """For each lane, ``numbers[place] = value``, in single precision. Places are as for `gather`."""
    numbers[places] = values


type_callable(scatter)(lambda context: lambda numbers, places, values: types.none)


@lower_builtin(scatter, types.CPointer, LanesType, LanesType)
def _emit_scatter(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    instructions.scatter(builder, *values)
    return context.get_dummy_value()


def call_address(address: Any, arguments: tuple[Any, ...]) -> None:
    """Call the compiled C function at an address; it returns nothing. In Python, a function stands for its address."""
    address(*arguments)


type_callable(call_address)(lambda context: lambda address, arguments: types.none)


@lower_builtin(call_address, types.Integer, types.BaseTuple)
def _emit_call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    items = [builder.extract_value(values[1], i) for i in range(len(signature.args[1]))]
    items = [builder.zext(item, ir.IntType(8)) if item.type == ir.IntType(1) else item for item in items]
    kind = ir.FunctionType(ir.VoidType(), [item.type for item in items])
    builder.call(builder.inttoptr(values[0], kind.as_pointer()), items)
    return context.get_dummy_value()


def note(notes: Rows, item: int, number: int) -> None:
    """Keep one whole number for all lanes. A row holds as many as it has lanes."""
    notes[item] = float(number)


def noted(notes: Rows, item: int) -> int:
    return int(notes[item])


def mark(marks: Rows, item: int, lanes: Mask) -> None:
    """Note that an item's work is to be done again, if it is so in any lane."""


def take_mark(marks: Rows, item: int) -> bool:
    """Whether an item is marked, which it then no longer is. Unrolled code cannot skip work: there, all are."""
    return True


def _compiled_as(function: Any) -> Any:
    """Decorate what kernels run in place of a function."""

    def register(compiled: Any) -> None:
        overload(function, jit_options={"forceinline": True}, strict=False)(lambda *types: compiled)

    return register


@_compiled_as(note)
def _note(notes: Rows, item: int, number: int) -> None:
    _words_of(notes)[item] = number


@_compiled_as(noted)
def _noted(notes: Rows, item: int) -> int:
    return _words_of(notes)[item]


@_compiled_as(mark)
def _mark(marks: Rows, item: int, lanes: Mask) -> None:
    if any_lane(lanes):
        note(marks, item, 1)


@_compiled_as(take_mark)
def _take_mark(marks: Rows, item: int) -> bool:
    marked = noted(marks, item)
    note(marks, item, 0)
    return marked != 0
