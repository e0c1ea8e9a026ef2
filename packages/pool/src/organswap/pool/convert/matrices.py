"""A pool as a dense matrix, in which 0 is no arc."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.pool.arcs import numbers
from organswap.pool.arguments import ids, wrong_type
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.pairs import finish_pairs, named_by_role, pair_keys, some
from organswap.pool.parts import Parts

_TOTAL = re.compile(r"(grand )?totals?|sum|all", re.IGNORECASE)


def to_matrix(parts: Parts) -> NDArray[np.float64]:
    """The weights, by donor's row and candidate's row."""
    arcs = parts.arcs
    if arcs.weights is not None and not arcs.weights.all():
        raise InputError(
            "an arc of weight 0 would look like no arc; use to_sparse(), or "
            "with_arcs(weights=1).to_matrix()"
        )
    matrix = np.zeros((len(parts.donors), len(parts.candidates)))
    matrix[arcs.donors, arcs.candidates] = 1 if arcs.weights is None else arcs.weights
    return matrix


def dense_values(matrix: Any) -> Any:
    """A matrix that SciPy takes, with NaN as no arc."""
    if hasattr(matrix, "tocoo"):
        return matrix
    if isinstance(matrix, str | bytes) or matrix is None:
        raise wrong_type("matrix", "an array with a row for each donor", matrix)
    values = numbers(matrix, "entries of a matrix")
    return np.where(np.isnan(values), 0.0, values)


def from_labelled(frame: Any) -> Parts:
    """The pool of a pandas frame, whose labels say who is paired with whom."""
    rows, columns = ids(frame.index, "the index"), ids(frame.columns, "the columns")
    limits.check_size(len(columns), len(rows))
    values = dense_values(frame)
    if named_by_role(columns, rows):
        rows, columns, values = columns, rows, values.T
    check_labels(rows, columns, flipped=False)
    builder = PoolBuilder(None, lambda _: "")
    for roster, labels in ((builder.donors, rows), (builder.candidates, columns)):
        for label in labels:
            roster.code(label, 0)
    tails, heads = np.nonzero(values)
    builder.add_arcs(tails, tails, heads, values[tails, heads], np.ones(len(tails)))
    return finish_pairs(builder)[0]


def check_labels(rows: list[str], columns: list[str], flipped: bool) -> None:
    """Refuse labels that do not pair the rows with the columns. Rows give, unless ``flipped``."""
    for labels, kind in ((rows, "row"), (columns, "column")):
        if not all(labels):
            raise InputError(f"a {kind} of the matrix has no label")
        if len(set(labels)) < len(labels):
            twice = next(label for k, label in enumerate(labels) if label in labels[:k])
            raise InputError(f"two {kind}s of the matrix have the label {quoted(twice)}")
        if total := next(filter(_TOTAL.fullmatch, labels), None):
            raise InputError(f"the {kind} {quoted(total)} is no pair; take it out of the matrix")
    gives, takes = ("column", "row") if flipped else ("row", "column")
    donors, candidates = pair_keys(*((columns, rows) if flipped else (rows, columns)))
    if alone := [name for key, name in donors.items() if key not in candidates]:
        raise InputError(
            f"the matrix has a {gives} and no {takes} for {some(alone)}; a pair needs the same "
            "label on both, and an altruist needs 'Altruist' or 'NDD' in theirs"
        )
    if alone := [name for key, name in candidates.items() if key not in donors]:
        raise InputError(f"the matrix has a {takes} and no {gives} for {some(alone)}")
