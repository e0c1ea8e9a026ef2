"""Options that take people and arcs out of a pool before it is cleared, or put them back."""

from __future__ import annotations

import csv
from typing import Annotated, Any

import typer

from organswap.cli.options import option_group
from organswap.pool import Withdrawals


def _gather(
    candidates: Annotated[
        list[str] | None,
        typer.Option(
            "--without", metavar="CANDIDATE", help="Leave out a pair. May be given several times."
        ),
    ] = None,
    donors: Annotated[
        list[str] | None,
        typer.Option("--without-donor", metavar="DONOR", help="Leave out a donor or an altruist."),
    ] = None,
    failed: Annotated[
        list[str] | None,
        typer.Option(
            "--without-arc",
            metavar="DONOR,CANDIDATE",
            help="Leave out a failed arc. A pair's id stands for all its donors.",
        ),
    ] = None,
    reinstate: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID|DONOR,CANDIDATE", help="With --after: lift an inherited withdrawal."
        ),
    ] = None,
) -> dict[str, Any]:
    arcs = [_ids(text, "--without-arc", 2) for text in failed or ()]
    lifted = [_ids(text, "--reinstate", 1) for text in reinstate or ()]
    keywords = {
        "without": Withdrawals(candidates or (), donors or (), arcs),
        "reinstate": [ids if len(ids) > 1 else ids[0] for ids in lifted],
    }
    return {name: value for name, value in keywords.items() if value}


def _ids(text: str, option: str, fewest: int) -> Any:
    try:
        (ids,) = csv.reader([text], skipinitialspace=True)
    except (ValueError, csv.Error):
        ids = []
    if not fewest <= len(ids) <= 2:
        raise typer.BadParameter(
            f"{text!r} is not DONOR,CANDIDATE; put an id with a comma in double quotes",
            param_hint=option,
        )
    return tuple(ids)


withdraws = option_group("withdrawals", _gather)
