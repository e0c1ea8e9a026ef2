"""What the user says about a file that does not say it itself."""

from __future__ import annotations

import re
from dataclasses import dataclass

from organswap.pool import InputError
from organswap.pool.arguments import expect, wrong_type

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
    ``living_donor_blood_types`` asks for the blood types of people who did donate.
    """

    population: str | None = None
    organ: str | None = None
    year: int | None = None
    vintage: str | None = None
    encoding: str | None = None
    ignore: bool = False
    living_donor_blood_types: bool = False
    insists: bool = False

    @classmethod
    def of_options(
        cls,
        population: str | None,
        organ: str | None,
        year: int | None,
        vintage: str | None,
        encoding: str | None,
        living_donor_blood_types: bool,
    ) -> Statement:
        """What a caller's arguments state, checked."""
        for name, text in (("population", population), ("organ", organ), ("encoding", encoding)):
            if text is not None:
                expect(text, str, name)
        return cls(
            population and population.casefold(),
            organ and organ.casefold(),
            checked_year(year),
            None if vintage is None else str(vintage),
            encoding,
            living_donor_blood_types=expect(
                living_donor_blood_types, bool, "living_donor_blood_types"
            ),
        )

    def __post_init__(self) -> None:
        for name, allowed in (("population", POPULATIONS), ("organ", STATED_ORGANS)):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"unknown {name} {value!r}; choose from {', '.join(allowed)}")


def checked_year(year: object) -> int | None:
    if year is not None and not str(year).isdecimal():
        raise wrong_type("year", "a whole number", year)
    return None if year is None else int(str(year))


def years_in(text: str | None) -> list[int]:
    """The calendar years that a text mentions."""
    return [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text or "")]


def last_date(vintage: str | None) -> float:
    """The year by which a vintage is ranked, with any month as hundredths. Undated is oldest."""
    dates = re.findall(r"(?<!\d)((?:19|20)\d\d)(?!\d)(?:-(0[1-9]|1[0-2])(?!\d))?", vintage or "")
    return max((int(year) + int(month or 0) / 100 for year, month in dates), default=0)
