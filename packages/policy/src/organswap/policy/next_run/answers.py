"""Explaining and verifying a match run under its own policy, locks and withdrawals."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from organswap import models
from organswap.policy.next_run.question import Posed, Question
from organswap.policy.next_run.sheet import absence
from organswap.pool import Clearing, Explanation, InputError, InvalidMatchingError, Pool
from organswap.pool.arguments import Id, expect, one_id
from organswap.pool.keeping import those_not_in
from organswap.pool.matching import route

if TYPE_CHECKING:
    from organswap.models import Verdict
    from organswap.policy import AppliedPolicy


def explain_candidate(
    pool: Pool, candidate: Id, clearing: Clearing | None = None, *, time_limit: float | None = 60
) -> Explanation:
    """Say why a match run leaves a candidate unmatched, or give the exchange that matches them.

    Unlike ``organswap.models.explain``, it applies the clearing's policy and locks, and also
    answers for someone whom the sheet has but the pool does not.

    Args:
        pool: The pool that was cleared, before any withdrawals.
        candidate: The candidate's id, or that of a donor who was left out of the pool.
        clearing: Its clearing. Default: a new one with the default settings.
        time_limit: Seconds for finding the cost of forcing them in; ``None`` for no limit.

    Returns:
        The reason, and for one who was left out in competition the cost of matching them.

    Raises:
        InputError: If nobody has that id.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    expect(pool, Pool, "pool")
    candidate = one_id(candidate, "candidate")
    if candidate not in pool.candidates.rows and (detail := _absence(pool, candidate, clearing)):
        return Explanation(candidate, "not in the pool", detail)
    if clearing is None:
        return models.explain(pool, candidate, time_limit=time_limit)
    posed = Question.of(clearing).put_to(pool)
    if posed.applied is not None:
        found = _applied(posed).explain(candidate, clearing, time_limit=time_limit)
    else:
        found = models.explain(pool, candidate, clearing, time_limit=time_limit, **_own(posed))
    return _with_failed_arcs(found, pool, clearing)


def explain_run(
    pool: Pool, clearing: Clearing, *, time_limit: float | None = 60
) -> list[Explanation]:
    """Explain every unmatched candidate of a match run, under its policy and locks.

    Args:
        pool: The pool that was cleared, before any withdrawals.
        clearing: Its clearing.
        time_limit: Seconds for finding the costs of forcing them in; ``None`` for no limit.

    Returns:
        The explanations that ``organswap.report.write_report`` takes, in the pool's order.

    Raises:
        InputError: If an argument has the wrong type, or the policy does not fit the pool.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    posed = Question.of(clearing).put_to(pool)
    if posed.applied is not None:
        found = _applied(posed).explain_unmatched(clearing, time_limit=time_limit)
    else:
        found = models.explain_unmatched(pool, clearing, time_limit=time_limit, **_own(posed))
    return [_with_failed_arcs(each, pool, clearing) for each in found]


def verify_run(
    pool: Pool,
    clearing: Clearing,
    *,
    certificate: str | PathLike[str] | None = None,
    transplants: int | None = None,
) -> Verdict:
    """Check a match run against its pool, with its policy evaluated afresh and its locks.

    Args:
        pool: The pool that was cleared, before any withdrawals.
        clearing: Its clearing.
        certificate: The file in which the clearing wrote its proof, to confirm the bound.
        transplants: The count that a result file states beside its matching.

    Returns:
        What the matching is worth, and whether it is confirmed as optimal.

    Raises:
        InvalidMatchingError: If the matching, or a claim about it, is false.
        InputError: If the certificate cannot be read, or the policy does not fit the pool.
    """
    expect(pool, Pool, "pool")
    expect(clearing, Clearing, "clearing")
    try:
        question = Question.of(clearing)
    except InputError as error:
        raise InvalidMatchingError(str(error)) from None
    try:
        question = replace(question, without=question.without.resolved(pool))
    except InputError as error:
        raise InvalidMatchingError(f"the result is for another pool: {error}") from None
    for exchange in those_not_in(question.locked, clearing.matching.exchanges):
        raise InvalidMatchingError(f"{route(exchange)} is locked, but is not in the matching")
    posed = question.put_to(pool)
    checks: dict[str, Any] = {"certificate": certificate, "transplants": transplants}
    if posed.applied is not None:
        return _applied(posed).verify(clearing, **checks)
    return models.verify(pool, clearing, **checks, **_own(posed))


def _own(posed: Posed) -> dict[str, Any]:
    return {"priorities": tuple(posed.priorities), "constraints": tuple(posed.constraints)}


def _applied(posed: Posed) -> AppliedPolicy:
    assert posed.applied is not None
    return replace(posed.applied, **_own(posed))


def _with_failed_arcs(found: Explanation, pool: Pool, clearing: Clearing) -> Explanation:
    """An explanation that also names the failed arcs into and out of an unmatched pair."""
    if found.reason in ("matched", "withdrawn") or "without" not in clearing.details:
        return found
    rows = np.flatnonzero(pool.paired_with == pool.candidate_row(found.candidate))
    own = {pool.donors.ids[row] for row in rows}
    failed = [
        f"{donor} to {candidate}"
        for donor, candidate in clearing.without.arcs
        if donor in own or candidate == found.candidate
    ]
    if not failed:
        return found
    return replace(found, detail=f"{found.detail} Failed arcs of their pair: {', '.join(failed)}.")


def _absence(pool: Pool, person: str, clearing: Clearing | None) -> str:
    if detail := absence(pool, person, "candidate") or absence(pool, person, "donor"):
        return detail
    after = (
        {} if clearing is None else expect(clearing, Clearing, "clearing").details.get("after", {})
    )
    if person in after.get("left", ()):
        return f"Candidate {person} was in {after['source']}, and is not in this pool."
    if person in pool.donors.rows:
        raise InputError(
            f"there is no candidate {person!r} in the pool: that is a donor's id, and "
            f"`explain` takes it as in CANDIDATE --donor {person}"
        )
    return ""
