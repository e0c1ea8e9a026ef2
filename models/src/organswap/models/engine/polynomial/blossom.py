"""A heaviest matching in a general graph, by Edmonds's primal-dual algorithm in whole numbers.

Every unmatched vertex with a positive dual roots a tree, and all trees grow at once, which keeps
them small. A matching is optimal when no tree is left.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.control import Control
from organswap.models.engine.polynomial.forest import (
    CLOCK,
    INNER,
    NEVER,
    NODE,
    NONE,
    OUTER,
    UNLABELLED,
    expand,
    next_event,
    relabel,
    schedule,
    settle,
    shrink,
)
from organswap.models.stating.arrays import Integers, wide
from organswap.pool.compiled import kernel

Vertices = NDArray[np.int32]
Duals = tuple[Integers, list[tuple[int, list[int]]]]
"""Four times the dual of each vertex, and of each blossom beside its members."""

WEIGHT_BITS = 58
"""No weight may exceed two to this power, so that sums of duals fit in 64 bits."""
_STRIDE = 5_000_000
"""Edges scanned between looks at the clock."""


def heaviest_matching(
    size: int, ones: Vertices, others: Vertices, weights: Integers, control: Control
) -> tuple[Vertices, Callable[[], Duals] | None]:
    """Each vertex's mate or -1; and if the search finished, a way to get its duals.

    Edges are simple, and positive.
    """
    nodes, clocks = np.zeros(2 * size, NODE), np.zeros(1, CLOCK)
    numbers = np.arange(2 * size)
    for field in ("top", "base", "first", "last", "before", "after"):
        nodes[field] = numbers
    nodes["mate"] = NONE
    nodes["child"], nodes["due"] = numbers + 1, NEVER
    clocks["size"] = clocks["spare"] = size
    if control.stopped:
        return nodes["mate"][:size], None

    offsets = np.zeros(size + 1, np.int64)
    neighbours, scaled = np.empty(2 * len(ones), np.int32), np.empty(2 * len(ones), np.int64)
    _lay_out(ones, others, weights, offsets, neighbours, scaled)
    _plant(nodes, clocks, offsets, neighbours, scaled)
    while clocks["roots"][0] and not control.stopped:
        _grow(nodes, clocks, offsets, neighbours, scaled, _STRIDE)
    duals = None if clocks["roots"][0] else partial(_duals, nodes.copy(), size)
    _open_blossoms(nodes, clocks)
    return nodes["mate"][:size].copy(), duals


def _duals(nodes: NDArray[np.void], size: int) -> Duals:
    child, after, first, last, sibling, dual = (
        nodes[field].tolist() for field in ("child", "next", "first", "last", "sibling", "dual")
    )
    waiting, blossoms = sorted(set(nodes["top"][:size].tolist())), []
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
def _lay_out(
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
            neighbours[offsets[here]], scaled[offsets[here]] = there, 4 * weights[edge]


@kernel
def _plant(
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
    nodes: Any, clocks: Any, offsets: Integers, neighbours: Vertices, weights: Integers, stride: int
) -> None:
    """Handle events in order of time. One may be out of date, so each is checked afresh."""
    clock, work = clocks[0], 0
    while clock.roots and work < stride:
        node = next_event(nodes, clock)
        label = nodes[node].label
        if node >= clock.size:
            if label == INNER and nodes[node].dual == 2 * clock.now:
                expand(nodes, clock, node)
            elif label == INNER:
                schedule(nodes, clock, node, nodes[node].dual // 2)
            work += 100
        elif label == OUTER and nodes[node].dual == clock.now:
            settle(nodes, clock, node, wide(NONE))
        elif label != INNER:
            work += 100 + offsets[node + 1] - offsets[node]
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
    here, now = nodes[vertex], clock.now
    start, degree = offsets[vertex], offsets[vertex + 1] - offsets[vertex]
    is_outer = here.label == OUTER
    dual, due = here.dual + here.label * now, here.dual if is_outer else NEVER
    for step in range(here.cursor, here.cursor + degree):
        edge = start + (step - degree if step >= degree else step)
        other: int = wide(neighbours[edge])
        there = nodes[other]
        if there.label == OUTER and there.top != here.top:
            wait = (dual + there.dual - now - weights[edge]) >> is_outer
            due = min(due, now + wait)
        elif there.label == UNLABELLED and is_outer:
            wait = dual + there.dual - weights[edge]
            if now + wait < there.due:
                schedule(nodes, clock, other, now + wait)
            if wait or nodes[nodes[there.top].base].mate != NONE:
                continue
        else:
            continue
        if not wait:
            here.cursor = edge - start
            return other
    schedule(nodes, clock, vertex, due)
    return NONE


@kernel
def _follow(nodes: Any, clock: Any, outer: int, reached: int) -> None:
    """Act on a tight edge from an outer vertex: augment, shrink a blossom or grow the tree."""
    tree, node = wide(nodes[outer].tree), wide(nodes[reached].top)
    mate = nodes[nodes[node].base].mate
    if nodes[reached].label == OUTER and nodes[reached].tree == tree:
        shrink(nodes, clock, outer, reached)
    elif nodes[reached].label == OUTER:
        settle(nodes, clock, outer, reached)
        settle(nodes, clock, reached, outer)
    elif mate == NONE:
        settle(nodes, clock, outer, reached)
        nodes[node].base, nodes[reached].mate = reached, outer
    else:
        nodes[node].source, nodes[node].entry = outer, reached
        relabel(nodes, clock, node, wide(INNER), tree)
        relabel(nodes, clock, wide(nodes[mate].top), wide(OUTER), tree)


@kernel
def _open_blossoms(nodes: Any, clocks: Any) -> None:
    clock = clocks[0]
    for vertex in range(clock.size):
        while nodes[vertex].top != vertex:
            node = wide(nodes[vertex].top)
            nodes[node].label = UNLABELLED
            expand(nodes, clock, node)
