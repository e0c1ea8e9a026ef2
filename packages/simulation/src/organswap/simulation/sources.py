"""Finding the profiles and pools that a scenario names."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

from organswap.files.errors import setting
from organswap.generator import load_profile
from organswap.pool import InputError, Pool
from organswap.pool.arguments import expect
from organswap.simulation.scenario import Scenario
from organswap.simulation.values import REGISTER, everyone_in
from organswap.store import Database

POOLS = ("start_pool", "replay")
"""The settings that may name a pool."""


def loaded(scenario: Scenario, database: Database | None) -> Scenario:
    """The scenario with its profiles and pools in it, to run far from the database."""
    if database is not None:
        expect(database, Database, "database")
    found: dict[str, Any] = _with_profile(vars(scenario), database)
    if scenario.groups:
        found["groups"] = {
            name: {**own, **_with_profile(own, database)} for name, own in scenario.groups.items()
        }
    for name in POOLS:
        source = getattr(scenario, name)
        if name == "replay" and source == REGISTER:
            found[name] = _register(database)
        elif isinstance(source, str | PathLike):
            found[name] = _pool(source, database)
    return scenario.changed(found) if found else scenario


def pool_files(scenario: Scenario) -> dict[str, str]:
    """The files that a scenario's pools are read from, by setting, for a run's provenance."""
    sources = {name: getattr(scenario, name) for name in POOLS}
    return {
        name: str(Path(source).resolve())
        for name, source in sources.items()
        if isinstance(source, str | PathLike) and Path(source).is_file()
    }


def _with_profile(settings: Any, database: Database | None) -> dict[str, Any]:
    name = settings.get("profile")
    return {"profile": load_profile(name, database)} if isinstance(name, str) else {}


def _register(database: Database | None) -> Pool:
    from organswap.register import Register

    if database is None:
        raise InputError(f"to replay a register, give its {setting('database')}")
    return everyone_in(Register(database))


def _pool(source: str | PathLike[str], database: Database | None) -> Pool:
    """The stored pool of that name if there is one, else the pool file."""
    from organswap.formats import read_pool
    from organswap.register.following.left_behind import warn_left_behind

    if isinstance(source, str):
        is_file = Path(source).exists() or Path(source).suffix != ""
        if database is not None and (database.has_pool(source) or not is_file):
            warn_left_behind(database, pool := database.load_pool(source))
            return pool
        if not is_file:
            raise InputError(f"there is no pool file {source!r}; for a stored pool, give database=")
    return read_pool(source)
