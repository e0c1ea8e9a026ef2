"""How large a model would be, worked out before it is built."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from organswap.models.formulations.side_constraints import add_limits
from organswap.pool import OrganswapError
from organswap.pool.arguments import wrong_type

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

    from organswap.models.engine.graph import Graph
    from organswap.models.stating.limits import Limit

MAX_SIZE = 2_000_000
"""By default a model may have this many variables and length constraints, of a kilobyte each."""
BRANCH_AND_PRICE = "use the method branch-and-price, which builds no full model"
_WALKS = 4_000
"""The number of exchanges is estimated from this many random walks of each kind."""
_LONGEST_WALK = 40
"""A walk ends after this many steps, whatever the cap."""


class ModelTooLargeError(OrganswapError):
    """A model that would not fit in memory. The message has its size, and the method to use."""


class Plan(NamedTuple):
    """A model that is small enough, and has yet to be built."""

    size: int
    formulation: Callable[[], ConcreteModel]
    limits: Sequence[Limit]

    def build(self) -> ConcreteModel:
        """The formulation with its side constraints."""
        model = self.formulation()
        add_limits(model, self.limits)
        return model


def checked_size(max_size: object) -> int:
    """A user's limit on a model's size."""
    if not isinstance(max_size, Real) or not float(max_size) >= 0:
        raise wrong_type("max_size", "a number of 0 or more", max_size)
    return int(min(float(max_size), 2**62))


def too_large(
    model: str, size: float, things: str, limit: int, advice: str = BRANCH_AND_PRICE
) -> ModelTooLargeError:
    """The refusal of a model whose estimated ``size`` is over the ``limit``."""
    rounded = float(f"{size:.2g}")
    amount = f"about {rounded:,.0f}" if rounded > limit else f"more than {limit:,}"
    if rounded > 1e15:
        amount = "more than 10^15"
    return ModelTooLargeError(
        f"the {model} model would have {amount} {things}, and the limit is {limit:,}; {advice}"
    )


def estimated_exchanges(graph: Graph) -> float:
    """The number of cycles and chains, by Knuth's estimate from random walks."""
    rng = np.random.default_rng(0)
    offsets = graph.rows.offsets
    heads = graph.rows.heads
    total = 0.0
    for is_chain, low, high, cap in (
        (False, 0, graph.candidates, graph.max_cycle),
        (True, graph.candidates, graph.size, graph.max_chain),
    ):
        if low == high:
            continue
        walks = rng.integers(low, high, (_WALKS, 1))
        ways = np.full(_WALKS, (high - low) / _WALKS)
        for length in range(1, min(cap, _LONGEST_WALK) + 1):
            degrees = np.diff(offsets)[walks[:, -1]]
            walks, ways, degrees = (column[degrees > 0] for column in (walks, ways, degrees))
            starts = offsets[walks[:, -1]]
            ways = ways * degrees
            if not is_chain:
                closes = [
                    np.diff(np.searchsorted(heads[start : start + degree], (first, first + 1)))[0]
                    for start, degree, first in zip(starts, degrees, walks[:, 0], strict=True)
                ]
                total += float((ways / degrees) @ np.array(closes, dtype=np.float64)) / length
            walks = np.column_stack((walks, heads[starts + rng.integers(degrees)]))
            simple = (walks[:, :-1] != walks[:, -1:]).all(axis=1)
            walks = walks[simple]
            ways = ways[simple]
            total += float(ways.sum()) if is_chain else 0.0
    return total
