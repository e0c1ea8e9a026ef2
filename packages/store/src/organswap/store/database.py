"""The database: pools, their clearings and profiles, in one DuckDB file."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.files import check_writable
from organswap.pool import Clearing, InputError, OrganswapError, Pool
from organswap.store import clearings, pools, profiles
from organswap.store.connections import connected
from organswap.store.faults import intact
from organswap.store.names import check_name, name_in_use, not_found
from organswap.store.profiles import StoredProfile

if TYPE_CHECKING:
    import polars as pl
    from duckdb import DuckDBPyConnection


class Database:
    """The file at ``path``, else at ``ORGANSWAP_DB``, else ``organswap.duckdb``.

    The first write makes the file; until then it reads as empty. Each write is one transaction.
    No connection or lock is held between calls, so there is nothing to close.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        chosen = path or os.environ.get("ORGANSWAP_DB") or "organswap.duckdb"
        self.path = Path(os.path.expanduser(chosen))  # noqa: PTH111 (Path's raises on ~nobody)
        self._seen: dict[str, pools.Entry] = {}

    @property
    def exists(self) -> bool:
        """Whether the file has been made."""
        return os.path.lexists(self.path)

    def transaction(self) -> AbstractContextManager[DuckDBPyConnection]:
        """A connection whose changes are kept together or not at all. Other calls join it."""
        return connected(self.path, write=True)

    def reading(self) -> AbstractContextManager[DuckDBPyConnection]:
        """A connection for reading. Other calls join it, and see the same data."""
        return connected(self.path, write=False)

    def query(self, sql: str, parameters: Sequence[object] = ()) -> pl.DataFrame:
        """The answer to a query as a polars frame. Each ``?`` takes one of ``parameters``."""
        with self.reading() as connection:
            frame: pl.DataFrame = connection.sql(sql, params=list(parameters)).pl()
        return frame

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        """The answer to a query as tuples."""
        with self.reading() as connection:
            return connection.execute(sql, list(parameters)).fetchall()

    def check_writable(self) -> None:
        """Raise now if a write would be refused, so that no long work is wasted."""
        if self.exists:
            with self.transaction():
                pass
        check_writable(self.path, replace=True)

    def check_pool_name(self, name: str, replace: bool = False) -> None:
        """Raise now what ``save_pool`` would raise whatever the pool."""
        check_name("pool", name)
        if not replace and self.has_pool(name):
            raise name_in_use(self.path, "pool", name)
        self.check_writable()

    def has_pool(self, name: str) -> bool:
        """Whether a pool has that name."""
        return self.exists and name in self.pool_names()

    def pool_names(self) -> list[str]:
        """The names of the pools, oldest first."""
        return [name for (name,) in self.rows("SELECT name FROM stored_pools ORDER BY created")]

    def save_pool(self, pool: Pool, name: str | None = None, *, replace: bool = False) -> None:
        """Store a pool, by default under its own name. A replaced pool loses its clearings."""
        name = pool.name if name is None else name
        check_name("pool", name)
        with self.transaction() as connection:
            if (earlier := pools.find(connection, name)) is not None:
                if not replace:
                    raise name_in_use(self.path, "pool", name)
                pools.delete(connection, earlier)
            entry = pools.save(connection, pool, name)
        self._seen[name] = entry

    def load_pool(self, name: str) -> Pool:
        """A stored pool, with all its attributes and details."""
        with self.reading() as connection:
            self._seen[name] = self._entry(connection, name)
            with intact(self.path, f"pool {name!r}"):
                return pools.load(connection, self._seen[name])

    def holds_pool(self, name: str, pool: Pool) -> bool:
        """Whether this very pool is stored under that name."""
        with self.reading():
            return name in self.pool_names() and pools.same(self.load_pool(name), pool)

    def delete_pool(self, name: str) -> None:
        """Remove a pool with its clearings."""
        with self._changing() as connection:
            pools.delete(connection, self._entry(connection, name))

    def save_clearing(self, pool_name: str, clearing: Clearing) -> int:
        """Store a clearing of a stored pool, and return its number within that pool."""
        with self._changing() as connection:
            entry = self._entry(connection, pool_name)
            if self._seen.get(pool_name, entry) != entry:
                raise OrganswapError(
                    f"{self.path}: pool {pool_name!r} was replaced after it was loaded, "
                    "so this clearing does not belong to it"
                )
            with intact(self.path, f"pool {pool_name!r}"):
                people = pools.load_without_arcs(connection, entry)
            return clearings.save(connection, entry.key, people, clearing)

    def clearing_numbers(self, pool_name: str) -> list[int]:
        """The numbers of a pool's clearings, oldest first."""
        with self.reading() as connection:
            return clearings.numbers(connection, self._entry(connection, pool_name).key)

    def load_clearing(self, pool_name: str, number: int | None = None) -> Clearing:
        """A stored clearing, by default the pool's latest."""
        with self.reading() as connection:
            key, number = self._clearing(connection, pool_name, number)
            with intact(self.path, f"clearing {number} of pool {pool_name!r}"):
                return clearings.load(connection, key, number)

    def delete_clearing(self, pool_name: str, number: int) -> None:
        """Remove one clearing of a pool."""
        with self._changing() as connection:
            clearings.delete(connection, *self._clearing(connection, pool_name, number))

    def profile_fingerprints(self) -> dict[str, str]:
        """The name and fingerprint of each stored profile."""
        return dict(self.rows("SELECT name, fingerprint FROM profiles ORDER BY name"))

    def save_profile(self, profile: StoredProfile, *, replace: bool = False) -> None:
        """Store a profile."""
        check_name("profile", profile.name)
        with self.transaction() as connection:
            if profile.name in self.profile_fingerprints():
                if not replace:
                    raise name_in_use(self.path, "profile", profile.name)
                profiles.delete(connection, profile.name)
            profiles.save(connection, profile)

    def load_profile(self, name: str) -> StoredProfile | None:
        """The stored profile of that name, if there is one."""
        with self.reading() as connection:
            return profiles.load(connection, name)

    def delete_profile(self, name: str) -> None:
        """Remove a profile. Pools drawn from it keep their data and their sources."""
        with self._changing() as connection:
            if name not in (known := self.profile_fingerprints()):
                raise not_found(self.path, "profile", name, known)
            profiles.delete(connection, name)

    def _changing(self) -> AbstractContextManager[DuckDBPyConnection]:
        """A transaction for changing what is stored. With no file, there is nothing to find."""
        return connected(self.path, write=self.exists)

    def _entry(self, connection: DuckDBPyConnection, name: str) -> pools.Entry:
        entry = pools.find(connection, name) if name.isprintable() else None
        if entry is None:
            raise not_found(self.path, "pool", name, self.pool_names())
        return entry

    def _clearing(
        self, connection: DuckDBPyConnection, pool_name: str, number: int | None
    ) -> tuple[int, int]:
        key = self._entry(connection, pool_name).key
        known = clearings.numbers(connection, key)
        if not known:
            cause = f"pool {pool_name!r} has no clearing yet; make one with `organswap clear`"
            raise InputError(cause, self.path)
        if number is not None and number not in known:
            cause = f"pool {pool_name!r} has no clearing {number}; its latest is {known[-1]}"
            raise InputError(cause, self.path)
        return key, known[-1] if number is None else number

    def __repr__(self) -> str:
        return f"Database({str(self.path)!r})"
