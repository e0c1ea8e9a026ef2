"""The grafts of a pool's arcs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from organswap.pool.arguments import expect
from organswap.pool.matching import Matching
from organswap.pool.pool import Pool
from organswap.pool.rules.compatible import graft_rule
from organswap.pool.rules.ends import ends, transplants
from organswap.pool.rules.graft import NO_GRAFT, Grafts, GraftSize


def grafts(
    pool: Pool, donor_rows: ArrayLike, candidate_rows: ArrayLike, *, rule: GraftSize | None = None
) -> Grafts | None:
    """The safest adequate graft from each donor for the candidate in the same position.

    Only sizes and consent count, so two people who have no arc may still have a graft.

    Args:
        pool: The pool.
        donor_rows: One donor or many. Text is an id, and a whole number is a row.
        candidate_rows: Candidates likewise. The two broadcast, as NumPy's arrays do.
        rule: The limits to judge by. By default, those of the graft rule that made the pool.

    Returns:
        The grafts, or ``None`` if no rule is given and the graft rule did not make the pool.

    Raises:
        InputError: Someone is not in the pool, or the pool's record of its rules is damaged.
    """
    rows = ends(pool, donor_rows, candidate_rows)
    if rule is None:
        rule = graft_rule(pool)
        if rule is None:
            return None
    return expect(rule, GraftSize, "rule").choose(pool.donors, pool.candidates, *rows)


def own_grafts(pool: Pool, *, rule: GraftSize | None = None) -> Grafts | None:
    """The graft that each candidate could have without an exchange.

    Args:
        pool: The pool.
        rule: As for ``grafts``.

    Returns:
        For each candidate, the safest graft from those of their own donors who have an arc to
        them, or no graft. ``None`` as for ``grafts``.

    Raises:
        InputError: The pool's record of its rules is damaged.
    """
    own = expect(pool, Pool, "pool").paired_with
    paired = np.flatnonzero(own >= 0).tolist()
    direct = np.array([row for row in paired if pool.arcs.find(row, own[row]) is not None], int)
    offered = grafts(pool, direct, own[direct], rule=rule)
    if offered is None:
        return None
    usable = np.flatnonzero(offered.kind != NO_GRAFT)
    safest_first = usable[np.argsort(offered.kind[usable], kind="stable")]
    rows, first = np.unique(own[direct[safest_first]], return_index=True)
    columns = {}
    for name, column in vars(offered).items():
        none = {"i": NO_GRAFT, "f": np.nan, "b": False}[column.dtype.kind]
        columns[name] = np.full(len(pool.candidates), none, dtype=column.dtype)
        columns[name][rows] = column[safest_first[first]]
    return replace(offered, **columns)


def grafts_by_candidate(pool: Pool, matching: Matching) -> dict[str, str]:
    """The name of the graft that each candidate of a matching receives, for those who have one."""
    chosen = grafts(pool, *transplants(pool, matching))
    if chosen is None:
        return {}
    return {
        each: name for each, name in zip(matching.candidates, chosen.names, strict=True) if name
    }
