"""Saying so when a run or a file lacks the withdrawals that stored clearings have."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

from organswap.files.errors import setting, warn
from organswap.pool import Clearing, Notice, Pool, Withdrawals
from organswap.pool.answers import DonorMarks
from organswap.pool.arguments import expect
from organswap.pool.clearing import with_notices
from organswap.pool.details import entry
from organswap.register.following.donors import donors_in, renaming

if TYPE_CHECKING:
    from organswap.store import Database

# A pool's own clearings and, for a sheet, those of the sheets that were stored before it.
_HISTORY = """
SELECT c.pool, c.clearing, c.details -> 'without', c.details -> '$.after.reinstated',
    json_object('marks', coalesce(c.details -> 'donor_marks', '[]'::JSON))
FROM clearings c JOIN pools p USING (pool), pools this
WHERE this.pool = ? AND (p.pool = this.pool OR (
    p.created <= this.created
    AND json_exists(p.details, 'sheet') AND json_exists(this.details, 'sheet')
))
ORDER BY c.created, c.clearing
"""


def note_left_behind(database: Database, pool: Pool, clearing: Clearing) -> Clearing:
    """Say if a clearing of a stored pool lacks withdrawals that stored clearings have.

    Those are all withdrawals from this pool's clearings and, for a sheet of pairs, the failed arcs
    from the clearings of sheets stored before it, unless a later run reinstated them.

    Args:
        database: The database that has the pool.
        pool: The pool, as loaded from it.
        clearing: A clearing of the pool, stored or not.

    Returns:
        The clearing, with a notice for each stored clearing whose
        withdrawals it leaves behind. Each is also issued as an ``OrganswapWarning``.

    Raises:
        InputError: If an argument has the wrong type.
    """
    expect(clearing, Clearing, "clearing")
    lifted = clearing.changes.reinstated if clearing.changes else Withdrawals()
    used = {
        step
        for exchange in clearing.matching.exchanges
        for step in zip(exchange.donors, exchange.candidates, strict=True)
    }
    notices = []
    for name, number, missing in _left_behind(database, clearing.pool_left(pool), lifted):
        is_used = any(
            donor in missing.donors or taker in missing.candidates or (donor, taker) in missing.arcs
            for donor, taker in used
        )
        text = (
            f"This run leaves behind the withdrawals of clearing {number} of pool {name}, and so "
            f"brings back {missing}.{' The matching relies on that.' if is_used else ''} "
            f"To keep them out, use {setting('after', f'{name}:{number}')}, or name them again."
        )
        people = (
            *missing.candidates,
            *missing.donors,
            *(end for arc in missing.arcs for end in arc),
        )
        notices.append(Notice("left-behind", "decide" if is_used else "look", text, people))
    return with_notices(clearing, notices)


def warn_left_behind(database: Database, pool: Pool) -> None:
    """Warn if a stored pool, taken whole, has people or arcs that stored clearings did without.

    Args:
        database: The database that has the pool.
        pool: The pool, as loaded from it, which is about to be exported or simulated.

    Raises:
        InputError: If an argument has the wrong type.
    """
    for name, number, missing in _left_behind(database, expect(pool, Pool, "pool")):
        warn(
            f"This takes pool {pool.name} whole. It leaves behind the withdrawals of clearing "
            f"{number} of pool {name}, and so brings back {missing}."
        )


def _left_behind(
    database: Database, pool: Pool, lifted: Withdrawals | None = None
) -> Iterator[tuple[str, int, Withdrawals]]:
    """The withdrawals that a stored pool has not had made, each under its latest clearing."""
    from organswap.store import Database

    settled = lifted or Withdrawals()
    history = expect(database, Database, "database").rows(_HISTORY, [pool.name])
    for name, number, without, reinstated, marked in reversed(history):
        standing = Withdrawals.from_dict(json.loads(without or "{}"))
        if name != pool.name:  # people who are in a new sheet are meant to be
            standing = Withdrawals(arcs=standing.arcs)
            marks = entry(json.loads(marked), "marks", tuple[DonorMarks, ...], ())
            standing = renaming(marks, pool, donors_in(standing)).withdrawals(standing)
        if missing := (standing - settled).within(pool) - settled:
            yield name, number, missing
        settled |= standing | missing | Withdrawals.from_dict(json.loads(reinstated or "{}"))
