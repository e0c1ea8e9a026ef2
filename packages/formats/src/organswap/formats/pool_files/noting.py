"""Saying what was assumed in reading a graph, and keeping it with the pool."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from organswap.files.content import StrPath
from organswap.files.errors import warn
from organswap.pool.pool import Pool


def with_notices(pool: Pool, notices: list[str], file: StrPath) -> Pool:
    """Issue each notice as a warning. The pool that results has them in its details."""
    for notice in notices:
        warn(f"{file}: {notice}")
    entry = {"name": Path(file).name, "notices": [*map(str, pool.origin.notices), *notices]}
    return replace(pool, details={"file": entry})
