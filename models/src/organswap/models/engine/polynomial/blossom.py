"""A heaviest matching in a general graph, by Edmonds's primal-dual algorithm in whole numbers.

Every unmatched vertex with a positive dual roots a tree, and all trees grow at once, which keeps
them small. A matching is optimal when no tree is left. See Edmonds (1965), "Maximum matching and a
polyhedron with 0,1-vertices", and Galil (1986), "Efficient algorithms for finding maximum matching
in graphs".
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.tuning.polynomial import BlossomParams
from organswap.models.engine.control import Control
from organswap.models.engine.polynomial.forest import (
    CLOCK,
    INNER,
    NEVER,
    NODE,
    NONE,
    OUTER,
    UNLABELLED,
    augment,
    expand,
    next_event,
    relabel,
    schedule,
    shrink,
)
from organswap.models.stating.arrays import Integers, wide
from organswap.pool.compiled import kernel

Vertices = NDArray[np.int32]
Duals = tuple[Integers, list[tuple[int, list[int]]]]
"""Four times the dual of each vertex, and of each blossom beside its members."""

WEIGHT_BITS = 58
"""No weight may exceed two to this power, so that sums of duals fit in 64 bits."""


def heaviest_matching(
    size: int,
    ones: Vertices,
    others: Vertices,
    weights: Integers,
    control: Control,
    params: BlossomParams,
) -> tuple[Vertices, Callable[[], Duals] | None]:
    """Each vertex's mate or -1; and if the search finished, a way to get its duals.

    Edges are simple, and positive.
    """
    nodes = np.zeros(2 * size, NODE)
    clocks = np.zeros(1, CLOCK)
    numbers = np.arange(2 * size)
    for field in ("top", "base", "first", "last", "before", "after"):
        nodes[field] = numbers
    nodes["mate"] = NONE
    nodes["child"] = numbers + 1
    nodes["due"] = NEVER
    clocks["size"] = clocks["spare"] = size
    if control.stopped:
        return nodes["mate"][:size], None

    offsets = np.zeros(size + 1, np.int64)
    neighbours = np.empty(2 * len(ones), np.int32)
    scaled = np.empty(2 * len(ones), np.int64)
    _adjacency(ones, others, weights, offsets, neighbours, scaled)
    _start_trees(nodes, clocks, offsets, neighbours, scaled)
    while clocks["roots"][0] and not control.stopped:
        _grow(nodes, clocks, offsets, neighbours, scaled, params.edges_between_polls)
    duals = None if clocks["roots"][0] else partial(_duals, nodes.copy(), size)
    _open_blossoms(nodes, clocks)
    return nodes["mate"][:size].copy(), duals


def _duals(nodes: NDArray[np.void], size: int) -> Duals:
    """The vertices' duals, and each blossom that has one, from the outermost inwards."""
    child, after, first, last, sibling, dual = (
        nodes[field].tolist() for field in ("child", "next", "first", "last", "sibling", "dual")
    )
    waiting = sorted(set(nodes["top"][:size].tolist()))
    blossoms = []
    while waiting:
        if (node := waiting.pop()) < size:
            continue
        waiting.append(child[node])
        while after[waiting[-1]] != child[node]:
            waiting.append(after[waiting[-1]])
        if dual[node]:
            members = [first[node]]
            while members[-1] != last[node]:
                members.append(sibling[members[-1]])
            blossoms.append((dual[node], members))
    return nodes["dual"][:size], blossoms


@kernel
def _adjacency(
    ones: Vertices,
    others: Vertices,
    weights: Integers,
    offsets: Integers,
    neighbours: Vertices,
    scaled: Integers,
) -> None:
    """List each edge at both its ends. Weights are multiplied by four to keep the duals whole."""
    for edge in range(len(ones)):
        offsets[ones[edge]] += 1
        offsets[others[edge]] += 1
    for vertex in range(1, len(offsets)):
        offsets[vertex] += offsets[vertex - 1]
    for edge in range(len(ones) - 1, -1, -1):
        for here, there in ((ones[edge], others[edge]), (others[edge], ones[edge])):
            offsets[here] -= 1
            neighbours[offsets[here]] = there
            scaled[offsets[here]] = 4 * weights[edge]


