"""The arcs that a set of rules allows."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from organswap.files import limits
from organswap.files.errors import InputError
from organswap.pool.arcs import Arcs
from organswap.pool.people import People
from organswap.rules.rule import Rule, Test, joint_test

_BLOCK = 1 << 16
"""Meetings tested at once: few enough to stay in the processor's cache."""
_FEWEST_DONORS = 8
_SAMPLED_DONORS = 500


def connect(
    donors: People, candidates: People, paired_with: ArrayLike, rules: Iterable[Rule]
) -> Arcs:
    """Every arc that the rules allow, except from a donor to their own candidate."""
    own = np.asarray(paired_with, dtype=np.int64)
    test = joint_test(rules, donors, candidates)
    width = len(candidates)
    _refuse_early(test, len(donors), width)

    height = max(_FEWEST_DONORS, _BLOCK // max(width, 1))
    everyone = np.arange(width)[None, :]
    column_of = np.tile(np.arange(width, dtype=np.int32), height)
    offsets = np.zeros(len(donors) + 1, dtype=np.int64)
    heads = [np.zeros(0, dtype=np.int32)]
    for start in range(0, len(donors), height):
        rows = np.arange(start, min(start + height, len(donors)))
        allowed = test(rows[:, None], everyone)
        paired = np.flatnonzero(own[rows] >= 0)
        allowed[paired, own[rows[paired]]] = False
        cells = np.flatnonzero(allowed)
        offsets[rows + 1] = offsets[start] + np.searchsorted(cells, (rows - start + 1) * width)
        limits.check_size(arcs=int(offsets[rows[-1] + 1]))
        heads.append(column_of[cells])
    return Arcs(offsets, np.concatenate(heads))


def _refuse_early(test: Test, donors: int, candidates: int) -> None:
    """Refuse a pool that a sample of its donors shows to be far over the limit."""
    if donors * candidates > limits.ARCS:
        everyone = np.arange(candidates)
        sampled = np.linspace(0, donors - 1, _SAMPLED_DONORS).astype(np.int64)
        estimate = donors * np.mean([test(row[None], everyone).sum() for row in sampled])
        if estimate > 1.2 * limits.ARCS:
            raise InputError(
                f"the pool would have about {estimate / 1e6:,.0f} million arcs, "
                f"which is over the limit of {limits.ARCS:,}"
            )
