"""Whom an OPTN table counts, and in which year: from its own wording, or else from the user."""

from __future__ import annotations

from collections.abc import Sequence

from organswap.ingest.bands import age_band
from organswap.ingest.findings import NotStatedError
from organswap.ingest.readers.optn_labels import LIVING, Axis
from organswap.ingest.readers.optn_totals import Selection, Totals
from organswap.ingest.statement import (
    LIVING_DONORS,
    POPULATIONS,
    RECIPIENTS,
    WAITLIST,
    Statement,
)
from organswap.ingest.vocabulary import ADULT_AGE

# A year is passed over if more of its people than this have an unknown value,
MOST_UNKNOWN = 0.1
# or if it is the newest and has less than this share of the year before.
_FINISHED = 0.75
# Living donors are adults, bar a few in a thousand. Their recipients are not.
_MOST_CHILD_DONORS = 0.02


def position(axes: Sequence[Axis], kind: str) -> int | None:
    return next((at for at, axis in enumerate(axes) if axis.kind == kind), None)


def population_of(totals: Totals, statement: Statement) -> str | None:
    """The population that the wording shows or the user states; ``None`` if neither does."""
    worded, possible = _wording(totals)
    stated = statement.population
    if stated in possible and _only_statuses_tell(totals):
        return stated
    if stated is None or (worded and not statement.insists):
        return worded
    if stated in possible:
        return stated
    if statement.insists:
        cause = f"is stated to count {stated}, but its labels are those of {' or '.join(possible)}"
        raise totals.grid.table.error(cause)
    return None


def is_assumed(totals: Totals, statement: Statement) -> bool:
    """Whether a table is taken for the waiting list for want of a statement."""
    return _only_statuses_tell(totals) and statement.population not in (WAITLIST, RECIPIENTS)


def _only_statuses_tell(totals: Totals) -> bool:
    """Statuses are mostly asked of the waiting list, but a transplant has one too."""
    worded = any(axis.mentions(word) for axis in totals.axes for word in ("recipient", "candidate"))
    return not worded and any(axis.kind in ("status", "meld") for axis in totals.axes)


def _wording(totals: Totals) -> tuple[str | None, tuple[str, ...]]:
    """What the labels say, and what they leave possible."""
    kinds = {axis.kind for axis in totals.axes}
    names = {axis.total for axis in totals.axes}
    if any(axis.mentions("recipient") for axis in totals.axes):
        return RECIPIENTS, (RECIPIENTS,)
    if _only_statuses_tell(totals):
        return WAITLIST, (WAITLIST, RECIPIENTS)
    if any(axis.mentions("candidate") for axis in totals.axes):
        return WAITLIST, (WAITLIST,)
    if kinds & {"donor_type", "relation"}:
        # Transplants are counted by donor type too, and those tables total "All Organs".
        doubt = "donor_type" in kinds and ("all organs" in names or _has_living_children(totals))
        return None if doubt else LIVING_DONORS, (LIVING_DONORS, RECIPIENTS)
    if "all donors" in names:
        return None, (LIVING_DONORS,)
    if "all organs" in names:
        # Donor tables total "All Donors", and transplant tables have years or "Recipient Ages".
        is_list = "all ages" in names and "year" not in kinds
        return WAITLIST if is_list else None, (WAITLIST, RECIPIENTS)
    return None, POPULATIONS


def _has_living_children(totals: Totals) -> bool:
    types, ages = position(totals.axes, "donor_type"), position(totals.axes, "age")
    if types is None or ages is None or ages not in totals.additive:
        return False
    living = {types: totals.axes[types].labels(LIVING)}
    axis = totals.axes[ages]
    young = [each for each in axis.values if (band := age_band(each)) and band.high <= ADULT_AGE]
    children = totals.amount({**living, ages: axis.labels(*young)})
    return children > _MOST_CHILD_DONORS * totals.amount(living)


def unknown_share(totals: Totals, selection: Selection, at: int) -> float:
    """The share of the selected people whose value on an axis is unknown."""
    axis = totals.axes[at]
    everyone = totals.amount({**selection, at: list(axis.meanings)})
    return totals.amount({**selection, at: axis.labels(None)}) / everyone if everyone else 1.0


def choose_year(
    totals: Totals, at: int, selection: Selection, used: Sequence[int], asked: int | None
) -> tuple[str, str | None]:
    """The year asked for, or else the newest sound one, with a remark on any passed over."""
    years = sorted(totals.axes[at].values, reverse=True)
    if asked:
        if str(asked) not in years:
            cause = f"has no figures for {asked}, only {years[-1]} to {years[0]}"
            raise NotStatedError(cause, totals.grid.table.file)
        return str(asked), None
    people = [totals.amount({**selection, at: [year]}) for year in years]
    remark = None
    for newer, year in enumerate(years):
        shares = (unknown_share(totals, {**selection, at: [year]}, each) for each in used)
        unknown = max(shares, default=0.0)
        if unknown > MOST_UNKNOWN:
            remark = remark or f"{year} passed over: {unknown:.0%} unknown"
        elif (
            not newer and at in totals.additive and people[1:] and people[0] < _FINISHED * people[1]
        ):
            remark = f"{year} passed over: it looks unfinished"
        else:
            return year, remark
    return years[0], None
