"""New database files, empty or copied. Each appears whole or not at all."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.files import new_file
from organswap.pool import OrganswapError
from organswap.store import schema
from organswap.store.logs import log_path, room_for_log

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_empty: bytes | None = None
"""The first empty database that this process made. Further ones are copies, which is quicker."""


def create(path: Path) -> None:
    """Make an empty database, unless another process has just done so."""
    global _empty
    try:
        with new_file(path) as draft:
            if _empty is None:
                with drafted(draft) as connection:
                    connection.begin()
                    schema.create(connection)
                    connection.commit()
                _empty = draft.read_bytes()
            else:
                draft.write_bytes(_empty)
    except OrganswapError:
        if not os.path.lexists(path):
            raise


@contextmanager
def drafted(draft: Path) -> Iterator[DuckDBPyConnection]:
    """A connection to a new file that DuckDB 1.x can open, and that needs no log afterwards."""
    import duckdb

    draft.unlink()  # DuckDB refuses a file of no length
    settings = {**schema.OFFLINE, "storage_compatibility_version": schema.STORAGE_VERSION}
    with room_for_log(draft):
        try:
            with closing(duckdb.connect(draft.absolute(), config=settings)) as connection:
                yield connection
                connection.checkpoint()
        finally:
            log_path(draft).unlink(missing_ok=True)
