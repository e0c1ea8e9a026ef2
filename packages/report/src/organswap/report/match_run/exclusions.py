"""The people and arcs that a run may not use, by name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from organswap.pool import Clearing, Pool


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
    for rule in pool.details.get("rules", ()):
        if rule["rule"] == "forbidden" and rule.get("arcs"):
            yield _forbidden("Forbidden in the table of arcs", "", len(rule["arcs"]), rule["arcs"])
    for rule in clearing.details.get("policy", {}).get("forbidden", ()):
        if rule["count"]:
            cause = f"Forbidden by the policy: {rule['rule']}"
            yield _forbidden(cause, rule["expression"], rule["count"], rule["arcs"])


def absent_people(pool: Pool, clearing: Clearing) -> list[tuple[str, str]]:
    """Each withdrawn person, and each whom the sheet left out, with a sentence."""
    after = clearing.details.get("after", {})
    inherited, without = after.get("inherited", {}), clearing.without
    rows = [
        (person, f"This {noun} {'was withdrawn in an earlier run' if is_old else 'is withdrawn'}.")
        for noun, key in (("pair", "candidates"), ("donor", "donors"))
        for person in getattr(without, key)
        for is_old in [person in inherited.get(key, ())]
    ]
    left_out = pool.details.get("sheet", {}).get("left_out", ())
    return rows + [(entry["id"], entry["detail"]) for entry in left_out]


def _forbidden(cause: str, expression: str, total: int, arcs: Sequence[Sequence[str]]) -> Forbidden:
    by_donor: dict[str, list[str]] = {}
    for donor, candidate in arcs:
        by_donor.setdefault(donor, []).append(candidate)
    return Forbidden(cause, expression, total, by_donor, total - len(arcs))
