"""The formats, the suffixes that name them, and what is said of a file that fits none."""

from __future__ import annotations

from collections.abc import Iterable

from organswap.files.content import StrPath, plain_name
from organswap.files.errors import InputError, quoted

FORMATS = {
    "wmd": "a PrefLib file",
    "input": "a kidney_solver file",
    "json": "JSON",
    "xml": "XML",
    "yaml": "YAML",
    "graphml": "GraphML",
    "csv": "a whole pool as one table",
    "parquet": "Parquet",
    "edges": "an edge list",
    "matrix": "a compatibility matrix",
    "lists": "adjacency lists",
    "sheet": "a spreadsheet of pairs",
}
TABLE = "table"
"""Stands for whichever of ``csv``, ``edges``, ``matrix`` and ``sheet`` the cells show."""
_NAMED_BY_SUFFIX = ("wmd", "input", "json", "xml", "yaml", "graphml", "parquet")
SUFFIXES: dict[str, str | None] = (
    {f".{name}": name for name in _NAMED_BY_SUFFIX}
    | {".yml": "yaml", ".edges": "edges", ".edgelist": "edges"}
    | dict.fromkeys((".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"))
)
"""The format that each suffix stands for, or ``None`` where only the content can tell."""
COMPANIONS = {".dat": ".wmd", ".ndds": ".input"}
WHAT_WORKS = (
    "The formats that work are a sheet of pairs, an edge list, a matrix, GraphML, .wmd, .input, "
    "kep_solver's JSON, XML or YAML, and exported CSV or Parquet"
)
_OTHER_NAMES = {"preflib": "wmd", "yml": "yaml", "edge-list": "edges", "edgelist": "edges"}
_OTHER_NAMES |= dict.fromkeys(("csv", "tsv", "txt", "xlsx", "xls", "ods"), TABLE)


def is_pool_file(path: StrPath) -> bool:
    """Whether a name ends as that of a pool file does."""
    return plain_name(path).suffix.lower() in SUFFIXES | COMPANIONS


def named_format(name: object) -> str:
    """The format that a user names. ``csv`` is any table of text."""
    word = str(name).lower().lstrip(".")
    if word not in FORMATS | _OTHER_NAMES:
        raise InputError(f"there is no format {quoted(name)}; choose one of {', '.join(FORMATS)}")
    return _OTHER_NAMES.get(word, word)


def refuse_options(options: Iterable[str], name: str) -> None:
    """Refuse keywords of ``read_pool`` that a file of this format has no use for."""
    if given := ", ".join(option.replace("_", " ") for option in sorted(options)):
        raise InputError(
            f"this is {FORMATS[name]}, not a spreadsheet of pairs, so these do not apply: {given}"
        )


def not_kep_solver(why: str) -> str:
    """What is said of JSON, XML or YAML that holds something else."""
    return f"this is not a kep_solver pool: {why}. {WHAT_WORKS}"
