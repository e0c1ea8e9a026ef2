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
from organswap.models.engine.branch_and_price.tuning.master import LookaheadParams
from organswap.models.stating.arrays import Flags, Floats
from organswap.pool.compiled import interpreting, loop

Singles = NDArray[np.float32]

NO_END = 1e6
"""This stands for an end that a row does not have, since infinity times zero is not a number."""
ANCHOR, ITERATE, ACTIVITY, LOWER = range(4)
"""A row of the master has these four rows of lanes side by side, and a column the first two."""


class Shared(NamedTuple):
    """What all lanes share: the node's solution, in typical transplants, and the step sizes."""

    reduced_costs: Singles
    primals: Singles
    primal_steps: Singles
    duals: Singles
    dual_steps: Singles
    upper: Singles


@loop
def _iterate(
    matrix: Matrix,
    allowed: NDArray[np.uint64],
    node: Shared,
    columns: Singles,
    rows: Singles,
    gains: Singles,
    restarts: int,
    iterations: int,
) -> None:
    """As ``first_order._iterate``, with a last axis for the lanes.

    The dual iterate is the change from the node's duals, which single precision holds better.
    ``allowed`` has, for each column, a bit for each lane that allows it. ``gains`` receives each
    lane's primal values times their reduced costs.
    """
    offsets, vertices, side_offsets, side_rows, side_entries = matrix
    zero = spread(0)
    gain = zero
    for column in range(len(allowed)):
        store(columns, 2 * column + ANCHOR, masked(spread(node.primals[column]), allowed[column]))
    for turn in range(restarts * iterations):
        iteration = turn % iterations
        pull = spread(1 / (iteration + 2))
        is_last = iteration == iterations - 1
        gain = zero

        for column in range(len(allowed)):
            cost = spread(node.reduced_costs[column])
            anchor = load(columns, 2 * column + ANCHOR)
            for entry in range(offsets[column], offsets[column + 1]):
                cost = cost - load(rows, 4 * vertices[entry] + ITERATE)
            for entry in range(side_offsets[column], side_offsets[column + 1]):
                change = load(rows, 4 * side_rows[entry] + ITERATE)
                cost = cost - spread(side_entries[entry]) * change
            primal = load(columns, 2 * column + ITERATE) if iteration else anchor
            moved = larger(primal + spread(node.primal_steps[column]) * cost, zero)
            moved = masked(moved, allowed[column])
            reflected = moved + moved - primal
            store(columns, 2 * column + ITERATE, reflected + pull * (anchor - reflected))
            if is_last:
                store(columns, 2 * column + ANCHOR, moved)
                gain = gain + moved * cost
            for entry in range(offsets[column], offsets[column + 1]):
                place = 4 * vertices[entry] + ACTIVITY
                store(rows, place, load(rows, place) + reflected)
            for entry in range(side_offsets[column], side_offsets[column + 1]):
                place = 4 * side_rows[entry] + ACTIVITY
                store(rows, place, load(rows, place) + spread(side_entries[entry]) * reflected)

        for row in range(len(node.duals)):
            step = spread(node.dual_steps[row])
            change = load(rows, 4 * row + ITERATE)
            activity = load(rows, 4 * row + ACTIVITY)
            over = change + step * (activity - spread(node.upper[row]))
            under = change + step * (activity - load(rows, 4 * row + LOWER))
            change_to_zero = spread(-node.duals[row])
            moved = larger(over, smaller(under, change_to_zero))
            store(rows, 4 * row + ACTIVITY, zero)
            if is_last:
                store(rows, 4 * row + ANCHOR, moved)
                store(rows, 4 * row + ITERATE, moved)
            else:
                reflected = moved + moved - change
                anchor = load(rows, 4 * row + ANCHOR)
                store(rows, 4 * row + ITERATE, reflected + pull * (anchor - reflected))
    store(gains, 0, gain)


def _aligned(*shape: int) -> Singles:
    """Zeros that start on a cache line."""
    size = math.prod(shape)
    memory = np.zeros(size + 16, np.float32)
    first = -memory.ctypes.data % 64 // memory.itemsize
    return memory[first : first + size].reshape(shape)


def _as_words(allowed: Flags) -> NDArray[np.uint64]:
    """Each row of flags as the bits of one word."""
    packed = np.packbits(allowed, axis=1, bitorder="little")
    words = np.zeros((len(allowed), LANES // 8), np.uint8)
    words[:, : packed.shape[1]] = packed
    return words.view("<u8")[:, 0]


class Lanes(NamedTuple):
    """For each lane, how far the bound seems to fall, and a column of primal and dual values."""

    losses: Floats
    primals: Singles
    duals: Floats


def look_ahead(
    master: Master,
    columns: Columns,
    point: Point,
    allowed: Flags,
    required: Flags,
    params: LookaheadParams,
) -> Lanes:
    """Advance from ``point`` with each lane's allowed columns and further required vertices."""
    conditioned = Conditioned(master, columns)
    master = conditioned.master
    columns = conditioned.columns
    node_duals = conditioned.rewritten_duals(point.duals)
    lanes = allowed.shape[1]

    # Only the rows that have entries take part, and they are numbered afresh.
    column_norms, row_norms = norms(columns, master.size)
    rows = np.flatnonzero(row_norms)
    places = (np.cumsum(row_norms > 0) - 1).astype(np.uint32)
    matrix = columns.matrix
    matrix = matrix._replace(vertices=places[matrix.vertices], side_rows=places[matrix.side_rows])
    reduced_costs = columns.reduced_costs(node_duals) / master.unit
    duals = node_duals[rows] / master.unit
    lower = master.lower[rows].clip(-NO_END)
    upper = master.upper[rows].clip(max=NO_END)
    primal_steps = 1 / (params.primal_weight * column_norms)
    dual_steps = params.primal_weight / row_norms[rows]
    parts = (reduced_costs, point.primals, primal_steps, duals, dual_steps, upper)
    node = Shared(*(part.astype(np.float32) for part in parts))

    by_column = _aligned(columns.size, 2, LANES)
    by_row = _aligned(len(rows), 4, LANES)
    gains = _aligned(LANES)
    lane_lower = by_row[:, LOWER, :lanes]
    by_row[:, LOWER] = lower[:, None]
    vertices = rows[rows < master.vertices]
    lane_lower[: len(vertices)][required[vertices]] = 1.0
    words = _as_words(allowed)
    with interpreting(0):  # lanes exist only in compiled code
        _iterate(matrix, words, node, by_column, by_row, gains, params.restarts, params.iterations)

    # Single precision may leave a little of a dual on an end that its row does not have.
    lane_duals = duals[:, None] + by_row[:, ANCHOR, :lanes]
    lane_duals[(lane_lower <= -NO_END) & (lane_duals < 0)] = 0.0
    lane_duals[(upper >= NO_END)[:, None] & (lane_duals > 0)] = 0.0

    # A loss is the fall in the Lagrangian.
    priced_ends = np.where(lane_duals > 0, upper[:, None], lane_lower)
    after = gains[:lanes] + (lane_duals * priced_ends).sum(axis=0)
    before = reduced_costs @ point.primals + duals @ np.where(duals > 0, upper, lower)
    all_duals = np.repeat(node_duals[:, None], lanes, axis=1)
    all_duals[rows] = master.unit * lane_duals
    losses = master.unit * (before - after)
    return Lanes(losses, by_column[:, ANCHOR], conditioned.original_duals(all_duals))
