"""What every subject's operations share: the database, and the ways to write to it.

The operations import what they need as they are called, so that a command starts quickly, and
clearing a file loads no DuckDB.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.pool import OrganswapError

if TYPE_CHECKING:
    from organswap.store import Database

PathName = str | os.PathLike[str]


class Operations:
    """The base of each subject's operations."""

    def __init__(self, path: PathName | None = None) -> None:
        """
        Args:
            path: The database. By default it is ``ORGANSWAP_DB``, else ``organswap.duckdb``.
        """
        self._path = path

    @cached_property
    def database(self) -> Database:
        """The ``Database``, for the functions that take one."""
        from organswap.store import Database

        return Database(self._path)

    @property
    def path(self) -> Path:
        """The database's file, which need not exist yet."""
        return self.database.path

    @contextmanager
    def _writing(self) -> Iterator[Database]:
        """The database within one transaction, with the bundled profiles in it for SQL to see."""
        from organswap.ingest.catalogue import store_bundled_profiles

        with self.database.transaction():
            store_bundled_profiles(self.database)
            yield self.database

    def _prepared(self) -> Database:
        """The database, made now if it does not exist."""
        with self._writing() as database:
            return database

    def _stocked(self) -> Database:
        """The database for reading. It is written only if it lacks the profiles, and can be."""
        if not self.database.exists:
            return self._prepared()
        if not self.database.profile_fingerprints():
            with suppress(OrganswapError):
                self._prepared()
        return self.database

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"
