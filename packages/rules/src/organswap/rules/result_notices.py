"""What a reader of a result must be told about its pool and about its transplants."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from organswap.files.errors import quoted, setting
from organswap.pool.arguments import expect
from organswap.pool.matching import Matching
from organswap.pool.notices import Level, Notice
from organswap.pool.pool import Pool
from organswap.pool.wording import counted
from organswap.rules.abo import are_incompatible
from organswap.rules.basic import DonorWeight
from organswap.rules.compatible import worse_off
from organswap.rules.crossmatch import VirtualCrossmatch
from organswap.rules.ends import transplants
from organswap.rules.graft import GraftSize
from organswap.rules.hla_notices import about_transplants
from organswap.rules.phrases import some
from organswap.rules.record import recorded_rules
from organswap.rules.rule import Rows, joint_test, numbers

_MOST_LISTED = 5
"""Transplants that a notice describes. It counts the rest."""


def notices(pool: Pool, matching: Matching | None = None) -> list[str]:
    """What a reader of a result must be told.

    Args:
        pool: The pool, less any withdrawals. What was assumed or left out when its file was read
            comes first.
        matching: If given, the notices also name its transplants that the weight rule allows and
            the graft rule would refuse, those whose virtual crossmatch is positive or
            incomplete, those that are ABO-incompatible, and the compatible pairs whom it leaves
            worse off.

    Returns:
        Whole sentences.

    Raises:
        InputError: The matching is not of this pool, or the record of its rules is damaged.
    """
    expect(pool, Pool, "pool", "read a file with read_pool")
    told = pool.origin.notices
    if matching is not None:
        told += transplant_notices(pool, matching)
    return [notice.text for notice in told]


def transplant_notices(pool: Pool, matching: Matching) -> list[Notice]:
    """The notices that are about a matching's own transplants, in a pool less its withdrawals."""
    used = {type(rule) for rule in recorded_rules(pool)}
    told: list[Notice] = []
    if DonorWeight in used and GraftSize not in used:
        told += _without_a_graft(pool, *transplants(pool, matching))
    if VirtualCrossmatch in used:
        told += about_transplants(pool, *transplants(pool, matching))
    return [*told, *_across_blood_types(pool, matching), *worse_off(pool, matching)]


def _across_blood_types(pool: Pool, matching: Matching) -> Iterator[Notice]:
    donors, candidates = transplants(pool, matching)
    crossing = are_incompatible(pool, donors, candidates)
    arcs = list(zip(donors[crossing], candidates[crossing], strict=True))
    listed = [
        f"donor {quoted(pool.donors.ids[donor])} ({pool.donors['blood_type'][donor]}) to candidate "
        f"{quoted(pool.candidates.ids[candidate])} ({pool.candidates['blood_type'][candidate]})"
        for donor, candidate in arcs
    ]
    if listed:
        text = f"The blood types are ABO-incompatible in {_listed(listed)}."
        yield Notice("abo-incompatible", "look", text, _people(pool, arcs))


def _without_a_graft(pool: Pool, donors: Rows, candidates: Rows) -> Iterator[Notice]:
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
    text = (
        f"The weight rule was used, and the graft rule ({setting('liver_rule', 'graft')}) would "
        f"refuse {_listed(listed)}."
    )
    level: Level = "routine" if pool.origin.is_drawn else "decide"
    yield Notice("doubtful-graft", level, text, _people(pool, zip(donors, candidates, strict=True)))


def _people(pool: Pool, arcs: Iterable[tuple[int, int]]) -> tuple[str, ...]:
    """The ids at both ends of some arcs, which are given by rows."""
    ends = ((pool.donors.ids[donor], pool.candidates.ids[candidate]) for donor, candidate in arcs)
    return tuple(dict.fromkeys(person for both in ends for person in both))


def _listed(described: list[str]) -> str:
    return f"{counted(len(described), 'transplant')}: {some(described, _MOST_LISTED, '; ')}"
