"""What a reader must be told about the sources behind a profile, or behind a pool drawn from it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from organswap.pool.notices import Notice

OLD_AFTER_YEARS = 10
"""A source whose last year lies more than this many years back gets a notice."""
REPRODUCTIONS = ("paper", "saidman", "uk-2022")
"""The profiles that reproduce a paper, whose sources are meant to be of its day."""


def last_year(vintage: object) -> int | None:
    """The latest year that a vintage such as ``2003-2006`` names, or ``None`` if it is undated."""
    return max(map(int, re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", str(vintage))), default=None)


def old_sources(provenance: Mapping[str, Any], today: date | None = None) -> list[Notice]:
    """A notice if any source is old, given what ``Profile.provenance`` returns."""
    if provenance["name"] in REPRODUCTIONS:
        return []
    this_year = (today or date.today()).year
    years: dict[str, int] = {}
    for source in provenance["sources"]:
        year = last_year(source["vintage"])
        if year is not None and this_year - year > OLD_AFTER_YEARS:
            words = (source.get(part) for part in ("organ", "role", "attribute"))
            table = " ".join(word for word in words if word and word != "any") or source["source"]
            years[table] = max(year, years.get(table, year))
    if not years:
        return []
    listed = "; ".join(
        f"from {year}, {', '.join(table for table in years if years[table] == year)}"
        for year in sorted(set(years.values()))
    )
    text = (
        f"Profile {provenance['name']} has figures that are over {OLD_AFTER_YEARS} years old: "
        f"{listed}."
    )
    return [Notice("old-source", "look", text)]
