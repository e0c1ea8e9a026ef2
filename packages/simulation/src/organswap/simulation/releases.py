"""Saying so when runs that are set side by side were made by different releases."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from organswap.files.errors import warn
from organswap.files.version import VERSION
from organswap.pool import Notice
from organswap.pool.wording import counted
from organswap.store import Database, simulations


def warn_of_mixing(database: Database, sweep: str, to_come: int = 0) -> None:
    """Warn if a sweep's stored runs, with those still to be made, are of several releases."""
    counts = Counter(simulations.releases(database, sweep).values())
    counts[VERSION] += to_come
    if len(+counts) > 1:
        warn(mixing_notice(f"The sweep {sweep!r}", +counts, "run"))


def mixing_notice(subject: str, counts: Mapping[str, int], noun: str) -> Notice:
    """The notice for something of which each release made so many parts."""
    parts = [f"{counted(counts[release], noun)} of {release}" for release in sorted(counts)]
    return Notice(
        "mixed-releases",
        "look",
        f"{subject} mixes releases of organswap: {', '.join(parts)}. Releases may choose "
        "differently among equally good matchings, so a small difference may come from that. "
        "For figures of one release, run it anew beside this one.",
    )
