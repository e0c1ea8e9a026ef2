"""Options that override a profile's tables: donors' limits, relatives and MELD."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from organswap.generator import parameters
from organswap.ingest import Profile, load_profile
from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.given import Given
from organswap.ingest.vocabulary import ANY, ATTRIBUTES, BLOOD_RELATIONS, ORGANS, Key
from organswap.pool import InputError

_LENDER = "us-screened"
"""The profile whose table serves where an option needs one that the user's profile lacks."""
_MELD = Key("candidate", "liver", "meld")


@dataclass(frozen=True)
class Overrides:
    """The options as given. ``None`` leaves the matter to the profile."""

    max_donor_age: float | None
    max_donor_bmi: float | None
    relatives: bool | None
    meld: bool | None

    @classmethod
    def checked(cls, age: object, bmi: object, relatives: object, meld: object) -> Overrides:
        return cls(
            parameters.limit(age, "the donors' greatest age", ATTRIBUTES["max_age"].limits[0]),
            parameters.limit(bmi, "the donors' greatest BMI", ATTRIBUTES["max_bmi"].limits[0]),
            parameters.switch(relatives, "relatives"),
            parameters.switch(meld, "meld"),
        )

    def settings(self) -> dict[str, Any]:
        """What a pool records: the options that were given, with ``None`` for no limit."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return {name: None if value == math.inf else value for name, value in given.items()}

    def apply(self, profile: Profile) -> Profile:
        """The profile to draw from."""
        for attribute, limit in (("max_age", self.max_donor_age), ("max_bmi", self.max_donor_bmi)):
            if limit is not None:
                profile = _without(profile, attribute)
                if limit < math.inf:
                    profile = _for_every_donor(profile, attribute, f"{limit:f}")
        if self.relatives is not None:
            profile = _without(profile, "inherits_blood_type")
        if self.relatives:
            profile = _with_relatives(profile)
        if self.meld is False:
            profile = _without(profile, "meld")
        elif self.meld and not profile.has(*_MELD):
            profile = _borrowing(profile, _MELD)
        return profile


def _with_relatives(profile: Profile) -> Profile:
    if profile.has("candidate", "kidney", "donor_blood_type"):
        raise InputError(
            f"profile {profile.name!r} gives each donor's blood type by their candidate's, "
            "so relatives cannot also inherit it"
        )
    for organ in ORGANS:
        shares = profile.shares("donor", organ, "relation")
        if not any(map(shares.get, BLOOD_RELATIONS)):
            profile = _borrowing(profile, Key("donor", organ, "relation"))
    return _for_every_donor(profile, "inherits_blood_type", "yes")


def _without(profile: Profile, attribute: str) -> Profile:
    kept = {key: each for key, each in profile.distributions.items() if key.attribute != attribute}
    sources = {key: each for key, each in profile.sources.items() if key.attribute != attribute}
    return replace(profile, distributions=kept, sources=sources)


def _for_every_donor(profile: Profile, attribute: str, value: str) -> Profile:
    key = Key("donor", ANY, attribute)
    table = Distribution(key, (Group(Given(), (value,), (1.0,)),))
    return replace(profile, distributions={**profile.distributions, key: table})


def _borrowing(profile: Profile, key: Key) -> Profile:
    lender = load_profile(_LENDER)
    table = lender.distribution(*key)
    sources = tuple(each._replace(inherited_from=_LENDER) for each in lender.sources[table.key])
    return replace(
        profile,
        distributions={**profile.distributions, key: replace(table, key=key)},
        sources={**profile.sources, key: sources},
    )
