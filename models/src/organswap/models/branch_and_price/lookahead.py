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
from organswap.models.branch_and_price.columns import Columns
from organswap.models.branch_and_price.first_order import Point
from organswap.pool.compiled import kernel

Singles = NDArray[np.float32]

LANES = 64
ITERATIONS = 60
RESTARTS = 2
BALANCE = 0.3


@kernel
def _iterate(
    offsets: NDArray[np.uint32],
    vertices: NDArray[np.uint32],
    gains: Singles,
    primal_steps: Singles,
    dual_steps: Singles,
    most: Singles,
    least: Singles,
    shares: Singles,
    duals: Singles,
    iterations: int,
) -> None:
    """As ``first_order._iterate``, with a column of each array for each lane."""
    x, y, load = shares.copy(), duals.copy(), np.zeros_like(duals)
    lanes, zero, one = np.uint64(x.shape[1]), np.float32(0), np.float32(1)
    gain = np.zeros(x.shape[1], np.float32)
    for iteration in range(iterations):
        pull = np.float32(1 / (iteration + 2))
        for column in range(np.uint64(len(x))):
            low, high = offsets[column], offsets[column + np.uint64(1)]
            step, own = primal_steps[column], gains[column]
            for lane in range(lanes):
                gain[lane] = own
            for entry in range(low, high):
                vertex = vertices[entry]
                for lane in range(lanes):
                    gain[lane] -= y[vertex, lane]
            for lane in range(lanes):
                moved = min(max(zero, x[column, lane] + step * gain[lane]), most[column, lane])
                gain[lane] = moved + moved - x[column, lane]
                x[column, lane] = gain[lane] + pull * (shares[column, lane] - gain[lane])
            for entry in range(low, high):
                vertex = vertices[entry]
                for lane in range(lanes):
                    load[vertex, lane] += gain[lane]
        for row in range(np.uint64(len(y))):
            step = dual_steps[row]
            for lane in range(lanes):
                moved = max(least[row, lane], y[row, lane] + step * (load[row, lane] - one))
                reflected = moved + moved - y[row, lane]
                y[row, lane] = reflected + pull * (duals[row, lane] - reflected)
                load[row, lane] = zero
    for lane in range(lanes):
        for column in range(np.uint64(len(x))):
            shares[column, lane] = min(max(zero, x[column, lane]), most[column, lane])
        for row in range(np.uint64(len(y))):
            duals[row, lane] = max(least[row, lane], y[row, lane])


class Lanes(NamedTuple):
    """For each lane, how far the bound seems to fall, and a column of shares and of duals."""

    losses: Floats
    shares: Singles
    duals: Floats


def look_ahead(columns: Columns, point: Point, allowed: Flags, least: Floats, unit: float) -> Lanes:
    """Advance from ``point`` with each lane's allowed columns and lower limits on the duals."""
    duals = point.duals
    rows, vertices = np.unique(columns.vertices, return_inverse=True)
    gains = (-columns.deficits(duals) / unit).astype(np.float32)
    lengths, degrees = np.diff(columns.offsets), np.bincount(vertices)
    steps = (1 / (BALANCE * lengths)).astype(np.float32), (BALANCE / degrees).astype(np.float32)
    matrix = columns.offsets.astype(np.uint32), vertices.astype(np.uint32)
    most = np.ascontiguousarray(allowed, dtype=np.float32)
    lowest = np.ascontiguousarray((least[rows] - duals[rows, None]) / unit, dtype=np.float32)
    shares = np.ascontiguousarray(most * point.shares[:, None], dtype=np.float32)
    changes = np.zeros_like(lowest)
    for _ in range(RESTARTS):
        _iterate(*matrix, gains, *steps, most, lowest, shares, changes, ITERATIONS)
    charges = np.add.reduceat(changes[vertices], columns.offsets[:-1])
    reached = ((gains[:, None] - charges) * shares).sum(axis=0, dtype=float) + changes.sum(axis=0)
    moved = np.repeat(duals[:, None], allowed.shape[1], axis=1)
    moved[rows] += unit * changes.astype(np.float64)
    return Lanes(unit * (np.sum(gains * point.shares) - reached), shares, np.maximum(moved, least))
