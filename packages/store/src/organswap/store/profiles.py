"""Profiles in their tables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from organswap.store.tables import insert

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TABLES = ("distributions", "sources", "body_measures")


@dataclass(frozen=True, repr=False)
class StoredProfile:
    """A profile as rows of the tables of the same names, each less its ``profile`` column."""

    name: str
    base: str | None
    fingerprint: str
    distributions: Sequence[tuple[Any, ...]]
    sources: Sequence[tuple[Any, ...]]
    body_measures: Sequence[tuple[Any, ...]]


def save(connection: DuckDBPyConnection, profile: StoredProfile) -> None:
    """Store a profile under a name that is free."""
    connection.execute(
        "INSERT INTO profiles VALUES (?, ?, ?)", [profile.name, profile.base, profile.fingerprint]
    )
    for table in _TABLES:
        if rows := getattr(profile, table):
            names = connection.table(table).columns[1:]
            columns = dict(zip(names, zip(*rows, strict=True), strict=True))
            insert(connection, table, columns, profile=profile.name)


def load(connection: DuckDBPyConnection, name: str) -> StoredProfile | None:
    """The profile of that name, if there is one, with its rows in the order written."""
    head = connection.execute("SELECT * FROM profiles WHERE name = ?", [name]).fetchone()
    if head is None:
        return None
    query = "SELECT * EXCLUDE (profile) FROM {} WHERE profile = ? ORDER BY rowid"
    tables = (connection.execute(query.format(table), [name]).fetchall() for table in _TABLES)
    return StoredProfile(*head, *tables)


def delete(connection: DuckDBPyConnection, name: str) -> None:
    """Remove a profile. Pools drawn from it keep their own record of its sources."""
    connection.execute("DELETE FROM profiles WHERE name = ?", [name])
    for table in _TABLES:
        connection.execute(f"DELETE FROM {table} WHERE profile = ?", [name])
