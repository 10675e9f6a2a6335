"""Named tuples of lanes, which may nest, so that a rule can treat a point or a side as one value."""

import itertools
from collections.abc import Iterator
from typing import Any, get_type_hints

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from idacluster.simd.instructions import select
from idacluster.simd.lanes import LANES, MASK, Mask, broadcast, where


def kind_of(cls: Any, leaf: Any = LANES) -> Any:
    """Numba's type for a named tuple class whose fields are lanes or such classes."""
    if not hasattr(cls, "_fields"):
        return leaf
    fields = [kind_of(hint, leaf) for hint in get_type_hints(cls).values()]
    return types.BaseTuple.from_types(fields, cls) if fields else types.Tuple(())


def field_count(cls: Any) -> int:
    """How many rows or numbers a named tuple class takes in memory."""
    return sum(map(field_count, get_type_hints(cls).values())) if hasattr(cls, "_fields") else 1


def flatten(values: tuple[Any, ...]) -> Iterator[Any]:
    """The values of a named tuple in Python, in the order of memory."""
    for value in values:
        yield from flatten(value) if hasattr(value, "_fields") else [value]


def take_apart(builder: Any, value: Any, kind: Any) -> Iterator[tuple[Any, Any]]:
    """Emit the fields of a named tuple, each with its type."""
    if hasattr(kind, "types"):
        for i, item in enumerate(kind.types):
            yield from take_apart(builder, builder.extract_value(value, i), item)
    else:
        yield value, kind


def put_together(context: Any, builder: Any, values: Iterator[Any], kind: Any) -> Any:
    if not hasattr(kind, "types"):
        return next(values)
    return context.make_tuple(builder, kind, [put_together(context, builder, values, item) for item in kind])


def _unflattened(cls: Any, values: Iterator[Any]) -> Any:
    if not hasattr(cls, "_fields"):
        return next(values)
    return cls(*(_unflattened(hint, values) for hint in get_type_hints(cls).values()))


def load_fields(cls: Any, pointer: Any) -> Any:
    """A named tuple of lanes from consecutive rows, or from consecutive numbers that all lanes share."""
    return _unflattened(cls, (pointer[i] for i in itertools.count()))


def store_fields(pointer: Any, fields: Any) -> None:
    """Write a named tuple of lanes to consecutive rows."""
    for i, value in enumerate(flatten(fields)):
        pointer[i] = value


def choose(condition: Mask, chosen: Any, otherwise: Any) -> Any:
    """`where` for two named tuples of one class. Fields may be plain numbers; under a mask they come back as lanes."""
    pairs = zip(flatten(chosen), flatten(otherwise), strict=True)
    return _unflattened(type(chosen), (where(condition, *pair) for pair in pairs))


type_callable(load_fields)(lambda context: lambda cls, pointer: kind_of(cls.instance_class))
type_callable(store_fields)(lambda context: lambda pointer, fields: types.none)
type_callable(choose)(
    lambda context: (
        lambda condition, chosen, otherwise: kind_of(
            chosen.instance_class, LANES if condition == MASK else types.float64
        )
    )
)


@lower_builtin(load_fields, types.Any, types.CPointer)
def _emit_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    places = (builder.gep(values[1], [ir.IntType(32)(i)]) for i in itertools.count())
    vectors = (broadcast(context, builder, builder.load(place), signature.args[1].dtype) for place in places)
    return put_together(context, builder, vectors, signature.return_type)


@lower_builtin(store_fields, types.CPointer, types.Any)
def _emit_store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    for i, field in enumerate(take_apart(builder, values[1], signature.args[1])):
        builder.store(broadcast(context, builder, *field), builder.gep(values[0], [ir.IntType(32)(i)]))
    return context.get_dummy_value()


@lower_builtin(choose, types.Any, types.Any, types.Any)
def _emit_choice(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    def operand(value: Any, kind: Any) -> Any:
        if signature.args[0] == MASK:
            return broadcast(context, builder, value, kind)
        return context.cast(builder, value, kind, types.float64)

    pairs = zip(*(take_apart(builder, values[i], signature.args[i]) for i in (1, 2)), strict=True)
    chosen = (select(builder, values[0], operand(*first), operand(*second)) for first, second in pairs)
    return put_together(context, builder, chosen, signature.return_type)
