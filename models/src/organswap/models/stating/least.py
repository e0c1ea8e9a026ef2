"""The least of several groups' scores, as an aim."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.precision import Precision
from organswap.models.stating.scores import Score


@dataclass(frozen=True, eq=False)
class Least(Score):
    """What a matching earns for the group that earns least.

    It is no sum over exchanges, so it cannot be a row or an objective of the master. The search
    holds each of the ``groups`` to a floor instead: see ``engine/least.py``.
    """

    groups: tuple[Score, ...] = ()

    @cached_property
    def precision(self) -> Precision:
        """As for one score with the numbers of all the groups."""
        numbers = [part for group in self.groups for part in group.precision.summands]
        return Precision([np.concatenate([np.zeros(0), *numbers])], self.network.candidates)

    @cached_property
    def ceiling(self) -> float:
        """A bound that takes no search."""
        return min(group.ceiling for group in self.groups)

    def of(self, exchanges: Exchanges) -> Floats:
        """Refuses, so that no route takes the least of some groups for a sum."""
        raise TypeError("the least of some groups has no value for one exchange")

    def total(self, exchanges: Exchanges) -> float:
        """What a matching earns."""
        return min(group.total(exchanges) for group in self.groups)


def sums_in(score: Score) -> tuple[Score, ...]:
    """The sums over exchanges that a score is made of."""
    return score.groups if isinstance(score, Least) else (score,)
