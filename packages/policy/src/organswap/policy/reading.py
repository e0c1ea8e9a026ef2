"""Reads a policy's TOML text into its clauses, and refuses any mistake with its line."""

from __future__ import annotations

import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from organswap.files.errors import InputError, quoted
from organswap.policy.clauses import (
    ALONE,
    ARC_VALUES,
    TERMS,
    YARDSTICKS,
    Aim,
    Bound,
    Clause,
    CycleCap,
    Document,
    Limit,
)
from organswap.policy.expressions.syntax import Column, Expression
from organswap.policy.places import Place
from organswap.pool.aims import PRIORITIES

MOST_BYTES = 1 << 16
_LEAST_CAPS = {"max_cycle": 2, "max_chain": 0}
_SETTINGS = (*_LEAST_CAPS, "as_of", "optional", "allow", "must_match")
_SENSES = {"maximise": False, "minimise": True, "maximize": False, "minimize": True}
_LIMIT_KEYS = ("name", "sum", "per", "minus_per", "at_least", "at_most")


@lru_cache(maxsize=32)
def parse(text: str, file: str) -> Document:
    """The clauses of a policy. ``file`` is what messages call it."""
    top = Place(file, text)
    table = _table(
        _toml(top), top, (*_SETTINGS, "arc", "compatible", "priority", "limit", "cycle_cap")
    )
    priorities = [_priority(*each) for each in _entries(table, top, "priority")]
    limits = [_limit(*each) for each in _entries(table, top, "limit")]
    _require_distinct(
        [each if isinstance(each, str) else each.clause.name for each in priorities],
        top / "priority",
    )
    _require_distinct([each.name for each in limits], top / "limit")
    cycle_caps = [_cycle_cap(*each) for each in _entries(table, top, "cycle_cap")]
    _require_distinct([each.name for each in cycle_caps], top / "cycle_cap")
    caps = {
        key: _cap(table[key], top / key, low) for key, low in _LEAST_CAPS.items() if key in table
    }
    if cycle_caps:
        caps.setdefault("max_cycle", _longest_cycle(cycle_caps))
    with (top / "as_of").blamed():
        as_of = date_of(table.get("as_of"))
    return Document(
        caps,
        as_of,
        tuple(_column(*each) for each in _each(table, top, "optional")),
        tuple(_allow(table, top)),
        _arc_values(table.get("arc", {}), top / "arc"),
        _must_match(table.get("must_match", []), top / "must_match"),
        tuple(priorities),
        tuple(limits),
        tuple(cycle_caps),
        *_compatible(table.get("compatible"), top / "compatible"),
    )


def date_of(value: object) -> date | None:
    """A date, from one or from its ISO text."""
    if value is None or isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        return date.fromisoformat(str(value))
    except ValueError:
        raise InputError(f"{quoted(value)} is not a date; write it as 2026-01-31") from None


def choice_of(value: object, choices: Sequence[str]) -> str:
    """One of some words, however it is spaced or capitalised."""
    word = re.sub("[ _]", "-", str(value).strip().lower()).removeprefix("strictly-")
    if word not in choices:
        raise InputError(f"choose {' or '.join(choices)}, not {quoted(value)}")
    return word


def _toml(top: Place) -> dict[str, Any]:
    if len(top.text) > MOST_BYTES:
        raise top.error(f"a policy can have at most {MOST_BYTES:,} characters")
    try:
        return tomllib.loads(top.text)
    except ValueError as error:
        hint = "; use straight quotation marks" if re.search("[\u201c\u201d]", top.text) else ""
        if re.fullmatch(r"[^\s=]+", top.text):
            hint = "; read a file or a bundled policy with read_policy"
        raise top.error(f"this is not valid TOML: {error}{hint}") from None
    except RecursionError:
        raise top.error("its values are nested too deeply") from None


