"""Bands of ages, spread over single years as the general population is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from organswap.ingest.bands import Band, age_band
from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.findings import Finding
from organswap.ingest.given import Given
from organswap.ingest.vocabulary import OLDEST_AGE, POPULATION_AGE, SEXES, YOUNGEST_AGE

# Few candidates or living donors are older, so a band such as "65 and over" ends here.
OPEN_BAND_CAP = 79


def in_single_years(finding: Finding, population: Distribution | None) -> Finding:
    """A finding on age by single year and sex, with donors from 18 only.

    Without a ``population``, each year of a band gets the same share.
    """
    key = finding.distribution.key
    youngest = 0 if key == POPULATION_AGE else YOUNGEST_AGE[key.role]
    groups, remarks = [], {}
    for sex in SEXES:
        shape = _of_sex(population, sex).shares if population else {}
        amounts: dict[int, float] = {}
        for label, share in _of_sex(finding.distribution, sex).shares.items():
            band = age_band(label)
            assert band is not None
            if band.is_open:
                capped = key != POPULATION_AGE and band.low <= OPEN_BAND_CAP
                band = Band(band.low, (OPEN_BAND_CAP if capped else OLDEST_AGE) + 1)
                if capped:
                    remarks[f"{label} ends at {OPEN_BAND_CAP}"] = True
            if band.high > band.low + 1:
                remarks = {"bands spread as the population is": True} | remarks
            amounts |= _spread(share, band, shape)
        years = {str(age): amounts[age] for age in sorted(amounts) if age >= youngest}
        groups.append(Group.from_amounts(Given(sex), years))
    sources = tuple(
        source._replace(note="; ".join(filter(None, (source.note, *remarks))) or None)
        for source in finding.sources
    )
    return replace(finding, distribution=Distribution(key, tuple(groups)), sources=sources)


def _of_sex(distribution: Distribution, sex: str) -> Group:
    return next(group for group in distribution.groups if group.given.sex in (None, sex))


def _spread(share: float, band: Band, shape: Mapping[str, float]) -> dict[int, float]:
    years = range(int(band.low), int(min(band.high, OLDEST_AGE + 1)))
    sizes = [shape.get(str(age), 0.0) for age in years]
    if not any(sizes):
        sizes = [1.0] * len(years)
    return {age: share * size / sum(sizes) for age, size in zip(years, sizes, strict=True)}
