"""Options that take people and arcs out of a pool before it is cleared."""

from __future__ import annotations

import csv
from typing import Annotated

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
) -> Withdrawals:
    return Withdrawals(tuple(candidates or ()), tuple(donors or ()), tuple(map(_arc, failed or ())))


def _arc(text: str) -> tuple[str, str]:
    try:
        ((donor, candidate),) = csv.reader([text], skipinitialspace=True)
    except (ValueError, csv.Error):
        raise typer.BadParameter(
            f"{text!r} is not DONOR,CANDIDATE; put an id with a comma in double quotes",
            param_hint="--without-arc",
        ) from None
    return donor, candidate


withdraws = option_group("without", _gather)
