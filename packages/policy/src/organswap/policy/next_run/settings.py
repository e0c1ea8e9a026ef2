"""Laying the settings that a user gives over those that a run inherits."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from typing import TYPE_CHECKING, Any

from organswap.files.errors import warn
from organswap.policy.next_run.question import DEFAULT_METHOD, Question
from organswap.pool import InputError
from organswap.pool.arguments import expect, several

if TYPE_CHECKING:
    from organswap.policy import Policy


def updated(question: Question, given: dict[str, Any]) -> Question:
    """The question with the settings given. A new aim takes the place of the inherited one."""
    given = dict(given)
    terms = {name: given.pop(name) for name in ("compatible", "compatible_by") if name in given}
    policy = question.policy and replace(question.policy, as_of=None)  # people have waited since
    if "policy" in given:
        policy = _policy(given.pop("policy"))
        given = {**(policy.caps if policy else {}), **given}
    if terms:
        from organswap.policy import Policy

        policy = replace(policy or Policy(), **terms)
    if "priorities" in given:
        given["priorities"] = _names(given["priorities"])

    if question.method == "pyomo":
        if not (given.keys() & {"objective", "priorities"} or (policy and policy.has_priorities)):
            raise InputError(
                "the earlier run solved a model of its own, which cannot be inherited; "
                "give an objective, priorities or a policy"
            )
        question = replace(question, method=DEFAULT_METHOD)
    plain = sorted(given.keys() & {"objective", "method", "seeding"})
    if policy is not None and policy.has_priorities:
        if clashes := sorted(given.keys() & {"priorities", *plain}):
            raise InputError(
                f"--{clashes[0]} cannot be used together with the policy {policy.name!r}, which "
                "has priorities of its own; change the policy, or drop it with --policy none"
            )
        given |= {"priorities": (), "objective": "transplants", "method": DEFAULT_METHOD}
    elif given.get("priorities"):
        if plain:
            raise InputError(f"--priorities cannot be used together with --{plain[0]}")
        given |= {"objective": "transplants", "method": DEFAULT_METHOD}
    elif "objective" in given:
        given["priorities"] = ()
    elif plain and question.priorities:
        raise InputError(f"--{plain[0]} cannot be used together with the inherited priorities")
    given.pop("seeding", None)
    question = replace(question, policy=policy, **given)

    is_plain = not question.priorities and not (policy and policy.has_priorities)
    is_expected = str(question.objective).startswith("expected")
    if given.get("success_probability") is not None and is_plain and not is_expected:
        warn("--success-probability has no effect unless --objective is an expected one")
    return question


def _policy(source: object) -> Policy | None:
    if source is None:
        return None
    from organswap.policy import Policy, read_policy

    if isinstance(source, str | PathLike):
        return read_policy(source)
    return expect(source, Policy, "policy")


def _names(priorities: object) -> tuple[str, ...]:
    listed = priorities.split(",") if isinstance(priorities, str) else several(priorities)
    advice = "a priority of your own goes in a policy, or to organswap.models.clear"
    return tuple(expect(each, str, "each of priorities", advice).strip().lower() for each in listed)
