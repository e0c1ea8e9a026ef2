"""The options that choose the liver rule and its limits."""

from __future__ import annotations

from typing import Annotated, Any

import typer


def _percent(text: str) -> Any:
    return typer.Option(metavar="PERCENT", help=f"Graft rule: {text}")


def liver_options(
    liver_rule: Annotated[
        str | None, typer.Option(metavar="RULE", help="weight (the default) or graft.")
    ] = None,
    min_graft_ratio: Annotated[
        float | None, _percent("least graft for the candidate's weight. Default: 0.8.")
    ] = None,
    max_graft_ratio: Annotated[
        float | None, _percent("greatest graft for the candidate's weight. Default: 4.")
    ] = None,
    min_remnant: Annotated[
        float | None, _percent("least share of their liver that a donor keeps. Default: 30.")
    ] = None,
    min_graft_volume: Annotated[
        float | None, _percent("this share of the candidate's standard liver is also enough.")
    ] = None,
    volume_formula: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Graft rule: vauthey (the default) or urata."),
    ] = None,
    grams_per_ml: Annotated[
        float | None,
        typer.Option(metavar="GRAMS", help="Graft rule: what 1 mL of graft weighs. Default: 1."),
    ] = None,
) -> dict[str, Any]:
    """The keyword ``liver_rule``, if any of these options is given."""
    from organswap.pool import InputError
    from organswap.rules import GraftSize

    limits: dict[str, Any] = {
        "min_ratio_percent": min_graft_ratio,
        "max_ratio_percent": max_graft_ratio,
        "min_remnant_percent": min_remnant,
        "min_volume_percent": min_graft_volume,
        "formula": volume_formula,
        "grams_per_ml": grams_per_ml,
    }
    if given := {name: value for name, value in limits.items() if value is not None}:
        if liver_rule != "graft":
            raise InputError("the options of the graft rule need --liver-rule graft")
        return {"liver_rule": GraftSize(**given)}
    return {} if liver_rule is None else {"liver_rule": liver_rule}
