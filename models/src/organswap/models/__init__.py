"""Clearing a pool: branch-and-price, Pyomo formulations, and checks of a result."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from organswap.models.clearer import clear
from organswap.models.control import Progress
from organswap.models.result import Result

if TYPE_CHECKING:
    from organswap.models.priorities import PRIORITIES, clear_by_priorities

__all__ = ["PRIORITIES", "Progress", "Result", "clear", "clear_by_priorities"]

# Loaded at first use, as they bring in Pyomo, SciPy or numba.
_MODULES = {
    "PRIORITIES": "priorities",
    "clear_by_priorities": "priorities",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
