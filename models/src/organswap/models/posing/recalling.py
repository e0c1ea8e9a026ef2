"""A stored result's question, set beside what the caller knows of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from organswap.models.posing.posed import Posed
from organswap.pool import Clearing, InputError, InvalidMatchingError, Pool, Question
from organswap.pool.arguments import expect, several

if TYPE_CHECKING:
    from organswap.policy import Policy

_CAPS = {"max_cycle": "cycles", "max_chain": "chains"}


def question_with(question: Question, priorities: Any, constraints: Any) -> Question:
    """The question with the aims and the limits that a caller gives in place of the stored ones."""
    if isinstance(priorities, str) or several(priorities):
        question = replace(question, aims=priorities, ranked=True)
    given = Question(limits=several(constraints)).limits
    names = {each.name for each in given}
    others = [each for each in question.limits if each.name not in names]
    return replace(question, limits=(*others, *given))


def as_given(posed: Posed, constraints: Any) -> Posed:
    """A posed question in which a limit that the caller gave replaces the policy's of its name.

    The limits keep the order that the caller gave, which is that of a certificate's rows.
    """
    names = [each.name for each in several(constraints)]
    if not names:
        return posed
    by_name = {each.name: each for each in posed.limits}  # the caller's come last, and so win
    order = [*(name for name in by_name if name not in names), *names]
    return replace(posed, limits=tuple(by_name[name] for name in order))


def require_whole_pool(pool: Pool, clearing: Clearing) -> None:
    """Refuse a result that withdraws someone whom a pool, before any withdrawals, lacks."""
    expect(pool, Pool, "pool")
    expect(clearing, Clearing, "clearing")
    try:
        clearing.without.resolved(clearing.pool_cleared(pool))
    except InputError as error:
        raise InvalidMatchingError(f"the result is for another pool: {error}") from None


def require_policy(question: Question, policy: Policy, caps: Mapping[str, int | None]) -> None:
    """Refuse a question that is not a policy's, with these of its caps, and nothing else."""
    if difference := _difference(question, policy, caps):
        raise InvalidMatchingError(
            f"the result does not answer the policy {policy.name!r}: {difference}"
        )


def _difference(question: Question, policy: Policy, caps: Mapping[str, int | None]) -> str:
    own = question.policy
    if own is None:
        return "it was cleared under no policy"
    if own.sha256 != policy.sha256:
        return (
            f"its own policy, {own.name!r}, has another text "
            f"(SHA-256 {own.sha256[:16]}, not {policy.sha256[:16]})"
        )
    if policy.as_of is not None and own.as_of != policy.as_of:
        return f"it takes {own.as_of} as today, not {policy.as_of}"
    if (own.compatible, own.compatible_by) != (policy.compatible, policy.compatible_by):
        return "it has other terms for compatible pairs"
    for name, cap in caps.items():
        if (used := getattr(question, name)) != cap:
            return f"its cap on {_CAPS[name]} is {used}, not {cap}".replace("None", "none")
    if policy.has_priorities and not question.follows_policy:
        return "it has other aims in place of the policy's priorities"
    if question.limits:
        return f"it has a further limit, {question.limits[0].name!r}"
    return ""
