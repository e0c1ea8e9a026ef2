"""The exchanges that a set of chosen arcs makes."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

from organswap.pool import InvalidMatchingError


def trails(arcs: NDArray[Any], tails: NDArray[Any], heads: NDArray[Any]) -> list[list[int]]:
    """The arcs, each from its tail to its head, joined up in step order.

    Altruists must have higher numbers than candidates, so that each chain is met at its start.
    """
    onward = {
        tail: (arc, head)
        for arc, tail, head in zip(arcs.tolist(), tails.tolist(), heads.tolist(), strict=True)
    }
    if len(onward) < len(arcs):
        raise InvalidMatchingError("the solution has a pair or an altruist who gives twice")
    joined = []
    for vertex in sorted(onward, reverse=True):
        steps = []
        while vertex in onward:
            arc, vertex = onward.pop(vertex)
            steps.append(arc)
        if steps:
            joined.append(steps)
    return joined
