"""What the user says about a file that does not say it itself."""

from __future__ import annotations

import re
from dataclasses import dataclass

from organswap.pool import InputError

WAITLIST, LIVING_DONORS, RECIPIENTS = POPULATIONS = ("waitlist", "living-donors", "recipients")
ALL_ORGANS = "all"
STATED_ORGANS = (
    *("kidney", "liver", ALL_ORGANS),
    *("heart", "lung", "heart-lung", "pancreas", "kidney-pancreas", "intestine"),
)


@dataclass(frozen=True)
class Statement:
    """``year`` picks one of a file's years; ``vintage`` dates a file that has none.

    ``insists`` is true when the population was stated of this very file rather than of a batch.
    """

    population: str | None = None
    organ: str | None = None
    year: int | None = None
    vintage: str | None = None
    encoding: str | None = None
    ignore: bool = False
    insists: bool = False

    def __post_init__(self) -> None:
        for name, allowed in (("population", POPULATIONS), ("organ", STATED_ORGANS)):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"unknown {name} {value!r}; choose from {', '.join(allowed)}")


def years_in(text: str | None) -> list[int]:
    """The calendar years that a text mentions."""
    return [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text or "")]


def last_year(vintage: str | None) -> int:
    """The year by which a vintage is ranked. An undated file counts as the oldest."""
    return max(years_in(vintage), default=0)
