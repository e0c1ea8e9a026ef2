"""Strong branching: estimates for many children of a node at once.

Each child is one *lane* of the same first-order iteration as in ``first_order``, run in single
precision from the node's solution, so that vector instructions advance all lanes together. The
estimates only choose among branchings; they never prune.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Flags, Floats
from organswap.models.branch_and_price.master.columns import Columns, Side
from organswap.models.branch_and_price.master.first_order import Point, norms
from organswap.models.branch_and_price.master.rows import Master
from organswap.pool.compiled import loop

Singles = NDArray[np.float32]

LANES = 64
"""Children that advance together."""
ITERATIONS = 60
"""Between restarts."""
RESTARTS = 2
"""For one estimate."""
BALANCE = 0.3
"""The ratio of dual to primal steps, in typical transplants."""
FAR = 1e6
"""Stands for an end that a row does not have."""


@loop
def _iterate(
    offsets: NDArray[np.uint32],
    rows: NDArray[np.uint32],
    entries: Singles,
    by_column: Singles,
    by_row: Singles,
    shares: Singles,
    duals: Singles,
    cost: Singles,
) -> None:
    """As ``first_order._iterate``, for the change in the duals, with a last axis for the lanes.

    A column has its reduced cost and step, and in each lane its anchor, share and cap. A row has
    its step, its dual at the node and its upper end, and in each lane its anchor, change, load and
    lower end.
    """
    lanes, zero = np.uint64(len(cost)), np.float32(0)
    for iteration in range(ITERATIONS):
        pull = np.float32(1 / (iteration + 2))
        for column in range(np.uint64(len(by_column))):
            low, high = offsets[column], offsets[column + np.uint64(1)]
            own, step = by_column[column, 0], by_column[column, 1]
            for lane in range(lanes):
                cost[lane] = own
            for entry in range(low, high):
                row, size = rows[entry], entries[entry]
                for lane in range(lanes):
                    cost[lane] -= size * duals[1, row, lane]
            for lane in range(lanes):
                share, cap = shares[1, column, lane], shares[2, column, lane]
                moved = share + step * cost[lane]
                moved = moved if moved > zero else zero
                moved = moved if moved < cap else cap
                cost[lane] = moved = moved + moved - share
                shares[1, column, lane] = moved + pull * (shares[0, column, lane] - moved)
            for entry in range(low, high):
                row, size = rows[entry], entries[entry]
                for lane in range(lanes):
                    duals[2, row, lane] += size * cost[lane]
        for row in range(np.uint64(len(by_row))):
            step, none, upper = by_row[row, 0], -by_row[row, 1], by_row[row, 2]
            for lane in range(lanes):
                change, load = duals[1, row, lane], duals[2, row, lane]
                over = change + step * (load - upper)
                under = change + step * (load - duals[3, row, lane])
                moved = under if under < none else none
                moved = over if over > none else moved
                moved = moved + moved - change
                duals[1, row, lane] = moved + pull * (duals[0, row, lane] - moved)
                duals[2, row, lane] = zero


class Lanes(NamedTuple):
    """For each lane, how far the bound seems to fall, and a column of shares and of duals."""

    losses: Floats
    shares: Singles
    duals: Floats


def look_ahead(
    master: Master, columns: Columns, point: Point, allowed: Flags, required: Flags
) -> Lanes:
    """Advance from ``point`` with each lane's allowed columns and further required vertices."""
    side, lanes, single, unit = columns.side, allowed.shape[1], np.float32, master.unit
    whole = Side.of(
        columns.size,
        np.append(columns.exchanges.owners, side.owners),
        np.append(columns.vertices, side.rows),
        np.append(np.ones(len(columns.vertices)), side.entries),
    )
    lengths, degrees = norms(columns, master.size)
    rows = np.flatnonzero(degrees)
    places = (np.cumsum(degrees > 0) - 1)[whole.rows].astype(np.uint32)
    lower = np.repeat(np.maximum(master.lower, -FAR)[:, None], lanes, axis=1)
    lower[: master.vertices][required] = 1.0
    lower, upper, start = lower[rows], np.minimum(master.upper[rows], FAR), point.duals[rows] / unit
    costs = columns.reduced_costs(point.duals) / unit
    by_column = np.column_stack([costs, 1 / (BALANCE * lengths)]).astype(single)
    by_row = np.column_stack([BALANCE / degrees[rows], start, upper]).astype(single)
    shares, duals = np.empty((3, columns.size, lanes), single), np.zeros((4, *lower.shape), single)
    shares[2], duals[3] = allowed, lower
    shares[:2] = shares[2] * point.shares[:, None].astype(single)
    least, most = (end[rows, None] for end in master.dual_range)
    least = np.where(lower > -FAR, -master.penalty, least)
    matrix = whole.offsets.astype(np.uint32), places, whole.entries.astype(single)
    for _ in range(RESTARTS):
        _iterate(*matrix, by_column, by_row, shares, duals, np.zeros(lanes, single))
        shares[:2] = np.clip(shares[1], 0, shares[2])
        moved = np.clip(start[:, None] + duals[1], least / unit, most / unit)
        duals[:2] = moved - start[:, None]
    charges = np.add.reduceat(duals[1][places] * matrix[2][:, None], whole.offsets[:-1])
    reached = ((by_column[:, :1] - charges) * shares[0]).sum(axis=0, dtype=float)
    reached += (moved * np.where(moved > 0, upper[:, None], lower)).sum(axis=0)
    before = costs @ point.shares + start @ np.where(
        start > 0, upper, master.lower[rows].clip(-FAR)
    )
    all_duals = np.repeat(point.duals[:, None], lanes, axis=1)
    all_duals[rows] = np.clip(unit * moved, least, most)
    return Lanes(unit * (before - reached), shares[0], all_duals)
