"""The grafts of a pool's arcs."""

from __future__ import annotations

from numpy.typing import ArrayLike

from organswap.pool.arguments import expect
from organswap.pool.matching import Matching
from organswap.pool.pool import Pool
from organswap.rules.compatible import graft_rule
from organswap.rules.ends import ends, transplants
from organswap.rules.graft import Grafts, GraftSize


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


def grafts_by_candidate(pool: Pool, matching: Matching) -> dict[str, str]:
    """The name of the graft that each candidate of a matching receives, for those who have one."""
    chosen = grafts(pool, *transplants(pool, matching))
    if chosen is None:
        return {}
    return {
        each: name for each, name in zip(matching.candidates, chosen.names, strict=True) if name
    }
