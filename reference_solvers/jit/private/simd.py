"""The functions of lanes.py as LLVM vector instructions on sixteen float32 values. They exist only inside kernels.

Every operation is exact IEEE arithmetic in a fixed order, so results do not depend on the processor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import alloca_once_value, get_or_insert_function
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from stcvrp.reference_solvers.jit.private.references import Reference, cell, tagged

WIDTH = 16  # as in lanes.py

_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INDEX = ir.IntType(32)

_Build = Callable[..., Any]  # (builder, *vectors) -> vector


class _LanesType(types.Type):  # type: ignore[misc]
    pass


_LANES = _LanesType("stcvrp_lanes")
register_model(_LanesType)(lambda manager, own: models.PrimitiveModel(manager, own, _VECTOR))


def _shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, WIDTH), order))


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments as vectors: a number is repeated in every lane."""
    vectors = []
    for kind, value in zip(signature.args, values, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float32)
            value = _shuffled(builder, builder.insert_element(_VECTOR(None), number, _INDEX(0)), [0] * WIDTH)
        vectors.append(value)
    return vectors


def _lanewise(build: _Build) -> Any:
    return lambda context, builder, signature, values: build(builder, *_vectors(context, builder, signature, values))


def _call(name: str) -> _Build:
    def build(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        return builder.call(get_or_insert_function(builder.module, kind, f"{name}.v{WIDTH}f32"), vectors)

    return build


def _overload(function: Any, build: _Build) -> None:
    type_callable(function)(lambda _: lambda a, b: _LANES if _LANES in (a, b) else None)
    for pair in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
        lower_builtin(function, *pair)(_lanewise(build))


_overload(operator.add, lambda builder, a, b: builder.fadd(a, b))
_overload(operator.sub, lambda builder, a, b: builder.fsub(a, b))
_overload(operator.mul, lambda builder, a, b: builder.fmul(a, b))


def _repeat(_: Any, number: Any) -> Any:
    return _LANES(number), _lanewise(lambda builder, a: a)


def _root(_: Any, a: Any) -> Any:
    return _LANES(a), _lanewise(_call("llvm.sqrt"))


def _magnitude(_: Any, a: Any) -> Any:
    return _LANES(a), _lanewise(_call("llvm.fabs"))


def _larger(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _lanewise(lambda builder, x, y: builder.select(builder.fcmp_ordered(">", x, y), x, y))


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _smaller(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _lanewise(_lesser)


def _choice(comparison: str) -> Any:
    def build(builder: Any, x: Any, y: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, x, y), then, otherwise)

    return lambda _, a, b, then, otherwise: (_LANES(a, b, then, otherwise), _lanewise(build))


def _referenced(builder: Any, array: Any, value: Any) -> tuple[Reference, Any]:
    return (array, value) if isinstance(array, Reference) else (Reference(array), alloca_once_value(builder, value))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array, pointer), first = _referenced(builder, signature.args[0], values[0]), values[1]
    cell(context, builder, array, pointer, types.int64, builder.add(first, first.type(WIDTH - 1)))  # for its check
    return builder.bitcast(cell(context, builder, array, pointer, types.int64, first), _VECTOR.as_pointer())


def _load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _LANES(array, types.int64), emit


def _gather(_: Any, array: Any, indices: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        own, pointer = _referenced(builder, array, values[0])
        whole, vector = builder.fptosi(values[1], ir.VectorType(_INDEX, WIDTH)), _VECTOR(None)
        for lane in map(_INDEX, range(WIDTH)):
            address = cell(context, builder, own, pointer, types.uint32, builder.extract_element(whole, lane))
            vector = builder.insert_element(vector, builder.load(address), lane)
        return vector

    return _LANES(array, indices), emit


def _store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        tagged(builder, builder.store(values[2], _address(context, builder, signature, values), align=4), types.float32)
        return context.get_dummy_value()

    return types.none(array, types.int64, lanes), emit


def _with_sign(_: Any, a: Any, b: Any) -> Any:
    return _LANES(a, b), _lanewise(_call("llvm.copysign"))


def _folded(build: _Build) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        for half in (8, 4, 2, 1):
            vector = build(builder, vector, _shuffled(builder, vector, [i ^ half for i in range(WIDTH)]))
        return builder.fpext(builder.extract_element(vector, _INDEX(0)), ir.DoubleType())

    return lambda _, a: (types.float64(a), emit)


def _positive(_: Any, a: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        signs = builder.fcmp_ordered(">", values[0], _VECTOR(None))
        return builder.zext(builder.bitcast(signs, ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(a), emit


def _lowest_bit(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, values: builder.cttz(
        values[0], ir.IntType(1)(0)
    )


lowest_bit = intrinsic(_lowest_bit)
LANE_FUNCTIONS = {
    "repeat": intrinsic(_repeat),
    "load": intrinsic(_load),
    "gather": intrinsic(_gather),
    "store": intrinsic(_store),
    "root": intrinsic(_root),
    "magnitude": intrinsic(_magnitude),
    "with_sign": intrinsic(_with_sign),
    "larger": intrinsic(_larger),
    "smaller": intrinsic(_smaller),
    "if_equal": intrinsic(_choice("==")),
    "if_greater": intrinsic(_choice(">")),
    "total": intrinsic(_folded(lambda builder, a, b: builder.fadd(a, b))),
    "minimum": intrinsic(_folded(_lesser)),
    "positive": intrinsic(_positive),
}
