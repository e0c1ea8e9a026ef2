"""Why a pool lacks an arc, by the rules that are recorded in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.pool.pool import Pool
from organswap.rules.chance import RandomCrossmatch, RandomFailure
from organswap.rules.ends import ends
from organswap.rules.record import own_reasons, recorded_rules
from organswap.rules.rule import Rows, Rule, joint_test

NOT_LISTED = "the pool lists no such arc"


def why_not(
    pool: Pool, donor_rows: ArrayLike, candidate_rows: ArrayLike, *, detailed: bool = False
) -> list[str]:
    """Why each donor cannot give to the candidate in the same position.

    Args:
        pool: The pool. Its recorded rules give the answers.
        donor_rows: One donor or many. Text is an id, and a whole number is a row.
        candidate_rows: Candidates likewise. The two broadcast, as NumPy's arrays do.
        detailed: Give every rule that refuses, with the blood types, weights, graft ratios and
            antigens. Otherwise the answer is the first rule, in words that can be counted.

    Returns:
        A clause for each donor and candidate, empty where the pool has the arc.

    Raises:
        InputError: Someone is not in the pool, or the pool's record of its rules is damaged.
    """
    donors, candidates = ends(pool, donor_rows, candidate_rows)
    if detailed:
        return ["; ".join(each) for each in _every_refusal(pool, donors, candidates)]
    answers = np.full(len(donors), "", dtype=np.object_)
    missing = _missing(pool, donors, candidates)
    answers[missing] = unexplained(pool)
    for rule, refused in _refused(pool, donors[missing], candidates[missing], once=True):
        found = missing[refused]
        answers[found] = rule.reasons(
            pool.donors, pool.candidates, donors[found], candidates[found]
        )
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


def _every_refusal(pool: Pool, donors: Rows, candidates: Rows) -> list[list[str]]:
    answers: list[list[str]] = [[] for _ in donors]
    missing = _missing(pool, donors, candidates)
    for rule, refused in _refused(pool, donors[missing], candidates[missing], once=False):
        found = missing[refused]
        details = rule.details(pool.donors, pool.candidates, donors[found], candidates[found])
        for position, detail in zip(found, details, strict=True):
            answers[position].append(detail)
    for position in missing:
        answers[position] = answers[position] or [unexplained(pool)]
    return answers


def _missing(pool: Pool, donors: Rows, candidates: Rows) -> Rows:
    """The positions that have no arc, by a binary search of all the donors' arcs at once."""
    heads = pool.arcs.candidates
    low = pool.arcs.offsets[donors]
    high = pool.arcs.offsets[donors + 1]
    is_missing = np.ones(len(donors), np.bool_)
    while len(searching := np.flatnonzero(is_missing & (low < high))):
        middle = (low[searching] + high[searching]) // 2
        found = heads[middle]
        wanted = candidates[searching]
        is_missing[searching] = found != wanted
        low[searching] = np.where(found < wanted, middle + 1, low[searching])
        high[searching] = np.where(found > wanted, middle, high[searching])
    return np.flatnonzero(is_missing)


def _refused(
    pool: Pool, donors: Rows, candidates: Rows, once: bool
) -> Iterator[tuple[Rule, NDArray[np.bool_]]]:
    """Each rule that refuses any of some arcs, and which: all, or only those it refuses first."""
    own = pool.paired_with[donors] == candidates
    earlier = np.zeros(len(donors), dtype=np.bool_)
    for rule in recorded_rules(pool):
        refused = ~joint_test([rule], pool.donors, pool.candidates)(donors, candidates)
        if pool.origin.generator is not None and isinstance(rule, RandomCrossmatch | RandomFailure):
            # A generated pair is in the pool because it is incompatible: that luck was drawn
            # before it had an id, and the failure rate had no part in it.
            kidney = pool.candidates["organ"][candidates] == rule.organ
            refused = np.where(own, kidney & ~earlier, refused)
        if once:
            refused &= ~earlier
        if refused.any():
            yield rule, refused
        earlier |= refused


def unexplained(pool: Pool) -> str:
    """The reason for a missing arc that none of the built-in rules refuses."""
    return ", or ".join(own_reasons(pool)) or NOT_LISTED


def _tally(reasons: list[str]) -> dict[str, int]:
    return dict(Counter(filter(None, reasons)).most_common())
