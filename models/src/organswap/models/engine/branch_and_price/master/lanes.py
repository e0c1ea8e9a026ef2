"""A row of 64 single-precision numbers as one value in a kernel, held in vector registers."""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 64
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Row(types.Type):
    pass


_ROW = _Row("organswap.lanes")
register_model(_Row)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    place = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [place])


@intrinsic
def load(_context: Any, array: Any, row: Any) -> Any:
    """A row of a contiguous array."""
    return _ROW(array, row), lambda c, b, s, a: b.load(_address(c, b, s, a), align=4)


@intrinsic
def store(_context: Any, array: Any, row: Any, value: Any) -> Any:
    """Write a row of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, row, value), emit


@intrinsic
def spread(_context: Any, number: Any) -> Any:
    """One number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        single = context.cast(builder, arguments[0], signature.args[0], types.float32)
        first = builder.insert_element(_VECTOR(None), single, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _ROW(number), emit


@intrinsic
def masked(_context: Any, row: Any, bits: Any) -> Any:
    """The row, with 0 in each lane whose bit is not set."""
    flags = ir.VectorType(ir.IntType(1), LANES)
    return _ROW(row, bits), lambda c, b, s, a: b.select(b.bitcast(a[1], flags), a[0], _VECTOR(None))


def _binary(emit: Any) -> Any:
    return intrinsic(lambda _, one, other: (_ROW(one, other), lambda c, b, s, a: emit(b, *a)))


larger = _binary(lambda b, one, other: b.select(b.fcmp_ordered(">", one, other), one, other))
smaller = _binary(lambda b, one, other: b.select(b.fcmp_ordered("<", one, other), one, other))


def _define(symbol: Any, instruction: str) -> None:
    type_callable(symbol)(lambda _: lambda one, other: _ROW if one == other == _ROW else None)
    lower_builtin(symbol, _Row, _Row)(lambda c, b, s, a: getattr(b, instruction)(*a))


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
