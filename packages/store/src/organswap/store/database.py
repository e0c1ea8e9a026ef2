"""The database: pools, their clearings and profiles, in one DuckDB file."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.files import check_writable
from organswap.files.errors import setting, warn
from organswap.pool import Clearing, InputError, OrganswapError, Pool, Withdrawals
from organswap.pool.arguments import expect, expect_path, several
from organswap.store import clearings, conversion, pools, profiles, register, selection
from organswap.store.connections import connected
from organswap.store.faults import intact
from organswap.store.names import check_name, expect_name, name_in_use, not_found
from organswap.store.profiles import StoredProfile

if TYPE_CHECKING:
    import polars as pl
    from duckdb import DuckDBPyConnection

Parameters = Sequence[object] | Mapping[str, object]


class Database:
    """One DuckDB file of profiles, pools, clearings and simulations.

    The first write makes the file; until then it reads as empty. Each write is one transaction.
    No connection or lock is held between calls, so there is nothing to close. Any method raises
    ``OrganswapError`` if the file is locked, damaged or foreign, or if a write is refused.

    Args:
        path: The file. By default it is ``ORGANSWAP_DB``, else ``organswap.duckdb``.

    Attributes:
        path: The file.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        chosen = path or os.environ.get("ORGANSWAP_DB") or "organswap.duckdb"
        self.path = _expanded(chosen)
        self._seen: dict[str, pools.Entry] = {}

    @property
    def exists(self) -> bool:
        """Whether the file has been made."""
        return os.path.lexists(self.path)

    def transaction(self) -> AbstractContextManager[DuckDBPyConnection]:
        """Group writes, so that they are kept together or not at all.

        Returns:
            A context that gives a DuckDB connection. Calls made within it join it.
        """
        return connected(self.path, write=True)

    def reading(self) -> AbstractContextManager[DuckDBPyConnection]:
        """Group reads, so that they open the file once and see the same data.

        Returns:
            A context that gives a read-only DuckDB connection. Calls made within it join it.
        """
        return connected(self.path, write=False)

    def query(self, sql: str, parameters: Parameters = ()) -> pl.DataFrame:
        """Answer a query with a polars frame.

        Args:
            sql: DuckDB SQL. It can change the database only within ``transaction``.
            parameters: A value for each ``?``, or a mapping with one for each ``$name``.

        Returns:
            The rows of the answer.

        Raises:
            OrganswapError: DuckDB refuses the query.
        """
        with self.reading() as connection:
            answer = connection.sql(expect(sql, str, "sql"), params=_values(parameters))
            frame: pl.DataFrame = answer.pl()
        return frame

    def rows(self, sql: str, parameters: Parameters = ()) -> list[tuple[Any, ...]]:
        """Answer a query with tuples.

        Args:
            sql: DuckDB SQL. It can change the database only within ``transaction``.
            parameters: A value for each ``?``, or a mapping with one for each ``$name``.

        Returns:
            The rows of the answer.

        Raises:
            OrganswapError: DuckDB refuses the query.
        """
        with self.reading() as connection:
            return connection.execute(expect(sql, str, "sql"), _values(parameters)).fetchall()

    def select_pool(self, sql: str, parameters: Parameters = ()) -> Pool:
        """The people whom a query names, with the arcs among them, for ``save_pool`` or ``clear``.

        A donor brings their own candidate. A candidate brings all their donors, unless the query
        names some of them.

        Args:
            sql: A query that names people in the columns ``candidate``, ``donor``, ``candidate_1``
                and so on, or ``id``. Its column ``pool`` names their one stored pool, and may be
                left out if there is no other.
            parameters: A value for each ``?``, or a mapping with one for each ``$name``.

        Returns:
            That part of the pool, whatever its clearings withdrew. Its ``details["selections"]``
            records the query.

        Raises:
            InputError: The query names nobody, a stranger, or people of several pools, or its
                ``id`` could be of candidates or of donors.
        """
        with self.reading() as connection:
            rows = self.rows(sql, parameters)
            columns = [column[0] for column in connection.description or ()]
            return selection.select_pool(columns, rows, self.pool_names, self.load_pool, sql)

    def convert(self, path: str | os.PathLike[str], *, replace: bool = False) -> Database:
        """Write a copy that DuckDB 1.x can open too, without the space of what was deleted.

        Args:
            path: The new file. This database is left as it is.
            replace: Whether to write over a file that is there.

        Returns:
            The copy, which has the current format and any tables of your own.

        Raises:
            OrganswapError: This database does not exist, or ``path`` is taken.
        """
        conversion.convert(self.path, _expanded(path), replace)
        return Database(path)

    def check_writable(self) -> None:
        """Raise now if a write would be refused, so that no long work is wasted.

        Raises:
            OrganswapError: The file or its folder is read-only, or the file is locked.
        """
        if self.exists:
            with self.transaction():
                pass
        check_writable(self.path, replace=True)

    def check_pool_name(self, name: str, replace: bool = False) -> None:
        """Raise now what ``save_pool`` would raise whatever the pool.

        Args:
            name: The name that the pool is to have.
            replace: Whether a pool of that name may be replaced.

        Raises:
            InputError: The name is not allowed, or is taken.
        """
        check_name("pool", name)
        if not replace and self.has_pool(name):
            raise name_in_use(self.path, "pool", name)
        self.check_writable()

    def has_pool(self, name: str) -> bool:
        """Whether a pool is stored.

        Args:
            name: The pool's name.

        Returns:
            True if a pool has that name.
        """
        return self.exists and name in self.pool_names()

    def pool_names(self) -> list[str]:
        """List the stored pools.

        Returns:
            Their names, oldest first.
        """
        return [name for (name,) in self.rows("SELECT name FROM stored_pools ORDER BY created")]

    def save_pool(self, pool: Pool, name: str | None = None, *, replace: bool = False) -> None:
        """Store a pool.

        Args:
            pool: The pool, with all its attributes and details.
            name: Its name in the database; by default its own.
            replace: Whether to replace a pool of that name, which then loses its clearings. A
                warning lists their withdrawals.

        Raises:
            InputError: The name is not allowed or is taken, an attribute mixes types, or a sheet
                would bring back what the replaced pool's clearings withdrew.
        """
        expect(pool, Pool, "pool")
        name = pool.name if name is None else name
        check_name("pool", name)
        lost = None
        with self.transaction() as connection:
            if (earlier := pools.find(connection, name)) is not None:
                if not replace:
                    raise name_in_use(self.path, "pool", name)
                self._refuse_if_of_register(connection, name)
                lost = clearings.withdrawals(connection, earlier.key)
                self._refuse_if_brought_back(lost, pool, name)
                pools.delete(connection, earlier)
            entry = pools.save(connection, pool, name)
        self._seen[name] = entry
        if lost:
            warn(
                f"Replacing pool {name} deleted its clearings, and the record of their "
                f"withdrawals: {lost}. Name those that still hold when you clear it."
            )

    def load_pool(self, name: str) -> Pool:
        """Load a stored pool.

        Args:
            name: The pool's name.

        Returns:
            The pool, with every attribute and detail as it was stored.

        Raises:
            InputError: There is no such pool, or it is damaged.
        """
        with self.reading() as connection:
            self._seen[name] = entry = self._entry(connection, name)
            with intact(self.path, f"pool {name!r}"):
                return pools.load(connection, entry)

    def load_people(self, name: str) -> Pool:
        """Load a stored pool without its arcs, which is quick at any size.

        Args:
            name: The pool's name.

        Returns:
            A pool with the same people and details, and no arc.

        Raises:
            InputError: There is no such pool, or it is damaged.
        """
        with self.reading() as connection:
            entry = self._entry(connection, name)
            with intact(self.path, f"pool {name!r}"):
                return pools.load_without_arcs(connection, entry)

    def holds_pool(self, name: str, pool: Pool) -> bool:
        """Whether this very pool is stored under a name.

        Args:
            name: The name to look under.
            pool: The pool to compare with.

        Returns:
            True if the stored pool equals it in all but its name.
        """
        expect(pool, Pool, "pool")
        with self.reading():
            return name in self.pool_names() and pools.same(self.load_pool(name), pool)

    def delete_pool(self, name: str) -> None:
        """Remove a pool with its clearings.

        Args:
            name: The pool's name.

        Raises:
            InputError: There is no such pool.
        """
        with self._changing() as connection:
            self._refuse_if_of_register(connection, name)
            pools.delete(connection, self._entry(connection, name))

    def save_clearing(self, pool_name: str, clearing: Clearing) -> int:
        """Store a clearing of a stored pool.

        Args:
            pool_name: The pool's name.
            clearing: The result of clearing that pool.

        Returns:
            The clearing's number within its pool, from 1.

        Raises:
            InputError: There is no such pool, or the clearing names people who are not in it.
            OrganswapError: The pool was replaced after this object loaded it.
        """
        expect(clearing, Clearing, "clearing")
        with self._changing() as connection:
            entry = self._entry(connection, pool_name)
            if self._seen.get(pool_name, entry) != entry:
                raise OrganswapError(
                    f"{self.path}: pool {pool_name!r} was replaced after it was loaded, "
                    "so this clearing does not belong to it"
                )
            people = clearing.pool_cleared(self.load_people(pool_name))
            return clearings.save(connection, entry.key, people, clearing)

    def clearing_numbers(self, pool_name: str) -> list[int]:
        """List a pool's clearings.

        Args:
            pool_name: The pool's name.

        Returns:
            Their numbers, oldest first.

        Raises:
            InputError: There is no such pool.
        """
        with self.reading() as connection:
            return clearings.numbers(connection, self._entry(connection, pool_name).key)

    def load_clearing(self, pool_name: str, number: int | None = None) -> Clearing:
        """Load a stored clearing.

        Args:
            pool_name: The pool's name.
            number: The clearing's number; by default the pool's latest.

        Returns:
            The clearing, with its settings, withdrawals and details.

        Raises:
            InputError: There is no such pool or clearing, or it is damaged.
        """
        with self.reading() as connection:
            key, number = self._clearing(connection, pool_name, number)
            with intact(self.path, f"clearing {number} of pool {pool_name!r}"):
                return clearings.load(connection, key, number)

    def delete_clearing(self, pool_name: str, number: int) -> None:
        """Remove one clearing of a pool.

        Args:
            pool_name: The pool's name.
            number: The clearing's number.

        Raises:
            InputError: There is no such pool or clearing.
        """
        with self._changing() as connection:
            if number == 1:
                self._refuse_if_of_register(connection, pool_name)
            clearings.delete(connection, *self._clearing(connection, pool_name, number))

    def profile_fingerprints(self) -> dict[str, str]:
        """List the stored profiles.

        Returns:
            The SHA-256 of each one's distributions, by name.
        """
        return dict(self.rows("SELECT name, fingerprint FROM profiles ORDER BY name"))

    def save_profile(self, profile: StoredProfile, *, replace: bool = False) -> None:
        """Store a profile. ``organswap.ingest`` makes one from agency files, and calls this.

        Args:
            profile: The profile, as the rows of its tables.
            replace: Whether to replace a profile of the same name.

        Raises:
            InputError: Its name is not allowed, or is taken.
        """
        check_name("profile", expect(profile, StoredProfile, "profile").name)
        with self.transaction() as connection:
            if profile.name in self.profile_fingerprints():
                if not replace:
                    raise name_in_use(self.path, "profile", profile.name)
                profiles.delete(connection, profile.name)
            profiles.save(connection, profile)

    def load_profile(self, name: str) -> StoredProfile | None:
        """Load a stored profile's rows. To draw from it, use ``organswap.generator.load_profile``.

        Args:
            name: The profile's name.

        Returns:
            The rows of its tables, or ``None`` if no profile has that name.
        """
        expect_name("profile", name)
        with self.reading() as connection:
            return profiles.load(connection, name)

    def delete_profile(self, name: str) -> None:
        """Remove a profile. Pools drawn from it keep their data and their sources.

        Args:
            name: The profile's name.

        Raises:
            InputError: There is no such profile.
        """
        expect_name("profile", name)
        with self._changing() as connection:
            if name not in (known := self.profile_fingerprints()):
                raise not_found(self.path, "profile", name, known)
            profiles.delete(connection, name)

    def _changing(self) -> AbstractContextManager[DuckDBPyConnection]:
        """A transaction for changing what is stored. With no file, there is nothing to find."""
        return connected(self.path, write=self.exists)

    def _refuse_if_brought_back(self, lost: Withdrawals, pool: Pool, name: str) -> None:
        """Refuse a new sheet that would bring back whoever or whatever its clearings left out."""
        sheet = pool.origin.sheet
        if sheet is None:
            return
        # A donor who has no id of their own may now go by any.
        unsure = Withdrawals((), lost.donors, lost.arcs) if sheet.unnamed_donors else Withdrawals()
        if back := lost.within(pool) | unsure:
            raise InputError(
                f"replacing pool {name!r} would delete its clearings, and so bring back {back}. "
                f"Import the sheet under another name, and clear it with {setting('after', name)}; "
                "or delete the pool first",
                self.path,
            )

    def _refuse_if_of_register(self, connection: DuckDBPyConnection, name: str) -> None:
        if (run := register.run_of_pool(connection, str(name))) is not None:
            cause = f"pool {name!r} is the record of the register's run {run}, and stays as it is"
            raise InputError(cause, self.path)

    def _entry(self, connection: DuckDBPyConnection, name: str) -> pools.Entry:
        expect_name("pool", name)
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
            cause = f"pool {pool_name!r} has no clearing {number!r}; its latest is {known[-1]}"
            raise InputError(cause, self.path)
        return key, known[-1] if number is None else int(number)

    def __repr__(self) -> str:
        return f"Database({str(self.path)!r})"


def _expanded(path: str | os.PathLike[str]) -> Path:
    expect_path(path)
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises on ~nobody)


def _values(parameters: Parameters) -> list[object] | dict[str, object]:
    return dict(parameters) if isinstance(parameters, Mapping) else several(parameters)
