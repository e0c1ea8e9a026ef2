"""Removing one person's details from stored pools."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from organswap.store.people import COLUMNS

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OF_POOLS = (
    "pool_key IN (SELECT pool_key FROM stored_pools WHERE list_contains(?::VARCHAR[], name))"
)


def erase(
    connection: DuckDBPyConnection,
    pools: Sequence[str],
    role: str,
    person: str,
    kept: Sequence[str],
) -> None:
    """Blank someone's attributes in some pools, and drop the notices that are about them."""
    names = list(pools)
    blanks = ", ".join(f"{column} = NULL" for column in COLUMNS[role] if column not in kept)
    connection.execute(
        f"UPDATE stored_{role}s SET {blanks} WHERE id = ? AND {_OF_POOLS}", [person, names]
    )
    connection.execute(
        "DELETE FROM stored_attributes WHERE role = ? AND NOT list_contains(?, attribute) "
        f"AND (pool_key, person_row) IN "
        f"(SELECT (pool_key, {role}_row) FROM stored_{role}s WHERE id = ? AND {_OF_POOLS})",
        [role, list(kept), person, names],
    )
    for table in ("stored_pools", "stored_clearings"):
        query = f"SELECT rowid, details FROM {table} WHERE {_OF_POOLS}"
        for row, text in connection.execute(query, [names]).fetchall():
            details = json.loads(text)
            if (left := _without_notices(details, person)) != details:
                query = f"UPDATE {table} SET details = ? WHERE rowid = ?"
                connection.execute(query, [json.dumps(left), row])


def other_pools_with(
    connection: DuckDBPyConnection, pools: Sequence[str], role: str, person: str
) -> list[str]:
    """The names of the pools from files, apart from some, that have someone of this id."""
    query = (
        f"SELECT pool FROM {role}s JOIN pools USING (pool) "
        "WHERE id = ? AND file IS NOT NULL AND NOT list_contains(?::VARCHAR[], pool) ORDER BY pool"
    )
    return [name for (name,) in connection.execute(query, [person, list(pools)]).fetchall()]


def _without_notices(value: Any, person: str) -> Any:
    """Details less each notice about someone, whether it is held as a record or as its text."""
    if isinstance(value, list):
        return [_without_notices(each, person) for each in value if not _is_about(each, person)]
    if not isinstance(value, dict):
        return value
    left = {name: _without_notices(each, person) for name, each in value.items()}
    gone = {each["text"] for each in value.get("notice_records", ()) if _is_about(each, person)}
    if gone:
        left["notices"] = [text for text in value["notices"] if text not in gone]
    return left


def _is_about(entry: Any, person: str) -> bool:
    return isinstance(entry, dict) and "text" in entry and person in entry.get("people", ())
