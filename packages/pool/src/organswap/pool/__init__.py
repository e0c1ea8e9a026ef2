"""Pools and matchings, compatibility rules, and pool files."""

from organswap.pool.arcs import Arcs
from organswap.pool.clearing import Clearing, Duals, Settings
from organswap.pool.errors import InputError, OrganswapError, OrganswapWarning
from organswap.pool.formats import read_pool
from organswap.pool.matching import Exchange, InvalidMatchingError, Matching
from organswap.pool.people import People
from organswap.pool.pool import Pool

__all__ = [
    "Arcs",
    "Clearing",
    "Duals",
    "Exchange",
    "InputError",
    "InvalidMatchingError",
    "Matching",
    "OrganswapError",
    "OrganswapWarning",
    "People",
    "Pool",
    "Settings",
    "read_pool",
]
