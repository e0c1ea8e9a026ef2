"""The released name of ``organswap.rules``."""

from organswap.rules import (
    BloodType,
    DonorWeight,
    Grafts,
    GraftSize,
    Mismatches,
    RandomCrossmatch,
    RandomFailure,
    Rule,
    VirtualCrossmatch,
    Willingness,
    grafts,
    hla_mismatches,
    notices,
    why_not,
)

__all__ = [
    "BloodType",
    "DonorWeight",
    "GraftSize",
    "Grafts",
    "Mismatches",
    "RandomCrossmatch",
    "RandomFailure",
    "Rule",
    "VirtualCrossmatch",
    "Willingness",
    "grafts",
    "hla_mismatches",
    "notices",
    "why_not",
]
