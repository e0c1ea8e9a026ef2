"""The tables and views of a new database, and the way from an older format to this one."""

from __future__ import annotations

import re
from importlib.resources import files
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SCRIPTS = ("format", "profiles", "pools", "clearings", "simulations")
"""The files in ``sql``, in the order in which they run."""

MIGRATIONS: tuple[str, ...] = ()
"""SQL that leads from format 1 to 2, from 2 to 3, and so on."""

_DEFINITION = re.compile(r"((?:^--.*\n)*)^CREATE (TABLE|VIEW) (\w+)((?s:.*?));[ ]*$", re.MULTILINE)
_COLUMN = {
    "TABLE": re.compile(r'^ +"?(\w+)"? .*? -- (.+)$', re.MULTILINE),
    "VIEW": re.compile(r'(\w+)"?,? +-- (.+)$', re.MULTILINE),
}


def current_format() -> int:
    """The format that this version of organswap writes."""
    return 1 + len(MIGRATIONS)


def stored_format(connection: DuckDBPyConnection) -> int | None:
    """The format of a database, or ``None`` if it is not one of ours."""
    import duckdb

    try:
        ((version,),) = connection.execute("SELECT max(version) FROM organswap_format").fetchall()
    except duckdb.CatalogException:
        return None
    return None if version is None else int(version)


def create(connection: DuckDBPyConnection) -> None:
    """Make all tables and views. The scripts' comments become DuckDB comments."""
    for name in SCRIPTS:
        script = (files(__package__) / "sql" / f"{name}.sql").read_text(encoding="utf-8")
        connection.execute(script + _comments(script))
    connection.execute(f"INSERT INTO organswap_format VALUES ({current_format()})")


def migrate(connection: DuckDBPyConnection, version: int) -> None:
    """Bring a database from an older format to the current one."""
    for script in MIGRATIONS[version - 1 :]:
        connection.execute(script)
    connection.execute(f"UPDATE organswap_format SET version = {current_format()}")


def _comments(script: str) -> str:
    comments = []
    for above, kind, name, body in _DEFINITION.findall(script):
        comments.append((f"{kind} {name}", " ".join(above.replace("--", "").split())))
        for column, text in _COLUMN[kind].findall(body):
            comments.append((f'COLUMN {name}."{column}"', text))
    return "".join(f"\nCOMMENT ON {what} IS $text${text}$text$;" for what, text in comments)
