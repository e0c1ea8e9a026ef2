"""Clearings in their tables."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING

from organswap.pool import Clearing, Duals, Exchange, Matching, Pool, Settings, Withdrawals
from organswap.pool.answers import ENTRIES
from organswap.pool.details import check_details, entry, plain
from organswap.pool.recorded_question import asked_from_dict, question_record
from organswap.store.tables import insert, now, to_json

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def numbers(connection: DuckDBPyConnection, key: int) -> list[int]:
    """The numbers of a pool's clearings, oldest first."""
    query = f"SELECT clearing FROM stored_clearings WHERE pool_key = {key} ORDER BY clearing"
    return [number for (number,) in connection.execute(query).fetchall()]


def withdrawals(connection: DuckDBPyConnection, key: int) -> Withdrawals:
    """Whoever and whatever any clearing of a pool did without. A damaged record is passed over."""
    found = Withdrawals()
    query = (
        "SELECT details ->> 'without' FROM stored_clearings WHERE pool_key = ? ORDER BY clearing"
    )
    for (noted,) in connection.execute(query, [key]).fetchall():
        with suppress(ValueError):
            found |= Withdrawals.from_dict(json.loads(noted or "{}"))
    return found


def save(connection: DuckDBPyConnection, key: int, pool: Pool, clearing: Clearing) -> int:
    """Store a clearing of a stored pool, whose arcs are not needed, and return its number."""
    from organswap.rules import grafts_by_candidate

    check_details(clearing.details, ENTRIES)
    question = question_record(clearing)
    number = max(numbers(connection, key), default=0) + 1
    connection.execute(
        "INSERT INTO stored_clearings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        [
            key,
            number,
            now(),
            clearing.status,
            float(clearing.objective),
            float(clearing.bound),
            float(clearing.seconds),
            to_json(asdict(clearing.settings)),
            None if clearing.duals is None else to_json(plain(clearing.duals)),
            to_json(clearing.details),
            None if question is None else to_json(question),
            clearing.version,
        ],
    )
    exchanges = clearing.matching.exchanges
    candidates = clearing.matching.candidates
    # A result that was not made by ``clear``, such as a Pyomo model's, records none.
    grafts = clearing.grafts or grafts_by_candidate(pool, clearing.matching)
    steps = {
        "exchange": [k for k, exchange in enumerate(exchanges, 1) for _ in exchange.donors],
        "kind": [exchange.kind for exchange in exchanges for _ in exchange.donors],
        "position": [k + 1 for exchange in exchanges for k in range(len(exchange))],
        "donor": [donor for exchange in exchanges for donor in exchange.donors],
        "candidate": candidates,
        "graft": [grafts.get(candidate) for candidate in candidates],
    }
    insert(connection, "stored_transplants", steps, pool_key=key, clearing=number)
    return number


def load(connection: DuckDBPyConnection, key: int, number: int) -> Clearing:
    """A stored clearing."""
    ((status, value, bound, seconds, settings, duals, details, question, version),) = (
        connection.execute(
            "SELECT status, value, bound, seconds, settings, duals, details, question, version "
            "FROM stored_clearings WHERE pool_key = ? AND clearing = ?",
            [key, number],
        ).fetchall()
    )
    exchanges = connection.execute(
        "SELECT kind, list(donor ORDER BY position), list(candidate ORDER BY position) "
        "FROM stored_transplants WHERE pool_key = ? AND clearing = ? "
        "GROUP BY exchange, kind ORDER BY exchange",
        [key, number],
    ).fetchall()
    noted = json.loads(details)
    if version is None and isinstance(noted, dict) and (grafts := _grafts(connection, key, number)):
        noted["grafts"] = grafts  # an earlier release kept them only in the table
    check_details(noted, ENTRIES)
    return Clearing(
        Matching(tuple(Exchange(kind, tuple(by), tuple(to)) for kind, by, to in exchanges)),
        status,
        value,
        bound,
        seconds,
        Settings(**json.loads(settings)),
        None if duals is None else entry({"duals": json.loads(duals)}, "duals", Duals),
        noted,
        version=version,
        _asked=None if question is None else asked_from_dict(json.loads(question)),
    )


def _grafts(connection: DuckDBPyConnection, key: int, number: int) -> dict[str, str]:
    query = (
        "SELECT candidate, graft FROM stored_transplants "
        "WHERE pool_key = ? AND clearing = ? AND graft IS NOT NULL"
    )
    return dict(connection.execute(query, [key, number]).fetchall())


def delete(connection: DuckDBPyConnection, key: int, number: int) -> None:
    """Remove one clearing."""
    for table in ("stored_transplants", "stored_clearings"):
        connection.execute(
            f"DELETE FROM {table} WHERE pool_key = ? AND clearing = ?", [key, number]
        )
