"""The library's messages and values, as a page shows them."""

from __future__ import annotations

import math
import os
import re
import shlex
from collections.abc import Mapping
from datetime import date, datetime
from pathlib import Path
from typing import Any

from organswap.pool import InputError
from organswap.web.site import site, workspace

_SETTING = re.compile(r'`([a-z][a-z0-9_]*)=("(?:(?!"`).)*"|[^`\n]*)`')
"""How the library names a setting, such as ```liver_rule="graft"```."""

# The programme's pages use the clinic's words where the library has the researcher's.
_CLINIC_WORDS = {
    "candidate": "patient",
    "altruist": "altruistic donor",
    "clearing": "match run",
    "an arc": "a possible transplant",
    "arc": "possible transplant",
}
# Quoted text, and a word within an id or an expression, are the user's own and stay as they are.
_LIBRARY_WORD = re.compile(
    r"""(?<!\w)'[^']*'|"[^"]*"|(?<![\w.-])"""
    rf"({'|'.join(_CLINIC_WORDS)})(s?)(?![\w-]|\.\w)",
    re.IGNORECASE,
)


def sentence(text: object) -> str:
    """A message of the library as a sentence, with its settings named as a form names them."""
    worded = _SETTING.sub(_setting, str(text)).strip()
    if not worded:
        return ""
    # A first word with a digit or a capital within it is someone's id or a term, such as cPRA.
    first = worded.split()[0].rstrip(",:")
    if first.isalpha() and first.islower():
        worded = worded[0].upper() + worded[1:]
    return worded if worded[-1] in ".?!" or "\n" in worded else worded + "."


def error_text(error: Exception) -> str:
    """An error as a sentence, without the paths that only the server knows."""
    text = str(error)
    if isinstance(error, InputError) and error.file and Path(error.file) == workspace().path:
        text = error.cause
    text = text.removeprefix(f"{workspace().path}: ")
    return sentence(without_uploads(text))


def without_uploads(text: str) -> str:
    """Text in which an uploaded file has only the name that the user knows it by."""
    return re.sub(re.escape(f"{site().folder}{os.sep}") + r"\w+[/\\]", "", text)


def in_clinic_words(text: object) -> str:
    """A message of the library, with "patient" for "candidate" and so on."""

    def word(found: re.Match[str]) -> str:
        if found[1] is None:
            return found[0]
        own = _CLINIC_WORDS[found[1].lower()] + found[2]
        return own.capitalize() if found[1][0].isupper() else own

    return _LIBRARY_WORD.sub(word, str(text))


def counted(count: int, noun: str, plural: str = "") -> str:
    """A number with its noun: ``1 cycle``, ``1,024 pairs``."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def shown(value: object) -> str:
    """A value as a table's cell shows it."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e16 else f"{value:,.6g}"
    if isinstance(value, datetime):
        return f"{shown(value.date())}, {value:%H:%M} UTC"
    if isinstance(value, date):
        return f"{value.day} {value:%b %Y}"
    return str(value)


def command(*words: object, options: Mapping[str, Any] | None = None) -> str:
    """The command line that does the same on this database. Options are keywords and values."""
    line = ["organswap", *map(str, words)]
    for name, value in {**(options or {}), "db": workspace().path}.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            line.append(f"--{flag}" if value else f"--no-{flag}")
            continue
        for each in value if isinstance(value, list) else [value]:
            line += [f"--{flag}", "none" if each is None else str(each)]
    return shlex.join(line)


def _setting(found: re.Match[str]) -> str:
    name = found[1].replace("_", " ").capitalize()
    value = re.sub(r"[{}']", "", found[2]) if found[2].startswith("{") else found[2].strip('"')
    return f"“{name}”" if value in ("", "True") else f"“{name}: {value}”"
