"""A result as ``organswap clear --json`` prints it, read back to be verified."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from types import EllipsisType
from typing import Any, get_args

from organswap.files.content import StrPath
from organswap.files.errors import InputError, located, quoted
from organswap.files.json_stream import parse_json
from organswap.files.text import read_text
from organswap.formats.pool_files.donor_choice import chain_of, cycle_of
from organswap.pool.answers import ENTRIES
from organswap.pool.arguments import expect, expect_path
from organswap.pool.clearing import Clearing, Duals, Settings, Status
from organswap.pool.convert.values import as_id, as_number
from organswap.pool.details import check_details, entry
from organswap.pool.matching import Exchange, InvalidMatchingError, Matching
from organswap.pool.pool import Pool
from organswap.pool.recorded_question import asked_from_dict


@dataclass(frozen=True)
class StatedClearing:
    """What a result file claims. Nothing in it has been checked against the pool.

    Attributes:
        clearing: The matching, with its stated value, bound, settings and details.
        transplants: The number of transplants that the file states, if it does.
        unmatched: The ids of the unmatched candidates, if the file lists them.
        rules: The rules that made the pool's arcs, if the file describes them.
    """

    clearing: Clearing
    transplants: int | None
    unmatched: list[str] | None = None
    rules: list[str] | None = None


def read_clearing(
    path: StrPath,
    pool: Pool | None = None,
    *,
    max_cycle: int | EllipsisType | None = ...,
    max_chain: int | EllipsisType | None = ...,
    objective: str | EllipsisType = ...,
    method: str | EllipsisType = ...,
    success_probability: float | EllipsisType | None = ...,
) -> StatedClearing:
    """Read what ``organswap clear --json`` printed. A setting given here replaces the file's own.

    Args:
        path: The file.
        pool: The pool that was cleared. It is needed only where the file does not say which donors
            give; those are then taken who make the matching worth most.
        max_cycle: Most pairs in a cycle; ``None`` for no cap.
        max_chain: Most candidates in a chain; ``None`` for no cap.
        objective: What the matching is valued by.
        method: How it was solved.
        success_probability: One probability for all arcs; ``None`` for their own.

    Returns:
        What the file claims, for ``organswap.models.verify`` to check.

    Raises:
        InputError: If the file cannot be read, or is not such a result.
        InvalidMatchingError: If it contradicts itself about the matching.
    """
    expect_path(path)
    if pool is not None:
        expect(pool, Pool, "pool")
    given = vars(Settings(max_cycle, max_chain, objective, method, success_probability))  # type: ignore[arg-type]
    settings = {name: value for name, value in given.items() if value is not ...}
    document = parse_json(read_text(path), path)
    if not isinstance(document, dict):
        raise InputError("this is not a result of 'clear --json', which is one JSON object", path)
    if "exchange_data" in document:
        cause = "this is in the UK's format, which has no settings or bound; use 'clear --json'"
        raise InputError(cause, path)

    def take(key: str, parse: Callable[[Any], Any], *default: Any) -> Any:
        with located(path, f"key {key!r}"):
            if document.get(key) is not None:
                return parse(document[key])
            if not default:
                raise InputError("it is missing, and a result of 'clear --json' always has it")
            return default[0]

    cycles, chains = take("cycles", _id_lists), take("chains", _id_lists)
    stated = Settings(**take("settings", _settings, {}))
    question = replace(stated, **settings)
    matching = take("exchanges", _matching, *([] if pool is None else [None]))
    if matching is None and pool is not None:
        exchanges = [cycle_of(pool, ids, question) for ids in cycles]
        matching = Matching((*exchanges, *(chain_of(pool, ids, question) for ids in chains)))
    clearing = Clearing(
        matching,
        take("status", _status),
        take("objective", lambda value: as_number(value, "objective")),
        take("bound", lambda value: as_number(value, "bound")),
        take("seconds", lambda value: as_number(value, "time"), 0.0),
        stated,
        take("duals", _duals, None),
        take("details", _details, {}) | take("exchanges", _grafts, {}),
        version=take("version", str, None),
        _asked=take("question", asked_from_dict, None),
    )
    if asked := document.get("question"):
        _require_one_question(asked, clearing)
    clearing = replace(clearing, settings=question)
    transplants = take("transplants", lambda value: _count(value, "number of transplants"), None)
    if _unordered(cycles, chains) != _unordered(matching.cycles, matching.chains):
        raise InvalidMatchingError("'cycles' and 'chains' are not the same matching as 'exchanges'")
    rules = take("rules", lambda value: list(map(str, _list(value))), None)
    return StatedClearing(clearing, transplants, take("unmatched", _ids, None), rules)


def _require_one_question(asked: dict[str, Any], clearing: Clearing) -> None:
    """Refuse a file whose question is not the one that its settings and details give."""
    try:
        answered = clearing.question.to_dict()
    except InputError as error:
        raise InvalidMatchingError(str(error)) from None
    for part, value in answered.items():
        if asked.get(part, value) != value:
            raise InvalidMatchingError(
                f"the result states two questions: {part!r} under 'question' is not what its "
                "'settings' and 'details' say"
            )


def _unordered(cycles: list[list[str]], chains: list[list[str]]) -> list[list[list[str]]]:
    starts = (cycle.index(min(cycle)) if cycle else 0 for cycle in cycles)
    turned = (cycle[start:] + cycle[:start] for cycle, start in zip(cycles, starts, strict=True))
    return [sorted(turned), sorted(chains)]


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list, and found {quoted(value)}")
    return value


def _mapping(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"expected an object, and found {quoted(value)}")
    return value


def _details(value: Any) -> dict[str, Any]:
    # The stages of priorities are claims, which are for ``verify`` to accept or reject.
    check_details(value, {key: shape for key, shape in ENTRIES.items() if key != "priorities"})
    return dict(value)


def _grafts(exchanges: Any) -> dict[str, Any]:
    """The entry ``grafts`` as the exchanges show it, which is what a reader of the file sees."""
    grafts: dict[str, Any] = {}
    for exchange in map(_mapping, _list(exchanges)):
        named = zip(_ids(exchange["candidates"]), _list(exchange.get("grafts", [])), strict=False)
        grafts |= {candidate: graft for candidate, graft in named if graft is not None}
    return _details({"grafts": grafts}) if grafts else {}


def _ids(value: Any) -> list[str]:
    return [as_id(person) for person in _list(value)]


def _id_lists(value: Any) -> list[list[str]]:
    lists = [_ids(ids) for ids in _list(value)]
    if not all(lists):
        raise InputError("one of the lists of ids is empty")
    return lists


def _count(value: Any, name: str) -> int:
    number = as_number(value, name)
    if number < 0 or not number.is_integer():
        raise InputError(f"the {name} is {quoted(value)}, which is not a whole number")
    return int(number)


def _status(value: Any) -> Any:
    if value not in get_args(Status):
        raise InputError(f"{quoted(value)} is not one of {', '.join(get_args(Status))}")
    return value


def _settings(value: Any) -> dict[str, Any]:
    given = {f.name: value[f.name] for f in fields(Settings) if f.name in _mapping(value)}
    for name, setting in given.items():
        if name in ("objective", "method"):
            if not isinstance(setting, str):
                raise InputError(f"the {name} is {quoted(setting)}, which is not a name")
        elif setting is not None:
            given[name] = (_count if name.startswith("max_") else as_number)(setting, name)
    return given


def _matching(value: Any) -> Matching:
    exchanges = []
    for stated in map(_mapping, _list(value)):
        if stated.get("kind") not in ("cycle", "chain"):
            raise InputError(f"the kind {quoted(stated.get('kind'))} is not 'cycle' or 'chain'")
        donors, candidates = _id_lists([stated.get("donors"), stated.get("candidates")])
        exchanges.append(Exchange(stated["kind"], tuple(donors), tuple(candidates)))
    return Matching(tuple(exchanges))


def _duals(value: Any) -> Duals:
    stated = _mapping(value)
    candidates, altruists, limits = (
        {
            name: as_number(price, f"dual of {quoted(name)}")
            for name, price in _mapping(stated.get(kind, {})).items()
        }
        for kind in ("candidates", "altruists", "limits")
    )
    prices = {"candidates": candidates, "altruists": altruists, "limits": limits}
    duals: Duals = entry({"duals": {**stated, **prices}}, "duals", Duals)
    return duals
