"""DuckDB's errors about the file, in words that a user can act on."""

from __future__ import annotations

import errno
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from organswap.files.errors import quoted, setting
from organswap.pool import InputError, OrganswapError

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FORBIDDEN = (errno.EACCES, errno.EROFS, errno.EPERM)
_CTRL_C = re.compile(r"^Query interrupted$|(^|: )KeyboardInterrupt\b")
"""How DuckDB passes on Ctrl-C: in a query, and while it calls back into Python."""
_FOREIGN = f"this is not a DuckDB database; choose another file with {setting('database')}"
_DAMAGED = "the database is cut off or damaged; restore it from a copy"
_UNREADABLE = {
    "not a valid DuckDB database file": _FOREIGN,
    "Cannot launch in-memory database": _FOREIGN,  # DuckDB took it for CSV or Parquet
    "sqlite_scanner": _FOREIGN,
    "Could not read enough bytes": _DAMAGED,
    "Corrupt database file": _DAMAGED,
    "version number": (
        "a newer DuckDB wrote this database; upgrade DuckDB to open it, or to make a copy for "
        "older versions with `organswap convert`"
    ),
}


def is_lock(error: Exception) -> bool:
    """Whether another process has the file open. The second wording is that on Windows."""
    return "Could not set lock" in str(error) or "File is already open in" in str(error)


@contextmanager
def plain_errors(path: Path) -> Iterator[None]:
    """Raise an ``OrganswapError`` for whatever DuckDB cannot do."""
    import duckdb

    try:
        yield
    except (duckdb.Error, RuntimeError) as error:
        if _CTRL_C.search(str(error)):
            raise KeyboardInterrupt from None
        if not isinstance(error, duckdb.Error):
            raise
        raise OrganswapError(f"{path}: {_cause(error)}") from error
    except UnicodeEncodeError as error:
        raise InputError(f"the text {error.object[:60]!a} is not valid Unicode", path) from None


@contextmanager
def intact(path: Path, what: str) -> Iterator[None]:
    """Around loading something stored, which SQL may have changed into what cannot be loaded."""
    try:
        yield
    except (ValueError, LookupError, TypeError) as error:
        cause = f"{what} is damaged ({quoted(error, 100)}); delete it, or restore a copy"
        raise InputError(cause, path) from error


def _cause(error: Exception) -> str:
    import duckdb

    text = str(error)
    if is_lock(error):
        holder = re.search(r"PID (\d+)", text)
        process = f"another process (PID {holder[1]})" if holder else "another process"
        return f"{process} is using the database; close it or let it finish, then try again"
    is_shared = isinstance(error, duckdb.ConnectionException) and "different configuration" in text
    if is_shared or "Unique file handle conflict" in text:
        return "this program has another connection to the database; close it, then try again"
    for code in (*_FULL, *_FORBIDDEN):
        if os.strerror(code) in text:
            fault = "there is no room to write" if code in _FULL else "access is refused to"
            return f"{fault} the database ({os.strerror(code)}); earlier work is unharmed"
    for sign, cause in _UNREADABLE.items():
        if sign in text:
            return cause
    return text.partition("\n")[0]
