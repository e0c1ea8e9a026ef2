"""Compatibility rules: who can give to whom, and why not.

The names that are not in ``__all__`` serve organswap's other packages.
"""

from organswap.rules.antibodies import DonorAntibody, calculated_pra, donor_antibodies
from organswap.rules.basic import BloodType, DonorWeight, Willingness
from organswap.rules.chance import RandomCrossmatch, RandomFailure
from organswap.rules.chance import luck as luck
from organswap.rules.connect import connect as connect
from organswap.rules.crossmatch import VirtualCrossmatch
from organswap.rules.graft import GRAFTS as GRAFTS
from organswap.rules.graft import Grafts, GraftSize
from organswap.rules.hla.who import HlaTables
from organswap.rules.mismatches import Mismatches, hla_mismatches
from organswap.rules.pool_grafts import grafts
from organswap.rules.pool_grafts import grafts_by_candidate as grafts_by_candidate
from organswap.rules.reasons import obstacles_for_candidate as obstacles_for_candidate
from organswap.rules.reasons import obstacles_for_donor as obstacles_for_donor
from organswap.rules.reasons import why_not
from organswap.rules.result_notices import notices
from organswap.rules.rule import Rule
from organswap.rules.understood import HlaReading, hla_readings

__all__ = [
    "BloodType",
    "DonorAntibody",
    "DonorWeight",
    "GraftSize",
    "Grafts",
    "HlaReading",
    "HlaTables",
    "Mismatches",
    "RandomCrossmatch",
    "RandomFailure",
    "Rule",
    "VirtualCrossmatch",
    "Willingness",
    "calculated_pra",
    "donor_antibodies",
    "grafts",
    "hla_mismatches",
    "hla_readings",
    "notices",
    "why_not",
]
