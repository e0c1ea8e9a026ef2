"""Where to draw the pairs and arrows of an exchange: a cycle closed, a chain left open."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from organswap.pool import Exchange

RADIUS = 19
"""Of the disc that stands for a pair."""
LONGEST_LABEL = 6
_SPACING = 62
_MARGIN = 3


@dataclass(frozen=True)
class Disc:
    """A pair or an altruist."""

    centre: complex
    label: str
    is_altruist: bool


@dataclass(frozen=True)
class Drawing:
    """Points are complex numbers. An arrow is its start, then the three corners of its head."""

    size: complex
    discs: list[Disc]
    arrows: list[tuple[complex, ...]]
    is_numbered: bool
    """The ids are too long for the discs, which show each candidate's position instead."""


def draw(exchange: Exchange) -> Drawing:
    """Lay an exchange out clockwise on a ring."""
    is_chain = exchange.kind == "chain"
    names = [*exchange.donors[:is_chain], *exchange.candidates]
    count = len(names)
    is_numbered = max(map(len, names)) > LONGEST_LABEL
    if is_numbered:
        names = ["A"] * is_chain + [str(k + 1) for k in range(len(exchange))]
    ring = _SPACING / (2 * math.sin(math.pi / count)) if count > 1 else 0
    first = math.pi if count == 2 else -math.pi / 2 - math.pi / count * (count % 2 == 0)
    centres = [cmath.rect(ring, first + 2 * math.pi * k / count) for k in range(count)]
    edge = (RADIUS + _MARGIN) * (1 + 1j)
    corner = complex(min(z.real for z in centres), min(z.imag for z in centres)) - edge
    centres = [z - corner for z in centres]
    size = complex(max(z.real for z in centres), max(z.imag for z in centres)) + edge
    aside = 6 if count == 2 and not is_chain else 0
    steps = range(is_chain, count) if count > 1 else ()
    return Drawing(
        size,
        [Disc(centres[k], names[k], is_chain and k == 0) for k in range(count)],
        [arrow(centres[k - 1], centres[k], aside) for k in steps],
        is_numbered,
    )


def arrow(tail: complex, head: complex, aside: float) -> tuple[complex, ...]:
    """From one disc to another, kept ``aside`` of the line between their centres."""
    along = (head - tail) / abs(head - tail)
    start = tail + along * (RADIUS - aside * 1j)
    tip = head - along * (RADIUS + aside * 1j)
    return start, tip, tip - along * (8 + 4j), tip - along * (8 - 4j)
