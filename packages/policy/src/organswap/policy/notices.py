"""What a reader of a result must be told about how a policy met its pool."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from organswap.policy.expressions.columns import GRAFT_COLUMNS, HLA_COLUMNS, Columns
from organswap.policy.expressions.syntax import Column
from organswap.policy.participants import Participants
from organswap.pool import Notice
from organswap.pool.wording import counted
from organswap.rules.pool_grafts import graft_rule

_MOST_NAMED = 5


def about_columns(used: Iterable[Column], columns: Columns, live: Participants) -> Iterator[Notice]:
    """The unknown values that the expressions got round, and grafts that had to be assumed."""
    used = list(used)
    absent = [column for column in used if columns.is_absent(column)]
    if absent:
        text = f"The pool has no {some(list(map(str, absent)))}, so the policy did without."
        yield Notice("absent-column", "look", text)
    known = [column for column in used if column not in absent]
    if any(Column("arc", name) in known for name in HLA_COLUMNS):
        known += [Column("candidate", "hla"), Column("donor", "hla")]
    for column in dict.fromkeys(known):
        if column.scope == "arc":
            continue
        people = live.pool.donors if column.scope == "donor" else live.pool.candidates
        present = live.donors if column.scope == "donor" else live.candidates
        lacking = columns.of_people(column).is_null().to_numpy(zero_copy_only=False)[:-1] & present
        if ids := [people.ids[row] for row in np.flatnonzero(lacking)]:
            text = (
                f"The policy uses {column}, which is not known for "
                f"{counted(len(ids), column.scope)} ({some(ids)}). Check what its expressions "
                "make of that."
            )
            yield Notice("unknown-values", "look", text, tuple(ids))
    if (
        any(Column("arc", name) in known for name in GRAFT_COLUMNS)
        and graft_rule(live.pool) is None
    ):
        text = (
            "The pool was not made by the graft rule, so the policy took each graft from that "
            "rule's default limits."
        )
        yield Notice("assumed-grafts", "look", text)


def some(names: Sequence[str]) -> str:
    """The first few of some names."""
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest:,} more" if rest > 0 else "")
