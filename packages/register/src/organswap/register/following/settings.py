"""Laying the settings that a user gives over those that a run inherits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from organswap.files.errors import setting, warn
from organswap.pool import Clearing, InputError, Question, Search, Withdrawals
from organswap.pool.aims import aims_of
from organswap.pool.arguments import expect, several
from organswap.pool.question import as_policy
from organswap.pool.search import METHODS

if TYPE_CHECKING:
    from organswap.policy import Policy

_OF_QUESTION = ("max_cycle", "max_chain", "success_probability")
_OF_POLICY = ("compatible", "compatible_by")
_OF_SEARCH = ("method", "seeding")
SETTINGS = (*_OF_QUESTION, "objective", "priorities", "policy", *_OF_POLICY, "without", *_OF_SEARCH)


def inherited(earlier: Clearing, search: Search) -> tuple[Question, Search]:
    """The caps, aims, policy and method that a run takes from the one before."""
    before = earlier.question
    question = Question(
        before.max_cycle,
        before.max_chain,
        aims=before.aims,
        ranked=before.ranked,
        policy=before.policy and replace(before.policy, as_of=None),  # people have waited since
        success_probability=before.success_probability,
    )
    if search.method == METHODS[0] and earlier.settings.method in METHODS:
        search = replace(search, method=earlier.settings.method)
    return question, search


def updated(
    question: Question, search: Search, settings: Mapping[str, Any]
) -> tuple[Question, Search]:
    """The question and the search with some settings. A new aim replaces the inherited ones."""
    if unknown := sorted(settings.keys() - set(SETTINGS)):
        raise InputError(f"there is no setting {unknown[0]!r}; choose from {', '.join(SETTINGS)}")
    question = _with_policy(question, settings)
    question = _with_aims(question, settings)
    withdrawn = expect(settings.get("without") or Withdrawals(), Withdrawals, "without")
    question = replace(
        question, without=question.without | withdrawn, **_some(settings, _OF_QUESTION)
    )
    if question.lacks:
        raise InputError(
            f"the earlier run was cleared by {question.lacks[0]}, which was not stored and cannot "
            "be inherited; give an objective, priorities or a policy"
        )

    if question.objective is None:
        if clashes := sorted(_some(settings, _OF_SEARCH)):
            raise InputError(
                f"{setting(clashes[0])} cannot be used together with the inherited priorities"
            )
        search = replace(search, method=METHODS[0])
    elif settings.get("success_probability") is not None and "expected" not in question.objective:
        warn(
            f"{setting('success_probability')} has no effect unless {setting('objective')} is an "
            "expected one"
        )
    return question, replace(search, **_some(settings, _OF_SEARCH))


def _with_policy(question: Question, settings: Mapping[str, Any]) -> Question:
    policy: Policy | None = question.policy
    if "policy" in settings:
        policy = as_policy(settings["policy"])
        if policy is not None:
            question = replace(question, **policy.caps)  # type: ignore[arg-type]
        if policy is not None and policy.has_priorities:
            question = replace(question, aims=(), ranked=False)
    if terms := _some(settings, _OF_POLICY):
        from organswap.policy import Policy

        policy = replace(policy or Policy(), **terms)
    return replace(question, policy=policy)


def _with_aims(question: Question, settings: Mapping[str, Any]) -> Question:
    policy = question.policy
    of_one_objective = sorted(_some(settings, ("objective", *_OF_SEARCH)))
    if policy is not None and policy.has_priorities:
        if clashes := sorted(_some(settings, ("priorities", *of_one_objective))):
            raise InputError(
                f"{setting(clashes[0])} cannot be used together with the policy {policy.name!r}, "
                "which has priorities of its own; change the policy, or drop it with "
                f"{setting('policy', 'none')}"
            )
        return question
    if several(settings.get("priorities")):
        if of_one_objective:
            raise InputError(
                f"{setting('priorities')} cannot be used together with "
                f"{setting(of_one_objective[0])}"
            )
        aims = aims_of("transplants", settings["priorities"])
        return replace(question, aims=tuple(aims), ranked=True)
    if "objective" in settings or "priorities" in settings:
        objective = settings.get("objective", question.objective or "transplants")
        return replace(question, aims=tuple(aims_of(objective, None)), ranked=False)
    return question


def _some(settings: Mapping[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: settings[name] for name in names if name in settings}
