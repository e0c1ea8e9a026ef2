"""Simulations and sweeps in the database."""

from __future__ import annotations

import json
from collections.abc import Mapping
from itertools import count
from typing import TYPE_CHECKING, Any

from organswap.store import schema
from organswap.store.names import check_name, name_in_use, not_found
from organswap.store.tables import identifier, insert, literal

if TYPE_CHECKING:
    import polars as pl

    from organswap.store.database import Database

TABLES = ("candidates", "donors", "matches", "months", "clearings", "tests")
"""The tables of a run, each stored as ``simulation_<name>``."""
ROLES = {"candidates": "candidate", "donors": "donor"}
"""The tables of people. Their further columns are stored in ``simulation_attributes``."""
SQL_TYPES = {"text": "VARCHAR", "number": "DOUBLE", "boolean": "BOOLEAN", "date": "DATE"}
"""The type of each kind of attribute."""
FIRST_RELEASE = "0.1.0 (first release)"
SECOND_RELEASE = "0.1.0 (second release)"

_NOW = "now() AT TIME ZONE 'UTC'"


def check_simulation_name(database: Database, name: str, replace: bool = False) -> None:
    """Refuse a bad name, or one in use, before any long work."""
    check_name("simulation", name)
    if not replace and name in _names(database, "simulations"):
        raise name_in_use(database.path, "simulation", name)


def free_simulation_name(database: Database) -> str:
    """The first of ``simulation-1``, ``simulation-2`` and so on that is not in use."""
    taken = set(_names(database, "simulations"))
    return next(name for k in count(1) if (name := f"simulation-{k}") not in taken)


def save_simulation(
    database: Database,
    name: str,
    settings: Mapping[str, Any],
    provenance: Mapping[str, Any],
    seconds: float,
    tables: Mapping[str, pl.DataFrame],
    *,
    sweep: str | None = None,
    variant: str | None = None,
    replace: bool = False,
) -> None:
    """Store a whole run, or nothing of it."""
    with database.transaction() as connection:
        if name in _names(database, "simulations"):
            if not replace:
                raise name_in_use(database.path, "simulation", name)
            _delete_runs(database, "name", name)
        described = (json.dumps(settings), json.dumps(provenance))
        connection.execute(
            f"INSERT INTO simulations VALUES (?, ?, ?, ?, ?, ?, ?, {_NOW})",
            [name, sweep, variant, settings["seed"], *described, seconds],
        )
        for table in TABLES:
            frame = tables[table]
            own = schema.definitions()[f"simulation_{table}"].columns
            further = [each for each in frame.columns if table in ROLES and each not in own]
            insert(connection, f"simulation_{table}", frame.drop(further), simulation=name)
            for attribute in further:
                rows = _attribute_rows(frame["id"], frame[attribute])
                place = {"simulation": name, "role": ROLES[table], "attribute": attribute}
                insert(connection, "simulation_attributes", rows, **place)


def _attribute_rows(ids: pl.Series, values: pl.Series) -> pl.DataFrame:
    import polars as pl

    kinds = {pl.Boolean: "boolean", pl.Date: "date"}
    kind = "number" if values.dtype.is_numeric() else kinds.get(type(values.dtype), "text")
    rows = pl.DataFrame({"id": ids, "value": values.cast(pl.String)})
    return rows.drop_nulls("value").with_columns(kind=pl.lit(kind))


def load_simulation(database: Database, name: str) -> dict[str, Any]:
    """The ``settings``, ``provenance``, ``seconds`` and tables of a run, as it was stored."""
    import polars as pl

    with database.reading():
        require(database, "simulation", name)
        ((settings, provenance, seconds),) = database.rows(
            "SELECT settings, provenance, seconds FROM simulations WHERE name = ?", [name]
        )
        run = {"settings": json.loads(settings), "provenance": json.loads(provenance)}
        for table in TABLES:
            # A scan returns rows in the order in which they were inserted.
            query = f"SELECT * EXCLUDE (simulation) FROM simulation_{table} WHERE simulation = ?"
            run[table] = database.query(query, [name]).cast({pl.Int32: pl.Int64})
        for table, role in ROLES.items():
            kinds = attribute_kinds(database, role, "name", name)
            query = f"FROM ({attributes_query(role, kinds)}) WHERE simulation = ?"
            further = database.query(query, [name]).drop("simulation")
            run[table] = run[table].join(further, "id", how="left", maintain_order="left")
    return run | {"seconds": seconds}


def attribute_kinds(database: Database, role: str, column: str, value: str) -> dict[str, str]:
    """The further attributes of the runs with that ``name`` or ``sweep``, with their kinds.

    One whose kind differs between the runs is text.
    """
    return dict(
        database.rows(
            f"""
            SELECT attribute, CASE WHEN min(kind) = max(kind) THEN min(kind) ELSE 'text' END
            FROM simulation_attributes JOIN simulations ON simulation = name
            WHERE role = ? AND {column} = ? GROUP BY attribute ORDER BY attribute
            """,
            [role, value],
        )
    )


