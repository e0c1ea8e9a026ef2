"""The TOML file that states a sweep."""

from __future__ import annotations

import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

from organswap.files import decode, read_bytes
from organswap.pool import InputError
from organswap.simulation.scenario import OPTIONAL, Scenario
from organswap.simulation.sweep import Sweep

MOST_BYTES = 1 << 16
_KEYS = ("name", "repetitions", "scenario", "grid")


def read_sweep(path: str | PathLike[str]) -> Sweep:
    """The sweep in a file. Its name is by default the file's."""
    document = _parse(path)
    try:
        for key in document:
            if key not in _KEYS:
                raise InputError(
                    f"unknown key {key!r}; the file takes name, repetitions, and settings under "
                    "[scenario] and [grid]"
                )
        settings, grid = _table(document, "scenario"), _table(document, "grid")
        if twice := sorted(settings.keys() & grid.keys()):
            raise InputError(f"{twice[0]} is also set in [scenario]", place="[grid]")
        if not settings and not grid:
            raise InputError("there are no settings: give some under [scenario] or [grid]")
        try:
            scenario = Scenario().changed(settings)
        except InputError as error:
            raise InputError(error.cause, place="[scenario]") from None
        name = document.get("name", Path(path).stem)
        return Sweep(name, scenario, grid, document.get("repetitions", 1))
    except InputError as error:
        raise InputError(error.cause, path, error.place) from None


def _parse(path: str | PathLike[str]) -> dict[str, Any]:
    text = decode(read_bytes(path, MOST_BYTES), path)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"this is not valid TOML: {error}", path) from None
    except RecursionError:
        raise InputError("its values are nested too deeply", path) from None


def _table(document: dict[str, Any], name: str) -> dict[str, Any]:
    table = document.get(name, {})
    if not isinstance(table, dict):
        raise InputError(f"{name} must be a table, headed [{name}]")
    return {
        setting: [_value(setting, each) for each in value]
        if isinstance(value, list)
        else _value(setting, value)
        for setting, value in table.items()
    }


def _value(setting: str, value: Any) -> Any:
    """TOML has no null, so a cap or a limit is lifted by the text ``none``."""
    return None if setting in OPTIONAL and value == "none" else value
