"""The people whom a query names, as a pool of their own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from organswap.files.errors import quoted
from organswap.pool import InputError, People, Pool

_NAMING = ("pool", "role", "id", "candidate", "donor")
_ONLY_OF_CANDIDATES = {"organ", "cpra", "meld"}
"""Columns of the view ``candidates`` that show whose its ``id`` is."""
_Named = tuple[set[str], set[str]]
"""The ids of candidates, and of donors."""


def select_pool(
    columns: Sequence[str],
    rows: Iterable[tuple[Any, ...]],
    names: Callable[[], Iterable[str]],
    load: Callable[[str], Pool],
    query: str,
) -> Pool:
    """The part of a stored pool that an answer names, with the arcs among those people."""
    headings = [column.lower() for column in columns]
    wanted = {k: heading for k, heading in enumerate(headings) if _stem(heading) in _NAMING}
    if not {"id", "candidate", "donor"} & {_stem(heading) for heading in wanted.values()}:
        raise InputError("the query names nobody: give it a column candidate, donor or id")
    found: dict[str, set[str]] = {}
    role = headings.index("role") if "role" in headings else None
    for row in rows:
        for k, heading in wanted.items():
            if row[k] is not None:
                key = str(row[role]) if heading == "id" and role is not None else _stem(heading)
                found.setdefault(key, set()).add(str(row[k]))
    if other := found.get("role", set()) - {"candidate", "donor"}:
        raise InputError(f"a role must be candidate or donor, not {quoted(min(other))}")
    if not found.keys() & {"id", "candidate", "donor"}:
        raise InputError("the query finds nobody, so there is no pool to store")
    pool = load(_source(found.get("pool") or set(names())))
    candidates, donors = _completed(pool, *_named(pool, found, headings))
    part = pool.without(set(pool.candidates.ids) - candidates, set(pool.donors.ids) - donors)
    selections = [*pool.details.get("selections", ()), {"pool": pool.name, "query": query}]
    return replace(part, details={**pool.details, "selections": selections})


def _stem(heading: str) -> str:
    """``candidate`` for ``candidate_2``, as the views of cycles have it."""
    stem, _, number = heading.rpartition("_")
    return stem if number.isdigit() and stem in ("candidate", "donor") else heading


def _source(pools: set[str]) -> str:
    if len(pools) != 1:
        raise InputError(
            "the people must come from one stored pool: give the query a column pool, "
            "and filter on it"
        )
    return min(pools)


def _named(pool: Pool, found: dict[str, set[str]], headings: list[str]) -> _Named:
    """Who is named. A column ``id`` is read in the one way that makes sense."""
    candidates, donors = found.get("candidate", set()), found.get("donor", set())
    ids = found.get("id", set())
    readings = [(candidates | ids, donors), (candidates, donors | ids)]
    if _ONLY_OF_CANDIDATES.intersection(headings) and "candidate" not in headings:
        del readings[1]
    possible = [
        (to, by)
        for to, by in readings
        if not _strangers(pool.candidates, to) and not _strangers(pool.donors, by)
    ]
    if not possible:
        unknown = min(
            (_strangers(pool.candidates, to) | _strangers(pool.donors, by) for to, by in readings),
            key=len,
        )
        raise InputError(f"pool {pool.name!r} has no such person as {quoted(min(unknown))}")
    if "candidate" in headings and "donor" not in headings:  # as in the view ``donors``
        return possible[-1]
    if _completed(pool, *possible[0]) != _completed(pool, *possible[-1]):
        raise InputError(
            "the column id could name candidates or donors; write id AS candidate, or id AS donor"
        )
    return possible[0]


def _strangers(people: People, ids: set[str]) -> set[str]:
    return ids - people.rows.keys()


def _completed(pool: Pool, candidates: set[str], donors: set[str]) -> _Named:
    """A donor brings their candidate, and a candidate all their donors unless some are named."""
    owners = np.array([*pool.candidates.ids, None], dtype=object)[pool.paired_with]
    own = dict(zip(pool.donors.ids, owners, strict=True))
    brought = {own[donor] for donor in donors} - {None}
    alone = candidates - brought
    return candidates | brought, donors | {donor for donor in own if own[donor] in alone}
