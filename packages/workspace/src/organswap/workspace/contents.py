"""Listing, deleting and copying what the database holds."""

from __future__ import annotations

from typing import TYPE_CHECKING

from organswap.files.errors import InputError
from organswap.workspace.base import Operations, PathName

if TYPE_CHECKING:
    from pathlib import Path

    import polars as pl


class Contents(Operations):
    """The operations on whatever is stored."""

    def contents(self, *kinds: str) -> dict[str, pl.DataFrame]:
        """List what is stored.

        Args:
            *kinds: Any of ``pools``, ``clearings``, ``simulations``, ``sweeps`` and ``profiles``.
                By default all of them.

        Returns:
            A table for each kind. Times are in UTC.

        Raises:
            InputError: A kind is none of those.
        """
        from organswap.store.listings import LISTINGS

        for kind in kinds:
            if kind not in LISTINGS:
                raise InputError(f"unknown kind {kind!r}; choose from {', '.join(LISTINGS)}")
        with self.database.reading():
            return {kind: LISTINGS[kind](self.database) for kind in kinds or LISTINGS}

    def delete(self, name: str, *, kind: str | None = None, clearing: int | None = None) -> str:
        """Delete a pool, a clearing, a simulation, a sweep or a profile.

        A pool's clearings go with it, and so do a sweep's runs. Pools drawn from a profile stay.

        Args:
            name: Its name, or for a clearing its pool's.
            kind: ``pool``, ``simulation``, ``sweep`` or ``profile``. It is needed only if things
                of two kinds share the name.
            clearing: The number of the one clearing to delete.

        Returns:
            The kind of thing that was deleted.

        Raises:
            InputError: Nothing has that name, or it is that of a bundled profile.
        """
        from organswap.ingest.catalogue import is_bundled
        from organswap.store.listings import KINDS, kind_of

        if kind is not None and kind not in KINDS:
            raise InputError(f"unknown kind {kind!r}; choose from {', '.join(KINDS)}")
        if clearing is not None:
            if kind not in (None, "pool"):
                raise InputError(f"a clearing belongs to a pool, not to a {kind}")
            self.database.delete_clearing(name, clearing)
            return "clearing"
        kind = kind or kind_of(self.database, name)
        if kind == "profile" and is_bundled(name, self.database):
            raise InputError(f"the profile {name!r} comes with organswap, and cannot be deleted")
        KINDS[kind].delete(self.database, name)
        return kind

    def convert(self, file: PathName, *, replace: bool = False) -> Path:
        """Copy the database to a file that DuckDB 1.x can open too.

        Args:
            file: The copy. The database itself stays as it is.
            replace: Whether to write over a file that is there.

        Returns:
            The copy's path.

        Raises:
            OrganswapError: The database does not exist, or ``file`` is taken.
        """
        return self.database.convert(file, replace=replace).path
