"""Strong branching: estimates for many children of a node at once.

Each child is one *lane* of the same first-order iteration as in ``first_order``, run in single
precision from the node's solution, so that vector instructions advance all lanes together. The
estimates only choose among branchings; they never prune.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.master.columns import Columns, Matrix
from organswap.models.engine.branch_and_price.master.conditioning import Conditioned
from organswap.models.engine.branch_and_price.master.first_order import Point, norms
from organswap.models.engine.branch_and_price.master.lanes import (
    LANES,
    larger,
    load,
    masked,
    smaller,
    spread,
    store,
)
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.stating.arrays import Flags, Floats
from organswap.pool.compiled import interpreting, loop

Singles = NDArray[np.float32]

ITERATIONS = 60
"""Between restarts."""
RESTARTS = 2
"""For one estimate."""
BALANCE = 0.4
"""The ratio of dual to primal steps, in typical transplants."""
FAR = 1e6
"""Stands for an end that a row does not have."""


@loop
def _iterate(
    matrix: Matrix,
    allowed: NDArray[np.uint64],
    by_column: Singles,
    by_row: Singles,
    shares: Singles,
    duals: Singles,
    reached: Singles,
    iterations: int,
) -> None:
    """As ``first_order._iterate``, for the change in the duals, with a last axis for the lanes.

    A column has its reduced cost, step and share, a bit for each lane that allows it, and rows for
    its anchor and its share. A row has its step, its dual at the node and its upper end, and rows
    for its anchor, change, load and lower end. ``reached`` receives shares times reduced costs.
    """
    offsets, vertices, side_offsets, side_rows, side_entries = matrix
    zero, total = spread(0), spread(0)
    for column in range(len(by_column)):
        store(shares, 2 * column, masked(spread(by_column[column, 2]), allowed[column]))
    for turn in range(RESTARTS * iterations):
        iteration = turn % iterations
        pull, is_last, total = spread(1 / (iteration + 2)), iteration == iterations - 1, zero
        for column in range(len(by_column)):
            cost, anchor = spread(by_column[column, 0]), load(shares, 2 * column)
            for entry in range(offsets[column], offsets[column + 1]):
                cost = cost - load(duals, 4 * vertices[entry] + 1)
            for entry in range(side_offsets[column], side_offsets[column + 1]):
                cost = cost - spread(side_entries[entry]) * load(duals, 4 * side_rows[entry] + 1)
            share = load(shares, 2 * column + 1) if iteration else anchor
            moved = masked(
                larger(share + spread(by_column[column, 1]) * cost, zero), allowed[column]
            )
            share = moved + moved - share
            store(shares, 2 * column + 1, share + pull * (anchor - share))
            if is_last:
                store(shares, 2 * column, moved)
                total = total + moved * cost
            for entry in range(offsets[column], offsets[column + 1]):
                place = 4 * vertices[entry] + 2
                store(duals, place, load(duals, place) + share)
            for entry in range(side_offsets[column], side_offsets[column + 1]):
                place = 4 * side_rows[entry] + 2
                store(duals, place, load(duals, place) + spread(side_entries[entry]) * share)
        for row in range(len(by_row)):
            step, none = spread(by_row[row, 0]), spread(-by_row[row, 1])
            change, weight = load(duals, 4 * row + 1), load(duals, 4 * row + 2)
            over = change + step * (weight - spread(by_row[row, 2]))
            under = change + step * (weight - load(duals, 4 * row + 3))
            moved = larger(over, smaller(under, none))
            store(duals, 4 * row + 2, zero)
            if is_last:
                store(duals, 4 * row, moved)
                store(duals, 4 * row + 1, moved)
            else:
                change = moved + moved - change
                store(duals, 4 * row + 1, change + pull * (load(duals, 4 * row) - change))
    store(reached, 0, total)


def _aligned(*shape: int) -> Singles:
    """Zeros that start on a cache line."""
    memory = np.zeros(math.prod(shape) + 16, np.float32)
    return memory[-memory.ctypes.data % 64 // 4 :][: math.prod(shape)].reshape(shape)


class Lanes(NamedTuple):
    """For each lane, how far the bound seems to fall, and a column of shares and of duals."""

    losses: Floats
    shares: Singles
    duals: Floats


def look_ahead(
    master: Master, columns: Columns, point: Point, allowed: Flags, required: Flags
) -> Lanes:
    """Advance from ``point`` with each lane's allowed columns and further required vertices."""
    rewritten = Conditioned(master, columns)
    master, columns = rewritten.master, rewritten.columns
    point = point._replace(duals=rewritten.converted(point.duals, 1))
    (lengths, degrees), lanes, unit = norms(columns, master.size), allowed.shape[1], master.unit
    rows, places = np.flatnonzero(degrees), (np.cumsum(degrees > 0) - 1).astype(np.uint32)
    matrix = columns.matrix
    matrix = matrix._replace(vertices=places[matrix.vertices], side_rows=places[matrix.side_rows])
    bits = np.zeros((columns.size, LANES // 8), np.uint8)
    bits[:, : (lanes + 7) // 8] = np.packbits(allowed, axis=1, bitorder="little")
    costs, start = columns.reduced_costs(point.duals) / unit, point.duals[rows] / unit
    lower, upper = master.lower[rows].clip(-FAR), master.upper[rows].clip(max=FAR)
    by_column = np.column_stack([costs, 1 / (BALANCE * lengths), point.shares]).astype(np.float32)
    by_row = np.column_stack([BALANCE / degrees[rows], start, upper]).astype(np.float32)
    shares, duals, reached = (
        _aligned(columns.size, 2, LANES),
        _aligned(len(rows), 4, LANES),
        _aligned(LANES),
    )
    duals[:, 3] = lower[:, None]
    vertices = rows[rows < master.vertices]
    duals[: len(vertices), 3, :lanes][required[vertices]] = 1.0
    with interpreting(0):  # lanes exist only in compiled code
        _iterate(
            matrix, bits.view("<u8")[:, 0], by_column, by_row, shares, duals, reached, ITERATIONS
        )
    moved, ends = start[:, None] + duals[:, 0, :lanes], duals[:, 3, :lanes]
    moved[(ends <= -FAR) & (moved < 0)] = 0.0  # single precision leaves a little over
    moved[(upper >= FAR)[:, None] & (moved > 0)] = 0.0
    after = reached[:lanes] + (moved * np.where(moved > 0, upper[:, None], ends)).sum(axis=0)
    before = costs @ point.shares + start @ np.where(start > 0, upper, lower)
    all_duals = np.repeat(point.duals[:, None], lanes, axis=1)
    all_duals[rows] = unit * moved
    return Lanes(unit * (before - after), shares[:, 0], rewritten.converted(all_duals, -1))
