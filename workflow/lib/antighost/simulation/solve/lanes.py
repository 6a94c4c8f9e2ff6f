"""Eight floats that Numba code treats as one number, so that a kernel solves eight problems at a time.

Numba's own vectoriser keeps the sums of these short loops in memory; an explicit LLVM vector keeps them in
registers, and LLVM splits it to fit any processor. A table of lanes is a C-ordered (row, LANES) array.

Numba's cache watches `kernels.py` alone: touch that file after editing this one.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from antighost._types import Real

LANES = 8
Lanes = Any
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_lanes = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _row_pointer(context: Any, builder: Any, table_type: Any, table: Any, row: Any) -> Any:
    data = context.make_array(table_type)(context, builder, table).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_row_pointer(context, builder, table, *args), align=8)

    return _lanes(table, types.intp), build


@intrinsic
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[2], _row_pointer(context, builder, table, *args[:2]), align=8)

    return types.void(table, types.intp, _lanes), build


@intrinsic
def column(_: Any, values: Any, first: Any, item: Any) -> Any:
    """The real and imaginary parts of one item in LANES rows of a C-ordered complex array, from row `first`.

    The last row stands in for any past the end.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, index = context.make_array(values)(context, builder, args[0]), args[1].type
        last = builder.sub(builder.extract_value(array.shape, 0), index(1))
        width = builder.udiv(array.nitems, builder.extract_value(array.shape, 0))
        parts = [_VECTOR(ir.Undefined)] * 2
        for lane in range(LANES):
            row = builder.add(args[1], index(lane))
            row = builder.select(builder.icmp_signed("<", row, last), row, last)
            value = builder.load(builder.gep(array.data, [builder.add(builder.mul(row, width), args[2])]))
            position = ir.IntType(32)(lane)
            parts = [
                builder.insert_element(parts[i], builder.extract_value(value, i), position) for i in (0, 1)
            ]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_lanes, 2)(values, types.intp, types.intp), build


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """The same number in every lane."""

    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        vector = _VECTOR(ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, args[0], ir.IntType(32)(lane))
        return vector

    return _lanes(types.float64), build


@intrinsic
def sqrt(_: Any, value: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.sqrt.v{LANES}f64")
        return builder.call(function, args)

    return _lanes(_lanes), build


@intrinsic
def where_positive(_: Any, test: Any, chosen: Any, otherwise: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", args[0], _VECTOR([0.0] * LANES)), *args[1:])

    return _lanes(_lanes, _lanes, _lanes), build


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*args, flags=["contract"])

        return _lanes(_lanes, _lanes), build

    def implementation(left: Any, right: Any) -> Any:
        def call(left: Any, right: Any) -> Any:
            return apply(left, right)

        return call if left == _lanes and right == _lanes else None

    overload(symbol)(implementation)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@njit
def new_table(rows: int) -> Real:
    """Zeros, with each row on one cache line."""
    spare = np.zeros((rows + 1) * LANES)
    start = (-np.intp(spare.ctypes.data) % (8 * LANES)) // 8
    return spare[start : start + rows * LANES].reshape(rows, LANES)
