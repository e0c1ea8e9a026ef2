"""Ties follow the seed and the ids, and never the order of the rows.

Every algorithm favours whoever it meets first. So each is given the pool in an order that is drawn
afresh, and in which people whom the question does not tell apart are equally likely to come first.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from organswap.models.stating.arrays import Integers
from organswap.models.stating.renumbering import Renumbering
from organswap.pool import Arcs, Pool
from organswap.pool.pool import ALTRUIST


def shuffled(pool: Pool, seed: int) -> Pool:
    """The same pool in a random order, which follows from the seed and never from the rows.

    Donors stand in the order of their candidates, and altruists last, as the graph's vertices do.
    """
    # Generated pools all have the same ids. With one seed they would share one order, in which some
    # rows happen to come early, so each donor's number of arcs goes into the draw too.
    degrees = sorted(zip(pool.donors.ids, np.diff(pool.arcs.offsets).tolist(), strict=True))
    draw = f"{seed} {[degree for _, degree in degrees]}"
    candidates = np.argsort(lots(pool.candidates.ids, f"candidates {draw}"))
    # With one more place, which ALTRUIST indexes, the altruists sort after all other donors.
    new_row = np.append(np.argsort(candidates), len(candidates)).astype(np.int32)
    paired_with = new_row[pool.paired_with]
    donors = np.lexsort((lots(pool.donors.ids, f"donors {draw}"), paired_with))
    paired_with[pool.paired_with == ALTRUIST] = ALTRUIST

    old = pool.arcs
    offsets = np.append(0, np.cumsum(np.diff(old.offsets)[donors]))
    heads = np.empty_like(old.candidates)
    # Row by row, the work stays in the cache: several times faster than one sort of all arcs.
    old_starts = old.offsets[donors].tolist()
    for old_start, start, end in zip(
        old_starts, offsets.tolist(), offsets[1:].tolist(), strict=False
    ):
        row = new_row.take(old.candidates[old_start : old_start + end - start])
        row.sort()
        heads[start:end] = row
    result = replace(
        pool,
        candidates=pool.candidates.take(candidates),
        donors=pool.donors.take(donors),
        paired_with=paired_with[donors],
        arcs=Arcs(offsets, heads),
    )
    if old.weights is None and old.success_probabilities is None and not old.attributes:
        return result
    positions = Renumbering(pool, result).arcs
    weights = None if old.weights is None else old.weights[positions]
    chances = None if old.success_probabilities is None else old.success_probabilities[positions]
    attributes = {name: column[positions] for name, column in old.attributes.items()}
    return replace(result, arcs=Arcs(offsets, heads, weights, chances, attributes))


def lots(names: Sequence[str], seed: str) -> Integers:
    """For each name, a different whole number: its place in a random order.

    All the names go into the draw. With a hash of each id alone, and the same seed at every run, a
    person who lost one tie would lose them all for as long as they waited.
    """
    by_name = sorted(range(len(names)), key=names.__getitem__)
    text = json.dumps([seed, *(names[row] for row in by_name)])
    # Unlike NumPy's generators, SHAKE gives the same numbers in every release.
    numbers = np.frombuffer(hashlib.shake_256(text.encode()).digest(8 * len(names)), "<u8")
    places = np.empty(len(names), np.int64)
    places[by_name] = np.argsort(numbers, kind="stable")
    return places
