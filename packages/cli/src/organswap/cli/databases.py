"""The database as commands write it: always with the bundled profiles in it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from organswap.store import Database


@contextmanager
def writing(path: Path | None) -> Iterator[Database]:
    """The database, within one transaction."""
    from organswap.ingest.catalogue import store_bundled_profiles
    from organswap.store import Database

    database = Database(path)
    with database.transaction():
        store_bundled_profiles(database)
        yield database


def prepared(path: Path | None) -> Database:
    """The database, made now if it does not exist."""
    with writing(path) as database:
        return database


def stocked(path: Path | None) -> Database:
    """The database for reading. It is written only if it lacks the profiles, and can be."""
    from organswap.pool import OrganswapError
    from organswap.store import Database

    database = Database(path)
    if not database.exists:
        return prepared(path)
    if not database.profile_fingerprints():
        with suppress(OrganswapError):
            prepared(path)
    return database