def attributes_query(role: str, kinds: Mapping[str, str]) -> str:
    """SQL that gives each ``simulation`` and ``id`` a column for each of some attributes."""
    columns = "".join(
        f", (any_value(value) FILTER (attribute = {literal(name)}))::{SQL_TYPES[kind]} "
        f"AS {identifier(name)}"
        for name, kind in kinds.items()
    )
    return (
        f"SELECT simulation, id{columns} FROM simulation_attributes "
        f"WHERE role = {literal(role)} GROUP BY simulation, id"
    )


def plan_sweep(database: Database, name: str, planned_runs: int, replace: bool = False) -> None:
    """Record a sweep, or its new size. ``replace`` deletes the runs that it already has."""
    with database.transaction() as connection:
        if replace:
            _delete_runs(database, "sweep", name)
        if name in _names(database, "sweeps"):
            statement = "UPDATE sweeps SET planned_runs = $2 WHERE name = $1"
        else:
            statement = f"INSERT INTO sweeps VALUES ($1, $2, {_NOW})"
        connection.execute(statement, [name, planned_runs])


def finished_runs(
    database: Database, sweep: str
) -> dict[str, tuple[dict[str, Any], dict[str, str | None]]]:
    """The settings of each stored run of a sweep, and the fingerprints of its data, by name."""
    rows = database.rows(
        """
        SELECT name, settings, coalesce(provenance -> 'fingerprints', to_json({
            profile: provenance ->> '$.profile.fingerprint',
            policy: provenance ->> 'policy_fingerprint',
            start_pool: provenance ->> 'start_pool_fingerprint'
        })) FROM simulations WHERE sweep = ?
        """,
        [sweep],
    )
    return {name: (json.loads(settings), json.loads(prints)) for name, settings, prints in rows}


def releases(database: Database, sweep: str) -> dict[str, str]:
    """The release that made each stored run of a sweep, by the run's name.

    The first two both called themselves 0.1.0, and recorded no version. Only the second knew
    the setting ``absence``.
    """
    return dict(
        database.rows(
            """
            SELECT name, CASE
                WHEN (provenance ->> 'version') IS NOT NULL THEN provenance ->> 'version'
                WHEN json_exists(settings, 'absence') THEN ?
                ELSE ?
            END FROM simulations WHERE sweep = ?
            """,
            [SECOND_RELEASE, FIRST_RELEASE, sweep],
        )
    )


def list_simulations(database: Database) -> pl.DataFrame:
    """The runs that belong to no sweep, oldest first."""
    return database.query(
        """
        SELECT name, settings->>'organ' AS organ, settings->>'pools' AS pools,
            (settings->>'months')::INTEGER AS months, s.seed, transplanted, departed,
            clearings, proven, date_trunc('second', created) AS created
        FROM simulations s JOIN simulation_totals ON simulation = name
        WHERE s.sweep IS NULL ORDER BY s.created, name
        """
    )


def list_sweeps(database: Database) -> pl.DataFrame:
    """The sweeps and how far each has come, oldest first."""
    return database.query(
        """
        SELECT name, (SELECT count(*) FROM simulations WHERE sweep = s.name) AS finished_runs,
            planned_runs, date_trunc('second', created) AS created
        FROM sweeps s ORDER BY s.created, name
        """
    )


def delete_simulation(database: Database, name: str) -> None:
    """Delete one run. If it belongs to a sweep, resuming the sweep runs it again."""
    require(database, "simulation", name)
    _delete_runs(database, "name", name)


def delete_sweep(database: Database, name: str) -> None:
    """Delete a sweep with all its runs."""
    require(database, "sweep", name)
    with database.transaction() as connection:
        _delete_runs(database, "sweep", name)
        connection.execute("DELETE FROM sweeps WHERE name = ?", [name])


def require(database: Database, kind: str, name: str) -> None:
    """Raise unless a simulation, or a sweep, has that name."""
    if name not in (known := _names(database, f"{kind}s")):
        raise not_found(database.path, kind, name, known)


def _names(database: Database, table: str) -> list[str]:
    return [name for (name,) in database.rows(f"SELECT name FROM {table} ORDER BY name")]


def _delete_runs(database: Database, column: str, value: str) -> None:
    with database.transaction() as connection:
        for table in (*TABLES, "attributes"):
            connection.execute(
                f"DELETE FROM simulation_{table} "
                f"WHERE simulation IN (SELECT name FROM simulations WHERE {column} = ?)",
                [value],
            )
        connection.execute(f"DELETE FROM simulations WHERE {column} = ?", [value])
