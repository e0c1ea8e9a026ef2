"""A copy of a database that DuckDB 1.x can open, since a file keeps its storage version."""

from __future__ import annotations

import os
from pathlib import Path

from organswap.files import new_file
from organswap.files.errors import setting
from organswap.pool import InputError, OrganswapError
from organswap.store import migrations, new_files, schema
from organswap.store.connections import unmigrated
from organswap.store.faults import plain_errors
from organswap.store.logs import log_path, room_for_log
from organswap.store.tables import identifier, literal


def convert(source: Path, target: Path, replace: bool) -> None:
    """Write ``target``, in the current format, with all that ``source`` holds."""
    if not source.exists():
        raise InputError(
            f"this database does not exist; name it with {setting('database')}", source
        )
    if target.exists() and target.samefile(source):
        raise InputError("this is the database itself; give the copy another name", target)
    if (log := log_path(target)).exists():  # DuckDB would replay it into the copy
        raise InputError(f"{log} is the log of a database of this name; choose another name")
    with (
        unmigrated(source) as version,
        new_file(target, replace) as draft,
        plain_errors(target),
        new_files.drafted(draft) as connection,
    ):
        draft.chmod(source.stat().st_mode & 0o777 | 0o600)  # a file of patients may be private
        ((copy,),) = connection.execute("SELECT current_database()").fetchall()
        connection.execute(
            f"ATTACH {literal(str(source.absolute()))} AS source (READ_ONLY); "
            f"COPY FROM DATABASE source TO {identifier(copy)}; DETACH source"
        )
        connection.begin()
        migrations.migrate(connection, version)
        connection.commit()


def rewrite(path: Path) -> None:
    """Replace a database with a fresh copy, as DuckDB leaves deleted text in its free blocks."""
    import duckdb

    with unmigrated(path), plain_errors(path), duckdb.connect(config={**schema.OFFLINE}) as both:
        # While it is attached, no other process can write what the copy would lack.
        both.execute(f"ATTACH {literal(str(path.absolute()))} AS source (READ_ONLY)")
        if log_path(path).exists():
            raise OrganswapError(f"{path}: another write was cut short; try again")
        with new_file(path, replace=True) as draft, room_for_log(draft):
            draft.unlink()  # DuckDB refuses a file of no length
            version = literal(schema.STORAGE_VERSION)
            both.execute(f"ATTACH {literal(str(draft))} AS fresh (STORAGE_VERSION {version})")
            draft.chmod(0o600)
            both.execute("COPY FROM DATABASE source TO fresh; CHECKPOINT fresh; DETACH fresh")
            if os.name == "nt":  # Windows does not replace a file that is open
                both.execute("DETACH source")
