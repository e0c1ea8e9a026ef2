"""The TOML file that states a sweep."""

from __future__ import annotations

import os
import tomllib
from os import PathLike
from pathlib import Path
from typing import Any

from organswap.files import decode, read_bytes
from organswap.pool import InputError
from organswap.pool.arguments import expect_path
from organswap.simulation.grid import FILES, placed
from organswap.simulation.scenario import OPTIONAL, Scenario
from organswap.simulation.sweep import Sweep

MOST_BYTES = 1 << 16
_KEYS = ("name", "repetitions", "scenario", "grid")


def read_sweep(path: str | PathLike[str]) -> Sweep:
    """Read a sweep's TOML file.

    Args:
        path: A file with ``name`` (by default the file's), ``repetitions``, shared settings under
            ``[scenario]`` and lists of values under ``[grid]``. A policy file or pool file that it
            names is looked for beside it first.

    Returns:
        The sweep, of which nothing has been run.

    Raises:
        InputError: The file cannot be read, or a key, a value or a policy is wrong.
    """
    expect_path(path)
    document = _parse(path)
    try:
        for key in document:
            if key not in _KEYS:
                raise InputError(
                    f"unknown key {key!r}; the file takes name, repetitions, and settings under "
                    "[scenario] and [grid]"
                )
        folder = Path(path).parent
        settings, grid = (_table(document, key, folder) for key in ("scenario", "grid"))
        if not settings and not grid:
            raise InputError("there are no settings: give some under [scenario] or [grid]")
        try:
            scenario = Scenario().changed(settings)
        except InputError as error:
            raise placed(error, "[scenario]") from None
        name, repetitions = document.get("name", Path(path).stem), document.get("repetitions", 1)
        sweep = Sweep(name, scenario, grid, repetitions, sorted(settings.keys() - {"preset"}))
        listed = {setting for setting in grid if isinstance(grid[setting], list)}
        if any("preset" in point for point in sweep.points().values()):
            listed.add("preset")
        if twice := sorted(settings.keys() & listed):
            raise InputError(f"{twice[0]} is also set in [scenario]", place="[grid]")
        sweep.variants()  # refuses settings that contradict each other
        return sweep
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


def _table(document: dict[str, Any], name: str, folder: Path) -> dict[str, Any]:
    table = document.get(name, {})
    if not isinstance(table, dict):
        raise InputError(f"{name} must be a table, headed [{name}]")
    return {setting: _value(setting, value, folder) for setting, value in table.items()}


def _value(setting: str, value: Any, folder: Path) -> Any:
    """A value with its files found. TOML has no null, so ``none`` lifts a cap or a limit."""
    if isinstance(value, list):
        return [_value(setting, each, folder) for each in value]
    if isinstance(value, dict):
        return {name: _value(name, each, folder) for name, each in value.items()}
    if setting in OPTIONAL and value == "none":
        return None
    if setting in FILES and isinstance(value, str) and os.path.isfile(folder / value):  # noqa: PTH113 (Path's raises on a long name)
        return str(folder / value)
    return value
