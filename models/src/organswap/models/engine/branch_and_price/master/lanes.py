"""A row of 64 single-precision numbers as one value in a kernel, held in vector registers."""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 64
"""A row has one lane for each bit of the word that masks it."""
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

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _ROW(array, row), emit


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

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        flags = builder.bitcast(arguments[1], ir.VectorType(ir.IntType(1), LANES))
        return builder.select(flags, arguments[0], _VECTOR(None))

    return _ROW(row, bits), emit


def _choosing(comparison: str) -> Any:
    """The function of two rows that takes, in each lane, the first if the comparison holds."""

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, *arguments), *arguments)

    return intrinsic(lambda _context, one, other: (_ROW(one, other), emit))


larger = _choosing(">")
smaller = _choosing("<")


def _define(symbol: Any, instruction: str) -> None:
    """Let an operator act on two rows, lane by lane, through an instruction of LLVM."""

    def result_type(one: Any, other: Any) -> Any:
        return _ROW if one == other == _ROW else None

    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments)

    type_callable(symbol)(lambda _context: result_type)
    lower_builtin(symbol, _Row, _Row)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
