"""Reading a pool from a file of any format."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.files.content import StrPath, plain_name, read_start
from organswap.files.errors import InputError, located, setting, warn
from organswap.formats.pool_files.content import content_format
from organswap.formats.pool_files.names import (
    COMPANIONS,
    FORMATS,
    SUFFIXES,
    TABLE,
    named_format,
    refuse_options,
)
from organswap.formats.sheets.checking import SheetCheck, SheetColumn
from organswap.formats.sheets.faults import SheetError, SheetFault
from organswap.formats.sheets.options import SheetOptions
from organswap.formats.slips import about_alike_ids
from organswap.pool.arguments import expect_path
from organswap.pool.notices import notice_entries, recorded_notices
from organswap.pool.pool import Pool

if TYPE_CHECKING:
    from organswap.rules import HlaTables, Rule

# Each reader is imported only for a file that needs it.
_READERS = {
    "wmd": ("wmd", "read_wmd"),
    "input": ("trimble", "read_input"),
    "json": ("kep.json_files", "read_json"),
    "xml": ("kep.xml_files", "read_xml"),
    "yaml": ("kep.yaml_files", "read_yaml"),
    "graphml": ("graphml", "read_graphml"),
    "lists": ("lists", "read_lists"),
    "parquet": ("parquet_files", "read_parquet"),
}
_TYPED_GRAPHS = ("edges", "matrix", "lists")
"""The formats whose ids people type, so that a slip makes a second person."""


def read_pool(
    path: StrPath,
    *,
    options: SheetOptions | StrPath | None = None,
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
    antigens: Mapping[str, str] | None = None,
    set_aside: str | Iterable[str] | None = None,
    antibodies: StrPath | Iterable[StrPath] | None = None,
    mfi_cutoff: float | None = None,
    paired_chains: bool = False,
    cpra_from: StrPath | None = None,
    hla_tables: HlaTables | Callable[[], HlaTables | None] | None = None,
) -> Pool:
    """Read a pool from a file of any format, which may be packed with gzip or xz.

    The keywords from ``organ`` on are for a spreadsheet of pairs. Whatever is assumed or left out
    is issued as an ``OrganswapWarning``, and kept for ``organswap.rules.notices``.

    Args:
        path: The file.
        options: Saved options, or the file that has them. The other keywords add to them.
        format: ``wmd``, ``input``, ``json``, ``xml``, ``yaml``, ``graphml``, ``csv``, ``parquet``,
            ``edges``, ``matrix``, ``lists`` or ``sheet``. By default the suffix tells, or else the
            content.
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
        antigens: For an HLA name that is not known, the antigens that it stands for, or
            ``"ignore"`` to set it aside.
        set_aside: What may matter and is not to be applied: a sheet by its name, a remark or a
            cell by its text, or the antibodies of someone who is not in the sheet by their id.
        antibodies: Files that have a row for each antibody or bead. A workbook may also have them
            in its sheets.
        mfi_cutoff: The strength from which an antibody counts, for each candidate who has no
            cut-off of their own. By default every antibody counts.
        paired_chains: Whether an antibody to two chains of DQ or DP rules out only the donors who
            may have both.
        cpra_from: Computes each cPRA against ``"pool"``, the sheet's own donors, or against the
            panel of typings in a file.
        hla_tables: The WHO's tables, which make rare alleles exact. It may be a function, which is
            called only if the sheet has HLA. A ``Workspace`` gives those that it has ingested.

    Returns:
        The pool, named after the file. ``details["file"]`` has the file's name and format.

    Raises:
        InputError: If the file cannot be read, fits no format, has a fault or is over a limit,
            or if a keyword does not apply to it. The message names the place and the cause.
            A ``SheetError`` also has each bad cell and doubtful column as data.
    """
    keywords = {
        "format": format,
        "encoding": encoding,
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
        "include_compatible": include_compatible,
        "cross_organ": cross_organ,
        "antigens": antigens,
        "set_aside": set_aside,
        "antibodies": antibodies,
        "mfi_cutoff": mfi_cutoff,
        "paired_chains": paired_chains,
        "cpra_from": cpra_from,
        "hla_tables": hla_tables,
    }
    saved = _saved(options)
    given = SheetOptions.from_dict(keywords)
    # A column that was set aside for an earlier sheet need not be in this one.
    aside = {heading for heading, name in saved.columns.items() if name.lower() == "ignore"}
    return _named_pool(path, saved | given, [], aside - given.columns.keys())


def check_sheet(path: StrPath, options: SheetOptions | StrPath | None = None) -> SheetCheck:
    """Read a file as ``read_pool`` does, and give any faults as data in place of an error.

    Args:
        path: The file.
        options: How to read it, or the file that says so.

    Returns:
        The pool or the faults, and what each column is taken to hold.

    Raises:
        InputError: If the options themselves cannot be read.
    """
    stated = _saved(options)
    columns: list[SheetColumn] = []
    try:
        pool = _named_pool(path, stated, columns)
    except SheetError as error:
        return SheetCheck(None, tuple(columns), error.faults, str(error))
    except InputError as error:
        cause = f"{error.place}: {error.cause}" if error.place else error.cause
        fault = SheetFault("file", cause, str(error.file or path))
        return SheetCheck(None, tuple(columns), (fault,), str(error))
    return SheetCheck(pool, tuple(columns), ())


def _saved(options: SheetOptions | StrPath | None) -> SheetOptions:
    if options is None:
        return SheetOptions()
    if isinstance(options, SheetOptions):
        return options
    expect_path(options, "options")
    return SheetOptions.read(options)


def _named_pool(
    path: StrPath, options: SheetOptions, columns: list[SheetColumn], optional: Collection[str] = ()
) -> Pool:
    """The pool, named after its file. The last two arguments are those of ``read_sheet``."""
    expect_path(path)
    stated = None if options.format is None else named_format(options.format)
    try:
        with located(path):
            name, pool = _read(path, stated, options, columns, optional)
    except MemoryError:
        raise InputError("there is not enough memory to read this pool", path) from None
    # A name on disk need not be valid Unicode.
    file = Path(os.fsencode(Path(path).name).decode(errors="replace"))
    notices = recorded_notices(pool.details.get("file", {}))
    if name in _TYPED_GRAPHS:
        for notice in about_alike_ids(pool, shared_ids=name != "matrix"):
            warn(replace(notice, text=f"{path}: {notice}"))
            notices.append(notice)
    noted = notice_entries(notices) if notices else {}
    details = {**pool.details, "file": {"name": file.name, "format": name, **noted}}
    return replace(pool, name=plain_name(file).stem, details=details)


def _read(
    path: StrPath,
    stated: str | None,
    options: SheetOptions,
    columns: list[SheetColumn],
    optional: Collection[str],
) -> tuple[str, Pool]:
    encoding = options.encoding
    name = stated or _format(path, encoding)
    if name not in _READERS:
        from organswap.formats.reading_tables import read_table

        return read_table(path, name, options, columns, optional)
    refuse_options(options.stated().keys() - {"format", "encoding", "hla_tables"}, name)
    module, reader = _READERS[name]
    read = getattr(import_module(f"organswap.formats.pool_files.{module}"), reader)
    try:
        return name, read(path, encoding)
    except InputError as error:
        shown = _shown(path, encoding)
        if shown in (None, name) or (shown == TABLE and error.place != "line 1"):
            raise
        hint = (
            f"a table: try {setting('format', 'csv')}"
            if shown == TABLE
            else f"{FORMATS[str(shown)]}: try {setting('format', shown)}"
        )
        raise InputError(f"{error.cause}. It looks like {hint}", error.file, error.place) from None


def _format(path: StrPath, encoding: str | None) -> str:
    suffix = plain_name(path).suffix.lower()
    start = read_start(path)  # that it is missing, or a folder, is the first thing to say
    if suffix == ".ndds" or (suffix == ".dat" and b"out-deg" in start.lower()):
        raise InputError(f"name the {COMPANIONS[suffix]} file that this belongs to", path)
    if suffix == ".xml" and _shown(path, encoding) == "graphml":
        return "graphml"
    return SUFFIXES.get(suffix) or content_format(path, encoding)


def _shown(path: StrPath, encoding: str | None) -> str | None:
    try:
        return content_format(path, encoding)
    except InputError:
        return None
