"""The names of stored things, and what is said when one is taken or missing."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from organswap.files.errors import quoted, setting
from organswap.pool import InputError
from organswap.pool.arguments import expect

LONGEST = 200
SUGGESTIONS = 5


def expect_name(kind: str, name: object) -> None:
    """Raise unless a name is text."""
    expect(name, str, f"the {kind}'s name")


def check_name(kind: str, name: str) -> None:
    """Raise unless a name can be printed and typed again."""
    expect_name(kind, name)
    if not name or name != name.strip() or not name.isprintable() or len(name) > LONGEST:
        raise InputError(
            f"{quoted(name)} cannot name a {kind}: use 1 to {LONGEST} printable characters, "
            "with no space at either end"
        )


def name_in_use(path: Path, kind: str, name: str) -> InputError:
    """The error for a name that is taken."""
    return InputError(
        f"there is already a {kind} named {name!r}; choose another name, "
        f"or use {setting('replace', True)}",
        path,
    )


def not_found(path: Path, kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not stored, with the nearest that are."""
    names = list(known)
    cause = f"there is no {kind} named {quoted(name)}"
    if not path.exists():
        cause += ", as this database does not exist yet"
    elif names:
        nearest = ", ".join(map(repr, get_close_matches(name, names, SUGGESTIONS, cutoff=0)))
        cause += f"; the {'nearest' if len(names) > SUGGESTIONS else 'stored'} names are {nearest}"
    return InputError(cause, path)
