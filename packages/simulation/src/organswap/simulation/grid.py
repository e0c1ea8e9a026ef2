"""The axes of a sweep's grid, and the labels of its variants."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import PurePath
from typing import Any

import numpy as np

from organswap.pool import InputError
from organswap.simulation.scenario import Scenario

Axis = dict[str, Mapping[str, Any]]
"""The settings of each point along one axis, by its label."""

FILES = ("policy", "start_pool", "replay")
"""The settings that may name a file. A label leaves out its folder."""
_NEXT_AXIS = re.compile(r",(?=[\w-]+=)")
_OWN_NAME = re.compile(r"[\w-]+")
_OWN_LABEL = re.compile(r"[^\s,=]([^,=]*[^\s,=])?")


def axes(grid: object, scenario: Scenario) -> dict[str, Axis]:
    """The axes of a grid by name, each of which is checked against the scenario."""
    try:
        if not isinstance(grid, Mapping):
            raise InputError(f"the grid must map settings to lists of values, not {grid!r}")
        found = {
            name: (_named if isinstance(values, Mapping) else _listed)(name, values, scenario)
            for name, values in grid.items()
        }
        owners: dict[str, str] = {}
        for name, axis in found.items():
            for setting in (setting for point in axis.values() for setting in point):
                if setting == "seed":
                    raise InputError("seed cannot be in the grid: repetitions vary it")
                if owners.setdefault(setting, name) != name:
                    raise InputError(f"both {owners[setting]} and {name} set {setting}")
    except InputError as error:
        raise placed(error, "[grid]") from None
    return found


def placed(error: InputError, place: str) -> InputError:
    """The error at a place in a sweep. One about another file keeps that file and its line."""
    return InputError(str(error) if error.file else error.cause, place=place)


def label(point: Mapping[str, str]) -> str:
    """A variant's label, from its label along each axis."""
    return ",".join(f"{name}={point[name]}" for name in sorted(point)) or "base"


def parts(variant: str) -> dict[str, str]:
    """A variant's label along each axis. A label of another form stands under the name ``""``."""
    pieces = (piece.partition("=") for piece in _NEXT_AXIS.split(variant))
    return dict((name, value) if sign else ("", name) for name, sign, value in pieces)


def _listed(setting: str, values: Any, scenario: Scenario) -> Axis:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str) or not isinstance(values, Sequence) or not values:
        raise InputError(f"{setting} must be a list of one value or more, not {values!r}")
    axis: Axis = {}
    for value in values:
        shown = scenario.changed({setting: value}).to_dict().get(setting, value)
        if setting in FILES and isinstance(value, str | PathLike):
            shown = PurePath(value).name
        if (text := _text(shown)) in axis:
            raise InputError(
                f"{setting} lists the same value twice, or two that are named {text!r}; an axis "
                "of your own lets you label them"
            )
        axis[text] = {setting: value}
    return axis


def _named(name: object, points: Mapping[Any, Any], scenario: Scenario) -> Axis:
    if not isinstance(name, str) or not _OWN_NAME.fullmatch(name):
        raise InputError(f"{name!r} cannot name an axis: use letters, digits, _ and -")
    if not points:
        raise InputError(f"{name} must have one variant or more")
    for text, settings in points.items():
        if not isinstance(text, str) or not text.isprintable() or not _OWN_LABEL.fullmatch(text):
            raise InputError(f"{text!r} cannot label a variant: use text with no comma or =")
        if not isinstance(settings, Mapping):
            cause = f"{name}.{text} must be a table of settings, such as {{max_cycle = 2}}"
            raise InputError(f"{cause}, not {settings!r}")
        scenario.changed(settings)
    return dict(points)


def _text(value: object) -> str:
    """A value as a sweep's file would write it."""
    if isinstance(value, list):
        return "/".join(map(_text, value))
    if isinstance(value, Mapping):
        return " ".join(f"{name}:{_text(each)}" for name, each in value.items())
    return value if isinstance(value, str) else repr(value).lower().removesuffix(".0")
