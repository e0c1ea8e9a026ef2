"""A result's ties and its lottery, in plain text and as JSON."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from organswap.pool import Clearing
from organswap.pool.details import plain
from organswap.pool.ties import Lot, Lottery, Ties
from organswap.pool.wording import counted
from organswap.report.plain_text import Figure, text_table

MOST_NAMED = 12
"""A row of a table names this many candidates, and counts the rest. The JSON has them all."""


def ties_in_text(clearing: Clearing) -> Iterator[str]:
    """The paragraphs of a summary that are about ties, if the result has any record of them."""
    if clearing.ties is not None:
        yield _ties(clearing.ties)
    if clearing.lottery is not None:
        yield _chances(clearing.lottery)
        yield _draw(clearing.lottery)


def ties_in_json(clearing: Clearing) -> dict[str, Any]:
    """The keys of a result's object that are about ties."""
    keys: dict[str, Any] = {} if clearing.ties is None else {"ties": plain(clearing.ties)}
    if (lottery := clearing.lottery) is not None:
        keys |= {
            "chances": lottery.chances,
            "unsettled": list(lottery.unsettled),
            "matchings": [_lot(each) for each in lottery.matchings],
            "seed": lottery.seed,
            "drawn": _lot(lottery.drawn),
        }
    return keys


def _lot(lot: Lot) -> dict[str, Any]:
    return {
        "probability": lot.probability,
        "cycles": lot.matching.cycles,
        "chains": lot.matching.chains,
        "exchanges": plain(lot.exchanges),
    }


def _ties(ties: Ties) -> str:
    groups = {"every one": ties.every, "some": ties.some, "none": ties.none}
    if ties.undecided:
        groups = {"some": ties.some, "not yet known": ties.undecided}
    rows = ([label, len(people), _named(people)] for label, people in groups.items())
    return text_table(["of the best matchings, in", "candidates", "who"], rows)


def _chances(lottery: Lottery) -> str:
    unsettled = set(lottery.unsettled)
    alike: dict[tuple[float, bool], list[str]] = defaultdict(list)
    for candidate, chance in lottery.chances.items():
        alike[round(chance, 4), candidate not in unsettled].append(candidate)
    rows = (
        [Figure(f"{chance:.2%}"), "yes" if is_final else "no", len(people), _named(people)]
        for (chance, is_final), people in sorted(alike.items(), reverse=True)
    )
    return text_table(["chance", "final", "candidates", "who"], rows)


def _draw(lottery: Lottery) -> str:
    number = lottery.matchings.index(lottery.drawn) + 1
    kind = "leximin lottery" if lottery.status == "optimal" else "unfinished lottery"
    return (
        f"The {kind} has {counted(len(lottery.matchings), 'matching')}. Seed {lottery.seed} draws "
        f"number {number}, whose probability is {lottery.drawn.probability:.2%}."
    )


def _named(people: Sequence[str]) -> str:
    more = len(people) - MOST_NAMED
    return ", ".join(people[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
