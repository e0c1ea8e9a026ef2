"""The one ``verify``: puts a result's own question to the pool again, and has that checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from organswap.models.posing.posed import Posed, pose
from organswap.models.posing.recalling import as_given, question_with, require_policy
from organswap.models.posing.wording import statement
from organswap.models.proof import verification
from organswap.models.proof.verdict import Verdict
from organswap.pool import (
    Clearing,
    Constraint,
    InputError,
    InvalidMatchingError,
    Pool,
    Priority,
    Question,
)
from organswap.pool.aims import METHOD
from organswap.pool.answers import ENTRIES
from organswap.pool.arguments import Ids, expect, ids
from organswap.pool.details import check_details
from organswap.pool.keeping import those_not_in
from organswap.pool.matching import route
from organswap.pool.question import as_policy
from organswap.rules.chosen import check_marks

if TYPE_CHECKING:
    from organswap.policy import Policy


def verify(
    pool: Pool,
    clearing: Clearing,
    *,
    certificate: str | PathLike[str] | None = None,
    policy: Policy | str | PathLike[str] | None = None,
    transplants: int | None = None,
    unmatched: Ids | None = None,
    priorities: Sequence[str | Priority] | None = None,
    constraints: Constraint | Sequence[Constraint] | None = None,
) -> Verdict:
    """Check that a result answers its question: arcs, caps, limits, locks, values and bounds.

    The question is the result's own, so read it in the verdict, or pin its policy. The policy is
    evaluated afresh, and nothing is taken from the solver on trust.

    Args:
        pool: The pool that was cleared. The clearing's withdrawals are taken out of it.
        clearing: The result.
        certificate: The file that ``clear`` wrote. Without it, only the result's duals can
            confirm its bound.
        policy: The policy that the result must answer, with its caps and with no other aims or
            limits: a ``Policy``, its file, or the name of a bundled one.
        transplants: The count that a file states beside its matching.
        unmatched: The candidates whom a file lists as unmatched.
        priorities: The aims to check by, in place of the stored ones. Only a result whose
            question ``lacks`` them needs this.
        constraints: Limits to check by, each in place of any stored one of its name.

    Returns:
        What has been confirmed, and of which question.

    Raises:
        InvalidMatchingError: If the result is wrong, answers another policy, or has a bound that
            the certificate does not prove.
        InputError: If the certificate is damaged, too large, or about something else; if it needs
            what the question lacks; or if the policy does not fit the pool.
    """
    expect(pool, Pool, "pool", "read a file with read_pool first")
    expect(clearing, Clearing, "clearing")
    try:
        # The stages and the constraints are claims, for which the checker has better words.
        records = {key: ENTRIES[key] for key in ENTRIES.keys() - {"priorities", "constraints"}}
        check_details(clearing.details, records)
        question = clearing.question
        pool = clearing.pool_cleared(pool)
    except InputError as error:
        raise InvalidMatchingError(str(error)) from None
    if (pinned := as_policy(policy)) is not None:
        require_policy(question, pinned, pinned.caps)
    for exchange in those_not_in(question.locked, clearing.matching.exchanges):
        raise InvalidMatchingError(f"{route(exchange)} is locked, but is not in the matching")

    question = question_with(question, priorities, constraints)
    posed = pose(pool, question, lambda centre: _proven_best_weight(centre, question))
    verdict = check(as_given(posed, constraints), clearing, certificate, transplants)
    if unmatched is not None:
        _check_unmatched(posed.pool_left, clearing, ids(unmatched, "unmatched"))
    return verdict


def check(
    posed: Posed,
    clearing: Clearing,
    certificate: str | PathLike[str] | None,
    transplants: int | None,
) -> Verdict:
    """``verify``, for a question that is already put to its pool."""
    posed = posed.as_answered(clearing)
    question = posed.question
    posed.check_policy(clearing.matching)
    priorities = posed.priorities
    if any(isinstance(aim, Priority) and aim.name in question.lacks for aim in priorities):
        priorities = []
    elif clearing.settings.method == METHOD and not priorities:
        priorities = [str(question.objective)]  # never those that the stages name for themselves
    elif priorities == list(dict.fromkeys(stage.priority for stage in clearing.stages)):
        priorities = []  # the same, so the result is at fault if the pool lacks what one needs
    verdict = verification.verify(
        posed.pool,
        clearing,
        transplants=transplants,
        certificate=certificate,
        priorities=priorities,
        constraints=posed.constraints,
    )
    check_marks(posed.given, posed.pool, clearing)
    return replace(verdict, question=question, statement=statement(posed))


def _proven_best_weight(centre: Pool, question: Question) -> float | None:
    """What a centre can do alone. The solver proposes it, and it counts only once it is proven."""
    from organswap.models.answering.clearer import clear

    alone = Question(question.max_cycle, question.max_chain, aims="weight")
    with TemporaryDirectory() as folder:
        certificate = Path(folder, "alone")
        best = clear(centre, question=alone, time_limit=None, certificate=certificate)
        verdict = verification.verify(centre, best, certificate=certificate)
    return verdict.objective if verdict.proven else None


def _check_unmatched(pool: Pool, clearing: Clearing, listed: list[str]) -> None:
    unmatched = set(pool.candidates.ids) - set(clearing.matching.candidates)
    if strangers := set(listed) - unmatched:
        raise InvalidMatchingError(
            f"the result lists {min(strangers)!r} as unmatched, who is matched or not in the pool"
        )
    if missing := unmatched - set(listed):
        raise InvalidMatchingError(
            f"candidate {min(missing)!r} is unmatched, but the result's list of the unmatched "
            "leaves them out"
        )
    if len(listed) != len(unmatched):
        raise InvalidMatchingError("the result lists someone as unmatched twice")
