"""A pool written out by id, in plain Python values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from organswap.pool.arcs import Arcs
from organswap.pool.arguments import several, wrong_type
from organswap.pool.parts import ALTRUIST, Parts, row_of
from organswap.pool.people import People

_ARC = "(donor, candidate), with a weight and a success probability if it has them"


def from_listed(donors: Mapping[Any, Any], arcs: Iterable[Any], candidates: Any) -> Parts:
    """The parts of ``Pool.from_arcs``."""
    if not hasattr(donors, "items") or hasattr(donors, "columns"):
        raise wrong_type("donors", "a mapping from each donor to their candidate or None", donors)
    donors = dict(donors.items())
    paired = [None if own is None or own != own else str(own) for own in donors.values()]
    named = [*map(str, several(candidates)), *(own for own in paired if own is not None)]
    receivers, givers = People(dict.fromkeys(named)), People(donors)
    listed = []
    states_chances = False
    if hasattr(arcs, "columns"):
        raise wrong_type("arcs", "a list; Pool.from_frames takes frames", arcs)
    for arc in several(arcs):
        # One id cannot be an arc, so "ab" is that from a to b.
        fields = list(arc) if isinstance(arc, str) and len(arc) == 2 else several(arc)
        if not 2 <= len(fields) <= 4:
            raise wrong_type("each of arcs", _ARC, arc)
        states_chances |= len(fields) == 4
        listed.append((*fields, 1.0, 1.0)[:4])
    return Parts(
        receivers,
        givers,
        np.array([ALTRUIST if own is None else receivers.rows[own] for own in paired], np.int32),
        Arcs.from_rows(
            len(givers),
            [row_of(givers, arc[0], "donor") for arc in listed],
            [row_of(receivers, arc[1]) for arc in listed],
            [arc[2] for arc in listed],
            [arc[3] for arc in listed] if states_chances else None,
        ),
    )
