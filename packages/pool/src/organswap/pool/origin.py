"""How a pool was made: the typed records in its ``details``."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from organswap.pool.details import check_details, entry
from organswap.pool.notices import Notice, Noticed


@dataclass(frozen=True)
class SourceFile(Noticed):
    """The file that a pool was read from, and what was assumed in reading it."""

    name: str


@dataclass(frozen=True)
class LeftOut:
    """A ``candidate`` or ``donor`` who is in a sheet but not in its pool, with the reason.

    ``status`` is what the sheet says of them, such as ``inactive`` or ``transplanted``.
    """

    id: str
    role: str
    reason: str
    detail: str
    status: str = "active"


@dataclass(frozen=True)
class SpareDonor:
    """The donor of a transplanted candidate, who may be the bridge donor of an earlier chain.

    They are not in the sheet's pool. ``stated`` is true if a status of their own has them as
    active. ``dates`` names the values that are dates, ``forbidden`` has the candidates to whom
    they may not give, and ``fault`` says what could not be read in their row.
    """

    id: str
    candidate: str
    stated: bool
    values: dict[str, Any]
    dates: tuple[str, ...]
    forbidden: tuple[str, ...]
    fault: str


@dataclass(frozen=True)
class Sheet(Noticed):
    """How a programme's sheet was understood.

    Attributes:
        left_out: Those who do not take part.
        compatible_pairs: The candidates whose own donor can give to them.
        compatible_included: Whether those pairs are in the pool.
        as_of: The date from which ages and waiting times were counted, if any was needed.
        unnamed_donors: The donors whose ids were made up, as the sheet gives them none; or
            ``None`` if a release that did not record this read the sheet.
        set_aside: The columns, names, sheets and remarks that the user set aside or explained.
        spare_donors: The donors of transplanted candidates, unless they too have left.
    """

    left_out: tuple[LeftOut, ...] = ()
    compatible_pairs: tuple[str, ...] = ()
    compatible_included: bool = False
    as_of: str | None = None
    unnamed_donors: tuple[str, ...] | None = None
    spare_donors: tuple[SpareDonor, ...] = ()
    set_aside: tuple[str, ...] = ()

    @property
    def compatible_left_out(self) -> tuple[str, ...]:
        """The compatible pairs that were not asked in."""
        return () if self.compatible_included else self.compatible_pairs


@dataclass(frozen=True)
class ProfileSource:
    """One of the tables behind a profile, with the year or years that it describes."""

    source: str
    vintage: Any


@dataclass(frozen=True)
class ProfileUsed:
    """The demographic profile that a pool was drawn from."""

    name: str
    fingerprint: str
    sources: tuple[ProfileSource, ...]


@dataclass(frozen=True)
class RuleUsed:
    """One of the rules that made a pool's arcs.

    Attributes:
        rule: Its name.
        description: What it asks, in words.
        arcs: The arcs that it names, each as ``(donor, candidate)``, if it is a list of arcs.
    """

    rule: str
    description: str
    arcs: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Origin:
    """How a pool was made. A part that does not apply is ``None`` or empty.

    Attributes:
        file: The file that it was read from.
        sheet: How that file was understood, if it lists people.
        generator: The arguments that it was drawn with.
        profile: The profile that it was drawn from.
        rules: The rules that made its arcs.
    """

    file: SourceFile | None = None
    sheet: Sheet | None = None
    generator: Mapping[str, Any] | None = None
    profile: ProfileUsed | None = None
    rules: tuple[RuleUsed, ...] = ()

    @property
    def is_drawn(self) -> bool:
        """Whether its people are invented."""
        return self.generator is not None or self.profile is not None

    @property
    def notices(self) -> list[Notice]:
        """What was assumed or left out when its file was read."""
        return [notice for part in (self.file, self.sheet) if part for notice in part.told]

    def absence(self, person: str, role: str) -> str:
        """Why someone who is in the pool's sheet is not in the pool.

        Args:
            person: Their id.
            role: ``candidate`` or ``donor``.

        Returns:
            A sentence, which is empty for anyone who was not left out.
        """
        sheet = self.sheet or Sheet()
        for each in sheet.left_out:
            if (each.id, each.role) == (person, role):
                return each.detail
        if role == "candidate" and person in sheet.compatible_left_out:
            return f"Pair {person} is compatible, and so was left out of the pool."
        return ""


_KINDS: Mapping[str, Any] = {
    "file": SourceFile,
    "sheet": Sheet,
    "generator": dict[str, Any],
    "profile": ProfileUsed,
    "rules": tuple[RuleUsed, ...],
}


def origin_of(details: Mapping[str, Any]) -> Origin:
    """The origin that a pool's details record. Damaged details are an ``InputError``."""
    check_details(details, {})
    parts = {
        part.name: entry(details, part.name, _KINDS[part.name], part.default)
        for part in fields(Origin)
    }
    return Origin(**parts)
