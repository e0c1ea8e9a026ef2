"""Reading a pool from a file of any format."""

from __future__ import annotations

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from organswap.files.content import StrPath, plain_name, read_start
from organswap.files.errors import InputError, located
from organswap.pool.pool import Pool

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
_FORMATS = (
    {f".{name}": name for name in _READERS if name != "sheet"}
    | {".yml": "yaml", ".tsv": "csv", ".txt": "csv"}
    | dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), "sheet")
)
_COMPANIONS = {".dat": ".wmd", ".ndds": ".input"}


def read_pool(path: StrPath, *, encoding: str | None = None, **sheet_options: Any) -> Pool:
    """The pool in a file, whose suffix gives its format, with or without ``.gz`` or ``.xz``.

    ``encoding`` is for text that is neither Unicode nor Windows-1252. ``sheet_options`` are
    for a spreadsheet of pairs: ``worksheet``, ``arcs``, ``liver_rule``, ``crossmatch``,
    ``crossmatch_seed``, ``include_compatible`` and ``cross_organ``.
    """
    name = _format(path)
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


def is_pool_file(path: StrPath) -> bool:
    """Whether a name ends as that of a pool file does."""
    return plain_name(path).suffix.lower() in _FORMATS | _COMPANIONS


def _format(path: StrPath) -> str:
    suffix = plain_name(path).suffix.lower()
    if suffix not in _FORMATS:
        read_start(path)  # that it is missing, or a folder, is the better thing to say
        if suffix in _COMPANIONS:
            raise InputError(f"name the {_COMPANIONS[suffix]} file that this belongs to", path)
        raise InputError(f"the name must end in one of {' '.join(_FORMATS)}", path)
    if _FORMATS[suffix] == "csv":
        from organswap.pool.formats.csv_files import is_exported_csv

        return "csv" if is_exported_csv(path) else "sheet"
    return _FORMATS[suffix]
