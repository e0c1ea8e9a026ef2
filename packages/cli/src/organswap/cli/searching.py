"""Clearing a pool for a command, with progress shown."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from organswap.cli.progress import working

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool


def search(pool: Pool, **settings: Any) -> Clearing:
    """Clear a pool. ``settings`` are those keywords of ``clear_run`` that the user gave."""
    from organswap.files.errors import warn
    from organswap.policy.next_run import clear_run
    from organswap.rules.run_wording import transplant_notices

    with working("Clearing") as show:
        clearing = clear_run(pool, progress=show.search, **settings)
    for notice in transplant_notices(pool, clearing):
        warn(notice)
    return clearing
