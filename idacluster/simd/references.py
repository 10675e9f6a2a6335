"""Named tuples of tables, as kernels take them: by reference, and with bare pointers in place of arrays.

Numba would hand a tuple's fields one by one to every step, and compiling that took longer than all the rest.
"""

import hashlib
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model

from idacluster.simd.lanes import LANES, intrinsic
from idacluster.simd.memory import align_stack


class _Reference(types.Type):
    """To a named tuple, of which only the fields can be read."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(
            f"{target.instance_class.__name__}_{hashlib.sha256(target.name.encode()).hexdigest()[:8]}"
        )

    def field(self, name: str) -> Any:
        kind = self.target[self.target.fields.index(name)]
        return _Reference(kind) if hasattr(kind, "fields") else kind


register_model(_Reference)(
    lambda manager, kind: models.PrimitiveModel(
        manager, kind, manager[kind.target].get_value_type().as_pointer()
    )
)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return reference.field(name) if name in reference.target.fields else None


@lower_getattr_generic(_Reference)
def _emit_field(context: Any, builder: Any, kind: _Reference, value: Any, name: str) -> Any:
    place = cgutils.gep_inbounds(builder, value, 0, kind.target.fields.index(name))
    return place if isinstance(kind.field(name), _Reference) else builder.load(place)


@intrinsic
def pointers(typing: Any, arrays: Any) -> Any:
    """An array as a pointer, or a named tuple with all its arrays so. 2-D arrays must come from `rows`."""
    plain, named = _pointer_type(arrays), hasattr(arrays, "fields")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        align_stack(builder)
        value = _emit_pointers(context, builder, values[0], arrays)
        return cgutils.alloca_once_value(builder, value) if named else value

    return (_Reference(plain) if named else plain)(arrays), emit


def _pointer_type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return types.CPointer(LANES if kind.ndim == 2 else kind.dtype)
    if hasattr(kind, "fields"):
        return types.BaseTuple.from_types([_pointer_type(item) for item in kind], kind.instance_class)
    return kind


def _emit_pointers(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    wanted = _pointer_type(kind)
    if isinstance(kind, types.Array):
        data = context.make_array(kind)(context, builder, value).data
        return builder.bitcast(data, context.get_value_type(wanted))
    if hasattr(kind, "fields"):
        items = [
            _emit_pointers(context, builder, builder.extract_value(value, i), k) for i, k in enumerate(kind)
        ]
        return context.make_tuple(builder, wanted, items)
    return value
