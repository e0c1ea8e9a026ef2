"""The options for reading a spreadsheet of pairs."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.liver_options import liver_options
from organswap.cli.options import option_group


@option_group("liver", liver_options)
def sheet_options(
    worksheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The workbook's sheet of pairs, if several.")
    ] = None,
    arcs: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of arcs to force, forbid or score.")
    ] = None,
    include_compatible: Annotated[
        bool, typer.Option("--include-compatible", help="Let a sheet's compatible pairs take part.")
    ] = False,
    cross_organ: Annotated[
        bool, typer.Option("--cross-organ", help="A sheet's paired donors give either organ.")
    ] = False,
    crossmatch: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="For a sheet's kidneys: virtual (the default), listed in --arcs, or random.",
        ),
    ] = None,
    crossmatch_seed: Annotated[
        int | None, typer.Option(metavar="N", help="For --crossmatch random. Default: 1.")
    ] = None,
    *,
    liver: dict[str, Any],
) -> dict[str, Any]:
    """The keywords for ``read_pool`` that were given."""
    options = {
        "worksheet": worksheet,
        "arcs": arcs,
        "include_compatible": include_compatible or None,
        "cross_organ": cross_organ or None,
        "crossmatch": crossmatch,
        "crossmatch_seed": crossmatch_seed,
    }
    return {name: value for name, value in options.items() if value is not None} | liver
