"""The WHO's HLA tables in their table. One release is enough, as a pool keeps what it needs."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from organswap.rules.hla.table import Allele
from organswap.rules.hla.who import HlaTables
from organswap.store.tables import insert

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_FIELDS = ("antigens", "counted_as", "resembles", "since_2026")


def save(connection: DuckDBPyConnection, tables: HlaTables) -> None:
    """Store a release in place of any other."""
    connection.execute("DELETE FROM hla_alleles")
    columns = {"allele": list(tables.alleles)}
    for name in _FIELDS:
        columns[name] = [" ".join(getattr(facts, name)) for facts in tables.alleles.values()]
    insert(connection, "hla_alleles", columns, release=tables.release)


def load(connection: DuckDBPyConnection) -> HlaTables | None:
    """The stored release, if there is one."""
    query = f"SELECT release, allele, {', '.join(_FIELDS)} FROM hla_alleles"
    rows = connection.execute(query).fetchall()
    if not rows:
        return None
    return HlaTables(rows[0][0], {row[1]: _allele(row[2:]) for row in rows})


@cache
def _allele(fields: tuple[str, ...]) -> Allele:
    """One object for the many alleles that are alike."""
    named = zip(_FIELDS, fields, strict=True)
    return Allele(**{name: tuple(text.split()) for name, text in named})
