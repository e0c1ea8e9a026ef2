"""Gathers what the match-run page shows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from os import PathLike
from typing import Any, get_args

from organswap.files import write_text
from organswap.pool import Clearing, Exchange, Pool, Withdrawals
from organswap.pool.answers import ENTRIES
from organswap.pool.arguments import expect, expect_path, several
from organswap.pool.details import check_details
from organswap.pool.explanation import Explanation, Reason
from organswap.pool.people import BLOOD_TYPES
from organswap.report import facts
from organswap.report.attributes import beside_people, used_by_policy
from organswap.report.match_run.drawing import RADIUS, draw
from organswap.report.match_run.exclusions import absent_people, forbidden_arcs
from organswap.report.pages import render
from organswap.report.transplants import attribute, transplant_rows
from organswap.report.wording import compared, crossing_note, limit_rows, result_notices
from organswap.rules.chosen import as_cleared
from organswap.rules.pool_grafts import graft_rule


def write_report(
    pool: Pool,
    clearing: Clearing,
    explanations: Sequence[Explanation],
    path: str | PathLike[str],
    *,
    replace: bool = False,
) -> None:
    """Write a match run as one HTML page that needs no other file.

    The page also has the clearing's policy, its alternatives and what changed since an earlier
    run, where the clearing has those.

    Args:
        pool: The pool that was cleared, before its withdrawals or after them.
        clearing: Its clearing.
        explanations: Those of the unmatched, from ``organswap.models.explain_unmatched``.
        path: The file to write.
        replace: Whether to replace a file of that name.

    Raises:
        InputError: If an argument has the wrong type.
        InvalidMatchingError: If the matching is not one of this pool.
        OrganswapError: If the file exists, or cannot be written.
    """
    check_details(expect(clearing, Clearing, "clearing").details, ENTRIES)
    expect_path(path)
    ids = range(1, len(clearing.matching.exchanges) + 1)
    write_text(path, page_text("match_run/page.html", pool, clearing, explanations, ids), replace)


def page_text(
    template: str,
    pool: Pool,
    clearing: Clearing,
    explanations: Sequence[Explanation],
    ids: Sequence[int],
    **further: object,
) -> str:
    """The page, or one that extends it with ``further`` values. ``ids`` number its exchanges."""
    pool = as_cleared(pool, clearing)
    explanations = [
        each
        for each in several(explanations)
        if expect(each, Explanation, "each of explanations").candidate in pool.candidates.rows
    ]
    rows = transplant_rows(pool, clearing.matching)
    exchanges = clearing.matching.exchanges
    steps = [list(group) for _, group in groupby(rows, lambda row: row["exchange"])]
    return render(
        template,
        pool=pool,
        clearing=clearing,
        is_generated=pool.origin.is_drawn,
        proof=facts.proof(clearing),
        notices=result_notices(pool, clearing),
        limits=limit_rows(clearing),
        withdrawn_since=_withdrawn_since(clearing),
        tags=_tags(clearing),
        numbers={
            person: k for k, each in zip(ids, exchanges, strict=True) for person in each.candidates
        },
        compared=compared,
        crossing=partial(crossing_note, pool),
        of_donors=beside_people(pool.donors, "donor", clearing),
        of_candidates=beside_people(pool.candidates, "candidate", clearing),
        absent=absent_people(pool, clearing),
        forbidden=list(forbidden_arcs(pool, clearing)),
        attributes=list(used_by_policy(pool, clearing)),
        sizes=sorted(Counter((each.kind == "chain", len(each)) for each in exchanges).items()),
        groups=_groups(pool, clearing),
        exchanges=list(zip(exchanges, map(draw, exchanges), steps, strict=True)),
        columns=set(rows[0] if rows else ()),
        has_graft_rule=graft_rule(pool) is not None,
        radius=RADIUS,
        unmatched={
            reason: found
            for reason in get_args(Reason)
            if (found := [each for each in explanations if each.reason == reason])
        },
        candidates={each.candidate: _candidate(pool, each.candidate) for each in explanations},
        settings=facts.settings(clearing),
        data=facts.data(pool),
        **further,
    )


def _tags(clearing: Clearing) -> dict[Exchange, str]:
    """Which exchanges are locked, kept, changed or new, in a run that follows another."""
    if clearing.changes is None:
        return {}
    kept = [each for each in clearing.changes.exchanges if each.outcome in ("kept", "changed")]
    tags = {candidate: each.outcome for each in kept for candidate in each.candidates}
    tags |= {candidate: "locked" for each in clearing.locked for candidate in each.candidates}
    return {each: tags.get(each.candidates[0], "new") for each in clearing.matching.exchanges}


def _withdrawn_since(clearing: Clearing) -> list[tuple[str, Withdrawals]]:
    if (changes := clearing.changes) is None:
        return []
    return [
        ("Newly left out", clearing.without - changes.inherited),
        ("Still left out", changes.inherited),
        ("Reinstated", changes.reinstated),
        ("Left out if they return", changes.dormant),
    ]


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
