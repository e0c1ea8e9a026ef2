"""A result's question, read back from what is stored of it.

Since the first release, a result has given its caps, objective, policy, withdrawals and locks in
``settings`` and ``details``, where callers read and replace them. They are taken from there, so
that a result cannot say two things. Only the rest comes from the record of what was asked.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from organswap.files.errors import InputError
from organswap.pool.aims import METHOD, OBJECTIVES, PRIORITIES
from organswap.pool.details import entry
from organswap.pool.keeping import KEEPING, lock_name
from organswap.pool.matching import Exchange
from organswap.pool.measures import Constraint, Priority
from organswap.pool.question import Question, as_policy
from organswap.pool.stored_measures import NOT_STORED, term_from_dict

if TYPE_CHECKING:
    from organswap.pool.clearing import Clearing


def recorded_question(clearing: Clearing, asked: Question | None) -> Question:
    """The question of a clearing. ``asked`` is ``None`` for one of a release before 0.3.0."""
    settings = clearing.settings
    policy = as_policy(dict(clearing.details["policy"])) if clearing.policy_outcome else None
    is_staged = settings.method == METHOD
    if asked is None:
        asked = _from_names(clearing, policy is not None and policy.has_priorities)

    aims = asked.aims
    if settings.objective == "own":
        aims = (Priority("the model's own objective", NOT_STORED),)
    elif settings.objective not in OBJECTIVES:  # a result that another program made
        aims = (Priority(settings.objective, NOT_STORED),)
    elif not is_staged and (aims or settings.objective != "transplants"):
        aims = (settings.objective,)
    return Question(
        settings.max_cycle,
        settings.max_chain,
        aims=aims,
        limits=asked.limits,
        policy=policy,
        without=clearing.without,
        locked=clearing.locked,
        keep=asked.keep,
        success_probability=settings.success_probability,
        ranked=is_staged and asked.ranked,
    )


def question_record(clearing: Clearing) -> dict[str, Any] | None:
    """The question as it is stored. A result that a user put together may have none to store."""
    try:
        return clearing.question.to_dict()
    except InputError:
        return None


def asked_from_dict(record: object) -> Question:
    """The parts of a stored question that ``settings`` and ``details`` do not hold."""
    if not isinstance(record, Mapping):
        raise InputError("the question is damaged: it must be names and values")
    aims = entry(record, "aims", list[str | dict[str, Any]], [])
    limits = entry(record, "limits", list[dict[str, Any]], [])
    return Question(
        aims=[each if isinstance(each, str) else term_from_dict(Priority, each) for each in aims],
        limits=[term_from_dict(Constraint, each) for each in limits],
        keep=entry(record, "keep", tuple[Exchange, ...], ()),
        ranked=entry(record, "ranked", bool, False),
    )


def _from_names(clearing: Clearing, has_priorities: bool) -> Question:
    """What can be known of the aims and limits from the names in a result."""
    stages = () if has_priorities else clearing.stages
    is_own = {
        stage.priority: stage.own or stage.priority.partition("=")[0] not in PRIORITIES
        for stage in stages
        if stage.priority not in KEEPING
    }
    aims = [Priority(name, NOT_STORED) if own else name for name, own in is_own.items()]

    known = {lock_name(exchange) for exchange in clearing.locked}
    for limit in clearing.policy_outcome.limits if clearing.policy_outcome else ():
        known.add(limit.name)
        known.update(f"{limit.name}: {each.group}" for each in limit.groups)
    limits = [
        Constraint(each.name, NOT_STORED, each.at_least, each.at_most)
        for each in clearing.constraints
        if each.name not in known
    ]
    if clearing.own_model is not None:
        limits += [Constraint(name, NOT_STORED) for name in clearing.own_model.constraints]
    keep = [each.exchange for each in clearing.changes.exchanges] if clearing.changes else []
    return Question(aims=aims, limits=limits, keep=keep, ranked=aims == ["transplants"])
