"""MELD scores: the classes that tables print, and the whole scores within them."""

from __future__ import annotations

from collections.abc import Mapping

from organswap.ingest.bands import whole_numbers
from organswap.ingest.quantity import Quantity
from organswap.ingest.vocabulary import HIGHEST_MELD, LOWEST_MELD


def meld_class(text: str) -> str | None:
    """The scores that ``<15``, ``15-19`` or ``35+`` stands for, within the scale of 6 to 40.

    A child's PELD can lie outside that scale, and then counts as its nearer end.
    """
    band = whole_numbers(text)
    if band is None:
        return None
    low, high = (min(max(end, LOWEST_MELD), HIGHEST_MELD) for end in (band.low, band.high - 1))
    return str(Quantity(low, high))


def in_single_scores(amounts: Mapping[str, float]) -> dict[str, float]:
    """The amount of each class, spread evenly over its scores."""
    scores: dict[int, float] = {}
    for label, amount in amounts.items():
        low, high = map(int, Quantity.parse(label)[:2])
        for score in range(low, high + 1):
            scores[score] = scores.get(score, 0) + amount / (high + 1 - low)
    return {str(score): scores[score] for score in sorted(scores)}
