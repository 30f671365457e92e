"""Sixteen floats as one value, so that a kernel works on all of a point's headings at once.

These are LLVM's own vectors: the loops that use them are vectorised by construction, to whatever
width the processor has. Arithmetic works as usual, and a plain number stands for sixteen copies.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from solver.jit import inline

WIDTH = 16
HALF = WIDTH // 2

Lanes = Any
"""For annotations. The values exist only in compiled code."""

_FLOAT, _INT = ir.FloatType(), ir.IntType(32)
_VECTOR = ir.VectorType(_FLOAT, WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _VECTOR)


_LANES = _LanesType()


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INT, WIDTH), order))


def _spread(builder: Any, number: Any) -> Any:
    return _shuffle(builder, builder.insert_element(_VECTOR(None), number, _INT(0)), [0] * WIDTH)


def _vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    return [
        v if kind == _LANES else _spread(builder, context.cast(builder, v, kind, types.float32))
        for kind, v in zip(signature.args, values, strict=True)
    ]


def _lesser(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _operator(function: Any, instruction: str) -> None:
    def result_type(a: Any, b: Any) -> Any:
        return _LANES if _LANES in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = _vectors(context, builder, signature, values)
        return getattr(builder, instruction)(*operands, flags=["contract"])

    type_callable(function)(lambda context: result_type)
    for kinds in (_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType):
        lower_builtin(function, *kinds)(lower)


_operator(operator.add, "fadd")
_operator(operator.sub, "fsub")
_operator(operator.mul, "fmul")
_operator(operator.truediv, "fdiv")


def _emit(result: Any, kinds: tuple[Any, ...], build: Callable[..., Any]) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *_vectors(context, builder, signature, values))

    return result(*kinds), lower


def _llvm(name: str) -> Callable[..., Any]:
    def build(builder: Any, vector: Any) -> Any:
        shape = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v16f32")
        return builder.call(function, [vector])

    return build


@intrinsic
def splat(_: Any, number: Any) -> Any:
    return _emit(_LANES, (number,), lambda builder, vector: vector)


@intrinsic
def sqrt(_: Any, a: Any) -> Any:
    return _emit(_LANES, (a,), _llvm("sqrt"))


@intrinsic
def floor(_: Any, a: Any) -> Any:
    return _emit(_LANES, (a,), _llvm("floor"))


@intrinsic
def magnitude(_: Any, a: Any) -> Any:
    return _emit(_LANES, (a,), _llvm("fabs"))


@intrinsic
def lesser(_: Any, a: Any, b: Any) -> Any:
    return _emit(_LANES, (a, b), _lesser)


@intrinsic
def if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def build(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)

    return _emit(_LANES, (a, b, then, otherwise), build)


@intrinsic
def flipped(_: Any, a: Any) -> Any:
    """The two halves exchanged."""
    order = [lane ^ HALF for lane in range(WIDTH)]
    return _emit(_LANES, (a,), lambda builder, vector: _shuffle(builder, vector, order))


@intrinsic
def least(_: Any, a: Any) -> Any:
    """The smallest lane."""

    def build(builder: Any, vector: Any) -> Any:
        for step in (8, 4, 2, 1):
            other = _shuffle(builder, vector, [lane ^ step for lane in range(WIDTH)])
            vector = _lesser(builder, vector, other)
        return builder.fpext(builder.extract_element(vector, _INT(0)), ir.DoubleType())

    return _emit(types.float64, (a,), build)


@intrinsic
def lane(_: Any, a: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fpext(builder.extract_element(*values), ir.DoubleType())

    return types.float64(a, types.intp), lower


@inline
def first_least(a: Lanes) -> int:
    smallest = least(a)
    for index in range(WIDTH):
        if lane(a, index) == smallest:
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
    """table[item, row], of a float32 array whose last axis is the lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, table, *values), align=4)

    return (_LANES(table, types.intp, types.intp), lower) if _is_table(table) else None


@intrinsic
def store(_: Any, table: Any, item: Any, row: Any, a: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[3], _row(context, builder, table, *values[:3]), align=4)
        return context.get_dummy_value()

    return (types.none(table, types.intp, types.intp, a), lower) if _is_table(table) else None


@intrinsic
def min_plus(_: Any, labels: Any, item: Any, row: Any, blocks: Any, slot: Any) -> Any:
    """Lane k is the least, over h, of labels[item, row, h] + blocks[slot, h, k]."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        label = builder.bitcast(_row(context, builder, labels, *values[:3]), _FLOAT.as_pointer())
        block = _row(context, builder, blocks, values[3], values[4], values[4].type(0))
        sums = [
            builder.fadd(
                _spread(builder, builder.load(builder.gep(label, [_INT(h)]))),
                builder.load(builder.gep(block, [_INT(h)]), align=4),
            )
            for h in range(WIDTH)
        ]
        while len(sums) > 1:  # A tree, so that no minimum waits for the one before it.
            sums = [_lesser(builder, *pair) for pair in zip(sums[::2], sums[1::2], strict=True)]
        return sums[0]

    signature = _LANES(labels, types.intp, types.intp, blocks, types.intp)
    return (signature, lower) if _is_table(labels) and _is_table(blocks) else None
