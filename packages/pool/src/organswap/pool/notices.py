"""What a pool's details say that a reader of any result must be told."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any


def noted(details: Mapping[str, Any]) -> list[str]:
    """The notices from reading a pool's file, whether a sheet of pairs or another."""
    lists = (details.get(entry, {}).get("notices") for entry in ("file", "sheet"))
    return [str(notice) for each in lists if isinstance(each, list | tuple) for notice in each]
