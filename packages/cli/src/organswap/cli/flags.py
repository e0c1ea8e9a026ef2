"""The library names a setting as a Python keyword. The command line shows it as its flag."""

from __future__ import annotations

import ast
import re
import shlex
from typing import Any

_SETTING = re.compile(r'`([a-z][a-z0-9_]*)=("(?:(?!"`).)*"|[^`\n]*)`')
"""What ``organswap.files.errors.setting`` writes, such as ```liver_rule="graft"```."""

# The keywords whose flags are not simply their names with hyphens.
_FLAGS = {
    "antigens": "--antigen",
    "attributes": "--attribute",
    "columns": "--column",
    "cycles": "--cycle",
    "database": "--db",
    "statuses": "--status",
}
_KEYS_OF_NOTICES = ("notices", "notice_records", "transplant_notices")


def as_flags(text: str) -> str:
    """A message of the library, with each setting that it names written as it is typed."""
    return _SETTING.sub(lambda found: _flag(found[1], found[2]), text)


def with_flags(value: Any, is_notice: bool = False) -> Any:
    """Plain data for JSON, with the notices in it worded by ``as_flags``."""
    if isinstance(value, dict):
        return {
            key: with_flags(item, is_notice or key in _KEYS_OF_NOTICES)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [with_flags(item, is_notice) for item in value]
    return as_flags(value) if is_notice and isinstance(value, str) else value


def shell_word(word: str) -> str:
    """A word to paste into a shell, in double quotes where every shell reads those alike."""
    plain = shlex.quote(word)
    return plain if plain == word or re.search(r'["$`\\!]', word) else f'"{word}"'


def _flag(name: str, written: str) -> str:
    flag = _FLAGS.get(name, "--" + name.replace("_", "-"))
    value = _value(written)
    if value is True or not written:
        return flag
    if value is False:
        return "--no-" + flag.removeprefix("--")
    if isinstance(value, dict):
        value = [f"{key}={meaning}" for key, meaning in value.items()]
    values = value if isinstance(value, list | tuple) else [value]
    return " ".join(f"{flag} {shell_word(str(each))}" for each in values)


def _value(written: str) -> object:
    if written.startswith('"'):
        return written[1:-1]
    if written == "None":
        return "none"
    try:
        return ast.literal_eval(written)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return written  # a placeholder, such as N
