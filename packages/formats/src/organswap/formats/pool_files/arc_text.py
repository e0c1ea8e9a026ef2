"""Arcs as text, for the writers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from organswap.pool.pool import Pool


def arc_texts(
    pool: Pool, candidates: Sequence[str], certain: str, uncertain: str
) -> Iterator[list[str]]:
    """For each donor, a text for each arc: its candidate's text, then a template filled in.

    The template is ``uncertain`` if the pool has success probabilities, and else ``certain``.
    It is given the weight, then the probability, each written so that it reads back exactly.
    """
    arcs = pool.arcs
    weights, chances = arcs.weights, arcs.success_probabilities
    template = certain if chances is None else uncertain
    constant = weights is None and chances is None
    texts = np.array([text + template.format(1.0, 1.0) * constant for text in candidates], object)
    for start, stop in pairwise(arcs.offsets.tolist()):
        heads = texts[arcs.candidates[start:stop]].tolist()
        if constant:
            yield heads
        else:
            values = (
                [1.0] * len(heads) if column is None else column[start:stop].tolist()
                for column in (weights, chances)
            )
            yield list(map(str.__add__, heads, map(template.format, *values)))
