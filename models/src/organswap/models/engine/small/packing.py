"""The best packing of listed exchanges, by branch and bound on HiGHS's linear programmes.

As in branch-and-price, no bound is taken from HiGHS. Each is worked out from the duals, so an
inexact dual can weaken a bound but cannot make it false.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from organswap.models.engine.control import Control
from organswap.models.engine.highs import new_highs, run_highs
from organswap.models.engine.small.listing import TooManyError
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.precision import Precision

INTEGRALITY = 1e-6
"""A column that is this near to 0 or 1 counts as whole."""
DUAL_TOLERANCE = 1e-9
"""HiGHS's tolerance on reduced costs. The default would leave bounds too weak to prove much."""
ROUNDING = 1e-14
"""A bound is raised by this share of the size of its terms, which covers their rounding."""


class Packed(NamedTuple):
    """Which of the exchanges are in the best matching, and a bound that proves it the best."""

    chosen: Flags
    bound: float


class _Node(NamedTuple):
    """The columns that must be used, and those that may be."""

    required: Flags
    allowed: Flags


class Packing:
    """The model: each vertex is in at most one exchange, and each earlier aim keeps its value."""

    def __init__(self, exchanges: Exchanges, vertices: int) -> None:
        self.exchanges = exchanges
        self._vertices = vertices
        self._levels: list[tuple[Floats, float]] = []
        self._root_duals = np.zeros(vertices)
        self._highs = new_highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("dual_feasibility_tolerance", DUAL_TOLERANCE)
        nothing = np.zeros(0, dtype=np.int32)
        self._highs.addRows(
            vertices, np.full(vertices, -np.inf), np.ones(vertices), 0, nothing, nothing, nothing
        )
        zeros = np.zeros(exchanges.size)
        entries = np.ones(len(exchanges.vertices))
        starts = exchanges.offsets[:-1].astype(np.int32)
        self._highs.addCols(
            exchanges.size,
            zeros,
            zeros,
            zeros + 1,
            len(entries),
            starts,
            exchanges.vertices,
            entries,
        )

    def best(
        self, values: Floats, precision: Precision, start: Flags, control: Control, most_nodes: int
    ) -> Packed:
        """The best packing by some values, from a ``start`` that keeps to the earlier aims.

        Raises:
            TooManyError: If the nodes or the time run out, or a linear programme is not solved.
        """
        size = self.exchanges.size
        self._highs.changeColsCost(size, np.arange(size, dtype=np.int32), -values)
        chosen = start
        value = math.fsum(values[start])
        proven = value
        open_nodes = [_Node(np.zeros(size, np.bool_), np.ones(size, np.bool_))]
        for number in range(most_nodes):
            if not open_nodes:
                return Packed(chosen, max(proven, value))
            if control.stopped:
                break
            node = open_nodes.pop()
            solved = self._relax(node)
            if solved is None:
                continue
            shares, duals = solved
            if number == 0:
                self._root_duals = duals
            rounded = shares > 0.5
            if math.fsum(values[rounded]) > value and self._is_feasible(rounded):
                chosen = rounded
                value = math.fsum(values[rounded])
            bound, reduced = self._bound(values, duals, node)
            if precision.proves(bound, value):
                proven = max(proven, precision.rounded(bound))
                continue
            # A column whose use would cost more than the gap is in no better packing.
            allowed = node.required | (node.allowed & (bound + reduced >= value))
            open_nodes += self._children(node._replace(allowed=allowed), shares)
        raise TooManyError

    def hold(self, values: Floats, level: float, chosen: Flags) -> Flags:
        """From now on, keep the last ``best`` at its level. Returns ``chosen`` among what is left.

        The columns that no packing of that level can have are dropped.
        """
        size = self.exchanges.size
        everything = _Node(np.zeros(size, np.bool_), np.ones(size, np.bool_))
        bound, reduced = self._bound(values, self._root_duals, everything)
        kept = chosen | (bound + np.minimum(reduced, 0) >= level)
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteCols(len(dropped), dropped)
        self.exchanges = self.exchanges.take(kept)
        self._levels = [(row[kept], floor) for row, floor in [*self._levels, (values, level)]]
        row = values[kept]
        entries = np.flatnonzero(row).astype(np.int32)
        self._highs.addRow(level, np.inf, len(entries), entries, row[entries])
        return chosen[kept]

    def _relax(self, node: _Node) -> tuple[Floats, Floats] | None:
        """A node's shares and duals, or ``None`` if it is proven to hold no packing."""
        import highspy

        highs = self._highs
        size = self.exchanges.size
        columns = np.arange(size, dtype=np.int32)
        highs.changeColsBounds(size, columns, node.required * 1.0, node.allowed * 1.0)
        run_highs(highs)
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            solution = highs.getSolution()
            return np.array(solution.col_value), -np.array(solution.row_dual)
        if status == highspy.HighsModelStatus.kInfeasible:
            # Farkas: duals under which even a packing that earns nothing would break the bound.
            ray = np.asarray(highs.getDualRay()[2])
            if any(self._bound(np.zeros(size), sign * ray, node)[0] < 0 for sign in (-1, 1)):
                return None
        raise TooManyError

    def _bound(self, values: Floats, duals: Floats, node: _Node) -> tuple[float, Floats]:
        """What no packing of a node exceeds, by any duals; and each column's reduced value."""
        of_vertices = np.maximum(duals[: self._vertices], 0)
        charges = self.exchanges.sums(of_vertices[self.exchanges.vertices])
        reduced = values - charges
        sizes = np.abs(values) + charges
        terms = [of_vertices]
        for (row, level), dual in zip(self._levels, duals[self._vertices :], strict=True):
            reward = max(-dual, 0.0)
            reduced += reward * row
            sizes += reward * np.abs(row)
            terms.append(np.array([-reward * level]))
        reduced += ROUNDING * sizes
        terms.append(reduced[node.required | (node.allowed & (reduced > 0))])
        summed = np.concatenate(terms)
        return math.fsum(summed) + ROUNDING * float(np.abs(summed).sum()), reduced

    def _is_feasible(self, chosen: Flags) -> bool:
        used = self.exchanges.vertices[np.repeat(chosen, self.exchanges.lengths)]
        if np.bincount(used).max(initial=0) > 1:
            return False
        return all(math.fsum(row[chosen]) >= level for row, level in self._levels)

    def _children(self, node: _Node, shares: Floats) -> list[_Node]:
        """Branch on the largest share that is not whole. The child that uses it comes last."""
        is_split = node.allowed & (shares > INTEGRALITY) & (shares < 1 - INTEGRALITY)
        if not is_split.any():
            raise TooManyError
        column = np.arange(len(shares)) == np.argmax(np.where(is_split, shares, 0))
        return [
            _Node(node.required, node.allowed & ~column),
            _Node(node.required | column, node.allowed),
        ]
