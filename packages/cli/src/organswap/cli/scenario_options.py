"""The settings of a simulation as options, which are made from the fields of ``Scenario``."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import Field, fields
from typing import Annotated, Any

import typer

from organswap.cli.attribute_options import Attributes, attribute_shares, named_tables
from organswap.cli.options import given
from organswap.simulation import Scenario


def _numbers(text: str) -> float | list[float]:
    if "," in text:
        return [float(part) for part in text.split(",")]
    return int(text) if text.isdecimal() else float(text)


_FORMS: dict[str, tuple[str, Callable[[str], object], str]] = {
    "whole": ("N", int, "a whole number"),
    "number": ("NUMBER", float, "a number"),
    "share": ("P", float, "a number"),
    "numbers": ("N[,N...]", _numbers, "a number, or several with commas"),
    "name": ("NAME", str, "a name"),
    "names": ("A,B,...", str, "a list of names"),
    "source": ("NAME_OR_FILE", str, "a name or a file"),
}
"""For each form of a setting: what the help shows, what reads it, and what an error calls it."""

_Preset = Annotated[
    str | None,
    typer.Option(
        metavar="NAME", help="paper, jair-2017 or uk: a whole scenario, for options to change."
    ),
]
_Groups = Annotated[
    list[str] | None,
    typer.Option(
        "--group",
        metavar="NAME=SETTING:VALUE,...",
        help="A group with settings of its own, such as north=profile:uk-2022,arrivals:20. "
        "Repeatable.",
    ),
]


def _annotation(setting: Field[Any]) -> Any:
    """The option of a setting, as Typer reads one."""
    form = setting.metadata["form"]
    meaning = setting.metadata["meaning"]
    if form == "shares":
        return Attributes
    if form == "settings":
        return _Groups
    if form == "switch":
        return Annotated[bool | None, typer.Option(help=meaning)]
    metavar, read, noun = _FORMS[form]
    can_be_none = setting.metadata["optional"] and read is not str

    def parse(text: object) -> object:
        if can_be_none and str(text).lower() == "none":
            return None
        try:
            return read(str(text))
        except ValueError:
            cause = f"is neither {noun} nor 'none'" if can_be_none else f"is not {noun}"
            raise typer.BadParameter(f"{text!r} {cause}") from None

    if can_be_none and setting.default is not None:
        metavar += "|none"
    return Annotated[str | None, typer.Option(parser=parse, metavar=metavar, help=meaning)]


def scenario_settings(context: typer.Context, **options: Any) -> dict[str, Any]:
    """The options that were typed, by name. Only those may change a preset."""
    typed = given(context, *options)
    if "attributes" in typed:
        typed["attributes"] = attribute_shares(typed["attributes"])
    if "groups" in typed:
        example = "north=profile:uk-2022,arrivals:20"
        typed["groups"] = named_tables(typed["groups"], "--group", example)
    return typed


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, annotation=annotation, default=default)


scenario_settings.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [
        _parameter("context", typer.Context, inspect.Parameter.empty),
        _parameter("preset", _Preset, None),
        *(
            _parameter(setting.name, _annotation(setting), setting.default)
            for setting in fields(Scenario)
            if setting.metadata["form"] is not None
        ),
    ]
)
