"""Explains one candidate, or all that a clearing leaves unmatched."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from organswap.files.errors import setting
from organswap.models.answering.answer import put
from organswap.models.answering.clearer import clear
from organswap.models.answering.solving import statement_of
from organswap.models.engine.control import Control, Share
from organswap.models.explaining.forcing import Forcer
from organswap.models.explaining.near_misses import NearMisses
from organswap.models.explaining.reasons import Reasons
from organswap.models.explaining.routes import Routes
from organswap.models.posing.posed import Posed
from organswap.models.posing.recalling import as_given, question_with
from organswap.models.stating.network import Network
from organswap.pool import (
    Clearing,
    Constraint,
    Explanation,
    InfeasibleError,
    InputError,
    Pool,
    Priority,
)
from organswap.pool.arguments import expect, one_id

FEWEST_SHARES = 5
"""While that many candidates wait for their cost, none takes more than this part of the time."""
SHARE_FOR_NEAR_MISSES = 0.3
"""The near misses may use this part of the time, where costs of forcing are to follow."""
MOST_COSTED = 400
"""In a pool with more candidates, only one at a time is forced in."""


def explain(
    pool: Pool,
    candidate: object,
    clearing: Clearing | None = None,
    *,
    time_limit: float | None = 60,
    priorities: Sequence[str | Priority] | None = None,
    constraints: Constraint | Sequence[Constraint] | None = None,
) -> Explanation:
    """Why a clearing leaves a candidate unmatched, or the exchange that matches them.

    For one who is left out in competition, the pool is cleared again with them forced in, under
    the clearing's own question: its caps, aims, limits, policy and locks.

    Args:
        pool: The pool that was cleared. The clearing's withdrawals are taken out of it.
        candidate: The candidate's id, or that of anyone who is in the pool's sheet alone.
        clearing: The result to explain. By default the pool is cleared for the purpose.
        time_limit: Seconds for any clearing that this takes, or ``None`` for no limit.
        priorities: The aims, in place of the stored ones. Only a result whose question ``lacks``
            them needs this, and without them the answer has no cost of forcing.
        constraints: Limits, each in place of any stored one of its name.

    Returns:
        The reason and the near misses; and for one who was left out, the cost of forcing them in.

    Raises:
        InputError: If there is no such candidate.
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    expect(pool, Pool, "pool", "read a file with read_pool first")
    candidate = one_id(candidate, "candidate")
    if clearing is not None:
        expect(clearing, Clearing, "clearing")
    is_withdrawn = clearing is not None and candidate in clearing.without.candidates
    if candidate not in pool.candidates.rows and not is_withdrawn:
        return Explanation(candidate, "not in the pool", _absence(pool, candidate, clearing))
    if clearing is None:
        seconds = Control(time_limit).remaining
        clearing = clear(
            pool, time_limit=seconds / 2, priorities=priorities, constraints=constraints
        )
        time_limit = max(0.0, seconds - clearing.seconds)
    control = Control(time_limit)
    posed = _posed(pool, clearing, priorities, constraints)
    return explain_one(posed, clearing, candidate, control)


def explain_unmatched(
    pool: Pool,
    clearing: Clearing,
    *,
    time_limit: float | None = 60,
    priorities: Sequence[str | Priority] | None = None,
    constraints: Constraint | Sequence[Constraint] | None = None,
) -> list[Explanation]:
    """The reason for each unmatched candidate who was not withdrawn, in the pool's order.

    In a pool of up to 400 candidates the near misses and the costs of forcing are worked out too,
    while time lasts.

    Args:
        pool: The pool that was cleared. The clearing's withdrawals are taken out of it.
        clearing: The result to explain.
        time_limit: Seconds for all of it, or ``None`` for no limit. The costs are given up first;
            in a very large pool, some reasons may then be ``not worked out``.
        priorities: As in ``explain``.
        constraints: As in ``explain``.

    Returns:
        One explanation for each of them.

    Raises:
        InvalidMatchingError: If the clearing is not one of this pool.
    """
    expect(pool, Pool, "pool", "read a file with read_pool first")
    expect(clearing, Clearing, "clearing")
    control = Control(time_limit)
    return explain_all(_posed(pool, clearing, priorities, constraints), clearing, control)


def explain_one(posed: Posed, clearing: Clearing, candidate: str, control: Control) -> Explanation:
    """``explain``, for a question that is already put to its pool."""
    if candidate in clearing.without.candidates:
        return Explanation(candidate, "withdrawn", "They were withdrawn from this clearing.")
    row = posed.pool_left.candidate_row(candidate)
    return _explain(posed, clearing, [row], control, with_costs=True)[0]


