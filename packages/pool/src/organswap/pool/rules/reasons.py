"""What the rules recorded in a pool say of it: why an arc is missing, and each arc's graft."""

from __future__ import annotations

from collections import Counter

import numpy as np
from numpy.typing import ArrayLike

from organswap.pool.matching import Matching
from organswap.pool.pool import Pool
from organswap.pool.rules.chance import RandomCrossmatch, RandomFailure
from organswap.pool.rules.graft import Grafts, GraftSize
from organswap.pool.rules.record import own_reasons, recorded_rules
from organswap.pool.rules.rule import Rows, joint_test

NOT_LISTED = "the pool lists no such arc"


def why_not(pool: Pool, donor_rows: ArrayLike, candidate_rows: ArrayLike) -> list[str]:
    """Why each donor cannot give to each candidate: the first rule that refuses, in words.

    The rows broadcast. The answer is empty where the pool has the arc.
    """
    donors, candidates = _paired(donor_rows, candidate_rows)
    meetings = zip(donors.tolist(), candidates.tolist(), strict=True)
    missing = np.flatnonzero([pool.arcs.find(*meeting) is None for meeting in meetings])
    answers = np.full(len(donors), "", dtype=np.object_)
    own = pool.paired_with[donors] == candidates
    for rule in recorded_rules(pool):
        test = joint_test([rule], pool.donors, pool.candidates)
        refused = ~test(donors[missing], candidates[missing])
        if "generator" in pool.details and isinstance(rule, RandomCrossmatch | RandomFailure):
            # A generated pair is in the pool because it is incompatible: that luck was drawn
            # before it had an id, and the failure rate had no part in it.
            kidney = pool.candidates["organ"][candidates[missing]] == rule.organ
            refused = np.where(own[missing], kidney, refused)
        found, missing = missing[refused], missing[~refused]
        answers[found] = rule.reasons(
            pool.donors, pool.candidates, donors[found], candidates[found]
        )
    answers[missing] = ", or ".join(own_reasons(pool)) or NOT_LISTED
    return list(answers)


def obstacles_for_candidate(pool: Pool, candidate: object) -> dict[str, int]:
    """How many donors, their own aside, cannot give to a candidate for each reason."""
    row = pool.candidate_row(candidate)
    return _tally(why_not(pool, np.flatnonzero(pool.paired_with != row), row))


def obstacles_for_donor(pool: Pool, donor: object) -> dict[str, int]:
    """How many candidates, their own aside, a donor cannot give to for each reason."""
    row = pool.donor_row(donor)
    others = np.flatnonzero(np.arange(len(pool.candidates)) != pool.paired_with[row])
    return _tally(why_not(pool, row, others))


def grafts(pool: Pool, donor_rows: ArrayLike, candidate_rows: ArrayLike) -> Grafts | None:
    """The safest adequate graft for each of some arcs, if the pool was made by the graft rule."""
    for rule in recorded_rules(pool):
        if isinstance(rule, GraftSize):
            return rule.choose(pool.donors, pool.candidates, *_paired(donor_rows, candidate_rows))
    return None


def grafts_by_candidate(pool: Pool, matching: Matching) -> dict[str, str]:
    """The name of the graft that each candidate of a matching receives, for those who have one."""
    donors = [pool.donor_row(donor) for exchange in matching.exchanges for donor in exchange.donors]
    chosen = grafts(pool, donors, [pool.candidate_row(each) for each in matching.candidates])
    if chosen is None:
        return {}
    return {
        each: name for each, name in zip(matching.candidates, chosen.names, strict=True) if name
    }


def notices(pool: Pool) -> list[str]:
    """What a reader of any result must be told about how a sheet of pairs became this pool."""
    return list(pool.details.get("sheet", {}).get("notices", ()))


def _paired(donor_rows: ArrayLike, candidate_rows: ArrayLike) -> tuple[Rows, Rows]:
    rows = (np.asarray(each, dtype=np.int32) for each in (donor_rows, candidate_rows))
    donors, candidates = np.broadcast_arrays(*rows)
    return donors.ravel(), candidates.ravel()


def _tally(reasons: list[str]) -> dict[str, int]:
    return dict(Counter(filter(None, reasons)).most_common())
