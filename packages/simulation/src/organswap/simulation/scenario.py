"""What a simulation is asked: the people, the programme's rules and the seed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from organswap.files import limits
from organswap.generator import Profile
from organswap.models.objectives import OBJECTIVES
from organswap.pool import InputError
from organswap.pool.rules import Rule
from organswap.pool.rules.record import liver_rule_of


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The settings of one run. The defaults are the joint exchange of Dickerson and Sandholm.

    Scenarios that share a seed, organ mix, profile and liver rule see the same people and luck.
    """

    organ: str = "both"
    """``liver``, ``kidney`` or ``both``."""
    pools: str = "joint"
    """``joint``, or ``separate`` for one pool an organ."""
    liver_share: float | None = None
    """The share of candidates who need a liver; by default the profile's."""
    liver_willingness: float = 1.0
    """The chance that a kidney candidate's donor would give a liver lobe."""
    months: int = 24
    start_pairs: int = 1024
    start_cpra: float = 0.0
    """Kidney candidates of the starting pool have at least this cpra."""
    arrivals: float = 213.0
    """The mean number of new pairs a month."""
    liver_lifetime: float = 18.0
    """A waiting liver candidate's mean life in months."""
    kidney_lifetime: float = 56.6
    """By default 12% are alive after ten years, so 1.75% leave a month."""
    match_failure: float = 0.5
    """The chance that an arc fails once it is matched."""
    failure_rate: float = 0.0
    """The chance that a compatible arc is left out of the pool from the start."""
    start_altruists: int = 0
    altruist_arrivals: float = 0.0
    bridge_donors: bool = True
    """Whether a chain's last donor stays, to start a later chain."""
    donor_dropout: float = 0.0
    """The monthly chance that a waiting altruist or bridge donor leaves."""
    match_interval: int = 1
    """Months from one clearing to the next."""
    max_cycle: int | None = 3
    max_chain: int | None = 3
    objective: str = "transplants"
    time_limit: float | None = 60.0
    """Seconds for each clearing."""
    profile: str | Profile = "paper"
    liver_rule: str | Rule = "weight"
    seed: int = 1

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        for name, allowed in _RANGES.items():
            object.__setattr__(self, name, allowed.checked(name, getattr(self, name)))
        if not isinstance(self.bridge_donors, bool):
            raise InputError(f"bridge_donors must be true or false, not {self.bridge_donors!r}")
        if not isinstance(self.profile, str | Profile):
            raise InputError(f"profile must be a name, not {self.profile!r}")
        liver_rule_of(self.liver_rule)

    def changed(self, settings: Mapping[str, Any]) -> Scenario:
        """A copy with some settings replaced. An unknown name is an ``InputError``."""
        known = [field.name for field in fields(self)]
        for name in settings:
            if name not in known:
                close = get_close_matches(name, known, n=1)
                hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
                raise InputError(f"there is no setting {name!r}; {hint}")
        return replace(self, **settings)

    def to_dict(self) -> dict[str, Any]:
        """The settings as JSON can hold them."""
        settings = {field.name: getattr(self, field.name) for field in fields(self)}
        if isinstance(self.profile, Profile):
            settings["profile"] = self.profile.name
        if isinstance(self.liver_rule, Rule):
            settings["liver_rule"] = repr(self.liver_rule)
        return {name: "inf" if value == math.inf else value for name, value in settings.items()}


@dataclass(frozen=True)
class _Range:
    low: float
    high: float = math.inf
    whole: bool = False
    optional: bool = False

    def checked(self, name: str, value: Any) -> float | None:
        """The value as a plain int or float, so that equal scenarios are stored alike."""
        if value is None and self.optional:
            return None
        kind = Integral if self.whole else Real
        number: Any = value if isinstance(value, kind) and not isinstance(value, bool) else math.nan
        if not self.low <= number <= self.high:
            span = f"of {self.low} or more"
            if self.high < math.inf:
                span = f"from {self.low} to {self.high:,}"
            noun = "a whole number" if self.whole else "a number"
            raise InputError(f"{name} must be {noun} {span}, not {value!r}")
        return int(number) if self.whole else float(number)


_SHARE = _Range(0, 1)
_CHOICES = {
    "organ": ("liver", "kidney", "both"),
    "pools": ("joint", "separate"),
    "objective": tuple(OBJECTIVES),
}
_RANGES = {
    "liver_share": _Range(0, 1, optional=True),
    "liver_willingness": _SHARE,
    "months": _Range(1, 1200, whole=True),
    "start_pairs": _Range(0, limits.CANDIDATES, whole=True),
    "start_cpra": _SHARE,
    "arrivals": _Range(0, limits.CANDIDATES),
    "liver_lifetime": _Range(0.1),
    "kidney_lifetime": _Range(0.1),
    "match_failure": _SHARE,
    "failure_rate": _SHARE,
    "start_altruists": _Range(0, limits.CANDIDATES, whole=True),
    "altruist_arrivals": _Range(0, limits.CANDIDATES),
    "donor_dropout": _SHARE,
    "match_interval": _Range(1, whole=True),
    "max_cycle": _Range(2, whole=True, optional=True),
    "max_chain": _Range(0, whole=True, optional=True),
    "time_limit": _Range(0, optional=True),
    "seed": _Range(0, 2**32 - 1, whole=True),
}
OPTIONAL = frozenset(name for name, allowed in _RANGES.items() if allowed.optional)
"""The settings that may be ``None``."""
