"""Telling from a file's content which reader it is for."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path

from organswap.files import Table, read_bytes, read_tables
from organswap.ingest.findings import NotStatedError, Reading
from organswap.ingest.readers.cdc_summary import read_cdc_summary
from organswap.ingest.readers.census_counties import read_census_counties
from organswap.ingest.readers.census_data import read_census_data
from organswap.ingest.readers.census_formatted import read_census_formatted
from organswap.ingest.readers.long_form import read_long_form
from organswap.ingest.readers.nhanes import read_nhanes
from organswap.ingest.readers.nhanes_files import SIGNATURE, Transport, read_transport
from organswap.ingest.readers.nhanes_tables import read_nhanes_table
from organswap.ingest.readers.optn import read_optn
from organswap.ingest.statement import Statement
from organswap.ingest.web_page import is_web_page
from organswap.pool import InputError

# In a folder, a file with one of these endings is meant as data: it must at least be readable.
_DATA_ENDINGS = {".csv", ".tsv", ".xlsx", ".xls", ".xlsb", ".ods", ".xpt", ".gz", ".xz"}
_UNKNOWN = "not a layout that organswap reads (OPTN, Census, NHANES, CDC summary or long form)"


class _UnknownLayoutError(InputError):
    """A file that no reader takes for its own."""


def read_files(
    files: Mapping[Path, Statement], named: Collection[Path]
) -> tuple[list[Reading], list[InputError]]:
    """Read each file, and list those that await a statement from the user.

    A file that was ``named`` must be usable. One found in a folder may be of an unknown layout
    or await a statement, and is then left out. A damaged file is refused wherever it lies.
    """
    readings: list[Reading] = []
    awaiting: list[InputError] = []
    surveys: list[Transport] = []
    for path, statement in files.items():
        try:
            data = _content(path, path in named)
            if data.startswith(SIGNATURE):
                surveys.append(read_transport(path, data))
                continue
            tables = _tables(path, statement, path in named)
            if found := list(filter(None, map(read_nhanes_table, tables))):
                surveys += found
            else:
                readings += _read_sheets(path, tables, statement)
        except (NotStatedError, _UnknownLayoutError) as error:
            if path in named:
                raise
            if isinstance(error, NotStatedError):
                awaiting.append(error)
            else:
                readings.append(Reading((path,), error.cause))
    return readings + read_nhanes(surveys), awaiting


def _is_meant_as_data(path: Path, named: bool) -> bool:
    return named or not _DATA_ENDINGS.isdisjoint(map(str.casefold, path.suffixes))


def _content(path: Path, named: bool) -> bytes:
    try:
        data = read_bytes(path)
        if not data.strip():
            raise InputError("the file is empty", path)
        if is_web_page(data):
            raise InputError("this is a web page, not data; download the file again", path)
        if SIGNATURE.startswith(data):
            raise InputError("the SAS transport file is cut off", path)
    except InputError:
        if _is_meant_as_data(path, named):
            raise
        raise _UnknownLayoutError(_UNKNOWN, path) from None
    return data


def _tables(path: Path, statement: Statement, named: bool) -> list[Table]:
    try:
        return read_tables(path, statement.encoding)
    except InputError:
        if _is_meant_as_data(path, named):
            raise
        return []


def _read_sheets(path: Path, tables: list[Table], statement: Statement) -> list[Reading]:
    readings = [
        reading
        for table in tables
        if (
            reading := read_long_form(table, statement)
            or read_census_data(table, statement)
            or read_census_counties(table, statement)
            or read_cdc_summary(table, statement)
            or read_optn(table, statement)
            or read_census_formatted(table, statement, tables)
        )
    ]
    if not readings:
        raise _UnknownLayoutError(_UNKNOWN, path)
    return readings
