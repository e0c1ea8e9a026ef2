"""The manifest: a small TOML file that states, file by file, what the options state of all."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from organswap.files import read_text
from organswap.ingest.statement import Statement
from organswap.pool import InputError

MANIFEST = "manifest.toml"
_TYPES: dict[str, tuple[type, str]] = {
    "population": (str, "text"),
    "organ": (str, "text"),
    "year": (int, "a whole number"),
    "vintage": (str, "text"),
    "encoding": (str, "text"),
    "ignore": (bool, "true or false"),
    "living_donor_blood_types": (bool, "true or false"),
}


@dataclass(frozen=True)
class Manifest:
    """Statements by file name or pattern. Later entries override earlier ones."""

    path: Path
    entries: dict[str, dict[str, Any]]

    @classmethod
    def read(cls, path: Path, inputs: Sequence[Path]) -> Manifest:
        """Read and check a manifest: each entry must name one of the inputs or a file beside it."""
        try:
            document = tomllib.loads(read_text(path))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}", path) from None
        entries = {}
        for pattern, entry in document.items():
            try:
                entries[pattern] = _checked(entry)
                if not _any_match(pattern, inputs) and not _any_match(
                    pattern, path.parent.rglob("*")
                ):
                    raise InputError("no file has this name")
            except InputError as error:
                raise InputError(error.cause, path, f"entry {pattern!r}") from None
        return cls(path, entries)

    def apply(self, file: Path, statement: Statement) -> Statement:
        for pattern, entry in self.entries.items():
            if _any_match(pattern, [file]):
                insists = statement.insists or "population" in entry
                statement = replace(statement, **entry, insists=insists)
        return statement


def _any_match(pattern: str, files: Iterable[Path]) -> bool:
    pattern = pattern.replace("\\", "/")
    if not Path(pattern).parts:
        return False
    return any(file.name == pattern or file.absolute().match(pattern) for file in files)


def _checked(entry: object) -> dict[str, Any]:
    if not isinstance(entry, dict) or any(isinstance(each, dict) for each in entry.values()):
        raise InputError('begin each entry with a file name in quotes, as in ["waitlist.csv"]')
    if type(entry.get("vintage")) in (int, date):
        entry["vintage"] = str(entry["vintage"])
    if re.fullmatch(r"\d{4}", str(entry.get("year"))):
        entry["year"] = int(entry["year"])
    for name, value in entry.items():
        if name not in _TYPES:
            raise InputError(f"unknown key {name!r}; the keys are {', '.join(_TYPES)}")
        if type(value) is not _TYPES[name][0]:
            raise InputError(f"{name} must be {_TYPES[name][1]}")
    if "year" in entry:
        entry.setdefault("vintage", str(entry["year"]))
    entry |= {name: entry[name].casefold() for name in ("population", "organ") if name in entry}
    Statement(**entry)
    return entry
