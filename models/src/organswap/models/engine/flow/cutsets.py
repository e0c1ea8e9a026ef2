"""Cutset rows: chains bring no more flow to a candidate than they bring into any set around them.

Without these rows, the flow could go round a cycle of any length, with no altruist to start it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import grouped
from organswap.pool.compiled import loop

NO_FLOW = 1e-7
"""A smaller flow is put down to the tolerance of the linear programme's solver."""
LEAST_VIOLATION = 0.01
"""A row that is broken by less flow than this would hardly lower the bound."""


class Cutsets(NamedTuple):
    """Row ``r`` is about the candidate ``targets[r]`` and the set of candidates ``inside[r]``."""

    targets: Integers
    inside: Flags

    @classmethod
    def none(cls, vertices: int) -> Cutsets:
        """No rows, in a graph of so many vertices."""
        return cls(np.zeros(0, np.int64), np.zeros((0, vertices), np.bool_))

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.targets)

    def take(self, chosen: Integers | Flags) -> Cutsets:
        """Some of the rows."""
        return Cutsets(self.targets[chosen], self.inside[chosen])

    def followed_by(self, more: Cutsets) -> Cutsets:
        """These rows, and then some more."""
        targets = np.append(self.targets, more.targets)
        return Cutsets(targets, np.vstack([self.inside, more.inside]))

    def entries(self, tails: NDArray[np.integer], heads: NDArray[np.integer]) -> NDArray[np.int8]:
        """By row and arc: 1 if the arc enters the target, less 1 if it enters the set."""
        enters_target = self.targets[:, None] == heads
        enters_set = self.inside[:, heads] & ~self.inside[:, tails]
        return np.asarray(enters_target.astype(np.int8) - enters_set)


class _Residual(NamedTuple):
    """The arcs that carry flow, each followed by its reverse, so that ``arc ^ 1`` is the other.

    The arcs into vertex ``v`` are ``entering[offsets[v]:offsets[v + 1]]``.
    """

    offsets: Integers
    entering: Integers
    tails: NDArray[np.int32]
    capacities: Floats
    candidates: int


@loop
def _flow_to(
    network: _Residual, target: int, enough: float, spare: Floats, onward: Integers, queue: Integers
) -> float:
    """The greatest flow from the altruists to a target, by Edmonds and Karp; or ``enough``.

    If it is less than that, ``onward`` is 0 or more at just the vertices on the target's side of
    a least cut. ``spare`` and ``queue`` are scratch space, by arc and by vertex.
    """
    for arc in range(len(spare)):
        spare[arc] = network.capacities[arc]
    total = 0.0
    while total < enough:
        # Search backwards from the target. Each vertex notes its first arc on the way there.
        for vertex in range(len(onward)):
            onward[vertex] = -1
        onward[target] = len(spare)
        queue[0] = target
        queued = 1
        visited = 0
        altruist = -1
        while visited < queued and altruist < 0:
            head = queue[visited]
            visited += 1
            for place in range(network.offsets[head], network.offsets[head + 1]):
                arc = network.entering[place]
                tail = network.tails[arc]
                if spare[arc] > NO_FLOW and onward[tail] < 0:
                    onward[tail] = arc
                    queue[queued] = tail
                    queued += 1
                    if tail >= network.candidates:
                        altruist = tail
        if altruist < 0:
            break

        sent = np.inf
        vertex = altruist
        while vertex != target:
            sent = min(sent, spare[onward[vertex]])
            vertex = network.tails[onward[vertex] ^ 1]
        vertex = altruist
        while vertex != target:
            spare[onward[vertex]] -= sent
            spare[onward[vertex] ^ 1] += sent
            vertex = network.tails[onward[vertex] ^ 1]
        total += sent
    return total


def violated_cutsets(
    tails: NDArray[np.int32], heads: NDArray[np.int32], flows: Floats, candidates: int, dues: Floats
) -> Cutsets:
    """Rows that a flow of chains breaks. There is one if any is broken by ``LEAST_VIOLATION``.

    Args:
        tails: The vertex that each arc leaves. Altruists follow the ``candidates``.
        heads: The candidate that each arc enters.
        flows: The flow on each arc.
        candidates: The number of candidates.
        dues: By vertex, what it would cost to leave it out. Of the targets that would do for a
            set, the dearest is chosen, since the flow could otherwise just pass the target by.
    """
    size = len(dues)
    in_use = flows > NO_FLOW
    tails = tails[in_use]
    heads = heads[in_use]
    flows = flows[in_use]
    network = _Residual(
        *grouped(np.column_stack([heads, tails]).ravel(), size),
        np.column_stack([tails, heads]).ravel(),
        np.column_stack([flows, np.zeros(len(flows))]).ravel(),
        candidates,
    )
    inflows = np.bincount(heads, flows, size)
    spare = np.empty(2 * len(flows))
    onward = np.empty(size, np.int64)
    queue = np.empty(size, np.int64)

    # A vertex with one arc in is no worse fed than the tail of that arc. So it is enough to try
    # the vertices where flows meet, and those on a ring that nothing else enters.
    suspects = np.flatnonzero(
        (np.bincount(heads, minlength=size) > 1) | _on_rings(tails, heads, size)
    )
    is_covered = np.zeros(size, np.bool_)
    targets = []
    sets = []
    for suspect in suspects[np.argsort(-inflows[suspects], kind="stable")].tolist():
        if is_covered[suspect]:
            continue
        enough = inflows[suspect] - LEAST_VIOLATION
        if enough > 0 and _flow_to(network, suspect, enough, spare, onward, queue) < enough:
            inside = onward >= 0
            best_fed = np.flatnonzero(inside & (inflows >= inflows[inside].max() - NO_FLOW))
            targets.append(best_fed[np.argmax(dues[best_fed])])
            sets.append(inside)
            is_covered |= inside
    return Cutsets(np.array(targets, np.int64), np.array(sets, np.bool_).reshape(-1, size))


def _on_rings(tails: NDArray[np.int32], heads: NDArray[np.int32], size: int) -> Flags:
    """The vertices of each cycle on which every vertex has just one arc in."""
    nowhere = size
    before = np.full(size + 1, nowhere)
    before[heads] = tails
    before[:size][np.bincount(heads, minlength=size) != 1] = nowhere
    # By doubling, go back more steps than there are vertices. That ends on a ring, or nowhere.
    for _ in range(size.bit_length()):
        before = before[before]
    return np.bincount(before, minlength=size + 1)[:size] > 0
