"""Reading a pool from a file of any format."""

from __future__ import annotations

from dataclasses import replace

from organswap.pool.files.content import StrPath, plain_name
from organswap.pool.formats.wmd import read_wmd
from organswap.pool.pool import Pool


def read_pool(path: StrPath, *, encoding: str | None = None) -> Pool:
    """The pool in a file."""
    return replace(read_wmd(path, encoding), name=plain_name(path).stem)
