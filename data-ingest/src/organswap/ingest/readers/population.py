"""A population by sex and age, from whichever Census layout, as distributions for donors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from organswap.files import Table
from organswap.ingest.bands import EVERY_AGE, Band, uncovered
from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.findings import (
    Closeness,
    Finding,
    NotStatedError,
    Reading,
    Standing,
    file_source,
)
from organswap.ingest.given import Given
from organswap.ingest.statement import Statement, last_date
from organswap.ingest.vocabulary import ADULT_AGE, ANY, OLDEST_AGE, POPULATION_AGE, SEXES, Key

BOTH = "both sexes"
# Of several figures for one year, the census count is preferred, then the July estimate.
BASE, ESTIMATE, CENSUS = range(3)
_KINDS = {BASE: "estimates base", ESTIMATE: "estimate", CENSUS: "census count"}


@dataclass
class Population:
    """The people of one year: by sex and band of ages, and the totals printed with them."""

    year: int | None
    kind: int = ESTIMATE
    counts: dict[str, dict[Band, int]] = field(default_factory=dict)
    totals: dict[str, int] = field(default_factory=dict)

    def open_top_bands(self) -> None:
        """Read a lone top age as that age and over, where a total will show if it is not."""
        for sex, counts in self.counts.items():
            top = max(counts, default=EVERY_AGE)
            if top.high == top.low + 1 and (sex in self.totals or BOTH in self.totals):
                counts[Band(top.low, EVERY_AGE.high)] = counts.pop(top)

    def check(self, table: Table) -> None:
        """Refuse a table with ages missing, or whose parts do not make up its totals."""
        year = f" in {self.year}" if self.year else ""
        for sex in SEXES:
            counts = self.counts.get(sex)
            if not counts:
                raise table.error(f"has no ages for {sex}s; is the file cut off?")
            if gaps := uncovered(EVERY_AGE, counts):
                raise table.error(f"lacks {sex}s aged {gaps[0].as_ages()}; is the file cut off?")
            if not any(count for ages, count in counts.items() if ages.high > ADULT_AGE):
                raise table.error(f"counts no adult {sex}s{year}")
        sums = {sex: sum(self.counts[sex].values()) for sex in SEXES}
        sums[BOTH] = sum(sums.values())
        for sex in sums:
            if sums[sex] != (total := self.totals.get(sex, sums[sex])):
                raise table.error(
                    f"the ages of {sex}{'s' * (sex != BOTH)}{year} add up to {sums[sex]:,}, "
                    f"not to the total of {total:,}; is the file cut off or edited?"
                )


def population_reading(
    table: Table, populations: Iterable[Population], statement: Statement, source: str
) -> Reading:
    """Donors' sex and age from the year asked for, or else the newest."""
    ordered = sorted(populations, key=lambda each: (each.year or 0, each.kind))
    for each in ordered:
        each.open_top_bands()
        each.check(table)
    by_year = {each.year: each for each in ordered}
    chosen = ordered[-1]
    if statement.year and chosen.year:
        if statement.year not in by_year:
            years = ", ".join(map(str, by_year))
            raise NotStatedError(f"has no figures for {statement.year}, only {years}", table.file)
        chosen = by_year[statement.year]
    vintage = str(chosen.year) if chosen.year else statement.vintage
    counts = {sex: dict(sorted(chosen.counts[sex].items())) for sex in SEXES}
    people = sum(sum(bands.values()) for bands in counts.values())
    standing = Standing(Closeness.STAND_IN, last_date(vintage), len(counts["male"]), people)
    origin = file_source(Path(table.file), source, vintage)
    adults = {sex: _adults(counts[sex]) for sex in SEXES}
    ages = tuple(Group.from_amounts(Given(sex), _ages(counts[sex])) for sex in SEXES)
    everyone, grown = _KINDS[chosen.kind], f"{_KINDS[chosen.kind]}, ages {ADULT_AGE} and over"
    found = (
        (Key("donor", ANY, "sex"), (Group.from_amounts(Given(), adults),), grown),
        (Key("donor", ANY, "age"), ages, grown),
        (POPULATION_AGE, ages, everyone),
    )
    return Reading(
        (Path(table.file),),
        f"Census population by sex and age, {vintage or 'undated'}: {people:,} people",
        tuple(
            Finding(Distribution(key, groups), (origin._replace(note=note),), standing)
            for key, groups, note in found
        ),
    )


def split_at_adulthood(bands: dict[Band, int], group: Band, number: int) -> None:
    """Use a group such as "15 to 17 years" or "18 and over" to part a band at that age."""
    for band, total in list(bands.items()):
        if not band.low < ADULT_AGE < band.high:
            continue
        if group == Band(band.low, ADULT_AGE):
            children = number
        elif group == Band(ADULT_AGE, EVERY_AGE.high):
            older = sum(count for ages, count in bands.items() if ages.low >= band.high)
            children = total - (number - older)
        else:
            continue
        if 0 <= children <= total:
            del bands[band]
            bands[Band(band.low, ADULT_AGE)] = children
            bands[Band(ADULT_AGE, band.high)] = total - children


def _adults(counts: Mapping[Band, int]) -> float:
    """A band that straddles 18 counts by the share of its years that are adult."""
    return sum(
        count * min(1.0, 1 - (ADULT_AGE - ages.low) / (ages.high - ages.low))
        for ages, count in counts.items()
        if ages.high > ADULT_AGE
    )


def _ages(counts: Mapping[Band, int]) -> dict[str, float]:
    """Counts by band, with the open band closed at the oldest age that a profile has."""
    amounts: dict[str, float] = {}
    for ages, count in counts.items():
        label = Band(min(ages.low, OLDEST_AGE), min(ages.high, OLDEST_AGE + 1)).as_ages()
        amounts[label] = amounts.get(label, 0) + count
    return amounts
