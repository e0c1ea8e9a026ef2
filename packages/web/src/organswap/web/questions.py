"""The form that asks for a matching, which a match run and the clearing of a pool share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from organswap.models import PRIORITIES
from organswap.policy import POLICIES, Policy, read_policy
from organswap.pool import InputError, Question
from organswap.web.forms import NO_LIMIT, Field, FieldError
from organswap.web.wording import error_text

AIMS = ("first_aim", "second_aim", "third_aim", "fourth_aim", "fifth_aim")
_OWN = "own"
"""The choice of the policy whose text is in the form."""
_AIM_LABELS = {
    "transplants": "Most transplants",
    "sensitised": "Most who are highly sensitised",
    "children": "Most children",
    "meld": "Greatest total MELD",
    "fewest-long-exchanges": "Fewest long exchanges",
    "fewest-right-lobes": "Fewest right lobes",
    "effective-two-way": "Most two-way exchanges",
    "back-arcs": "Most fall-backs in three-way exchanges",
    "weight": "Greatest total score",
    "expected": "Greatest expected score",
    "expected-transplants": "Most expected transplants",
    "expected-recourse": "Most expected transplants, with repair",
}
_TERMS = {
    "": "As the policy says",
    "no-worse": "Must fare no worse",
    "better": "Must fare better",
}
_YARDSTICKS = {"": "The usual measure", "graft": "The graft", "score": "The score"}


def question_fields(question: Question) -> list[Field]:
    """The fields of the form, filled in as a question has them."""
    policy = question.policy
    bundled = policy is not None and policy.name in POLICIES and _is_unchanged(policy)
    chosen = "" if policy is None or not policy.text else policy.name if bundled else _OWN
    policies = {"": "No policy", **{name: f"Bundled: {name}" for name in POLICIES}}
    for_cap = f"A number, or “{NO_LIMIT}”. Blank takes the policy's, or else 3."
    caps = Question(policy=policy)
    terms = _terms_beyond_text(policy)
    return [
        Field(
            "max_cycle",
            "Most pairs in a cycle",
            "limit",
            _cap(question.max_cycle, caps.max_cycle),
            for_cap,
        ),
        Field(
            "max_chain",
            "Most transplants in a chain",
            "limit",
            _cap(question.max_chain, caps.max_chain),
            "Likewise. 0 allows no chains.",
        ),
        Field(
            "compatible",
            "Compatible pairs",
            "choice",
            terms.get("compatible", ""),
            choices=_TERMS,
        ),
        Field(
            "compatible_by",
            "As judged by",
            "choice",
            terms.get("compatible_by", ""),
            choices=_YARDSTICKS,
        ),
        *_aim_fields([aim for aim in question.aims if isinstance(aim, str)]),
        Field("policy", "Policy", "choice", chosen, choices=policies | {_OWN: "The text below"}),
        Field(
            "policy_text",
            "Text of a policy",
            "code",
            policy.text if policy and chosen == _OWN else "",
            "Rules, priorities and limits in TOML, as the manual's page on policies describes.",
        ),
        Field("alternatives", "Alternatives to find", "whole", "0", "The next best matchings."),
        Field(
            "time_limit", "Time limit in seconds", "limit", "60", f"Or “{NO_LIMIT}”.", required=True
        ),
    ]


def question_of(values: Mapping[str, Any]) -> Question:
    """The question that the form's values ask."""
    caps: dict[str, Any] = {
        name: None if values[name] == NO_LIMIT else values[name]
        for name in ("max_cycle", "max_chain")
        if values[name] is not None
    }
    aims = [aim for name in AIMS if values[name] for aim in values[name].split(",")]
    policy = _policy_of(values)
    if aims and policy is not None and policy.has_priorities:
        cause = "This policy has priorities of its own. Choose none here, or another policy."
        raise FieldError({next(name for name in AIMS if values[name]): cause})
    return Question(**caps, aims=aims, policy=policy)


def time_limit_of(values: Mapping[str, Any]) -> int | None:
    """The seconds that the form allows."""
    return None if values["time_limit"] == NO_LIMIT else int(values["time_limit"])


def question_options(question: Question) -> dict[str, Any]:
    """The options of a command that ask a question's caps, aims and policy."""
    options: dict[str, Any] = {"max_cycle": question.max_cycle, "max_chain": question.max_chain}
    aims = [aim for aim in question.aims if isinstance(aim, str)]
    if question.objective not in (None, "transplants"):
        options["objective"] = question.objective
    elif question.objective is None and aims:
        options["priorities"] = ",".join(aims)
    if question.success_probability is not None:
        options["success_probability"] = question.success_probability
    if (policy := question.policy) is not None:
        if policy.text:
            options["policy"] = policy.name if _is_unchanged(policy) else "policy.toml"
        options |= _terms_beyond_text(policy)
    return options


def _aim_fields(aims: list[str]) -> list[Field]:
    # Any aims beyond the form's own share its last field, so that none is lost.
    last = len(AIMS) - 1
    chosen = [*aims[:last], ",".join(aims[last:]), *[""] * last]
    labels = {name: _AIM_LABELS.get(name, name) for name in (*_AIM_LABELS, *PRIORITIES)}
    fields = []
    for position, name in enumerate(AIMS):
        blank = "Nothing further" if position else "The policy's, or most transplants"
        aim = chosen[position]
        choices = {"": blank, **labels, **({aim: aim} if aim and aim not in labels else {})}
        label = name.replace("_aim", " priority").capitalize()
        fields.append(Field(name, label, "choice", aim, choices=choices))
    return fields


def _policy_of(values: Mapping[str, Any]) -> Policy | None:
    choice = values["policy"]
    text = values["policy_text"]
    if choice == _OWN and not text:
        raise FieldError({"policy_text": "Type the policy, or choose another."})
    if text and choice != _OWN:
        raise FieldError({"policy": "Choose “The text below”, or empty that text."})
    terms = {name: values[name] for name in ("compatible", "compatible_by") if values[name]}
    if not choice and not terms:
        return None
    is_bundled = choice in POLICIES
    text = read_policy(choice).text if is_bundled else text or ""
    try:
        return Policy(text, choice if is_bundled else "policy", **terms)
    except InputError as error:
        raise FieldError({"policy_text": error_text(error)}) from None


def _terms_beyond_text(policy: Policy | None) -> dict[str, str]:
    """The terms of compatible pairs that were laid over a policy's text."""
    if policy is None:
        return {}
    written = Policy(policy.text)
    names = ("compatible", "compatible_by")
    return {
        name: getattr(policy, name)
        for name in names
        if getattr(policy, name) != getattr(written, name)
    }


def _is_unchanged(policy: Policy) -> bool:
    """Whether a policy is the bundled one of its name."""
    return policy.name in POLICIES and policy.text == read_policy(policy.name).text


def _cap(cap: int | None, usual: int | None) -> str:
    """A cap as it is typed. The usual one is left blank, so that another policy brings its own."""
    if cap == usual:
        return ""
    return NO_LIMIT if cap is None else str(cap)
