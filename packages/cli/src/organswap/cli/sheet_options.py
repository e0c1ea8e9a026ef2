"""The options for reading a spreadsheet of pairs."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.liver_options import liver_options
from organswap.cli.options import option_group
from organswap.pool import InputError


@option_group("liver", liver_options)
def sheet_options(
    saved: Annotated[
        Path | None,
        typer.Option(
            "--options", metavar="FILE", help="Options for the sheet, as `check` saves them."
        ),
    ] = None,
    worksheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The workbook's sheet of pairs, if several.")
    ] = None,
    organ: Annotated[
        str | None,
        typer.Option(
            "--organ", metavar="ORGAN", help="liver or kidney, if the sheet does not say."
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="HEADING=NAME",
            help="What a column holds: a column's or an attribute's name, or ignore. Repeatable.",
        ),
    ] = None,
    donor_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The donors, if in a file of their own.")
    ] = None,
    status: Annotated[
        list[str] | None,
        typer.Option(
            metavar="VALUE=in|out", help="Whether people with a status take part. Repeatable."
        ),
    ] = None,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="YYYY-MM-DD", help="The day of a sheet's ages. Default: today."),
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy", help="How to read a date such as 03/04/2020.")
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
    antibodies: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A row for each antibody or bead. Repeatable."),
    ] = None,
    mfi_cutoff: Annotated[
        float | None,
        typer.Option(metavar="N", help="The MFI from which an antibody counts. Default: any."),
    ] = None,
    paired_chains: Annotated[
        bool,
        typer.Option("--paired-chains", help="A bead of two chains rules out only both together."),
    ] = False,
    cpra_from: Annotated[
        str | None,
        typer.Option(metavar="pool|FILE", help="Compute cPRA against the donors, or a panel."),
    ] = None,
    antigen: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=ANTIGENS",
            help="What an unknown HLA name stands for, or ignore. Repeatable.",
        ),
    ] = None,
    set_aside: Annotated[
        list[str] | None,
        typer.Option(metavar="TEXT", help="A sheet, remark or id not to apply. Repeatable."),
    ] = None,
    *,
    liver: dict[str, Any],
) -> dict[str, Any]:
    """The keywords for ``read_pool`` that were given."""
    options = {
        "options": saved,
        "worksheet": worksheet,
        "organ": organ,
        "columns": meanings("--column", "HEADING=NAME", column),
        "donor_file": donor_file,
        "statuses": meanings("--status", "VALUE=in or VALUE=out", status),
        "as_of": as_of,
        "date_order": date_order,
        "arcs": arcs,
        "include_compatible": include_compatible or None,
        "cross_organ": cross_organ or None,
        "crossmatch": crossmatch,
        "crossmatch_seed": crossmatch_seed,
        "antibodies": antibodies or None,
        "mfi_cutoff": mfi_cutoff,
        "paired_chains": paired_chains or None,
        "cpra_from": cpra_from,
        "antigens": meanings("--antigen", "NAME=ANTIGENS or NAME=ignore", antigen),
        "set_aside": set_aside or None,
    }
    return {name: value for name, value in options.items() if value is not None} | liver


def meanings(option: str, form: str, given: list[str] | None) -> dict[str, str] | None:
    """What each use of an option names. The last ``=`` divides it, as a heading may have one."""
    meanings: dict[str, str] = {}
    for text in given or ():
        key, sign, meaning = text.rpartition("=")
        if not sign:
            raise InputError(f"{option} takes {form}, not {text!r}")
        if meanings.setdefault(key, meaning) != meaning:
            raise InputError(f"{option} gives {key!r} two meanings")
    return meanings or None
