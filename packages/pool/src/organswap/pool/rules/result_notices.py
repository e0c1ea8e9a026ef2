"""What a reader of a result must be told about its pool and about its transplants."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from organswap.files.errors import quoted
from organswap.pool.arguments import expect
from organswap.pool.matching import Matching
from organswap.pool.notices import noted
from organswap.pool.pool import Pool
from organswap.pool.rules.basic import DonorWeight
from organswap.pool.rules.compatible import worse_off
from organswap.pool.rules.crossmatch import VirtualCrossmatch
from organswap.pool.rules.ends import transplants
from organswap.pool.rules.graft import GraftSize
from organswap.pool.rules.hla.profiles import antibodies, needs, typings
from organswap.pool.rules.phrases import some
from organswap.pool.rules.record import recorded_rules
from organswap.pool.rules.rule import Rows, joint_test, numbers, texts
from organswap.pool.wording import counted

_MOST_LISTED = 5
"""Transplants that a notice describes. It counts the rest."""


def notices(pool: Pool, matching: Matching | None = None) -> list[str]:
    """What a reader of a result must be told.

    Args:
        pool: The pool, less any withdrawals. What was assumed or left out when its file was read
            comes first.
        matching: If given, the notices also name its transplants that the weight rule allows and
            the graft rule would refuse, those for which an unacceptable antigen could not be
            checked, and the compatible pairs whom it leaves worse off.

    Returns:
        Whole sentences.

    Raises:
        InputError: The matching is not of this pool, or the record of its rules is damaged.
    """
    told = noted(expect(pool, Pool, "pool", "read a file with read_pool").details)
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
        told += _unchecked(pool, *rows)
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
        f"The weight rule was used, and the graft rule (--liver-rule graft) would refuse "
        f"{counted(len(listed), 'transplant')}: {some(listed, _MOST_LISTED, '; ')}."
    )


def _unchecked(pool: Pool, donors: Rows, candidates: Rows) -> Iterator[str]:
    kidney = np.flatnonzero(texts(pool.candidates, "organ")[candidates] != "liver")
    typed, refused = typings(pool.donors), antibodies(pool.candidates)
    listed = []
    for donor, candidate in zip(donors[kidney], candidates[kidney], strict=True):
        checks, names = typed[donor].checks, refused[candidate].names
        if missed := [name.text for name in names if needs(name) not in checks or not name.known]:
            listed.append(
                f"donor {quoted(pool.donors.ids[donor])} to candidate "
                f"{quoted(pool.candidates.ids[candidate])} ({some(missed, _MOST_LISTED)})"
            )
    if listed:
        yield (
            f"An unacceptable antigen could not be checked for {counted(len(listed), 'transplant')}"
            f": {some(listed, _MOST_LISTED, '; ')}."
        )
