"""Reading a pool from a file of any format."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.files.content import StrPath, plain_name, read_start
from organswap.files.errors import InputError, located, quoted
from organswap.pool.arguments import expect_path
from organswap.pool.formats.names import COMPANIONS, FORMATS, SUFFIXES
from organswap.pool.pool import Pool

if TYPE_CHECKING:
    from organswap.pool.rules import Rule

# Each reader is imported only for a file that needs it.
_READERS = {
    "wmd": ("formats.wmd", "read_wmd"),
    "input": ("formats.trimble", "read_input"),
    "json": ("formats.kep.json_files", "read_json"),
    "xml": ("formats.kep.xml_files", "read_xml"),
    "yaml": ("formats.kep.yaml_files", "read_yaml"),
    "csv": ("formats.csv_files", "read_csv"),
    "parquet": ("formats.parquet_files", "read_parquet"),
    "sheet": ("sheets.read", "read_sheet"),
}


def read_pool(
    path: StrPath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    worksheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    organ: str | None = None,
    donor_file: StrPath | None = None,
    arcs: StrPath | None = None,
    statuses: Mapping[str, str] | None = None,
    as_of: date | str | None = None,
    date_order: str | None = None,
    liver_rule: str | Rule | None = None,
    crossmatch: str | None = None,
    crossmatch_seed: int | None = None,
    include_compatible: bool = False,
    cross_organ: bool = False,
) -> Pool:
    """Read a pool from a file of any format, which may be packed with gzip or xz.

    The keywords from ``organ`` on are for a spreadsheet of pairs. Whatever is assumed or left out
    is issued as an ``OrganswapWarning``, and kept for ``organswap.pool.rules.notices``.

    Args:
        path: The file.
        format: Its format. By default the suffix tells, or else the content.
        encoding: For text that is neither Unicode nor Windows-1252, such as ``"cp1250"``.
        worksheet: The sheet of a workbook to read, if several would do.
        columns: For a heading that is not known, the name of the column or attribute that it
            stands for, or ``"ignore"``.
        organ: ``"liver"`` or ``"kidney"``, where the sheet does not say.
        donor_file: The donors, if they are in a file of their own.
        arcs: A table of arcs to force, forbid or score. A workbook may also have it in a sheet.
        statuses: For a value of the status column, whether it means ``"in"`` or ``"out"``.
        as_of: The day on which ages are taken from dates of birth. By default today.
        date_order: ``"dmy"`` or ``"mdy"``, for dates such as 03/04/2020.
        liver_rule: ``"weight"`` (the default), ``"graft"``, or a rule.
        crossmatch: Known unacceptable antigens always count, and with ``"virtual"`` (the default)
            nothing else does. ``"listed"`` also requires each kidney arc to be in the table of
            arcs. ``"random"`` draws the crossmatches of candidates who list no antigens.
        crossmatch_seed: The seed of a random crossmatch. By default 1.
        include_compatible: Whether pairs who are compatible with each other take part.
        cross_organ: Whether paired donors give either organ, unless their row says otherwise.

    Returns:
        The pool, named after the file. ``details["file"]`` has the file's name and format.

    Raises:
        InputError: If the file cannot be read, fits no format, has a fault or is over a limit,
            or if a keyword does not apply to it. The message names the place and the cause.
    """
    expect_path(path)
    options = {
        "worksheet": worksheet,
        "columns": columns,
        "organ": organ,
        "donor_file": donor_file,
        "arcs": arcs,
        "statuses": statuses,
        "as_of": as_of,
        "date_order": date_order,
        "liver_rule": liver_rule,
        "crossmatch": crossmatch,
        "crossmatch_seed": crossmatch_seed,
        "include_compatible": include_compatible or None,
        "cross_organ": cross_organ or None,
    }
    sheet_options = {name: value for name, value in options.items() if value is not None}
    if format is not None and format not in FORMATS:
        raise InputError(f"there is no format {quoted(format)}; choose one of {', '.join(FORMATS)}")
    name = format or _format(path)
    if sheet_options and name != "sheet":
        given = ", ".join(option.replace("_", " ") for option in sheet_options)
        raise InputError(
            f"this is not a spreadsheet of pairs, so these do not apply: {given}", path
        )
    module, reader = _READERS[name]
    read = getattr(import_module(f"organswap.pool.{module}"), reader)
    try:
        with located(path):
            pool: Pool = read(path, encoding=encoding, **sheet_options)
    except MemoryError:
        raise InputError("there is not enough memory to read this pool", path) from None
    # A name on disk need not be valid Unicode.
    file = Path(os.fsencode(Path(path).name).decode(errors="replace"))
    details = {**pool.details, "file": {"name": file.name, "format": name}}
    return replace(pool, name=plain_name(file).stem, details=details)


def _format(path: StrPath) -> str:
    suffix = plain_name(path).suffix.lower()
    if suffix not in SUFFIXES:
        read_start(path)  # that it is missing, or a folder, is the better thing to say
        if suffix in COMPANIONS:
            raise InputError(f"name the {COMPANIONS[suffix]} file that this belongs to", path)
        raise InputError(f"the name must end in one of {' '.join(SUFFIXES)}", path)
    if SUFFIXES[suffix] == "csv":
        from organswap.pool.formats.csv_files import is_exported_csv

        return "csv" if is_exported_csv(path) else "sheet"
    return SUFFIXES[suffix]
