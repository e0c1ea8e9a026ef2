"""Clearing a pool for a command: by one objective or by priorities, with progress shown."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from organswap.cli.progress import working

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool


def search(pool: Pool, priorities: str | None = None, **settings: Any) -> Clearing:
    """Clear a pool. Of objective, method and seeding, pass only those that the user gave."""
    from organswap import models
    from organswap.files.errors import warn
    from organswap.pool import InputError, Withdrawals
    from organswap.pool.run_wording import transplant_notices

    if priorities is None:
        is_expected = settings.get("objective", "").startswith("expected")
        if settings.get("success_probability") is not None and not is_expected:
            warn("--success-probability has no effect unless --objective is an expected one")
    elif clashes := sorted(settings.keys() & {"objective", "method", "seeding"}):
        raise InputError(f"--priorities cannot be used together with --{clashes[0]}")
    without = settings.pop("without", Withdrawals()).resolved(pool)
    pool = without.apply(pool)
    with working("Clearing") as show:
        if priorities is None:
            found = models.clear(pool, progress=show.search, **settings)
        else:
            order = [priority.strip() for priority in priorities.split(",")]
            found = models.clear_by_priorities(pool, order, progress=show.search, **settings)
    if without:
        found = replace(found, details={**found.details, "without": without.to_dict()})
    for notice in transplant_notices(pool, found):
        warn(notice)
    return found
