"""Options that are written ``NAME=KEY:VALUE,KEY:VALUE``, and may be given several times."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any

import typer

Attributes = Annotated[
    list[str] | None,
    typer.Option(
        "--attribute",
        metavar="NAME=VALUE:SHARE,...",
        help="An attribute of your own for each pair and altruist, such as "
        "hospital=north:0.7,south:0.3. Repeatable.",
    ),
]


def named_tables(texts: Sequence[str], option: str, example: str) -> dict[str, dict[str, Any]]:
    """For each name, its values by key. A value that reads as a number or a switch is one."""
    tables: dict[str, dict[str, Any]] = {}
    for text in texts:
        name, _, listed = text.partition("=")
        name = name.strip()
        entries = [entry.rpartition(":") for entry in listed.split(",")]
        if not name or not all(key.strip() and value.strip() for key, _, value in entries):
            raise typer.BadParameter(f"write {text!r} like {example}", param_hint=option)
        table = {key.strip(): _value(value.strip()) for key, _, value in entries}
        if name in tables or len(table) < len(entries):
            raise typer.BadParameter(f"{text!r} names something twice", param_hint=option)
        tables[name] = table
    return tables


def attribute_shares(texts: Sequence[str] | None) -> dict[str, dict[str, Any]] | None:
    """The keyword ``attributes``, from each ``--attribute``."""
    return named_tables(texts, "--attribute", "hospital=north:0.7,south:0.3") if texts else None


def _value(text: str) -> Any:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return {"true": True, "false": False, "none": None}.get(text.lower(), text)
