"""The grafts of a pool's arcs, and of a result's transplants."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.pool.arcs import positions_of
from organswap.pool.arguments import expect
from organswap.pool.matching import Matching
from organswap.pool.pool import Pool
from organswap.rules.basic import DonorWeight
from organswap.rules.ends import ends, transplants
from organswap.rules.graft import GRAFTS, Grafts, GraftSize, speaks_of_grafts
from organswap.rules.record import recorded_rules
from organswap.rules.rule import Rows, texts

SMALLEST_GRAFT = "smallest_graft"
"""The attribute of an arc that rules out the grafts before that kind. A policy sets it."""
GIFTS = ("kidney", *GRAFTS, "none")
"""What a donor gives, by rising risk. The last stands for no adequate graft."""
_BATCH_ARCS = 1 << 20
"""How many arcs have their grafts worked out at once, which bounds the memory."""


def grafts(
    pool: Pool, donor_rows: ArrayLike, candidate_rows: ArrayLike, *, rule: GraftSize | None = None
) -> Grafts | None:
    """The safest adequate graft from each donor for the candidate in the same position.

    Only sizes and consent count, so two people who have no arc may still have a graft. A policy
    may call for a larger one: a result has those that were chosen, in ``Clearing.grafts``.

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
    donors, candidates = ends(pool, donor_rows, candidate_rows)
    if rule is None:
        rule = graft_rule(pool)
        if rule is None:
            return None
    expect(rule, GraftSize, "rule")
    smallest = _smallest(pool, donors, candidates)
    return rule.choose(pool.donors, pool.candidates, donors, candidates, smallest)


def graft_rule(pool: Pool) -> GraftSize | None:
    """The graft rule that made a pool, if one did."""
    return next((rule for rule in recorded_rules(pool) if isinstance(rule, GraftSize)), None)


def can_size_grafts(pool: Pool) -> bool:
    """Whether a pool says enough of its people for the graft rule to be tried on them."""
    weighed = "weight_kg" in pool.candidates and "weight_kg" in pool.donors
    return weighed or graft_rule(pool) is not None


def graft_batches(pool: Pool, arcs: Rows, donors: Rows) -> Iterator[Grafts]:
    """The grafts of some arcs, given by position and with their donors, part by part.

    They follow the pool's graft rule, or else the default one.
    """
    rule = graft_rule(pool) or GraftSize()
    floors = pool.arcs.attributes.get(SMALLEST_GRAFT)
    for start in range(0, max(len(arcs), 1), _BATCH_ARCS):
        part = slice(start, start + _BATCH_ARCS)
        smallest = 0 if floors is None else np.nan_to_num(floors[arcs[part]])
        candidates = pool.arcs.candidates[arcs[part]]
        yield rule.choose(pool.donors, pool.candidates, donors[part], candidates, smallest)


def graft_values(pool: Pool, arcs: Rows, donors: Rows, name: str) -> NDArray[np.float64]:
    """One field of the grafts of some arcs, such as ``ratio_percent``."""
    return np.concatenate([getattr(each, name) for each in graft_batches(pool, arcs, donors)])


def risks(pool: Pool, arcs: Rows, donors: Rows) -> NDArray[np.int8]:
    """The place in ``GIFTS`` of what the donor of each of some arcs would give."""
    kinds = graft_values(pool, arcs, donors, "kind")
    ranks = np.where(kinds < 0, len(GIFTS) - 1, kinds + 1)
    is_kidney = (texts(pool.candidates, "organ") == "kidney")[pool.arcs.candidates[arcs]]
    return np.where(is_kidney, 0, ranks).astype(np.int8)


def stated_grafts(pool: Pool, donors: Rows, candidates: Rows) -> Grafts | None:
    """The grafts that outputs name: those on which the rules or a policy made the arc depend."""
    if graft_rule(pool) or SMALLEST_GRAFT in pool.arcs.attributes:
        smallest = _smallest(pool, donors, candidates)
    elif any(isinstance(rule, DonorWeight) for rule in recorded_rules(pool)):
        smallest = np.where(speaks_of_grafts(pool.donors)[donors], 0, len(GRAFTS))
        if smallest.all():
            return None
    else:
        return None
    rule = graft_rule(pool) or GraftSize()
    return rule.choose(pool.donors, pool.candidates, donors, candidates, smallest)


def grafts_by_candidate(pool: Pool, matching: Matching) -> dict[str, str]:
    """The name of the graft that each candidate of a matching receives, for those who have one."""
    if (texts(pool.candidates, "organ") == "kidney").all():
        return {}
    chosen = stated_grafts(pool, *transplants(pool, matching))
    if chosen is None:
        return {}
    named = zip(matching.candidates, chosen.names, strict=True)
    return {candidate: name for candidate, name in named if name}


def _smallest(pool: Pool, donors: Rows, candidates: Rows) -> NDArray[np.int64]:
    """The first kind of graft that each donor may give to each candidate."""
    smallest = np.zeros(len(donors), dtype=np.int64)
    if SMALLEST_GRAFT in pool.arcs.attributes:
        arcs = positions_of(pool.arcs, donors, candidates)
        smallest[arcs >= 0] = np.nan_to_num(pool.arcs.attributes[SMALLEST_GRAFT][arcs[arcs >= 0]])
    return smallest
