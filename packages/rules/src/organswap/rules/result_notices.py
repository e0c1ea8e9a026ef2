"""What a reader of a result must be told about its pool and about its transplants."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from organswap.files.errors import quoted
from organswap.pool.arguments import expect
from organswap.pool.matching import Matching
from organswap.pool.pool import Pool
from organswap.pool.wording import counted
from organswap.rules.basic import DonorWeight
from organswap.rules.compatible import worse_off
from organswap.rules.crossmatch import VirtualCrossmatch
from organswap.rules.ends import transplants
from organswap.rules.graft import GraftSize
from organswap.rules.hla.profiles import antibodies, conflicts, needs, typings
from organswap.rules.phrases import some
from organswap.rules.record import recorded_rules
from organswap.rules.rule import Rows, joint_test, numbers, texts

_MOST_LISTED = 5
"""Transplants that a notice describes. It counts the rest."""


def notices(pool: Pool, matching: Matching | None = None) -> list[str]:
    """What a reader of a result must be told.

    Args:
        pool: The pool, less any withdrawals. What was assumed or left out when its file was read
            comes first.
        matching: If given, the notices also name its transplants that the weight rule allows and
            the graft rule would refuse, those whose virtual crossmatch is positive or
            incomplete, and the compatible pairs whom it leaves worse off.

    Returns:
        Whole sentences.

    Raises:
        InputError: The matching is not of this pool, or the record of its rules is damaged.
    """
    expect(pool, Pool, "pool", "read a file with read_pool")
    told = [notice.text for notice in pool.origin.notices]
    if matching is not None:
        told += [*matching_notices(pool, matching), *worse_off(pool, matching)]
    return told


def matching_notices(pool: Pool, matching: Matching) -> list[str]:
    """The notices that are about a matching's own transplants."""
    rows = transplants(pool, matching)
    used = {type(rule) for rule in recorded_rules(pool)}
    told: list[str] = []
    if DonorWeight in used and GraftSize not in used:
        told += _without_a_graft(pool, *rows)
    if VirtualCrossmatch in used:
        told += _not_negative(pool, *rows)
    return told


def _without_a_graft(pool: Pool, donors: Rows, candidates: Rows) -> Iterator[str]:
    rule = GraftSize()
    refused = ~joint_test([rule], pool.donors, pool.candidates)(donors, candidates)
    if not refused.any():
        return
    donors, candidates = donors[refused], candidates[refused]
    gives, takes = numbers(pool.donors, "weight_kg"), numbers(pool.candidates, "weight_kg")
    reasons = rule.reasons(pool.donors, pool.candidates, donors, candidates)
    listed = [
        f"donor {quoted(pool.donors.ids[donor])} ({gives[donor]:.4g} kg) to candidate "
        f"{quoted(pool.candidates.ids[candidate])} ({takes[candidate]:.4g} kg), as {reason}"
        for donor, candidate, reason in zip(donors, candidates, reasons, strict=True)
    ]
    yield (
        "The weight rule was used, and the graft rule (--liver-rule graft) would refuse "
        f"{_listed(listed)}."
    )


def _not_negative(pool: Pool, donors: Rows, candidates: Rows) -> Iterator[str]:
    kidney = np.flatnonzero(texts(pool.candidates, "organ")[candidates] != "liver")
    typed, refused = typings(pool.donors), antibodies(pool.candidates)
    positive, unchecked = [], []
    for donor, candidate in zip(donors[kidney], candidates[kidney], strict=True):
        typing, listed = typed[donor], refused[candidate]
        who = f"donor {quoted(pool.donors.ids[donor])} to candidate "
        who += quoted(pool.candidates.ids[candidate])
        if conflict := next(conflicts(typing, listed), None):
            positive.append(f"{who} ({conflict})")
        missed = (
            each for each in listed.names if needs(each) not in typing.checks or not each.known
        )
        if names := [name.text for name in missed]:
            unchecked.append(f"{who} ({some(names, _MOST_LISTED)})")
    if positive:
        yield (
            f"The virtual crossmatch is positive for {_listed(positive)}. Such an arc was forced, "
            "or was stored by a release that inferred less; if so, import the sheet again."
        )
    if unchecked:
        yield f"An unacceptable antigen could not be checked for {_listed(unchecked)}."


def _listed(described: list[str]) -> str:
    return f"{counted(len(described), 'transplant')}: {some(described, _MOST_LISTED, '; ')}"
