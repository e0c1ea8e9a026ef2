"""Rules by name, and as they are recorded in a pool's details."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from organswap.files.errors import InputError, quoted
from organswap.pool.people import People
from organswap.pool.pool import Pool
from organswap.rules.basic import BloodType, DonorWeight, Willingness
from organswap.rules.chance import RandomCrossmatch, RandomFailure
from organswap.rules.crossmatch import VirtualCrossmatch
from organswap.rules.graft import GraftSize
from organswap.rules.listed import ForbiddenArcs, IncompatiblePairs, ListedCrossmatch
from organswap.rules.rule import Rule

_RULES: dict[str, type[Rule]] = {
    "willingness": Willingness,
    "blood-type": BloodType,
    "weight": DonorWeight,
    "graft": GraftSize,
    "virtual-crossmatch": VirtualCrossmatch,
    "random-crossmatch": RandomCrossmatch,
    "listed-crossmatch": ListedCrossmatch,
    "forbidden": ForbiddenArcs,
    "incompatible": IncompatiblePairs,
    "failure": RandomFailure,
}
_NAMES = {kind: name for name, kind in _RULES.items()}
_OWN = "own"
_NOBODY, _NO_ROWS = People(()), np.empty(0, dtype=np.int32)
LIVER_RULES = ("weight", "graft")


class _OwnEntry(dict[str, Any]):
    """The record of a user's own rule. It holds the rule too, until it is stored or copied."""

    def __init__(self, rule: Rule) -> None:
        super().__init__(rule=_OWN, description=rule.describe(), reason=rule.reason)
        self.rule = rule

    def __reduce__(self) -> tuple[Any, ...]:
        # The rule's class may be one that cannot be pickled, or that another process lacks.
        return dict, (dict(self),)


def liver_rule_of(choice: str | Rule) -> Rule:
    """The liver rule of that name, or the rule itself."""
    if isinstance(choice, Rule):
        return choice
    if choice not in LIVER_RULES:
        raise InputError(
            f"there is no liver rule {quoted(choice)}; choose {' or '.join(LIVER_RULES)}"
        )
    return _RULES[choice]()


def record(rules: Iterable[Rule]) -> list[dict[str, Any]]:
    """What ``details["rules"]`` holds. A rule of the user's own is stored as words only."""
    return [
        {"rule": _NAMES[type(rule)], "description": rule.describe(), **_plain(vars(rule))}
        if type(rule) in _NAMES
        else _OwnEntry(rule)
        for rule in rules
    ]


def recorded_rules(pool: Pool) -> list[Rule]:
    """The built-in rules that made a pool's arcs."""
    try:
        rules = [
            _RULES[entry["rule"]](
                **{key: entry[key] for key in entry if key not in ("rule", "description")}
            )
            for entry in pool.details.get("rules", ())
            if entry["rule"] != _OWN
        ]
        for rule in rules:  # a setting of the wrong kind shows only in use
            rule.test(_NOBODY, _NOBODY)(_NO_ROWS, _NO_ROWS)
    except (KeyError, TypeError, ValueError):
        raise InputError(f"the record of the rules of pool {pool.name!r} is damaged") from None
    return rules


def runnable_rules(pool: Pool) -> list[Rule] | None:
    """All the rules that made a pool's arcs, or ``None`` if the code of one is not at hand."""
    built_in = iter(recorded_rules(pool))
    rules = []
    for entry in pool.details.get("rules", ()):
        if isinstance(entry, _OwnEntry):
            rules.append(entry.rule)
        elif entry["rule"] == _OWN:
            return None
        else:
            rules.append(next(built_in))
    return rules


def own_reasons(pool: Pool) -> list[str]:
    """The reasons of the pool's rules that were the user's own, and so cannot be run again."""
    entries = pool.details.get("rules", ())
    return [str(each.get("reason", Rule.reason)) for each in entries if each["rule"] == _OWN]


def _plain(settings: dict[str, Any]) -> dict[str, Any]:
    """Settings as JSON gives them back: lists for tuples, Python's numbers for NumPy's."""
    return dict(json.loads(json.dumps(settings, default=lambda number: number.item())))
