"""The formats, and the suffixes that name them."""

from __future__ import annotations

from organswap.files.content import StrPath, plain_name

FORMATS = ("wmd", "input", "json", "xml", "yaml", "csv", "parquet", "sheet")
SUFFIXES = (
    {f".{name}": name for name in FORMATS if name != "sheet"}
    | {".yml": "yaml", ".tsv": "csv", ".txt": "csv"}
    | dict.fromkeys((".xlsx", ".xlsm", ".xls", ".ods"), "sheet")
)
COMPANIONS = {".dat": ".wmd", ".ndds": ".input"}


def is_pool_file(path: StrPath) -> bool:
    """Whether a name ends as that of a pool file does."""
    return plain_name(path).suffix.lower() in SUFFIXES | COMPANIONS
