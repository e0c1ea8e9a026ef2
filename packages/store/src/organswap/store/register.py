"""The register in its tables. ``organswap.register`` gives the rows their meaning."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


class EventRow(NamedTuple):
    """A row of ``stored_register_events``, and the event that has corrected it."""

    event: int
    place: int
    kind: str
    happened_on: date
    recorded_at: datetime
    recorded_by: str
    reason: str
    candidate: str | None
    donor: str | None
    exchange: int | None
    corrects: int | None
    request: str | None
    fact: str
    corrected_by: int | None = None


_STORED_COLUMNS = EventRow._fields[:-1]
_TEXT_ROWS = """(SELECT unnest(from_json(?, '[["VARCHAR"]]')) AS cells)"""
"""Many rows in one parameter. Arrow would do too, but takes a fifth of a second to import."""


def last_event(connection: DuckDBPyConnection) -> int:
    """The number of the latest event, or 0 if there is no register."""
    query = "SELECT coalesce(max(event), 0) FROM stored_register_events"
    return int(connection.execute(query).fetchall()[0][0])


def is_numbered_in_full(connection: DuckDBPyConnection) -> bool:
    """Whether the events have each number up to the latest, once."""
    query = "SELECT count(*), count(DISTINCT event), max(event) FROM stored_register_events"
    return len(set(connection.execute(query).fetchall()[0])) == 1


def crossmatches(connection: DuckDBPyConnection) -> set[tuple[str, str, date, str, str]]:
    """The donor, candidate, day, result and method of every crossmatch, even a corrected one."""
    query = (
        "SELECT donor, candidate, happened_on, fact ->> 'result', coalesce(fact ->> 'method', '') "
        "FROM stored_register_events WHERE kind = 'crossmatch'"
    )
    return set(connection.execute(query).fetchall())


def append(connection: DuckDBPyConnection, rows: Sequence[EventRow]) -> None:
    """Add events."""
    if rows:
        cells = ", ".join(f"cells[{k}] AS {name}" for k, name in enumerate(_STORED_COLUMNS, 1))
        connection.execute(
            f"INSERT INTO stored_register_events BY NAME SELECT {cells} FROM {_TEXT_ROWS}",
            [_as_texts(rows)],
        )


def events(
    connection: DuckDBPyConnection,
    *,
    number: int | None = None,
    request: str | None = None,
    kind: str | None = None,
    about: tuple[str, str, Sequence[int], Sequence[int]] | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[EventRow]:
    """Some events, oldest first. ``about`` is a role, an id, some exchanges and further events."""
    conditions = ["true"]
    values: list[object] = []
    for column, value in (("event", number), ("request", request), ("kind", kind)):
        if value is not None:
            conditions.append(f"e.{column} = ?")
            values.append(value)
    if about is not None:
        role, person, exchanges, further = about
        column = "candidate" if role == "candidate" else "donor"
        conditions.append(
            f"(e.{column} = ? OR list_contains(?::BIGINT[], e.exchange) "
            "OR list_contains(?::BIGINT[], e.event))"
        )
        values += [person, list(exchanges), list(further)]
    query = (
        f"SELECT {', '.join(f'e.{name}' for name in _STORED_COLUMNS)}, later.event "
        "FROM stored_register_events e "
        "LEFT JOIN stored_register_events later ON later.corrects = e.event "
        f"WHERE {' AND '.join(conditions)} ORDER BY e.event LIMIT ? OFFSET ?"
    )
    return [
        EventRow(*row) for row in connection.execute(query, [*values, limit, offset]).fetchall()
    ]


def standing_events(
    connection: DuckDBPyConnection, until: date | None
) -> list[tuple[int, date, str, str]]:
    """The number, day, reason and fact of each uncorrected event up to a day, ready to replay."""
    return connection.execute(
        "SELECT event, happened_on, reason, fact FROM stored_register_events "
        "WHERE happened_on <= ? AND event NOT IN "
        "(SELECT corrects FROM stored_register_events WHERE corrects IS NOT NULL) ORDER BY place",
        [until or date.max],
    ).fetchall()


def blank_events(connection: DuckDBPyConnection, rows: Sequence[tuple[int, str, str]]) -> None:
    """Give some events another reason and fact. Only an erasure may do this."""
    connection.execute(
        "UPDATE stored_register_events SET reason = cells[2], fact = cells[3] "
        f"FROM {_TEXT_ROWS} WHERE event = cells[1]::BIGINT",
        [_as_texts(rows)],
    )


def load_state(connection: DuckDBPyConnection, kind: str, key: str | None = None) -> dict[str, str]:
    """The records of one kind, or the one that has a key, each as JSON under its key."""
    query = "SELECT name, record FROM stored_register_state WHERE kind = ?"
    if key is None:
        return dict(connection.execute(query, [kind]).fetchall())
    return dict(connection.execute(f"{query} AND name = ?", [kind, key]).fetchall())


def save_state(
    connection: DuckDBPyConnection, changes: Mapping[str, Mapping[str, str | None]]
) -> None:
    """Replace some records of each kind, or with ``None`` remove them."""
    rows = [(kind, *each) for kind, records in changes.items() for each in records.items()]
    if not rows:
        return
    connection.execute(
        f"DELETE FROM stored_register_state USING {_TEXT_ROWS} "
        "WHERE kind = cells[1] AND name = cells[2]",
        [_as_texts([row[:2] for row in rows])],
    )
    connection.execute(
        "INSERT INTO stored_register_state (kind, name, record) "
        f"SELECT cells[1], cells[2], cells[3] FROM {_TEXT_ROWS} WHERE cells[3] IS NOT NULL",
        [_as_texts(rows)],
    )


def clear_state(connection: DuckDBPyConnection) -> None:
    """Remove every record, before all are stored afresh."""
    connection.execute("DELETE FROM stored_register_state")


def save_certificate(connection: DuckDBPyConnection, run: int, certificate: bytes) -> None:
    """Keep a run's proof."""
    query = "INSERT INTO stored_register_certificates (run, certificate) VALUES (?, ?)"
    connection.execute(query, [run, certificate])


def load_certificate(connection: DuckDBPyConnection, run: int) -> bytes | None:
    """A run's proof, if it has one."""
    query = "SELECT certificate FROM stored_register_certificates WHERE run = ?"
    row = connection.execute(query, [run]).fetchone()
    return None if row is None else bytes(row[0])


def run_of_pool(connection: DuckDBPyConnection, pool: str) -> int | None:
    """The number of the register's run whose pool has this name, if there is one."""
    query = "SELECT name FROM stored_register_state WHERE kind = 'run' AND (record ->> 'pool') = ?"
    row = connection.execute(query, [pool]).fetchone()
    return None if row is None else int(row[0])


def _as_texts(rows: Sequence[Sequence[object]]) -> str:
    texts = [[None if cell is None else str(cell) for cell in row] for row in rows]
    return json.dumps(texts, ensure_ascii=False)
