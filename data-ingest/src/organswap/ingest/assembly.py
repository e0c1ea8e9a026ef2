"""From the winning findings to a profile."""

from __future__ import annotations

from collections.abc import Mapping

from organswap.ingest.ages import in_single_years
from organswap.ingest.findings import Finding
from organswap.ingest.inheritance import inherit
from organswap.ingest.profile import Profile
from organswap.ingest.validation import check_profile
from organswap.ingest.vocabulary import AGE_ATTRIBUTES, POPULATION_AGE, Key


def own_profile(name: str, winners: Mapping[Key, Finding], base: Profile | None) -> Profile:
    """What the findings alone give, with ages in single years."""
    population = base.distributions[POPULATION_AGE] if base else None
    spread = population
    if POPULATION_AGE in winners:
        spread = in_single_years(winners[POPULATION_AGE], population).distribution
    findings = {}
    for key in sorted(winners, key=Key.position):
        findings[key] = winners[key]
        if key.attribute in AGE_ATTRIBUTES:
            shape = population if key == POPULATION_AGE else spread
            findings[key] = in_single_years(winners[key], shape)
    # Candidates and donors share their survey, whose estimates are kept once.
    measures = {each[:3]: each for found in findings.values() for each in found.body_measures}
    return Profile(
        name,
        base.name if base else None,
        {key: finding.distribution for key, finding in findings.items()},
        {key: finding.sources for key, finding in findings.items()},
        tuple(measures.values()),
    )


def whole_profile(own: Profile, base: Profile | None) -> Profile:
    """The profile with what it inherits, checked."""
    profile = inherit(own, base) if base else own
    check_profile(profile)
    return profile