def explain_all(posed: Posed, clearing: Clearing, control: Control) -> list[Explanation]:
    """``explain_unmatched``, for a question that is already put to its pool."""
    matched = set(clearing.matching.candidates)
    ids = posed.pool_left.candidates.ids
    rows = [row for row, candidate in enumerate(ids) if candidate not in matched]
    return _explain(posed, clearing, rows, control, with_costs=len(ids) <= MOST_COSTED)


def _posed(pool: Pool, clearing: Clearing, priorities: object, constraints: object) -> Posed:
    question = question_with(clearing.question, priorities, constraints)
    # What each centre can do alone is part of the question, so no time limit cuts that short.
    return as_given(put(clearing.pool_cleared(pool), question, Control()), constraints).as_answered(
        clearing
    )


def _explain(
    posed: Posed, clearing: Clearing, rows: list[int], control: Control, *, with_costs: bool
) -> list[Explanation]:
    network = Network(posed.pool_left, clearing.settings)
    clearing.matching.check(network.pool, network.max_cycle, network.max_chain)
    with control.catching_interrupts(len(network.pool.arcs)):
        routes = Routes(network)
        reasons = Reasons(routes, clearing, control)
        explanations = {row: reasons.explain(row) for row in rows}
        left_out = {row: each for row, each in explanations.items() if each.reason == "left out"}
        unmatched = [each.candidate for each in explanations.values() if each.reason != "matched"]
        helps = {}
        if with_costs and unmatched:
            share = Share(control, SHARE_FOR_NEAR_MISSES if left_out else 1)
            near_misses = NearMisses(posed, clearing, unmatched, share)
            helps = {candidate: near_misses.of(candidate) for candidate in unmatched}
        if with_costs and left_out and not posed.question.lacks:
            statement = statement_of(posed, posed.priorities, posed.constraints)
            _force_each(Forcer(statement, clearing, routes, control), left_out, control)
    found = [
        replace(each, near_misses=helps.get(each.candidate, ()))
        for each in (explanations | left_out).values()
    ]
    if posed.findings is not None:
        found = posed.findings.refusals.added_to(found)
    return [_with_failed_arcs(each, posed) for each in found]


def _with_failed_arcs(found: Explanation, posed: Posed) -> Explanation:
    """An explanation that also names the failed arcs into and out of an unmatched pair."""
    arcs = posed.question.without.arcs
    if found.reason == "matched" or not arcs:
        return found
    pool = posed.given
    rows = np.flatnonzero(pool.paired_with == pool.candidate_row(found.candidate))
    own = {pool.donors.ids[row] for row in rows}
    failed = [
        f"{donor} to {candidate}"
        for donor, candidate in arcs
        if donor in own or candidate == found.candidate
    ]
    if not failed:
        return found
    return replace(found, detail=f"{found.detail} Failed arcs of their pair: {', '.join(failed)}.")


def _absence(pool: Pool, person: str, clearing: Clearing | None) -> str:
    """Why someone who is no candidate of the pool is not, if they are known at all."""
    origin = pool.origin
    if detail := origin.absence(person, "candidate") or origin.absence(person, "donor"):
        return detail
    if clearing is not None and clearing.changes and person in clearing.changes.left:
        return f"Candidate {person} was in {clearing.changes.source}, and is not in this pool."
    cause = f"there is no candidate {person!r} in the pool"
    if person in pool.donors.rows:
        cause += f": that is a donor's id, so name a candidate and add {setting('donor', person)}"
    raise InputError(cause)


def _force_each(forcer: Forcer, explanations: dict[int, Explanation], control: Control) -> None:
    """Everyone's cost in transplants first, and then in the later priorities while time lasts."""
    for stages in sorted({forcer.leading, len(forcer.order)}):
        rows = [row for row, each in explanations.items() if each.reason == "left out"]
        for done, row in enumerate(rows):
            if control.stopped:
                return
            share, before = (
                Share(control, 1 / min(len(rows) - done, FEWEST_SHARES)),
                explanations[row],
            )
            try:
                forcing = forcer.force(row, stages, share)
            except InfeasibleError as error:
                if error.proven:
                    names = " and ".join(map(repr, forcer.barring(row)))
                    detail = (
                        f"An exchange exists for them, but no matching with them keeps {names}."
                    )
                    explanations[row] = Explanation(
                        before.candidate, "barred by the constraints", detail
                    )
                continue
            if forcing.proven or before.forcing is None:
                explanations[row] = replace(before, forcing=forcing)
