"""Policies in files, and those that come with organswap."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from organswap.files import decode, read_bytes
from organswap.policy.policy import Policy
from organswap.policy.reading import MOST_BYTES
from organswap.pool import InputError
from organswap.pool.arguments import expect_path

_BUNDLED = Path(__file__).with_name("bundled")

POLICIES: tuple[str, ...] = tuple(sorted(path.stem for path in _BUNDLED.glob("*.toml")))
"""The names of the bundled policies."""


def read_policy(source: str | PathLike[str]) -> Policy:
    """Read a policy.

    Args:
        source: A name from ``POLICIES``, or a TOML file. Write ``./uk`` for a file of such a name.

    Returns:
        The policy, which holds its whole text and needs the file no longer.

    Raises:
        InputError: If there is no such policy or file, or the text has a mistake. Columns are
            checked later, against a pool.
    """
    expect_path(source, "a policy")
    if isinstance(source, str) and source.lower() in POLICIES:
        return Policy((_BUNDLED / f"{source.lower()}.toml").read_text("utf-8"), source.lower())
    path = Path(source)
    if not path.exists():
        raise InputError(
            f"there is no such file; the bundled policies are {', '.join(POLICIES)}", path
        )
    if not (text := decode(read_bytes(path, MOST_BYTES), path)).strip():
        raise InputError("the file is empty", path)
    return Policy(text, path.name)
