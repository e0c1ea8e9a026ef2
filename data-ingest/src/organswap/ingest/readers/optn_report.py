"""The distributions that one population, in one year of an OPTN table, gives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

from organswap.ingest.bands import EVERY_AGE, Band, age_band, uncovered
from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.findings import (
    Closeness,
    Finding,
    Standing,
    file_source,
)
from organswap.ingest.given import Given
from organswap.ingest.meld import in_single_scores
from organswap.ingest.quantity import Quantity
from organswap.ingest.readers.optn_labels import DECEASED, LIVING, Axis
from organswap.ingest.readers.optn_subject import (
    choose_year,
    position,
    unknown_share,
)
from organswap.ingest.readers.optn_totals import Selection, Totals
from organswap.ingest.statement import (
    LIVING_DONORS,
    RECIPIENTS,
    WAITLIST,
    Statement,
    last_date,
)
from organswap.ingest.validation import check_groups
from organswap.ingest.vocabulary import ANY, ATTRIBUTES, ORGAN_MIX, ORGANS, SEXES, Key
from organswap.pool import InputError

POPULATION_NAMES = {
    WAITLIST: "waiting list",
    LIVING_DONORS: "living donors",
    RECIPIENTS: "recipients",
}


def targets(totals: Totals) -> list[int]:
    """The axes whose shares the table gives, and a profile has a place for."""
    return [
        at
        for at, axis in enumerate(totals.axes)
        if axis.kind in ATTRIBUTES and axis.values and at in totals.additive
    ]


class Report:
    """One population in one year of a table."""

    def __init__(self, totals: Totals, population: str, statement: Statement) -> None:
        self.totals, self.axes, self.table = totals, totals.axes, totals.grid.table
        self.population, self.stated_organ = population, statement.organ
        self.role = "donor" if population == LIVING_DONORS else "candidate"
        self.vintage = statement.vintage
        self.year: str | None = None
        self.remark: str | None = None
        self.selection = self._living() if self.role == "donor" else {}
        years = position(self.axes, "year")
        if years is not None and self.axes[years].values and (used := targets(totals)):
            # Most statuses have no score, and that is no gap in the data.
            used = [at for at in used if self.axes[at].kind != "meld"]
            year, self.remark = choose_year(totals, years, self.selection, used, statement.year)
            self.selection[years], self.vintage, self.year = [year], year, year

    def findings(self) -> Iterator[Finding]:
        for at in targets(self.totals):
            attribute = self.axes[at].kind
            role = "donor" if attribute == "relation" else self.role
            if role not in ATTRIBUTES[attribute].roles:
                continue
            for organ, selection in self._organs(attribute).items():
                if organ in (ANY, *ATTRIBUTES[attribute].organs):
                    yield from self._finding(Key(role, organ, attribute), at, selection)

    def _living(self) -> dict[int, list[str]]:
        selection = {}
        for at, axis in enumerate(self.axes):
            if axis.kind == "donor_type":
                selection[at] = axis.labels(LIVING)
            elif axis.kind == "relation" and DECEASED in axis.values:
                selection[at] = [each for each in axis.meanings if axis.meanings[each] != DECEASED]
        return selection

    def _organs(self, attribute: str) -> dict[str, Selection]:
        """The cells for each organ. Donors, unlike candidates, may be of all organs together."""
        at = position(self.axes, "organ")
        if attribute == ORGAN_MIX.attribute:
            both = at is not None and set(ORGANS) <= set(self.axes[at].values)
            return {ANY: self.selection} if both else {}
        if at is not None:
            return {organ: {**self.selection, at: [organ]} for organ in ORGANS}
        if self.stated_organ in ORGANS:
            return {self.stated_organ: self.selection}
        return {ANY: self.selection} if self.role == "donor" else {}

    def _finding(self, key: Key, at: int, selection: Selection) -> Iterator[Finding]:
        conditions = {
            name: place
            for name in ATTRIBUTES[key.attribute].conditions
            if (place := position(self.axes, name)) is not None and self.axes[place].values
        }
        one_each = {place: self.axes[place].values[:1] for place in conditions.values()}
        if not self.totals.can_sum({**selection, **one_each, at: list(self.axes[at].meanings)}):
            return
        overall = self._amounts(at, selection)
        if not any(overall.values()):
            return
        groups = []
        for classes in product(*(self._classes(place) for place in conditions.values())):
            within = {
                place: self.axes[place].labels(_text(each))
                for place, each in zip(conditions.values(), classes, strict=True)
            }
            amounts = self._amounts(at, {**selection, **within})
            given = Given(**dict(zip(conditions, classes, strict=True)))
            groups.append(Group.from_amounts(given, amounts if any(amounts.values()) else overall))
        distribution = Distribution(key, tuple(groups))
        try:
            check_groups(distribution)
        except InputError as error:
            raise self.table.error(error.cause) from None
        people = 0 if self.totals.grid.in_percent else sum(overall.values())
        closeness = Closeness.STAND_IN if self.population == RECIPIENTS else Closeness.SAME_PEOPLE
        source = file_source(
            Path(self.table.file),
            f"OPTN national data, {POPULATION_NAMES[self.population]}",
            self.vintage,
            self._note(key, at, selection, people),
        )
        standing = Standing(closeness, last_date(self.vintage), len(conditions), people)
        yield Finding(distribution, (source,), standing)

    def _amounts(self, at: int, selection: Selection) -> Mapping[str, float]:
        """The number with each value, in a fixed order, and zero for a row that is left out."""
        axis = self.axes[at]
        values = list(ATTRIBUTES[axis.kind].categories)
        if axis.kind == "age":
            bands = _bands(axis)
            gaps = uncovered(Band(bands[0].low, bands[-1].low), bands)
            values = [band.as_ages() for band in sorted(bands + gaps)]
        elif axis.kind == "cpra":
            values = sorted(axis.values, key=Quantity.parse)
        elif axis.kind == "meld":
            values = axis.values
        amounts = {
            each: self.totals.amount({**selection, at: axis.labels(each)}) for each in values
        }
        return in_single_scores(amounts) if axis.kind == "meld" else amounts

    def _classes(self, at: int) -> list[Any]:
        """Classes of a condition that take in everyone, with those that the table lacks."""
        axis = self.axes[at]
        # Percentages by row have no total that would show a lost last row.
        unchecked = at not in self.totals.additive
        if axis.kind != "age":
            if unchecked and axis.kind == "sex" and len(axis.values) < len(SEXES):
                raise self.table.error("has only one sex; is the file cut off?")
            return list(ATTRIBUTES[axis.kind].categories)
        bands = _bands(axis)
        if unchecked and not bands[-1].is_open:
            raise self.table.error(f"the ages stop at {bands[-1].as_ages()}; is the file cut off?")
        return sorted(bands + uncovered(EVERY_AGE, bands))

    def _note(self, key: Key, at: int, selection: Selection, people: float) -> str:
        unknown = unknown_share(self.totals, selection, at)
        lacking = "inactive or unscored" if key.attribute == "meld" else "unknown"
        remarks = (
            f"{people:,.0f} people" if people else "from percentages",
            unknown >= 0.005 and f"{unknown:.0%} {lacking} left out",
            key.attribute == "meld" and "even within each class; status 1 counts as 40",
            key.attribute == "relation" and "paired, anonymous and domino donors left out",
            key.role == "donor" and key.organ == ANY and "not split by organ",
            self.remark,
        )
        return "; ".join(remark for remark in remarks if remark)


def _bands(axis: Axis) -> list[Band]:
    return sorted(filter(None, map(age_band, axis.values)))


def _text(condition: str | Band) -> str:
    return condition.as_ages() if isinstance(condition, Band) else condition
