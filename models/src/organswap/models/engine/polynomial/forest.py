"""The state of Edmonds's blossom algorithm, and the changes that it makes to its trees.

Nodes below ``size`` are vertices and the rest are blossoms. All duals move with one clock: at
time ``now`` a vertex's is ``dual + label * now`` and a blossom's is ``dual - 2 * label * now``.
Only the base of an outermost node has a current ``mate``; the matching inside a blossom follows
from its base, and is filled in when it is opened.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from organswap.models.stating.arrays import wide
from organswap.pool.compiled import kernel

OUTER, UNLABELLED, INNER = range(-1, 2)
"""A node's label is also the rate at which its vertices' duals change."""
NONE = -1
"""This stands for no vertex, as the mate of one that is unmatched."""
NEVER = 2**63 - 1
"""This is when a node is due that has no event in the queue."""

NODE = np.dtype(
    [
        ("dual", np.int64),
        ("label", np.int32),
        ("top", np.int32),  # the outermost node that holds a vertex
        ("due", np.int64),  # no event at this node comes earlier
        ("turn", np.int64),  # its place among events at the same time
        ("slot", np.int32),  # its place in the heap of events
        ("heap", np.int32),  # the node at the heap's place of this number
        ("cursor", np.int32),  # the neighbour at which the next scan starts
        ("mate", np.int32),
        ("base", np.int32),
        ("tree", np.int32),  # the root of a labelled vertex's tree
        ("before", np.int32),  # a ring of each tree's vertices, closed by node size + root
        ("after", np.int32),
        ("source", np.int32),  # an inner node was reached along the edge from source to entry
        ("entry", np.int32),
        ("first", np.int32),  # a node's vertices run from first to last along sibling
        ("last", np.int32),
        ("sibling", np.int32),
        ("child", np.int32),  # one of a blossom's ring of children; for a spare, the next spare
        ("next", np.int32),  # the edge from leaves to arrives joins a child to the next
        ("previous", np.int32),
        ("leaves", np.int32),
        ("arrives", np.int32),
        ("mark", np.int64),
    ],
    align=True,
)
CLOCK = np.dtype(
    [(name, np.int64) for name in ("size", "now", "turns", "queued", "spare", "roots")]
)


@kernel
def _earlier(nodes: Any, one: int, other: int) -> bool:
    first = nodes[one]
    second = nodes[other]
    return bool(first.due < second.due or (first.due == second.due and first.turn < second.turn))


@kernel
def schedule(nodes: Any, clock: Any, node: int, due: int) -> None:
    """Queue an event for a node, unless it has one as early."""
    if due >= nodes[node].due:
        return
    slot = wide(nodes[node].slot)
    if nodes[node].due == NEVER:
        slot = clock.queued
        clock.queued += 1
    clock.turns += 1
    nodes[node].due = due
    nodes[node].turn = clock.turns
    # Sift up the binary heap.
    while slot > 0:
        above = wide(nodes[(slot - 1) >> 1].heap)
        if not _earlier(nodes, node, above):
            break
        nodes[slot].heap = above
        nodes[above].slot = slot
        slot = (slot - 1) >> 1
    nodes[slot].heap = node
    nodes[node].slot = slot


@kernel
def next_event(nodes: Any, clock: Any) -> int:
    """Take the earliest node from the queue, and move the clock to its time."""
    earliest: int = wide(nodes[0].heap)
    clock.queued -= 1
    node = wide(nodes[clock.queued].heap)
    slot = 0
    # Sift the heap's last node down from the top.
    while 2 * slot + 1 < clock.queued:
        place = 2 * slot + 1
        below = wide(nodes[place].heap)
        if place + 1 < clock.queued and _earlier(nodes, wide(nodes[place + 1].heap), below):
            place += 1
            below = wide(nodes[place].heap)
        if not _earlier(nodes, below, node):
            break
        nodes[slot].heap = below
        nodes[below].slot = slot
        slot = place
    nodes[slot].heap = node
    nodes[node].slot = slot
    clock.now = nodes[earliest].due
    nodes[earliest].due = NEVER
    return earliest


@kernel
def relabel(nodes: Any, clock: Any, node: int, label: int, tree: int) -> None:
    """Make a node outermost, with this label in this tree. Its duals keep their present values."""
    vertex = wide(nodes[node].first)
    while True:
        at = nodes[vertex]
        at.top = node
        if at.label != label:
            if at.label == UNLABELLED:
                ring = nodes[clock.size + tree]
                at.tree = tree
                at.before = clock.size + tree
                at.after = ring.after
                nodes[ring.after].before = vertex
                ring.after = vertex
            elif label == UNLABELLED:
                nodes[at.before].after = at.after
                nodes[at.after].before = at.before
            at.dual += (at.label - label) * clock.now
            at.label = label
            if label != INNER:
                schedule(nodes, clock, vertex, clock.now)
        if vertex == nodes[node].last:
            break
        vertex = wide(at.sibling)
    if node >= clock.size:
        blossom = nodes[node]
        blossom.dual += 2 * (label - blossom.label) * clock.now
        blossom.label = label
        if label == INNER:
            schedule(nodes, clock, node, blossom.dual // 2)


@kernel
def augment(nodes: Any, clock: Any, vertex: int, partner: int) -> None:
    """Give an outer vertex a new mate or none, flip the path to its root, and undo the tree."""
    ring = clock.size + nodes[vertex].tree
    while True:
        outer = nodes[nodes[vertex].top]
        former = nodes[outer.base].mate
        outer.base = vertex
        nodes[vertex].mate = partner
        if former == NONE:
            break
        inner = nodes[nodes[former].top]
        vertex = inner.source
        partner = inner.entry
        inner.base = partner
        nodes[partner].mate = vertex
    while nodes[ring].after != ring:
        relabel(nodes, clock, wide(nodes[nodes[ring].after].top), wide(UNLABELLED), ring)
    clock.roots -= 1


@kernel
def _upward(nodes: Any, node: int) -> tuple[int, int]:
    """The edge from a labelled node towards its root: the end within it, then the other."""
    at = nodes[node]
    if at.label == INNER:
        return wide(at.entry), wide(at.source)
    return wide(at.base), wide(nodes[at.base].mate)


@kernel
def _link(nodes: Any, leaves: int, arrives: int) -> None:
    """Make the nodes at the ends of an edge neighbours in a ring of children."""
    one = nodes[leaves].top
    other = nodes[arrives].top
    nodes[one].next = other
    nodes[other].previous = one
    nodes[one].leaves = leaves
    nodes[one].arrives = arrives


@kernel
def shrink(nodes: Any, clock: Any, one: int, other: int) -> None:
    """Make a blossom of the odd cycle that an edge between two outer vertices of a tree closes."""
    clock.turns += 1
    stem = wide(nodes[one].top)
    waiting = wide(nodes[other].top)
    # Climb from both ends in turn, until one comes to a node that the other has marked.
    while stem == NONE or nodes[stem].mark != clock.turns:
        if stem != NONE:
            nodes[stem].mark = clock.turns
            above = _upward(nodes, stem)[1]
            stem = above if above == NONE else wide(nodes[above].top)
        stem, waiting = waiting, stem
    # Join the two paths and the edge into the ring of the blossom's children.
    _link(nodes, one, other)
    for side in (one, other):
        node = wide(nodes[side].top)
        while node != stem:
            within, above = _upward(nodes, node)
            if side == one:
                _link(nodes, above, within)
            else:
                _link(nodes, within, above)
            node = wide(nodes[above].top)

    new = clock.spare
    blossom = nodes[new]
    clock.spare = blossom.child
    blossom.child = stem
    blossom.base = nodes[stem].base
    blossom.dual = 0
    blossom.label = UNLABELLED
    blossom.first = nodes[nodes[stem].next].first
    blossom.last = nodes[stem].last
    # String the children's vertices together into one list.
    node = stem
    while True:
        node = wide(nodes[node].next)
        child = nodes[node]
        if node >= clock.size:  # its dual stands still from now on
            child.dual -= 2 * child.label * clock.now
            child.label = UNLABELLED
        if node == stem:
            break
        nodes[child.last].sibling = nodes[child.next].first
    relabel(nodes, clock, new, wide(OUTER), wide(nodes[one].tree))


@kernel
def expand(nodes: Any, clock: Any, node: int) -> None:
    """Open an outermost blossom. If it is inner, the even way round its ring stays in the tree."""
    blossom = nodes[node]
    label = blossom.label
    tree = wide(nodes[blossom.base].tree)
    unlabelled = wide(UNLABELLED)
    child = wide(blossom.child)
    while True:
        relabel(nodes, clock, child, unlabelled, tree)
        child = wide(nodes[child].next)
        if child == blossom.child:
            break
    blossom.label = UNLABELLED
    blossom.child = clock.spare
    clock.spare = node

    # The child with the base keeps its mate, and the others are matched in pairs round the ring.
    stem = nodes[blossom.base].top
    nodes[stem].base = blossom.base
    child = wide(nodes[stem].next)
    while child != stem:
        one = nodes[child]
        other = nodes[nodes[child].next]
        one.base = one.leaves
        other.base = one.arrives
        nodes[one.leaves].mate = one.arrives
        nodes[one.arrives].mate = one.leaves
        child = wide(other.next)

    # From the child where the tree entered to the base, the children are inner and outer in turn.
    source = blossom.source
    entry = blossom.entry
    while label == INNER:
        child = wide(nodes[entry].top)
        nodes[child].source = source
        nodes[child].entry = entry
        relabel(nodes, clock, child, wide(INNER), tree)
        if child == stem:
            break
        outer = wide(nodes[nodes[nodes[child].base].mate].top)
        relabel(nodes, clock, outer, wide(OUTER), tree)
        if nodes[child].next == outer:
            source = nodes[outer].leaves
            entry = nodes[outer].arrives
        else:
            behind = nodes[nodes[outer].previous]
            source = behind.arrives
            entry = behind.leaves
