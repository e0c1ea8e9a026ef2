"""A posed question in words, so that a verdict can say what it is about."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from organswap.models.posing.posed import Aim, Posed
from organswap.pool import Constraint
from organswap.pool.matching import route
from organswap.pool.wording import allowed_range, caps_in_words, counted

MOST_LIMITS_LISTED = 20
"""The statement names this many limits, and counts the rest."""


def statement(posed: Posed) -> tuple[str, ...]:
    """A line for each part of the question, and for each part that it does not have."""
    question = posed.question
    parts = {
        "Caps": caps_in_words(question.max_cycle, question.max_chain),
        "Aims": _aims(posed),
        "Limits": _limits(posed.limits),
        "Locks": "; ".join(map(route, question.locked)),
        "Without": str(question.without),
        "Policy": "; ".join(_policy(posed)),
    }
    if question.success_probability is not None:
        parts["Chance"] = f"every arc succeeds with probability {question.success_probability:g}"
    return tuple(f"{label:<8} {text or 'none'}" for label, text in parts.items())


def _aims(posed: Posed) -> str:
    if posed.question.objective is not None:
        return posed.question.objective
    aims = posed.priorities
    if "transplants" not in aims:
        aims.append("transplants")
    return ", then ".join(map(_aim, aims))


def _aim(aim: Aim) -> str:
    if isinstance(aim, str):
        return aim
    if isinstance(aim.measure, Mapping):
        groups = counted(len(aim.measure), "group")
        return (
            f"the {'least' if aim.minimise else 'most'} {aim.name!r} for the worst off of {groups}"
        )
    return f"the {'least' if aim.minimise else 'most'} {aim.name!r}"


def _limits(limits: tuple[Constraint, ...]) -> str:
    listed = [
        f"{each.name!r} {allowed_range(each.at_least, each.at_most)}"
        for each in limits[:MOST_LIMITS_LISTED]
    ]
    if rest := len(limits) - len(listed):
        listed.append(f"and {rest:,} more")
    return "; ".join(listed)


def _policy(posed: Posed) -> Iterator[str]:
    policy = posed.question.policy
    if policy is None:
        return
    from organswap.policy import POLICIES, read_policy

    yield f"{policy.name!r}, as of {policy.as_of}, SHA-256 {policy.sha256}"
    name = policy.name.strip().lower()
    if name in POLICIES and read_policy(name).sha256 != policy.sha256:
        yield f"this is NOT the text of the bundled policy {name}"
    if policy.compatible is not None:
        yield f"compatible pairs must fare {policy.compatible}"
    if policy.has_priorities and not posed.question.follows_policy:
        yield "its priorities were NOT the aims"
