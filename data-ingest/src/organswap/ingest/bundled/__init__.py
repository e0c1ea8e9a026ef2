"""The profiles that ship with organswap, as CSV tables in this folder.

Each folder holds what a profile has of its own; the rest comes from its base.
"""

from __future__ import annotations

import csv
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from organswap.ingest.inheritance import inherit
from organswap.ingest.profile import COLUMNS, Profile

FOLDER = Path(__file__).parent
BASES = {
    "paper": None,
    "saidman": "paper",
    "us-recent": "paper",
    "us-screened": "us-recent",
    "uk-2022": "us-screened",
    "us-kpd": "us-screened",
}

_TYPES: dict[str, Callable[[str], Any]] = {
    "examined": int,
    **dict.fromkeys(("probability", "mean", "standard_error", "deviation"), float),
}


@cache
def bundled_profile(name: str) -> Profile:
    tables = {table: _read(FOLDER / name / f"{table}.csv") for table in COLUMNS}
    base = BASES[name]
    own = Profile.from_tables(name, base, tables)
    return inherit(own, bundled_profile(base)) if base else own


def write_tables(own: Profile, folder: Path) -> None:
    """Write a profile's own tables as ``bundled_profile`` reads them."""
    folder.mkdir(parents=True, exist_ok=True)
    for table, rows in own.tables().items():
        with (folder / f"{table}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([COLUMNS[table], *rows])


def _read(path: Path) -> list[list[Any]]:
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    types = [_TYPES.get(column, str) for column in header]
    return [
        [kind(cell) if cell else None for kind, cell in zip(types, row, strict=True)]
        for row in rows
    ]
