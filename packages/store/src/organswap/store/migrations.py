"""The way from an older format to the current one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from organswap.files.errors import OrganswapError, warn
from organswap.store import schema
from organswap.store.tables import identifier

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Changes:
    """How a format differs from an older one."""

    tables: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Each table that changed, with the SQL that fills each new column from an old row."""
    new_tables: tuple[str, ...] = ()
    """The tables that were added, which start empty."""
    views: tuple[str, ...] = ()
    """The views that are now defined otherwise."""
    new_views: tuple[str, ...] = ()
    """The views that were added."""

    def then(self, later: Changes) -> Changes:
        """These changes followed by those of the next format, as one step."""
        tables = {name: dict(added) for name, added in self.tables.items()}
        for name, added in later.tables.items():
            if name not in self.new_tables:
                tables.setdefault(name, {}).update(added)
        redefined = tuple(name for name in later.views if name not in self.new_views)
        return Changes(
            tables=tables,
            new_tables=self.new_tables + later.new_tables,
            views=self.views + redefined,
            new_views=self.new_views + later.new_views,
        )


_PERIODS_OF_PEOPLE = {"arrival_period": "arrival_month", "exit_period": "exit_month"}

# How each format differs from the one before it.
CHANGES = {
    2: Changes(
        tables={
            "profiles": {},
            "stored_pools": {},
            "stored_clearings": {},
            "simulation_candidates": {"meld": "NULL::DOUBLE", "months_absent": "0"},
            "simulation_matches": {"due_month": "month", "attempt": "0"},
            "simulation_clearings": {},
            "simulation_months": {"absent": "0", "pending": "0"},
        },
        views=(
            "clearings",
            "simulation_totals",
            "simulation_outcomes_by_organ",
            "simulation_outcomes_by_blood_type",
            "simulation_outcomes_by_pra",
        ),
        new_views=(
            "typed_attributes",
            "stored_pair_arcs",
            "degrees",
            "swaps",
            "three_cycles",
            "clearing_policies",
            "clearing_priorities",
            "clearing_limits",
            "simulation_settings",
            "stored_outcomes",
        ),
    ),
    3: Changes(
        tables={
            "stored_pools": {"version": "NULL::VARCHAR"},
            "stored_clearings": {"question": "NULL::JSON", "version": "NULL::VARCHAR"},
            "simulation_candidates": _PERIODS_OF_PEOPLE,
            "simulation_donors": _PERIODS_OF_PEOPLE,
            "simulation_matches": {
                "period": "month",
                "due_period": "due_month",
                "succeeded": "CASE outcome WHEN 'transplanted' THEN true "
                "WHEN 'failed' THEN false END",
            },
            "simulation_clearings": {"period": "month"},
            "simulations": {},
        },
        new_tables=(
            "stored_register_events",
            "stored_register_state",
            "stored_register_certificates",
            "stored_arc_attributes",
            "hla_alleles",
            "simulation_attributes",
            "simulation_tests",
        ),
        views=("pools", "candidates", "attributes", "grafts", "simulation_settings"),
        new_views=(
            "register_events",
            "register_people",
            "register_exchanges",
            "register_steps",
            "register_crossmatches",
            "register_transplants",
            "clearing_questions",
            "clearing_prices",
            "simulation_setting_values",
            "arc_attributes",
            "abo_incompatible_transplants",
        ),
    ),
}


def changes_since(version: int) -> Changes:
    """How the current format differs from an older one."""
    changes = Changes()
    for later in range(version + 1, schema.FORMAT + 1):
        changes = changes.then(CHANGES[later])
    return changes


def migrate(connection: DuckDBPyConnection, version: int) -> None:
    """Bring a database to the current format, within the caller's transaction."""
    if version == schema.FORMAT:
        return
    changes = changes_since(version)
    existing = _columns(connection)
    for table in changes.new_tables:
        if table in existing:
            raise OrganswapError(
                f"the database's new format has a table {table}, and so have you; "
                "rename yours with a DuckDB client, then try again"
            )
        schema.definitions()[table].create(connection)
    for table, added in changes.tables.items():
        _rebuild(connection, schema.definitions()[table], added, existing[table])
    for view in _views(changes, existing):
        connection.execute(f"DROP VIEW IF EXISTS {view.name}")
        view.create(connection)
    connection.execute(f"UPDATE organswap_format SET version = {schema.FORMAT}")
    for name in changes.new_views:
        if name in existing:
            warn(f"the database has your own {name!r}, so the new view of that name is left out")


def present_as_current(connection: DuckDBPyConnection, version: int) -> None:
    """Let one connection read a database that cannot be migrated, through temporary views."""
    changes = changes_since(version)
    existing = _columns(connection)
    ((database,),) = connection.execute("SELECT current_database()").fetchall()
    for table in changes.new_tables:
        if table not in existing:
            connection.execute(f"CREATE TEMP TABLE {table}{schema.definitions()[table].body}")
    for table, added in changes.tables.items():
        if added:
            source = f"{identifier(database)}.main.{table}"
            connection.execute(f"CREATE TEMP VIEW {table} AS {_extended(source, added)}")
    for view in _views(changes, existing):
        connection.execute(f"CREATE TEMP VIEW {view.name}{view.body}")


def _views(changes: Changes, existing: Mapping[str, object]) -> list[schema.Definition]:
    """The views to make. A table or view of the user's keeps its name."""
    wanted = {*changes.views, *(name for name in changes.new_views if name not in existing)}
    return [view for name, view in schema.definitions().items() if name in wanted]


def _rebuild(
    connection: DuckDBPyConnection,
    table: schema.Definition,
    added: Mapping[str, str],
    columns: Mapping[str, str],
) -> None:
    """Make a table anew from its script, with its rows and any columns that the user added."""
    if taken := added.keys() & {name.lower() for name in columns}:
        raise OrganswapError(
            f"the database's new format has a column {table.name}.{min(taken)}, and so have you; "
            "rename yours with a DuckDB client, then try again"
        )
    connection.execute(f"CREATE TABLE stored_before AS {_extended(table.name, added)}")
    connection.execute(f"DROP TABLE {table.name}")
    table.create(connection)
    for name, kind in columns.items():
        if name not in table.columns:
            connection.execute(f"ALTER TABLE {table.name} ADD COLUMN {identifier(name)} {kind}")
    connection.execute(f"INSERT INTO {table.name} BY NAME FROM stored_before")
    connection.execute("DROP TABLE stored_before")


def _extended(table: str, added: Mapping[str, str]) -> str:
    further = "".join(f", {expression} AS {column}" for column, expression in added.items())
    return f"SELECT *{further} FROM {table}"


def _columns(connection: DuckDBPyConnection) -> dict[str, dict[str, str]]:
    """The type of each column of each table and view."""
    found: dict[str, dict[str, str]] = {}
    for table, column, kind in connection.execute(
        "SELECT lower(table_name), column_name, data_type FROM duckdb_columns "
        "WHERE database_name = current_database() AND schema_name = 'main' ORDER BY column_index"
    ).fetchall():
        found.setdefault(table, {})[column] = kind
    return found
