"""SIMD vectors of sixteen floats, so that a kernel works on all of a point's headings at once.

These are LLVM's own vectors: the loops that use them are vectorised by construction, to whatever
width the processor has. Arithmetic works as usual, and a plain number stands for sixteen copies.
Given only plain numbers, the functions work in double precision, so a formula can serve for both.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from solver.jit import inline

WIDTH = 16
HALF = WIDTH // 2

Vector = Any
"""The type for annotations. The values exist only in compiled code."""

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, WIDTH)


class _VectorType(types.Type):
    """A vector, as numba's type inference sees it."""


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _VECTOR)


_TYPE = _VectorType("Vector")


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT, WIDTH), order))


def _spread(builder: Any, number: Any) -> Any:
    return _shuffle(builder, builder.insert_element(_VECTOR(None), number, _INT(0)), [0] * WIDTH)


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    """The code generator that calls `build` with each argument as a vector."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if _TYPE not in (signature.return_type, *signature.args):
            pairs = zip(values, signature.args, strict=True)
            return build(builder, *(context.cast(builder, *pair, types.float64) for pair in pairs))
        vectors = (
            v if kind == _TYPE else _spread(builder, context.cast(builder, v, kind, types.float32))
            for kind, v in zip(signature.args, values, strict=True)
        )
        return build(builder, *vectors)

    return lower


def _operator(function: Any, instruction: str) -> None:
    lower = _lowering(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"]))
    type_callable(function)(lambda context: lambda a, b: _TYPE if _TYPE in (a, b) else None)
    for kind in types.Number, _VectorType:
        lower_builtin(function, _VectorType, kind)(lower)
    lower_builtin(function, types.Number, _VectorType)(lower)


_operator(operator.add, "fadd")
_operator(operator.sub, "fsub")
_operator(operator.mul, "fmul")
_operator(operator.truediv, "fdiv")


def _primitive(build: Callable[..., Any], result: Any = None) -> Callable[..., Any]:
    """Let kernels call a function that emits LLVM code. They leave out its `builder`."""

    def generic(_: Any, kinds: Any, keywords: Any) -> Any:
        return (result or (_TYPE if _TYPE in kinds else types.float64))(*kinds)

    members = {"key": build, "generic": generic}
    infer_global(build, types.Function(type(build.__name__, (AbstractTemplate,), members)))
    lower_builtin(build, types.VarArg(types.Any))(_lowering(build))
    return build


def _unary(name: str) -> Callable[..., Any]:
    """The LLVM function of that name, applied to each element."""

    def build(builder: Any, vector: Any) -> Any:
        shape = ir.FunctionType(vector.type, [vector.type])
        suffix = "v16f32" if vector.type == _VECTOR else "f64"
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.{suffix}")
        return builder.call(function, [vector])

    return _primitive(build)


sqrt, floor, magnitude = _unary("sqrt"), _unary("floor"), _unary("fabs")


@functools.partial(_primitive, result=_TYPE)
def splat(builder: Any, number: Any) -> Any:
    return number


@_primitive
def if_less(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


@_primitive
def lesser(builder: Any, a: Any, b: Any) -> Any:
    return if_less(builder, a, b, a, b)


@_primitive
def greater(builder: Any, a: Any, b: Any) -> Any:
    return if_less(builder, b, a, a, b)


@_primitive
def flipped(builder: Any, a: Any) -> Any:
    """The vector with its two halves exchanged, which reverses each sampled heading."""
    return _shuffle(builder, a, [index ^ HALF for index in range(WIDTH)])


@functools.partial(_primitive, result=types.float64)
def least(builder: Any, a: Any) -> Any:
    """The smallest element."""
    for step in (8, 4, 2, 1):
        a = lesser(builder, a, _shuffle(builder, a, [index ^ step for index in range(WIDTH)]))
    return builder.fpext(builder.extract_element(a, _INT(0)), ir.DoubleType())


@intrinsic
def element(_: Any, a: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fpext(builder.extract_element(*values), ir.DoubleType())

    return types.float64(a, types.intp), lower


@inline
def first_least(a: Vector) -> int:
    smallest = least(a)
    for index in range(WIDTH):
        if element(a, index) == smallest:
            return index
    return 0


def _is_table(kind: Any) -> bool:
    return bool(kind.dtype == types.float32 and kind.ndim == 3 and kind.layout == "C")


def _row(context: Any, builder: Any, kind: Any, table: Any, item: Any, row: Any) -> Any:
    array = context.make_array(kind)(context, builder, table)
    rows = builder.extract_value(array.shape, 1)
    first = builder.bitcast(array.data, _VECTOR.as_pointer())
    return builder.gep(first, [builder.add(builder.mul(item, rows), row)])


@intrinsic
def load(_: Any, table: Any, item: Any, row: Any) -> Any:
    """The vector table[item, row], of a float32 array whose last axis is a vector."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, table, *values), align=4)

    return (_TYPE(table, types.intp, types.intp), lower) if _is_table(table) else None


