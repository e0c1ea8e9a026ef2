"""What a polynomial method finds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from organswap.models.stating.exchanges import Exchanges


class Solved(NamedTuple):
    """A matching and a bound, with a way to make the step of a certificate that shows the bound."""

    algorithm: str
    exchanges: Exchanges
    bound: float
    step: Callable[[], dict[str, Any]]