def _table(value: object, place: Place, keys: Sequence[str]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise place.error(f"this must be a table with the keys {', '.join(keys)}")
    for key in value:
        if key in _SETTINGS and key not in keys:
            raise (place / key).error(f"{key} must come before the first heading in brackets")
        if key not in keys:
            near = "".join(f" (did you mean {each}?)" for each in get_close_matches(key, keys, 1))
            listed = ", ".join(each for each in keys if not each.endswith("ize"))
            raise (place / key).error(f"unknown key {quoted(key)}{near}; the keys are {listed}")
    return value


def _entries(table: dict[str, Any], top: Place, key: str) -> Iterator[tuple[Any, Place]]:
    if not isinstance(table.get(key, []), list):
        raise (top / key).error(f"head each {key} with two pairs of brackets: [[{key}]]")
    return _each(table, top, key)


def _each(table: dict[str, Any], place: Place, key: str) -> Iterator[tuple[Any, Place]]:
    """The items of a key that holds one thing or a list."""
    if isinstance(value := table.get(key, []), list):
        yield from ((item, place / key / number) for number, item in enumerate(value))
    else:
        yield value, place / key


def _clause(value: object, place: Place, name: object = None) -> Clause:
    if not isinstance(value, str | int | float):
        raise place.error('this must be an expression in quotation marks, as in "candidate.age"')
    with place.blamed():
        expression = Expression.parse(str(value))
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise place.error("its name must be text")
    return Clause(name or " ".join(expression.text.split()), expression, place)


def _column(value: object, place: Place) -> Column:
    tokens = _clause(value, place).expression.tokens
    if len(tokens) > 1 or not isinstance(tokens[0], Column):
        raise place.error('this must name one column, as in "candidate.meld"')
    return tokens[0]


def _cap(value: object, place: Place, least: int) -> int | None:
    if value in ("none", math.inf):
        return None
    if type(value) is not int or value < least:
        raise place.error(f'this must be a whole number of at least {least}, or "none"')
    return value


def _allow(table: dict[str, Any], top: Place) -> list[Clause]:
    if isinstance(named := table.get("allow"), dict):
        for name in set(named) & set(_SETTINGS):
            raise (top / "allow" / name).error(f"{name} must come before [allow]")
        return [_clause(text, top / "allow" / name, name) for name, text in named.items()]
    return [_clause(*each) for each in _each(table, top, "allow")]


def _arc_values(value: object, place: Place) -> dict[str, Clause]:
    table = _table(value, place, ARC_VALUES)
    return {name: _clause(text, place / name, name) for name, text in table.items()}


def _must_match(value: object, place: Place) -> Clause | None:
    if not isinstance(value, list):
        return _clause(value, place)
    texts = ", ".join("'" + str(each).replace("'", "''") + "'" for each in value)
    return _clause(f"candidate.id IN ({texts})", place) if value else None


def _priority(value: object, place: Place) -> str | Aim:
    table = _table(value, place, ("name", *_SENSES, "per", "minus_per"))
    per, minus_per = _groups(table, place)
    senses, name = [key for key in table if key in _SENSES], table.get("name")
    if len(senses) > 1 or not (senses or name):
        raise place.error("a priority needs one of maximise, minimise, or a built-in name")
    if per and (not senses or _built_in(table[senses[0]])):
        raise (place / "per").error('per needs an expression; maximise = "1" counts transplants')
    if not senses:
        if (built_in := _built_in(name)) is None:
            raise (place / "name").error(
                f"there is no built-in priority {quoted(name)}; add maximise or minimise, or "
                f"choose from {', '.join(PRIORITIES)}"
            )
        return built_in
    (sense,) = senses
    if (built_in := _built_in(table[sense])) is None:
        return Aim(_clause(table[sense], place / sense, name), _SENSES[sense], per, minus_per)
    if _SENSES[sense]:
        raise (place / sense).error(f'a built-in has its own direction: write name = "{built_in}"')
    return built_in


def _built_in(value: object) -> str | None:
    text = str(value).lower().replace(" ", "").replace("sensitized", "sensitised")
    return text if text.partition("=")[0] in PRIORITIES else None


def _limit(value: object, place: Place) -> Limit:
    table = _table(value, place, _LIMIT_KEYS)
    if "sum" not in table:
        raise place.error('a limit needs a sum; sum = "1" counts transplants')
    if not {"at_least", "at_most"} & set(table):
        raise place.error("a limit needs at_least, at_most or both")
    total = _clause(table["sum"], place / "sum", table.get("name"))
    per, minus_per = _groups(table, place)
    alone = table.get("at_least") == ALONE
    if alone and (minus_per or [each.expression.side for each in per] != ["candidate"]):
        raise (place / "at_least").error(
            f'"{ALONE}" needs one per, about the candidate, as in per = "candidate.hospital"'
        )
    low = None if alone else _bound(table.get("at_least"), place / "at_least", bool(per))
    high = _bound(table.get("at_most"), place / "at_most", bool(per))
    if isinstance(low, float) and isinstance(high, float) and low > high:
        raise (place / "at_least").error("at_least is above at_most")
    name = table.get("name", f"limit {int(place.path[-1]) + 1}")
    return Limit(name, total, per, minus_per, low, high, alone, place)


def _groups(table: dict[str, Any], place: Place) -> tuple[tuple[Clause, ...], tuple[Clause, ...]]:
    """The groups that a transplant counts for, and those that it counts against."""
    per = tuple(_clause(*each) for each in _each(table, place, "per"))
    minus_per = tuple(_clause(*each) for each in _each(table, place, "minus_per"))
    if minus_per and not per:
        raise (place / "minus_per").error("minus_per needs per")
    return per, minus_per


def _cycle_cap(value: object, place: Place) -> CycleCap:
    table = _table(value, place, ("name", "per", "at_most", "across"))
    if not {"per", "at_most"} <= set(table):
        raise place.error("a cycle cap needs per and at_most")
    per = _clause(table["per"], place / "per", table.get("name"))
    if per.expression.side != "candidate":
        raise per.place.error('this must be about the candidate, as in per = "candidate.country"')
    at_most = _lengths(table["at_most"], place / "at_most")
    across = _lengths(table["across"], place / "across") if "across" in table else at_most
    return CycleCap(table.get("name", f"cycle caps by {per.name}"), per, at_most, across, place)


def _lengths(value: object, place: Place) -> Bound:
    """One cap on cycles for all groups, or one for each. Infinity is no cap."""
    if isinstance(value, dict):
        return {group: _cap(each, place / group, 1) or math.inf for group, each in value.items()}
    return _cap(value, place, 1) or math.inf


def _longest_cycle(cycle_caps: Sequence[CycleCap]) -> int | None:
    """The longest cycle that the caps by group allow any group, or ``None`` if it has no limit."""
    longest = math.inf
    for cap in cycle_caps:
        lengths = [float(_LEAST_CAPS["max_cycle"])]
        for bound in (cap.at_most, cap.across):
            lengths += bound.values() if isinstance(bound, Mapping) else [bound or math.inf]
        longest = min(longest, max(lengths))
    return int(longest) if math.isfinite(longest) else None


def _bound(value: object, place: Place, has_groups: bool) -> Bound:
    if isinstance(value, dict) and has_groups:
        return {group: _number(each, place / group) for group, each in value.items()}
    return None if value is None else _number(value, place)


def _number(value: object, place: Place) -> float:
    """A bound. Infinity, on the side where it is no bound, lifts it."""
    lifted = -math.inf if "at_least" in place.path[:3] else math.inf
    if value == "none":
        return lifted
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise place.error(f"this must be a number, not {quoted(value)}")
    if value != lifted and not abs(value) < 1e100:
        raise place.error("this must be a number of ordinary size")
    return float(value)


def _compatible(value: object, place: Place) -> tuple[str | None, str | None, Clause | None]:
    if value is None:
        return None, None, None
    if isinstance(value, str):
        with place.blamed():
            return choice_of(value, TERMS), None, None
    table = _table(value, place, ("terms", "by", "score"))
    chosen: dict[str, str | None] = {"terms": TERMS[0], "by": "score" if "score" in table else None}
    for key, choices in (("terms", TERMS), ("by", YARDSTICKS)):
        if key in table:
            with (place / key).blamed():
                chosen[key] = choice_of(table[key], choices)
    if "score" in table and chosen["by"] != "score":
        raise (place / "score").error('a score goes with by = "score"')
    score = _clause(table["score"], place / "score") if "score" in table else None
    return chosen["terms"], chosen["by"], score


def _require_distinct(names: Sequence[str], place: Place) -> None:
    for number, name in enumerate(names):
        if name in names[:number]:
            raise (place / number).error(f"an earlier one is called {quoted(name)} too")
