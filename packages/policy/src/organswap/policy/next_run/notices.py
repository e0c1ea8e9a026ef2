"""What a reader of a match run must be told: said once now, and kept with the clearing."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from organswap.files.errors import warn
from organswap.pool import Clearing


def with_notices(clearing: Clearing, notices: Iterable[str]) -> Clearing:
    """Warn of some sentences, and add them to ``details["notices"]``."""
    known = list(clearing.details.get("notices", ()))
    new = [notice for notice in dict.fromkeys(notices) if notice not in known]
    for notice in new:
        warn(notice)
    if not new:
        return clearing
    return replace(clearing, details={**clearing.details, "notices": known + new})
