"""The reduced cost of an exchange, taken apart into what its arcs, vertices and shape add."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.scores import Score, shape_table
from organswap.pool.compiled import inner

LONGEST_ROUNDED = 100
"""The margin for rounding grows with an exchange's length, up to this many vertices."""


class Cuts(NamedTuple):
    """The duals of cuts, the cuts that hold each vertex, and which a path has met oddly often."""

    offsets: Integers
    numbers: Integers
    duals: Floats
    odd: Flags


@inner
def pass_through(cuts: Cuts, vertex: int) -> float:
    """Add a vertex to a path, or take it off again. Returns what the cuts charge for adding it."""
    charge = 0.0
    for entry in range(cuts.offsets[vertex], cuts.offsets[vertex + 1]):
        cut = cuts.numbers[entry]
        charge += cuts.duals[cut] * cuts.odd[cut]
        cuts.odd[cut] = not cuts.odd[cut]
    return charge


class Prices(NamedTuple):
    """An arc adds ``leave[tail] + sure[arc] + enter[head]``, and ``risky[arc]`` if it is reached.

    The arrays by arc follow the graph, or hold one number for all. An altruist's dual is in
    ``leave``. Every term is rounded up by the share ``rounding``. ``linked`` is empty unless
    back-arcs count.
    """

    enter: Floats
    leave: Floats
    sure: Floats
    risky: Floats
    chances: Floats
    shapes: Floats
    linked: Flags
    cuts: Cuts
    rounding: float

    @property
    def is_risky(self) -> bool:
        """Whether failures make a difference."""
        return len(self.risky) > 1 or bool(self.risky[0])

    @property
    def is_by_vertex(self) -> bool:
        """Whether a cycle's reduced cost follows from its length and a cost for each vertex."""
        by_arc = len(self.sure) * len(self.risky) * len(self.chances) > 1
        return not (by_arc or len(self.linked) or self.cuts.duals.any())


class Pricing:
    """Works out ``Prices`` on one graph, and keeps the long arrays that duals do not change."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._kept: dict[tuple[int, float], tuple[Floats, Floats]] = {}

    def at(self, master: Master, duals: Floats) -> Prices:
        """The prices of the objective, less the rows at these duals."""
        graph = self._graph
        network = master.objective.network
        count = network.candidates
        rounding = master.rounding(min(network.longest + 1, LONGEST_ROUNDED))
        enter = _up(-duals[: network.size], rounding)
        leave = np.zeros(network.size)
        leave[count:] = enter[count:]  # a chain never enters its altruist
        sure = np.zeros(1)
        risky = np.zeros(1)
        shapes = shape_table(network)
        for score, factor in _lagrangian_terms(master, duals):
            if score.receives is not None:
                enter[:count] += _up(factor * score.receives, rounding)
            if score.gives is not None:
                sure = self._add_gives(score, _up(factor * score.gives, rounding), leave, sure)
            if score.arcs is not None:
                sure = _plus(sure, self._by_arc(score.arcs, score, factor, rounding))
            if score.risky is not None:
                risky = _plus(risky, self._by_arc(score.risky, None, factor, rounding))
            if score.shapes is not None:
                shapes += _up(factor * score.shapes, rounding)

        chances = np.ones(1)
        if len(graph.positions) and (len(risky) > 1 or risky[0]):
            chances = self._by_arc(network.chances, None, 1.0, 0.0)
        counts_back_arcs = np.ptp(shapes, axis=2).any()
        linked = network.linked if counts_back_arcs else np.zeros((0, 0), np.bool_)
        # What the cuts charge is rounded down, also for the error in adding up many of them.
        charges = duals[master.first_cut :] * (1 - rounding) * (1 - len(master.cuts) * 2.0**-51)
        cuts = Cuts(*master.cuts_by_vertex, charges, np.zeros(len(charges), np.bool_))
        return Prices(enter, leave, sure, risky, chances, shapes, linked, cuts, rounding)

    def _add_gives(self, score: Score, gives: Floats, leave: Floats, sure: Floats) -> Floats:
        """Put what donors earn on their vertices; or on their arcs, if a vertex's donors differ."""
        network = score.network
        by_vertex = np.zeros(len(leave))
        by_vertex[network.vertex_of] = gives
        if np.array_equal(by_vertex[network.vertex_of], gives):
            leave += by_vertex
            return sure
        return _plus(sure, gives[network.donors_of(self._graph.positions)])

    def _by_arc(
        self, column: Floats, score: Score | None, factor: float, rounding: float
    ) -> Floats:
        """A multiple of a column of the pool's arcs, in the graph's order."""
        key = id(column), rounding
        if factor == 1 and key in self._kept:
            return self._kept[key][1]
        whole = column
        if score is not None and score.positions is not None:
            whole = np.zeros(len(score.network.pool.arcs))
            whole[score.positions] = column
        ordered = whole if len(whole) == 1 else whole[self._graph.positions]
        ordered = _up(ordered * factor, rounding) if len(ordered) else np.zeros(1)
        if factor == 1:
            self._kept[key] = column, ordered
        return ordered


def _lagrangian_terms(master: Master, duals: Floats) -> list[tuple[Score, float]]:
    """The objective, and each sum that has a dual, with their factors in a reduced cost."""
    terms = [(master.objective, 1.0)]
    of_sums = duals[master.vertices : master.first_cut].tolist()
    for row, dual in zip(master.sums, of_sums, strict=True):
        if dual:
            terms.append((row.score, -row.scale * dual))
    return terms


def _up(terms: Floats, rounding: float) -> Floats:
    """Raise fresh terms in place, each by a share of its size."""
    terms *= np.where(terms > 0, 1 + rounding, 1 - rounding)
    return terms


def _plus(total: Floats, terms: Floats) -> Floats:
    if not len(terms):
        return total
    return terms if len(total) == 1 and not total[0] else total + terms
