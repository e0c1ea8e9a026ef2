"""The people and arcs that a run may not use, by name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from organswap.pool import Clearing, Pool, Withdrawals


class Forbidden(NamedTuple):
    """The arcs that one cause rules out: each donor's candidates, and how many are not named."""

    cause: str
    expression: str
    total: int
    by_donor: dict[str, list[str]]
    unnamed: int


def forbidden_arcs(pool: Pool, clearing: Clearing) -> Iterator[Forbidden]:
    """The failed arcs, then those that the sheet's table forbids, then the policy's."""
    if failed := clearing.without.arcs:
        yield _forbidden("Failed", "", len(failed), failed)
    for used in pool.origin.rules:
        if used.rule == "forbidden" and used.arcs:
            yield _forbidden("Forbidden in the table of arcs", "", len(used.arcs), used.arcs)
    for rule in clearing.policy_outcome.forbidden if clearing.policy_outcome else ():
        if rule.count:
            cause = f"Forbidden by the policy: {rule.rule}"
            yield _forbidden(cause, rule.expression, rule.count, rule.arcs)


def absent_people(pool: Pool, clearing: Clearing) -> list[tuple[str, str]]:
    """Each withdrawn person, and each whom the sheet left out, with a sentence."""
    without = clearing.without
    inherited = clearing.changes.inherited if clearing.changes else Withdrawals()
    rows = []
    for noun, people, earlier in (
        ("pair", without.candidates, inherited.candidates),
        ("donor", without.donors, inherited.donors),
    ):
        for person in people:
            state = "was withdrawn in an earlier run" if person in earlier else "is withdrawn"
            rows.append((person, f"This {noun} {state}."))
    sheet = pool.origin.sheet
    return rows + [(each.id, each.detail) for each in (sheet.left_out if sheet else ())]


def _forbidden(cause: str, expression: str, total: int, arcs: Sequence[Sequence[str]]) -> Forbidden:
    by_donor: dict[str, list[str]] = {}
    for donor, candidate in arcs:
        by_donor.setdefault(donor, []).append(candidate)
    return Forbidden(cause, expression, total, by_donor, total - len(arcs))
