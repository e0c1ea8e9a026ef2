"""The values that each setting of a scenario may take."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from organswap.files import limits
from organswap.models.stating.objectives import OBJECTIVES
from organswap.pool import InputError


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


@dataclass(frozen=True)
class _Choice:
    choices: tuple[str, ...]
    optional = False

    def checked(self, name: str, value: Any) -> str:
        if not isinstance(value, str) or value not in self.choices:
            raise InputError(f"{name} must be one of {', '.join(self.choices)}, not {value!r}")
        return value


@dataclass(frozen=True)
class _Switch:
    optional: bool = False

    def checked(self, name: str, value: Any) -> bool | None:
        if not isinstance(value, bool) and not (value is None and self.optional):
            raise InputError(f"{name} must be true or false, not {value!r}")
        return value


_SHARE = _Range(0, 1)
_MOST_MONTHS = 1200
ALLOWED: dict[str, _Range | _Choice | _Switch] = {
    "organ": _Choice(("liver", "kidney", "both")),
    "pools": _Choice(("joint", "separate")),
    "objective": _Choice(tuple(OBJECTIVES)),
    "failure_unit": _Choice(("arc", "exchange")),
    "liver_share": _Range(0, 1, optional=True),
    "liver_willingness": _SHARE,
    "months": _Range(1, _MOST_MONTHS, whole=True),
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
    "absence": _SHARE,
    "delay": _Range(0, _MOST_MONTHS, whole=True),
    "max_donor_age": _Range(0, optional=True),
    "max_donor_bmi": _Range(0, optional=True),
    "compatible_share": _SHARE,
    "relatives": _Switch(optional=True),
    **dict.fromkeys(
        ("bridge_donors", "clear_at_start", "failure_by_cpra", "recourse", "meld_deaths"), _Switch()
    ),
}
