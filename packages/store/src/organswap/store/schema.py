"""The tables and views of the current format, read from the scripts in ``sql``.

Every DuckDB from 1.0 on must be able to open them. So no table has a key or an index, which 1.0
cannot read as later versions write them, and views use only functions that 1.0 has.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

FORMAT = 3
"""The format that this version of organswap writes."""
STORAGE_VERSION = "v1.0.0"
"""The oldest DuckDB that can open a new file. A file keeps the version that it was made with."""
OFFLINE: Mapping[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
"""The settings of every connection: DuckDB fetches and loads no extension."""
SCRIPTS = (
    "format",
    "profiles",
    "hla",
    "pools",
    "graphs",
    "clearings",
    "simulations",
    "simulation_views",
    "register",
)
"""The files in ``sql``, in the order in which they run."""

_DEFINITION = re.compile(r"((?:^--.*\n)*)^CREATE (TABLE|VIEW) (\w+)((?s:.*?));[ ]*$", re.MULTILINE)
_COLUMN = {
    "TABLE": re.compile(r'^ +"?(\w+)"? .*? -- (.+)$', re.MULTILINE),
    "VIEW": re.compile(r'(\w+)"?,? +-- (.+)$', re.MULTILINE),
}
_ALL_BUT = re.compile(r"^SELECT \* EXCLUDE \((.*?)\) FROM (\w+)", re.MULTILINE)


@dataclass(frozen=True)
class Definition:
    """A table or a view, with the comments that its script has on it and on each column."""

    kind: str
    name: str
    body: str
    comment: str
    columns: Mapping[str, str]

    def create(self, connection: DuckDBPyConnection) -> None:
        """Make it, with its comments."""
        comments = {f"{self.kind} {self.name}": self.comment} | {
            f'COLUMN {self.name}."{column}"': text for column, text in self.columns.items()
        }
        connection.execute(
            f"CREATE {self.kind} {self.name}{self.body};"
            + "".join(f"COMMENT ON {on} IS $text${text}$text$;" for on, text in comments.items())
        )


@cache
def definitions() -> Mapping[str, Definition]:
    """Every table and view by name. A view of ``* EXCLUDE`` takes its source's comments."""
    found: dict[str, Definition] = {}
    for script in SCRIPTS:
        text = (files(__package__) / "sql" / f"{script}.sql").read_text(encoding="utf-8")
        for above, kind, name, body in _DEFINITION.findall(text):
            columns = dict(_COLUMN[kind].findall(body))
            if star := _ALL_BUT.search(body):
                excluded, source = star[1].split(", "), found[star[2]].columns
                columns = {column: source[column] for column in source if column not in excluded}
            comment = " ".join(above.replace("--", "").split())
            found[name] = Definition(kind, name, body, comment, columns)
    return found


def stored_format(connection: DuckDBPyConnection) -> int | None:
    """The format of a database, or ``None`` if it is not one of ours."""
    import duckdb

    try:
        ((version,),) = connection.execute("SELECT max(version) FROM organswap_format").fetchall()
    except duckdb.CatalogException:
        return None
    return None if version is None else int(version)


def create(connection: DuckDBPyConnection) -> None:
    """Make all tables and views."""
    for definition in definitions().values():
        definition.create(connection)
    connection.execute(f"INSERT INTO organswap_format VALUES ({FORMAT})")
