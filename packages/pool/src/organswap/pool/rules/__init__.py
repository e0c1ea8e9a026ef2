"""Compatibility rules: who can give to whom, and why not.

The names that are not in ``__all__`` serve organswap's other packages.
"""

from organswap.pool.rules.basic import BloodType, DonorWeight, Willingness
from organswap.pool.rules.chance import RandomCrossmatch, RandomFailure
from organswap.pool.rules.chance import luck as luck
from organswap.pool.rules.connect import connect as connect
from organswap.pool.rules.crossmatch import VirtualCrossmatch
from organswap.pool.rules.graft import GRAFTS as GRAFTS
from organswap.pool.rules.graft import Grafts, GraftSize
from organswap.pool.rules.mismatches import Mismatches, hla_mismatches
from organswap.pool.rules.pool_grafts import grafts
from organswap.pool.rules.pool_grafts import grafts_by_candidate as grafts_by_candidate
from organswap.pool.rules.reasons import obstacles_for_candidate as obstacles_for_candidate
from organswap.pool.rules.reasons import obstacles_for_donor as obstacles_for_donor
from organswap.pool.rules.reasons import why_not
from organswap.pool.rules.result_notices import matching_notices as matching_notices
from organswap.pool.rules.result_notices import notices
from organswap.pool.rules.rule import Rule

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