@kernel
def _start_trees(
    nodes: Any, clocks: Any, offsets: Integers, neighbours: Vertices, weights: Integers
) -> None:
    """Start from duals that cover every edge, lower each as far as it goes, and root the trees."""
    clock = clocks[0]
    for vertex in range(clock.size):
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            nodes[vertex].dual = max(nodes[vertex].dual, weights[edge] // 2)
    for vertex in range(clock.size):
        dual = 0
        for edge in range(offsets[vertex], offsets[vertex + 1]):
            dual = max(dual, weights[edge] - nodes[neighbours[edge]].dual)
        nodes[vertex].dual = dual
        if dual > 0:
            relabel(nodes, clock, vertex, wide(OUTER), vertex)
            clock.roots += 1


@kernel
def _grow(
    nodes: Any,
    clocks: Any,
    offsets: Integers,
    neighbours: Vertices,
    weights: Integers,
    most_edges: int,
) -> None:
    """Handle events in order of time. One may be out of date, so each is checked afresh."""
    clock = clocks[0]
    scanned = 0
    while clock.roots and scanned < most_edges:
        node = next_event(nodes, clock)
        label = nodes[node].label
        if node >= clock.size:
            if label == INNER and nodes[node].dual == 2 * clock.now:
                expand(nodes, clock, node)
            elif label == INNER:
                schedule(nodes, clock, node, nodes[node].dual // 2)
            scanned += 100
        elif label == OUTER and nodes[node].dual == clock.now:
            augment(nodes, clock, node, wide(NONE))
        elif label != INNER:
            scanned += 100 + offsets[node + 1] - offsets[node]
            other = _scan(nodes, clock, node, offsets, neighbours, weights)
            if other != NONE:
                schedule(nodes, clock, node, clock.now)
                outer, reached = (node, other) if label == OUTER else (other, node)
                _follow(nodes, clock, outer, reached)


@kernel
def _scan(
    nodes: Any, clock: Any, vertex: int, offsets: Integers, neighbours: Vertices, weights: Integers
) -> int:
    """A neighbour along a tight edge to follow now. Failing that, queue the events to come."""
    here = nodes[vertex]
    now = clock.now
    start = offsets[vertex]
    degree = offsets[vertex + 1] - offsets[vertex]
    is_outer = here.label == OUTER
    dual = here.dual + here.label * now
    due = here.dual if is_outer else NEVER
    # The scan goes on from where the last one stopped, so that it does not meet the same edges.
    for step in range(here.cursor, here.cursor + degree):
        edge = start + (step - degree if step >= degree else step)
        other: int = wide(neighbours[edge])
        there = nodes[other]
        # Between two outer vertices both duals fall, so the slack closes twice as fast.
        if there.label == OUTER and there.top != here.top:
            slack_time = (dual + there.dual - now - weights[edge]) >> is_outer
            due = min(due, now + slack_time)
        elif there.label == UNLABELLED and is_outer:
            slack_time = dual + there.dual - weights[edge]
            if now + slack_time < there.due:
                schedule(nodes, clock, other, now + slack_time)
            if slack_time or nodes[nodes[there.top].base].mate != NONE:
                continue
        else:
            continue
        if not slack_time:
            here.cursor = edge - start
            return other
    schedule(nodes, clock, vertex, due)
    return NONE


@kernel
def _follow(nodes: Any, clock: Any, outer: int, reached: int) -> None:
    """Act on a tight edge from an outer vertex: augment, shrink a blossom or grow the tree."""
    tree = wide(nodes[outer].tree)
    node = wide(nodes[reached].top)
    mate = nodes[nodes[node].base].mate
    if nodes[reached].label == OUTER and nodes[reached].tree == tree:
        shrink(nodes, clock, outer, reached)
    elif nodes[reached].label == OUTER:
        augment(nodes, clock, outer, reached)
        augment(nodes, clock, reached, outer)
    elif mate == NONE:
        augment(nodes, clock, outer, reached)
        nodes[node].base = reached
        nodes[reached].mate = outer
    else:
        nodes[node].source = outer
        nodes[node].entry = reached
        relabel(nodes, clock, node, wide(INNER), tree)
        relabel(nodes, clock, wide(nodes[mate].top), wide(OUTER), tree)


@kernel
def _open_blossoms(nodes: Any, clocks: Any) -> None:
    """Expand every blossom, which fills in the matching inside it."""
    clock = clocks[0]
    for vertex in range(clock.size):
        while nodes[vertex].top != vertex:
            node = wide(nodes[vertex].top)
            nodes[node].label = UNLABELLED
            expand(nodes, clock, node)
