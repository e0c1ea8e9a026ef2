"""What a database holds, kind by kind."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from organswap.files.errors import setting
from organswap.pool import InputError
from organswap.store import simulations
from organswap.store.database import Database
from organswap.store.names import not_found

if TYPE_CHECKING:
    import polars as pl


def _pools(database: Database) -> pl.DataFrame:
    return database.query(
        """
        SELECT pool AS name, candidates, donors, altruists, arcs,
            coalesce(profile, file) AS origin, date_trunc('second', created) AS created
        FROM pools ORDER BY pools.created
        """
    )


def _clearings(database: Database) -> pl.DataFrame:
    return database.query(
        """
        SELECT pool, clearing, status, transplants, maximised, objective, bound, max_cycle,
            max_chain, method, date_trunc('second', created) AS created
        FROM clearings ORDER BY clearings.created
        """
    )


def _profiles(database: Database) -> pl.DataFrame:
    return database.query("SELECT name, base FROM profiles ORDER BY name")


LISTINGS: dict[str, Callable[[Database], pl.DataFrame]] = {
    "pools": _pools,
    "clearings": _clearings,
    "simulations": simulations.list_simulations,
    "sweeps": simulations.list_sweeps,
    "profiles": _profiles,
}


@dataclass(frozen=True)
class Kind:
    """Where the things of one kind have their names, and how one is deleted."""

    table: str
    delete: Callable[[Database, str], None]

    def names(self, database: Database) -> list[str]:
        """The names of those that are stored."""
        return [name for (name,) in database.rows(f"SELECT name FROM {self.table}")]


KINDS = {
    "pool": Kind("stored_pools", Database.delete_pool),
    "simulation": Kind("simulations", simulations.delete_simulation),
    "sweep": Kind("sweeps", simulations.delete_sweep),
    "profile": Kind("profiles", Database.delete_profile),
}


def kind_of(database: Database, name: str) -> str:
    """The kind of the one thing that has this name."""
    with database.reading():
        names = {word: kind.names(database) for word, kind in KINDS.items()}
    found = [word for word in KINDS if name in names[word]]
    if not found:
        known = (each for some in names.values() for each in some)
        raise not_found(database.path, "pool, simulation, sweep or profile", name, known)
    if len(found) > 1:
        cause = f"{name!r} names a {' and a '.join(found)}; say which with {setting('kind')}"
        raise InputError(cause, database.path)
    return found[0]