@intrinsic
def store(_: Any, table: Any, item: Any, row: Any, a: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[3], _row(context, builder, table, *values[:3]), align=4)
        return context.get_dummy_value()

    return (types.none(table, types.intp, types.intp, a), lower) if _is_table(table) else None


@intrinsic
def gather(_: Any, table: Any, row: Any, index: Any) -> Any:
    """The float32 table[row, index]. The index wraps round the row, a power of two long."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(table)(context, builder, values[0])
        count = builder.extract_value(array.shape, 1)
        first = builder.gep(array.data, [builder.mul(values[1], count)])
        mask = builder.sub(count, count.type(1))

        def at(number: Any) -> Any:
            whole = builder.fptosi(number, count.type)
            return builder.load(builder.gep(first, [builder.and_(whole, mask)]))

        if index != _TYPE:
            return builder.fpext(at(values[2]), ir.DoubleType())
        result = _VECTOR(None)
        for lane in map(_INT, range(WIDTH)):
            found = at(builder.extract_element(values[2], lane))
            result = builder.insert_element(result, found, lane)
        return result

    return index(table, types.intp, index), lower


@intrinsic
def min_plus(_: Any, labels: Any, item: Any, row: Any, matrices: Any, slot: Any) -> Any:
    """Min-plus product: element k is the least labels[item, row, h] + matrices[slot, h, k]."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        label = builder.bitcast(_row(context, builder, labels, *values[:3]), _FLOAT.as_pointer())
        matrix = _row(context, builder, matrices, values[3], values[4], values[4].type(0))
        sums = [
            builder.fadd(
                _spread(builder, builder.load(builder.gep(label, [_INT(h)]))),
                builder.load(builder.gep(matrix, [_INT(h)]), align=4),
            )
            for h in range(WIDTH)
        ]
        while len(sums) > 1:  # A tree, so that no minimum waits for the one before it.
            sums = [lesser(builder, *pair) for pair in zip(sums[::2], sums[1::2], strict=True)]
        return sums[0]

    signature = _TYPE(labels, types.intp, types.intp, matrices, types.intp)
    return (signature, lower) if _is_table(labels) and _is_table(matrices) else None


@intrinsic
def min_plus_back(_: Any, label: Any, matrices: Any, slot: Any) -> Any:
    """The product from the other side: element h is the least matrices[slot, h, k] + label[k]."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        matrix = _row(context, builder, matrices, values[1], values[2], values[2].type(0))
        rows = (builder.load(builder.gep(matrix, [_INT(h)]), align=4) for h in range(WIDTH))
        sums = [builder.fadd(row, values[0]) for row in rows]
        masks = [ir.VectorType(_INT, WIDTH)(list(range(odd, 2 * WIDTH, 2))) for odd in (0, 1)]
        while len(sums) > 1:  # Each round halves every row, and packs two vectors into one.
            pairs = zip(sums[::2], sums[1::2], strict=True)
            sums = [lesser(builder, *(builder.shuffle_vector(*p, m) for m in masks)) for p in pairs]
        return sums[0]

    return (_TYPE(label, matrices, types.intp), lower) if _is_table(matrices) else None
