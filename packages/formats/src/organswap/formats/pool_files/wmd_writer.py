"""A pool as PrefLib's current ``.wmd``."""

from __future__ import annotations

import json
from collections.abc import Iterator
from datetime import date

import numpy as np

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.formats.pool_files.arc_text import arc_texts
from organswap.pool.pool import ALTRUIST, Pool


def wmd_text(pool: Pool, file_name: str) -> Iterator[str]:
    """A vertex for each donor, and then for each candidate who has none."""
    _check_one_vertex_a_pair(pool)
    owners = pool.paired_with.tolist()
    owners += sorted(set(range(len(pool.candidates))) - set(owners))
    donors = [*pool.donors.ids, *[None] * (len(owners) - len(pool.donors))]
    today = date.today().isoformat()
    mandatory = {
        "FILE NAME": file_name,
        "TITLE": pool.name or "Organ exchange pool",
        "DESCRIPTION": "",
        "DATA TYPE": "wmd",
        "MODIFICATION TYPE": "synthetic" if "generator" in pool.details else "induced",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": today,
        "MODIFICATION DATE": today,
        "NUMBER ALTERNATIVES": len(owners),
        "NUMBER EDGES": len(pool.arcs),
    }
    for key, value in mandatory.items():
        one_line = "".join(c if c.isprintable() else " " for c in str(value)[: limits.ID_LENGTH])
        yield f"# {key}: {one_line}\n"
    for number, own in enumerate(owners, 1):
        yield f"# ALTERNATIVE NAME {number}: {'Altruist' if own == ALTRUIST else 'Pair'} {number}\n"
    for number, (donor, own) in enumerate(zip(donors, owners, strict=True), 1):
        candidate = None if own == ALTRUIST else pool.candidates.ids[own]
        if {donor, candidate or donor} != {str(number)}:
            yield f"# ORGANSWAP IDS {number}: {json.dumps([donor, candidate])}\n"
    vertex_of = {own: number for number, own in enumerate(owners, 1)}
    heads = [str(vertex_of[row]) for row in range(len(pool.candidates))]
    for number, arcs in enumerate(arc_texts(pool, heads, ",{}\n", ",{}\n"), 1):
        yield f"{number},".join(["", *arcs])


def not_held(pool: Pool) -> list[str]:
    """What a pool has that the format cannot hold."""
    parts = {
        "success probabilities": pool.arcs.success_probabilities is not None,
        "people's attributes": pool.candidates.attributes or pool.donors.attributes,
        "the record of how the pool was made": set(pool.details) - {"file"},
    }
    return [name for name, present in parts.items() if present]


def _check_one_vertex_a_pair(pool: Pool) -> None:
    advice = "write .json, .csv or .parquet instead"
    donors = np.bincount(pool.paired_with[pool.paired_with != ALTRUIST], minlength=1)
    if donors.max() > 1:
        candidate = quoted(pool.candidates.ids[donors.argmax()])
        raise InputError(
            f"candidate {candidate} has {donors.max()} donors, and .wmd can hold only one; {advice}"
        )
    for donor, own in enumerate(pool.paired_with.tolist()):
        if pool.arcs.find(donor, own) is not None:
            raise InputError(
                f"donor {quoted(pool.donors.ids[donor])} can give to their own candidate, "
                f"which .wmd cannot hold; {advice}"
            )
