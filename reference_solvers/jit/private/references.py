"""Passes a kernel's state by reference.

numba passes a named tuple by value, seven words or more for each array in it. For a search's state that is
hundreds of words a call, and most of the time that compiling takes. So an entry kernel calls `by_reference`
once, and hands one pointer on.

A reference to a tuple has the tuple's fields. A reference to an array has `len` and indexing by whole numbers
from 0: no slices, no negative indices and no array functions. It reads every integer as 64 bits, and
NUMBA_BOUNDSCHECK checks it like any array. It must not outlive the kernel that made it.
"""

import hashlib
import operator
from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core.cgutils import alloca_once_value, do_boundscheck, gep_inbounds, unpack_tuple
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global, signature
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, models, register_model

T = TypeVar("T")


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return "reference_" + hashlib.sha256(self.name.encode()).hexdigest()[:12], ()


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, own: Reference) -> None:
        super().__init__(manager, own, manager[own.target].get_value_type().as_pointer())


def _by_reference(_: Any, value: Any) -> Any:
    if isinstance(value, Reference):
        return value(value), lambda context, builder, sig, values: values[0]
    return Reference(value)(value), lambda context, builder, sig, values: alloca_once_value(builder, values[0])


by_reference: Callable[[T], T] = intrinsic(_by_reference)


def tagged(builder: Any, access: Any, kind: object) -> Any:
    """Tells LLVM that memory of different kinds never overlaps, so that a store does not reload every field."""
    node, offset = builder.module.add_metadata, ir.IntType(64)(0)
    own = node([str(kind), node(["stcvrp"]), offset])
    access.set_metadata("tbaa", node([own, own, offset]))
    return access


def _field(builder: Any, pointer: Any, *path: int) -> Any:
    return tagged(builder, builder.load(gep_inbounds(builder, pointer, 0, *path)), "field")


def _field_type(own: Reference, name: str) -> Any:
    if name not in getattr(own.target, "fields", ()):
        return None
    field = own.target[own.target.fields.index(name)]
    return Reference(field) if isinstance(field, types.Array | types.BaseNamedTuple) else field


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, own: Reference, name: str) -> Any:
        return _field_type(own, name)


def _get_field(context: Any, builder: Any, own: Reference, pointer: Any, name: str) -> Any:
    index = own.target.fields.index(name)
    if isinstance(_field_type(own, name), Reference):
        return gep_inbounds(builder, pointer, 0, index)
    return _field(builder, pointer, index)


def _widened(array: Any) -> Any:
    return types.int64 if array.dtype in types.signed_domain else array.dtype


def _indexable(own: Any, index: Any) -> bool:
    if not (isinstance(own, Reference) and isinstance(own.target, types.Array) and own.target.layout == "C"):
        return False
    indices = list(index) if isinstance(index, types.BaseTuple) else [index]
    return len(indices) == own.target.ndim and all(isinstance(i, types.Integer) for i in indices)


def cell(context: Any, builder: Any, own: Reference, pointer: Any, index_type: Any, index: Any) -> Any:
    """The address of an array's element."""
    position = context.data_model_manager[own.target].get_field_position
    several = isinstance(index_type, types.BaseTuple)
    indices = zip(unpack_tuple(builder, index), index_type, strict=True) if several else [(index, index_type)]
    offset = None
    for axis, (value, kind) in enumerate(indices):
        value = context.cast(builder, value, kind, types.intp)
        if axis or context.enable_boundscheck:
            size = _field(builder, pointer, position("shape"), axis)
        if context.enable_boundscheck:
            do_boundscheck(context, builder, value, size)
        offset = builder.add(builder.mul(offset, size), value) if axis else value
    return builder.gep(_field(builder, pointer, position("data")), [offset], inbounds=True)


def _get_item(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    dtype = sig.args[0].target.dtype
    value = tagged(builder, builder.load(cell(context, builder, sig.args[0], values[0], sig.args[1], values[1])), dtype)
    return context.cast(builder, context.data_model_manager[dtype].from_data(builder, value), dtype, sig.return_type)


def _set_item(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    dtype = sig.args[0].target.dtype
    value = context.data_model_manager[dtype].as_data(builder, values[2])
    tagged(builder, builder.store(value, cell(context, builder, sig.args[0], values[0], sig.args[1], values[1])), dtype)
    return context.get_dummy_value()


def _length(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    return _field(builder, values[0], context.data_model_manager[sig.args[0].target].get_field_position("shape"), 0)


def _operation(function: Any, result: Callable[..., Any], emit: Any, arguments: int) -> None:
    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, args: Any, _: Any) -> Any:
            return result(*args) if len(args) == arguments and isinstance(args[0], Reference) else None

    infer_global(function)(Template)
    lower_builtin(function, Reference, *[types.Any] * (arguments - 1))(emit)


lower_getattr_generic(Reference)(_get_field)
_operation(len, lambda a: signature(types.intp, a), _length, 1)
_operation(
    operator.getitem, lambda a, i: (_indexable(a, i) and signature(_widened(a.target), a, i)) or None, _get_item, 2
)
_operation(
    operator.setitem,
    lambda a, i, _: (_indexable(a, i) and signature(types.none, a, i, a.target.dtype)) or None,
    _set_item,
    3,
)
