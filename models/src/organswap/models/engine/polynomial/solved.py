"""What a polynomial method finds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import Exchanges


class Solved(NamedTuple):
    """A matching and a bound.

    Attributes:
        step: Makes the step of a certificate that shows the bound.
        duals: Makes duals by vertex, under which no exchange has a positive reduced cost.
    """

    algorithm: str
    exchanges: Exchanges
    bound: float
    step: Callable[[], dict[str, Any]]
    duals: Callable[[], Floats]
