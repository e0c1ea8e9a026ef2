"""Cycles of at most two and chains of at most one: a matching in a general graph."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.graph import Graph, Rows
from organswap.models.engine.journal import packed
from organswap.models.engine.polynomial.blossom import WEIGHT_BITS, heaviest_matching
from organswap.models.engine.polynomial.solved import Solved
from organswap.models.engine.polynomial.units import Units
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.precision import ROUNDOFF
from organswap.models.stating.problem import Problem
from organswap.pool.compiled import kernel

_EXCHANGE = np.dtype(
    [
        ("tail", np.int32),
        ("head", np.int32),
        ("arc", np.int32),
        ("back", np.int32),  # -1 in a chain or a direct transplant
        ("value", np.float64),
    ]
)


def solve_pairwise(problem: Problem, context: Context) -> Solved:
    """Each exchange is an edge. A direct transplant is what its candidate gets if left out."""
    context.control.report("matching", 0, problem.first_bound)
    graph = Graph.of(problem)
    exchanges = _best_exchanges(graph)
    tails = exchanges["tail"]
    heads = exchanges["head"]
    units = Units(exchanges["value"].max(initial=0), WEIGHT_BITS)
    values = units.count(exchanges["value"])

    # An edge weighs what it gains over the direct transplants that its two ends give up.
    is_direct = tails == heads
    alone = np.zeros(graph.size, np.int64)
    alone[tails[is_direct]] = values[is_direct]
    gains = values - alone[tails] - alone[heads]
    edges = gains > 0
    mates, blossom_duals = heaviest_matching(
        graph.size,
        tails[edges],
        heads[edges],
        gains[edges],
        context.control,
        context.tuning.blossom,
    )
    chosen = mates[tails] == np.where(is_direct, -1, heads)
    matched = problem.network.exchanges(
        graph.positions[[arc] if back < 0 else [arc, back]]
        for arc, back in exchanges[chosen][["arc", "back"]].tolist()
    )

    def with_cuts() -> tuple[Floats, list[list[Any]]]:
        """The duals of the vertices and of the blossoms; or, if time ran out, the trivial ones."""
        if blossom_duals is None:
            return problem.score.ceilings, []
        quarters, blossoms = blossom_duals()
        quarter = units.real(1) / 4
        cuts = [[quarter * dual, members] for dual, members in blossoms]
        return quarter * (quarters + 4 * alone), cuts

    def step() -> dict[str, Any]:
        by_vertex, cuts = with_cuts()
        return {"vertices": packed(by_vertex), "cuts": cuts}

    def duals() -> Floats:
        by_vertex, cuts = with_cuts()
        by_vertex = by_vertex.copy()
        for dual, members in cuts:  # an edge within a blossom then gets half from each end
            by_vertex[members] += dual / 2
        return by_vertex * (1 + 4 * (len(cuts) + 2) * ROUNDOFF)

    bound = problem.first_bound
    if blossom_duals is not None:
        bound = units.real(sum(values[chosen].tolist()))
    return Solved("matching", matched, bound, step, duals)


def _best_exchanges(graph: Graph) -> NDArray[np.void]:
    """The best exchange of each two vertices, and of each alone, if it is worth anything."""
    exchanges = np.empty(len(graph.rows.heads), _EXCHANGE)
    givers = graph.size if graph.max_chain else graph.candidates
    cursors = graph.rows.offsets.copy()
    count = _list_exchanges(graph.rows, graph.candidates, givers, cursors, exchanges)
    return exchanges[:count]


@kernel
def _list_exchanges(
    rows: Rows, candidates: int, givers: int, cursors: Integers, exchanges: NDArray[np.void]
) -> int:
    """Write them, and return how many.

    Tails ascend, so each head's cursor only ever moves on, to its first arc back to the tail.
    """
    offsets, heads, weights, chances = rows
    weights_vary = len(weights) > 1
    chances_vary = len(chances) > 1
    count = 0
    last_tail = -1
    last_head = -1
    for tail in range(givers):
        for arc in range(offsets[tail], offsets[tail + 1]):
            head = heads[arc]
            weight = weights[arc * weights_vary]
            chance = chances[arc * chances_vary]
            value = weight * chance if head == tail or tail >= candidates else 0.0
            best_back = -1
            if head > tail:
                while cursors[head] < offsets[head + 1] and heads[cursors[head]] < tail:
                    cursors[head] += 1
                back = cursors[head]
                while back < offsets[head + 1] and heads[back] == tail:
                    both_succeed = chance * chances[back * chances_vary]
                    swap_value = both_succeed * (weight + weights[back * weights_vary])
                    if swap_value > value:
                        value = swap_value
                        best_back = back
                    back += 1
            # A parallel arc replaces the last exchange, if it is better.
            is_parallel = tail == last_tail and head == last_head
            if value > (exchanges[count - 1].value if is_parallel else 0.0):
                count += not is_parallel
                found = exchanges[count - 1]
                found.tail = tail
                found.head = head
                found.arc = arc
                found.back = best_back
                found.value = value
                last_tail = tail
                last_head = head
    return count
