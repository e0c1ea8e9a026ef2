"""Changing the settings that a register's runs take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from numbers import Integral
from typing import Any

from organswap.files.errors import InputError, setting
from organswap.pool import Search
from organswap.pool.arguments import several
from organswap.register.following.settings import updated
from organswap.register.records import RegisterSettings
from organswap.register.reviewing import question_of

_OF_QUESTION = (
    *("max_cycle", "max_chain", "objective", "priorities", "success_probability"),
    *("policy", "compatible", "compatible_by"),
)
_DAYS = ("crossmatch_days", "screen_days")
SETTINGS = (*_OF_QUESTION, "learn_by", *_DAYS)
_LONGEST_DAYS = 36_500


def changed_settings(settings: RegisterSettings, changes: Mapping[str, Any]) -> RegisterSettings:
    """The settings with some changes, which are laid over them as a command's options are."""
    if unknown := sorted(changes.keys() - set(SETTINGS)):
        raise InputError(f"there is no setting {unknown[0]!r}; choose from {', '.join(SETTINGS)}")
    asked = {name: changes[name] for name in _OF_QUESTION if name in changes}
    question, _ = updated(question_of(settings, date.today()), Search(), asked)
    aims = tuple(aim for aim in question.aims if isinstance(aim, str))
    if len(aims) < len(question.aims):
        raise InputError("a register keeps a priority of your own only as part of a policy")
    _check_number("max_cycle", question.max_cycle, 1)
    _check_number("max_chain", question.max_chain, 0)
    chance = question.success_probability
    if chance is not None and not 0 <= chance <= 1:
        raise InputError(f"{setting('success_probability')} must be from 0 to 1, not {chance}")
    days = {name: changes.get(name, getattr(settings, name)) for name in _DAYS}
    for name, count in days.items():
        _check_number(name, -1 if count is None else count, 1)
    return RegisterSettings(
        question.max_cycle,
        question.max_chain,
        aims=aims,
        ranked=question.ranked,
        policy=None if question.policy is None else replace(question.policy, as_of=None).to_dict(),
        success_probability=chance,
        learn_by=tuple(map(str, several(changes.get("learn_by", settings.learn_by)))),
        **days,
    )


def _check_number(name: str, number: object, least: int) -> None:
    if number is None:
        return
    if not isinstance(number, Integral) or not least <= int(number) <= _LONGEST_DAYS:
        raise InputError(
            f"{setting(name)} must be a whole number from {least} to {_LONGEST_DAYS:,}"
        )
