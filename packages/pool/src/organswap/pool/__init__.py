"""Pools and matchings, compatibility rules, and pool files."""

from importlib import import_module
from typing import TYPE_CHECKING

from organswap.files.errors import InputError, OrganswapError, OrganswapWarning
from organswap.pool.arcs import Arcs
from organswap.pool.clearing import Clearing, Duals, Settings
from organswap.pool.explanation import Explanation, Forcing
from organswap.pool.matching import Exchange, InvalidMatchingError, Matching
from organswap.pool.people import People
from organswap.pool.pool import Pool
from organswap.pool.reading import read_pool
from organswap.pool.withdrawals import Withdrawals

if TYPE_CHECKING:
    from organswap.pool.formats.result import read_clearing
    from organswap.pool.formats.write import write_pool
    from organswap.pool.sheets.template import write_template
else:

    def __getattr__(name: str) -> object:
        # Loaded at first use, as clearing a file needs none of them.
        module = {
            "read_clearing": "formats.result",
            "write_pool": "formats.write",
            "write_template": "sheets.template",
        }.get(name)
        if module is None:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"organswap.pool.{module}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Arcs",
    "Clearing",
    "Duals",
    "Exchange",
    "Explanation",
    "Forcing",
    "InputError",
    "InvalidMatchingError",
    "Matching",
    "OrganswapError",
    "OrganswapWarning",
    "People",
    "Pool",
    "Settings",
    "Withdrawals",
    "read_clearing",
    "read_pool",
    "write_pool",
    "write_template",
]
