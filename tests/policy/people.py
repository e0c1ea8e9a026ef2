"""Small pools whose people have attributes."""

from dataclasses import replace

import numpy as np

from organswap.policy import Policy
from organswap.pool import People, Pool


def with_attributes(pool, candidates=None, donors=None):
    return replace(
        pool,
        candidates=People(pool.candidates.ids, candidates),
        donors=People(pool.donors.ids, donors),
    )


def pairs(arcs, names="abcd", altruists="", donors=None, **candidates):
    """Pair ``a`` has donor ``A``. ``"Ab Ba"`` is a swap, and ``"Ab3"`` has weight 3."""
    own = {name.upper(): name for name in names} | dict.fromkeys(altruists)
    listed = [(arc[0], arc[1], float(arc[2:] or 1)) for arc in arcs.split()]
    return with_attributes(Pool.from_arcs(own, listed), candidates, donors)


def maximising(expression, before=""):
    return Policy(f'{before}\n[[priority]]\nmaximise = """{expression}"""')


def by_arc(pool, measure):
    """What a measure counts for each arc."""
    total = np.zeros(len(pool.arcs))
    for part, people, rows in (
        (measure.candidates, pool.candidates, pool.arcs.candidates),
        (measure.donors, pool.donors, pool.arcs.donors),
    ):
        if isinstance(part, dict):
            part = [part.get(each, 0) for each in people.ids]
        if part is not None:
            total += np.broadcast_to(part, len(people))[rows]
    if measure.arcs is not None:
        total[slice(None) if measure.arc_positions is None else measure.arc_positions] += (
            measure.arcs
        )
    return total.tolist()


def values(expression, pool, before=""):
    applied = maximising(expression, before).apply(pool)
    return by_arc(applied.pool, applied.priorities[0].measure)
