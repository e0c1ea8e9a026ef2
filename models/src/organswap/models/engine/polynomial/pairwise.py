"""Cycles of at most two and chains of at most one: a matching in a general graph."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph, Rows
from organswap.models.engine.journal import packed
from organswap.models.engine.polynomial.blossom import WEIGHT_BITS, heaviest_matching
from organswap.models.engine.polynomial.solved import Solved
from organswap.models.engine.polynomial.units import Units
from organswap.models.stating.arrays import Integers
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


def solve_pairwise(problem: Problem, control: Control) -> Solved:
    """Each exchange is an edge. A direct transplant is what its candidate gets if left out."""
    control.report("matching", 0, problem.first_bound)
    graph = Graph.of(problem)
    room = np.empty(len(graph.rows.heads), _EXCHANGE)
    givers = graph.size if graph.max_chain else graph.candidates
    cursors = graph.rows.offsets.copy()
    exchanges = room[: _list_exchanges(graph.rows, graph.candidates, givers, cursors, room)]
    tails, heads = exchanges["tail"], exchanges["head"]

    units = Units(exchanges["value"].max(initial=0), WEIGHT_BITS)
    counts, direct = units.count(exchanges["value"]), tails == heads
    alone = np.zeros(graph.size, np.int64)
    alone[tails[direct]] = counts[direct]
    gains = counts - alone[tails] - alone[heads]
    edges = gains > 0
    mates, duals = heaviest_matching(graph.size, tails[edges], heads[edges], gains[edges], control)

    chosen = mates[tails] == np.where(direct, -1, heads)
    matched = problem.network.exchanges(
        graph.positions[[arc] if back < 0 else [arc, back]]
        for arc, back in exchanges[chosen][["arc", "back"]].tolist()
    )
    if duals is None:
        return Solved(
            "matching",
            matched,
            problem.first_bound,
            lambda: {"vertices": packed(problem.score.ceilings)},
        )

    def step() -> dict[str, Any]:
        quarters, blossoms = duals()
        unit = units.real(1) / 4
        cuts = [[unit * dual, members] for dual, members in blossoms]
        return {"vertices": packed(unit * (quarters + 4 * alone)), "cuts": cuts}

    return Solved("matching", matched, units.real(sum(counts[chosen].tolist())), step)


@kernel
def _list_exchanges(
    rows: Rows, candidates: int, givers: int, cursors: Integers, room: NDArray[np.void]
) -> int:
    """Write the best exchange of each two vertices, if it is worth anything, and count them."""
    offsets, heads, weights, chances = rows
    per_weight, per_chance = len(weights) > 1, len(chances) > 1
    count, last_tail, last_head = 0, -1, -1
    for tail in range(givers):
        for arc in range(offsets[tail], offsets[tail + 1]):
            head, best_back = heads[arc], -1
            weight, chance = weights[arc * per_weight], chances[arc * per_chance]
            value = weight * chance if head == tail or tail >= candidates else 0.0
            if head > tail:
                while cursors[head] < offsets[head + 1] and heads[cursors[head]] < tail:
                    cursors[head] += 1
                back = cursors[head]
                while back < offsets[head + 1] and heads[back] == tail:
                    both = chance * chances[back * per_chance]
                    worth = both * (weight + weights[back * per_weight])
                    if worth > value:
                        value, best_back = worth, back
                    back += 1
            is_parallel = tail == last_tail and head == last_head
            if value > (room[count - 1].value if is_parallel else 0.0):
                count += not is_parallel
                found = room[count - 1]
                found.tail, found.head, found.arc, found.back = tail, head, arc, best_back
                found.value, last_tail, last_head = value, tail, head
    return count
