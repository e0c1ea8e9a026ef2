"""The records of a question's ties: who is in its best matchings, and a lottery over them."""

from __future__ import annotations

import hashlib
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from numbers import Integral
from typing import Literal

from organswap.pool.arguments import wrong_type
from organswap.pool.matching import Exchange, Matching


@dataclass(frozen=True)
class Ties:
    """Who is matched, over all the matchings that are best by every aim.

    Attributes:
        every: The candidates who are in every best matching.
        some: Those who are in some and not in others, so that a tie decides.
        none: Those who are in no best matching.
        undecided: Those whom the search had not yet placed when it was stopped.
    """

    every: tuple[str, ...]
    some: tuple[str, ...]
    none: tuple[str, ...]
    undecided: tuple[str, ...]


@dataclass(frozen=True)
class Lot:
    """One of a lottery's matchings.

    Attributes:
        probability: Its chance of being drawn.
        exchanges: Its cycles and chains.
    """

    probability: float
    exchanges: tuple[Exchange, ...]

    @property
    def matching(self) -> Matching:
        """The exchanges as a matching."""
        return Matching(self.exchanges)


@dataclass(frozen=True)
class Lottery:
    """A lottery over the best matchings, and one draw from it.

    Attributes:
        status: ``optimal`` if no lottery is fairer. Otherwise ``time_limit``, ``interrupted`` or
            ``unproven``: the lottery is then the fairest over the matchings that were found.
        chances: Each candidate's chance of being matched.
        unsettled: The candidates whose chances a finished search might change.
        matchings: The matchings that can be drawn, the likeliest first.
        seed: The seed of the draw.
    """

    status: Literal["optimal", "time_limit", "interrupted", "unproven"]
    chances: dict[str, float]
    unsettled: tuple[str, ...]
    matchings: tuple[Lot, ...]
    seed: int

    @property
    def drawn(self) -> Lot:
        """The matching that the lottery's own seed draws."""
        return self.draw(self.seed)

    def draw(self, seed: int) -> Lot:
        """Draw a matching, in a way that anyone can repeat without organswap.

        The first 8 bytes of the SHA-256 of the seed's decimal digits, read as a big-endian number
        and divided by 2**64, give a number from 0 to 1. The first matching at which the running
        total of the probabilities exceeds that number is drawn.

        Args:
            seed: A whole number of 0 or more.

        Returns:
            One of ``matchings``.

        Raises:
            InputError: If the seed is no such number.
        """
        return self.matchings[_place_drawn([each.probability for each in self.matchings], seed)]


def _place_drawn(probabilities: Sequence[float], seed: int) -> int:
    """The place among some probabilities that a seed draws: see ``Lottery.draw``."""
    if not isinstance(seed, Integral) or seed < 0:
        raise wrong_type("seed", "a whole number of 0 or more", seed)
    digest = hashlib.sha256(str(int(seed)).encode()).digest()
    point = int.from_bytes(digest[:8], "big") / 2**64
    # Rounding can leave the total just below 1, and the last matching then takes the rest.
    return min(bisect_right(list(accumulate(probabilities)), point), len(probabilities) - 1)
