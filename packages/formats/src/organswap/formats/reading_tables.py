"""Reading a CSV file or a workbook as what its cells show it to be."""

from __future__ import annotations

from collections.abc import Collection

from organswap.files.content import StrPath, read_start
from organswap.files.errors import InputError, quoted, setting
from organswap.files.tables import WORKBOOK_STARTS, Table, read_tables, warn_of_hidden
from organswap.formats.pool_files.content import first_lines
from organswap.formats.pool_files.csv_files import read_csv
from organswap.formats.pool_files.edges import read_edges
from organswap.formats.pool_files.matrix import read_matrix
from organswap.formats.pool_files.names import FORMATS, TABLE, WHAT_WORKS, refuse_options
from organswap.formats.pool_files.noting import with_notices
from organswap.formats.pool_files.rows import Rows
from organswap.formats.pool_files.table_kinds import graph_kind, is_exported, looks_like
from organswap.formats.pool_files.table_start import TITLE_ROWS
from organswap.formats.sheets.checking import SheetColumn
from organswap.formats.sheets.locate import holds_pairs
from organswap.formats.sheets.options import SheetOptions
from organswap.formats.sheets.read import read_sheet
from organswap.pool.pool import Pool

_HEADINGS = 300
"""How many columns are looked at for the headings of a sheet of pairs."""


def read_table(
    path: StrPath,
    name: str,
    options: SheetOptions,
    columns: list[SheetColumn],
    optional: Collection[str],
) -> tuple[str, Pool]:
    """The format and the pool. ``name`` is a format, or ``TABLE`` if the cells must tell.

    The last two arguments are those of ``read_sheet``.
    """
    encoding = options.encoding
    if name == "sheet":
        return name, read_sheet(path, options, None, columns, optional)
    is_workbook = read_start(path).startswith(WORKBOOK_STARTS)
    tables = read_tables(path, hidden=True) if is_workbook else None
    if tables is None:
        everything = [Rows.of_text(path, *first_lines(path, encoding), encoding)]
    else:
        everything = [Rows.of_sheet(table) for table in tables if not table.hidden]
    chosen = [rows for rows in everything if options.worksheet in (None, rows.sheet)]

    found = [(name, rows) for rows in chosen]
    if name == TABLE:
        found = [("csv", rows) for rows in chosen if is_exported(rows)]
        if not found and holds_pairs([_top(rows) for rows in chosen]):
            return "sheet", read_sheet(path, options, tables, columns, optional)
        kinds = ((graph_kind(rows, options.columns or None), rows) for rows in chosen)
        found = found or [(kind, rows) for kind, rows in kinds if kind]
    if len(found) > 1:
        sheets = " and ".join(quoted(rows.sheet, 30) for _, rows in found[:5])
        fix = f"name one with {setting('worksheet')}"
        raise InputError(f"the sheets {sheets} may each be the pool; {fix}")
    if found:
        warn_of_hidden(tables or ())
        return found[0][0], _read_rows(*found[0], options, chosen)
    if name != TABLE:
        raise InputError(f"there is no sheet called {quoted(options.worksheet or '')} with cells")
    try:
        return "sheet", read_sheet(path, options, tables, columns, optional)
    except InputError as error:
        if _for_sheets(options) or not chosen or error.place or "limit" in error.cause:
            raise
        cause = f"{error.cause}. It looks like {looks_like(chosen[0])}. {WHAT_WORKS}"
        raise InputError(cause, error.file) from None


def _read_rows(name: str, rows: Rows, options: SheetOptions, chosen: list[Rows]) -> Pool:
    used = ("worksheet", "columns") if name == "edges" else ("worksheet",)
    refuse_options([option for option in _for_sheets(options) if option not in used], name)
    if name == "csv":
        return read_csv(rows)
    pool = read_edges(rows, options.columns or None) if name == "edges" else read_matrix(rows)
    if others := [quoted(each.sheet, 30) for each in chosen if each is not rows]:
        notice = f"sheet {quoted(rows.sheet)} is {FORMATS[name]}; not read: {', '.join(others)}"
        return with_notices(pool, [notice], rows.file)
    return pool


def _for_sheets(options: SheetOptions) -> list[str]:
    """The names of the stated options, less those that any file may have."""
    return [name for name in options.stated() if name not in ("format", "encoding", "hla_tables")]


def _top(rows: Rows) -> Table:
    """The corner of a table in which any headings are."""
    corner = [row[:_HEADINGS] for row in rows.sample[: 2 * TITLE_ROWS]]
    widths = [len(row) for row in corner]
    padded = [row + [""] * (max(widths) - len(row)) for row in corner]
    return Table(rows.file, rows.sheet, padded, widths, rows.separator)
