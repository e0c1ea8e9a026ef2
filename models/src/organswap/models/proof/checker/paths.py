"""What the depth-first searches for cycles and for chains have in common.

A path is left only where a bound on every way to finish it is below the *floor*. The bounds come
from dynamic programmes over walks, which may repeat a vertex and so include every path. Cuts only
lower a reduced cost, so the bounds ignore those still to come.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from organswap.models.proof.checker.question import Array, Floats
from organswap.pool.compiled import inner

TIE = 2.0**-50
"""The share by which a floor is set above the best found, so that ties are not all visited."""


class Arcs(NamedTuple):
    """The arcs out of vertex ``v``, from ``offsets[v]`` on, by descending ``hope``.

    An arc adds ``sure``, which is net of its head's dual, and ``risky`` if it is carried out. To a
    cycle it adds at most ``hope``. ``positions`` are the arcs' own numbers.
    """

    offsets: Array
    heads: Array
    positions: Array
    hope: Floats
    sure: Floats
    risky: Floats
    chances: Floats


class Search(NamedTuple):
    """What else a reduced cost needs, and where a search puts what it finds.

    Attributes:
        own: By vertex, its dual negated.
        shapes: By kind, transplants and back-arcs, what an exchange adds once.
        linked: As in the question; empty if back-arcs do not count.
        powers: At ``k``, at least the chance that any ``k`` arcs succeed.
        cut_offsets: By vertex, where the numbers of its cuts begin in ``cut_numbers``.
        cut_duals: By cut.
        odd: By cut, whether the path has an odd number of vertices in its set.
        floor: The least reduced cost that is of interest.
        patience: The arcs tried from one start, after which the bounds stand in for the search.
        excess: By start, comes to be at least the floor and each reduced cost from there.
        found: If it has room, it gets every exchange from the floor up in place of that: the
            length negated, and then the arcs.
        written: One number: how much of ``found`` is in use, or -1 if it is incomplete.
    """

    own: Floats
    shapes: Floats
    linked: Array
    powers: Floats
    cut_offsets: Array
    cut_numbers: Array
    cut_duals: Floats
    odd: Array
    floor: float
    patience: int
    excess: Floats
    found: Array
    written: Array


@inner
def toggle(search: Search, vertex: int) -> float:
    """Put a vertex on the path, or take it off. Returns what cuts charge for putting it on."""
    charge = 0.0
    for place in range(search.cut_offsets[vertex], search.cut_offsets[vertex + 1]):
        cut = search.cut_numbers[place]
        charge += search.cut_duals[cut] if search.odd[cut] else 0.0
        search.odd[cut] = not search.odd[cut]
    return charge


@inner
def back_arcs(search: Search, path: Array, vertices: int) -> int:
    """The arcs that run against an exchange among the first vertices of the path."""
    count = 0
    if vertices == 3 and len(search.linked):
        for k in range(3):
            count += search.linked[path[(k + 1) % 3], path[k]]
    return count


@inner
def note(search: Search, arcs: Arcs, cursors: Array, steps: int, cost: float, start: int) -> float:
    """Take an exchange that reaches the floor, whose arcs are just before the cursors.

    Returns the floor from now on.
    """
    if not len(search.found):
        return float(cost + TIE * (abs(cost) + abs(search.own[start])))
    place = search.written[0]
    if place < 0 or place + steps >= len(search.found):
        return give_up(search, np.inf)
    search.found[place] = -steps
    for step in range(steps):
        search.found[place + 1 + step] = arcs.positions[cursors[step] - 1]
    search.written[0] += steps + 1
    return search.floor


@inner
def give_up(search: Search, most: float) -> float:
    """Pass over exchanges whose reduced costs are at most ``most``. Returns the floor from now on.

    A bound can take that for one of them. A list is spoilt.
    """
    if not len(search.found):
        return most
    search.written[0] = -1
    return np.inf
