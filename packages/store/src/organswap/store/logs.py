"""Where DuckDB keeps a database's write-ahead log.

DuckDB takes a ``?`` in a path for the start of a URL's query, and puts ``.wal`` before it. So it
keeps the log of ``why?/a.duckdb`` in a folder ``why.wal?``, which it does not make.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from organswap.files.errors import OrganswapError

_LONG_PATH = "\\\\?\\"
"""Windows' prefix of a long path, which DuckDB does not take for a query."""


def log_path(database: Path, ending: str = ".wal") -> Path:
    """The file in which DuckDB logs the changes to a database."""
    real = os.path.realpath(database)  # DuckDB follows links
    if real.startswith(_LONG_PATH):
        return Path(real + ending)
    before, mark, after = real.partition("?")
    return Path(f"{before}{ending}{mark}{after}")


@contextmanager
def room_for_log(database: Path) -> Iterator[None]:
    """Around a write: have the log's folder, if it is not the database's own, for just that long.

    If the process is killed, the folder stays with its log, where any DuckDB client finds it.
    """
    folder = log_path(database).parent
    own = Path(os.path.realpath(database)).parent
    if folder == own or not own.is_dir():
        yield
        return
    try:
        with _placeholder(folder, database):
            yield
    finally:
        with suppress(OSError):  # it holds a log, or another writer's placeholder
            while not own.is_relative_to(folder):
                folder.rmdir()
                folder = folder.parent


def _placeholder(folder: Path, database: Path) -> IO[bytes]:
    """A file in the folder, which keeps other writers from removing it as they finish."""
    while True:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with suppress(FileNotFoundError):  # another writer has just removed the folder
                return tempfile.NamedTemporaryFile(dir=folder, prefix=".organswap-")
        except OSError as error:
            raise OrganswapError(
                f"{database}: because of the ? in its path, DuckDB needs the folder {folder}, "
                f"which cannot be made ({error.strerror}); take the ? out of the folder's name"
            ) from None
