"""Numbers and lists as reasons and notices write them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from organswap.files.errors import quoted
from organswap.pool.notices import Level, Notice

_MOST_NAMED = 12
_MOST_DIGITS = 17


def apart(value: float, limit: float, digits: int = 3) -> tuple[str, str]:
    """A value and the limit that it misses, with as many digits as tell them apart."""
    for count in range(digits, _MOST_DIGITS):
        first, second = (
            np.format_float_positional(each, max(count, least), fractional=False, trim="-")
            for each, least in ((value, 0), (limit, 3))
        )
        if first != second and (float(first) < float(second)) == (value < limit):
            break
    return first, second


def some(things: Sequence[str], most: int = _MOST_NAMED, between: str = ", ") -> str:
    """The first things of a list, and how many more there are."""
    more = len(things) - most
    return between.join(things[:most]) + (f" and {more:,} more" if more > 0 else "")


def named(ids: Sequence[str], chosen: Iterable[bool]) -> str:
    """The first of the ids that are chosen, in quotes; empty if none is."""
    return some([quoted(person) for person, wanted in zip(ids, chosen, strict=True) if wanted])


def notice_of(kind: str, level: Level, text: str, people: Iterable[str]) -> Iterator[Notice]:
    """A notice about some people, if there are any. The first are named where ``text`` has {}."""
    if ids := tuple(people):
        yield Notice(kind, level, text.replace("{}", some([*map(quoted, ids)])), ids)
