"""Gathers what the match-run page shows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from os import PathLike
from typing import Any, get_args

from organswap.files import write_text
from organswap.pool import Clearing, Pool
from organswap.pool.explanation import Explanation, Reason
from organswap.pool.people import BLOOD_TYPES
from organswap.pool.rules import notices
from organswap.report import facts
from organswap.report.match_run.drawing import RADIUS, draw
from organswap.report.pages import render
from organswap.report.transplants import attribute, transplant_rows


def write_report(
    pool: Pool,
    clearing: Clearing,
    explanations: Sequence[Explanation],
    path: str | PathLike[str],
    *,
    replace: bool = False,
) -> None:
    """Write a match run as one HTML page that needs no other file.

    ``explanations`` are those of the unmatched, from ``organswap.models.explain_unmatched``.
    """
    pool = clearing.pool_left(pool)
    explanations = [each for each in explanations if each.candidate in pool.candidates.rows]
    rows = transplant_rows(pool, clearing.matching)
    exchanges = clearing.matching.exchanges
    steps = [list(group) for _, group in groupby(rows, lambda row: row["exchange"])]
    page = render(
        "match_run/page.html",
        pool=pool,
        clearing=clearing,
        is_generated="generator" in pool.details,
        proof=facts.proof(clearing),
        notices=notices(pool),
        sizes=sorted(Counter((each.kind == "chain", len(each)) for each in exchanges).items()),
        groups=_groups(pool, clearing),
        exchanges=list(zip(exchanges, map(draw, exchanges), steps, strict=True)),
        columns=set(rows[0] if rows else ()),
        radius=RADIUS,
        unmatched={
            reason: found
            for reason in get_args(Reason)
            if (found := [each for each in explanations if each.reason == reason])
        },
        candidates={each.candidate: _candidate(pool, each.candidate) for each in explanations},
        settings=facts.settings(clearing),
        data=facts.data(pool),
    )
    write_text(path, page, replace)


def _candidate(pool: Pool, candidate: str) -> dict[str, Any]:
    row = pool.candidate_row(candidate)
    names = ("blood_type", "age", "weight_kg", "cpra")
    return {f"candidate_{name}": attribute(pool.candidates, name, row) for name in names}


def _groups(pool: Pool, clearing: Clearing) -> list[tuple[str, int, int]]:
    """Groups of candidates, each with how many it has and how many of them are matched."""
    people, matched = pool.candidates, set(clearing.matching.candidates)
    marks: dict[str, Any] = {}
    if "organ" in people and len(organs := sorted(set(people["organ"].tolist()) - {""})) > 1:
        marks |= {organ.capitalize(): people["organ"] == organ for organ in organs}
    if "blood_type" in people:
        marks |= {f"Blood type {t}": people["blood_type"] == t for t in BLOOD_TYPES}
    if "age" in people:
        marks["Under 18"] = people["age"] < 18
    if "cpra" in people:
        marks["cPRA 85% or more"] = people["cpra"] >= 0.85
    is_matched = [candidate in matched for candidate in people.ids]
    return [
        (label, int(mark.sum()), int((mark & is_matched).sum()))
        for label, mark in marks.items()
        if mark.any()
    ]
