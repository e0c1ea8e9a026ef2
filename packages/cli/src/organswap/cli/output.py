"""Printing. Nothing in a user's text can steer the terminal."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable, Sequence

from organswap.cli.flags import as_flags, shell_word, with_flags
from organswap.pool import Notice
from organswap.report import inert, text_table

_HEADINGS = {"decide": "Warning (needs a decision)", "look": "Warning", "routine": "Note"}


def say(text: str = "") -> None:
    """Print part of a result, to standard output."""
    print(inert(text))


def note(text: str) -> None:
    """Print progress, a warning or an error, to standard error."""
    print(inert(as_flags(text)), file=sys.stderr, flush=True)


def note_warning(warning: object) -> None:
    """Print a warning to standard error, headed by its level if it is a ``Notice``."""
    level = warning.level if isinstance(warning, Notice) else "look"
    note(f"{_HEADINGS[level]}: {warning}")


def counted(count: int, noun: str) -> str:
    """A number with its noun: ``1 cycle``, ``1,024 pairs``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def print_json(value: object) -> None:
    """Print a value as one line of JSON."""
    print(json.dumps(with_flags(value)))


def shell_line(*words: str) -> str:
    """A command to paste into a shell."""
    return " ".join(map(shell_word, words))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Print aligned columns, with numbers to the right. No cell is cut short."""
    if title:
        say(title)
    print(text_table(header, rows))
