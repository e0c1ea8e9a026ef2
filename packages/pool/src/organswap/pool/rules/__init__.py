"""Compatibility rules: who can give to whom, and why not."""

from organswap.pool.rules.basic import BloodType, DonorWeight, Willingness
from organswap.pool.rules.chance import RandomCrossmatch, RandomFailure, luck
from organswap.pool.rules.connect import connect
from organswap.pool.rules.crossmatch import VirtualCrossmatch
from organswap.pool.rules.graft import GRAFTS, Grafts, GraftSize
from organswap.pool.rules.reasons import (
    grafts,
    grafts_by_candidate,
    notices,
    obstacles_for_candidate,
    obstacles_for_donor,
    why_not,
)
from organswap.pool.rules.rule import Rule

__all__ = [
    "GRAFTS",
    "BloodType",
    "DonorWeight",
    "GraftSize",
    "Grafts",
    "RandomCrossmatch",
    "RandomFailure",
    "Rule",
    "VirtualCrossmatch",
    "Willingness",
    "connect",
    "grafts",
    "grafts_by_candidate",
    "luck",
    "notices",
    "obstacles_for_candidate",
    "obstacles_for_donor",
    "why_not",
]
