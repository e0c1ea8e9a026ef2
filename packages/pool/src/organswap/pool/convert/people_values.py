"""New values for a pool's people, and new people, from any of the ways that a caller gives them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.pool.arguments import by_label, one_id, several, wrong_type
from organswap.pool.attributes import as_column, cells, kind_of
from organswap.pool.convert.roster import USUAL_KINDS, Roster
from organswap.pool.convert.values import as_id
from organswap.pool.parts import ALTRUIST, Parts, row_of
from organswap.pool.people import People

Values = dict[str, dict[str, Any]]
"""By attribute and then by id, the values that were given. ``None`` is unknown."""


class Changed(NamedTuple):
    """A pool's people after a change. Those who were there keep their rows, and the new follow."""

    candidates: People
    donors: People
    paired_with: NDArray[np.int32]


def changed_candidates(parts: Parts, columns: Any) -> Changed:
    """The people of ``Pool.with_candidates``."""
    new, values = _given(parts.candidates, columns, "candidate")
    candidates = _people(parts.candidates, new, values, "candidate", limits.CANDIDATES)
    return Changed(candidates, parts.donors, parts.paired_with)


def changed_donors(parts: Parts, columns: Any) -> Changed:
    """The people of ``Pool.with_donors``."""
    new, values = _given(parts.donors, columns, "donor")
    owners = values.pop("candidate", {})
    if unpaired := [donor for donor in new if donor not in owners]:
        raise InputError(
            f"say whom the new donor {quoted(unpaired[0])} comes with in the column 'candidate', "
            "which is None for an altruist"
        )
    donors = _people(parts.donors, new, values, "donor", limits.DONORS)
    paired_with = np.append(parts.paired_with, np.full(len(new), ALTRUIST, np.int32))
    for donor, own in owners.items():
        is_altruist = own is None or own == "" or own != own
        row = ALTRUIST if is_altruist else row_of(parts.candidates, one_id(own, "a candidate"))
        paired_with[donors.rows[donor]] = row
    return Changed(parts.candidates, donors, paired_with)


def _given(people: People, columns: Any, role: str) -> tuple[list[str], Values]:
    """The ids that are new, and the values that were given."""
    if isinstance(columns, list) and all(isinstance(row, Mapping) for row in columns):
        return _from_rows(people, columns, role)
    if not isinstance(columns, Mapping):
        from organswap.pool.convert.any_frame import as_polars

        table = as_polars(columns, f"{role}s", "id").drop("pool", strict=False)
        columns = table.to_dict(as_series=False)
    if "id" not in columns:
        return [], {name: _by_id(people, given, name, role) for name, given in columns.items()}
    named = People(_id(each) for each in several(columns["id"]))
    values = {name: _by_id(named, given, name, role) for name, given in columns.items()}
    del values["id"]
    return [person for person in named.ids if person not in people.rows], values


def _from_rows(
    people: People, rows: list[Mapping[str, Any]], role: str
) -> tuple[list[str], Values]:
    """Rows by name, each of which changes only the attributes that it names."""
    if not all("id" in row for row in rows):
        raise InputError(f"each row of {role}s needs an id")
    named = People(_id(row["id"]) for row in rows)
    values: Values = {}
    for person, row in zip(named.ids, rows, strict=True):
        for name in row.keys() - {"id"}:
            values.setdefault(name, {})[person] = row[name]
    ordered = {name: values[name] for row in rows for name in row if name != "id"}
    return [person for person in named.ids if person not in people.rows], ordered


def _id(value: Any) -> str:
    return as_id(one_id(value, "each id"))


def _by_id(people: People, given: Any, name: str, role: str) -> dict[str, Any]:
    """One value for everyone, one for each row, or a mapping from ids."""
    given = by_label(given, name)
    if isinstance(given, Mapping):
        rows = [row_of(people, one_id(person, f"each key of {name}"), role) for person in given]
        return {people.ids[row]: value for row, value in zip(rows, given.values(), strict=True)}
    if isinstance(given, str) or not hasattr(given, "__iter__"):
        return dict.fromkeys(people.ids, given)
    if getattr(getattr(given, "dtype", None), "kind", "O") != "O":
        given = cells({name: np.asarray(given).ravel()})[name]
    listed = list(given)
    if len(listed) != len(people):
        raise InputError(f"{name} has {len(listed):,} values for {len(people):,} {role}s")
    return dict(zip(people.ids, listed, strict=True))


def _people(people: People, new: list[str], values: Values, role: str, limit: int) -> People:
    """The people with these values, which are checked as those of a file are."""
    for name in values:
        if not isinstance(name, str):
            raise wrong_type("the name of an attribute", "text", name)
    everyone = [*people.ids, *new]
    # With nobody new, an attribute that is not named stays the very same array.
    touched = {name: each for name, each in people.attributes.items() if new or name in values}
    columns = {
        name: dict(zip(people.ids, known, strict=True)) for name, known in cells(touched).items()
    }
    kinds = {name: kind_of(column) for name, column in touched.items()}
    for name, given in values.items():
        columns.setdefault(name, {}).update({each: _plain(value) for each, value in given.items()})
        is_replaced = len(given) == len(everyone)
        if name in USUAL_KINDS:
            kinds[name] = USUAL_KINDS[name]
        elif is_replaced or name not in kinds:
            kinds[name] = _kind(columns[name], name)

    roster = Roster(role, limit, lambda _: nullcontext())
    for row, person in enumerate(everyone):
        roster.add(person, {name: column.get(person) for name, column in columns.items()}, row)
    return People(everyone, people.attributes | roster.people(kinds).attributes)


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _kind(values: Mapping[str, Any], name: str) -> str:
    known = [value for value in values.values() if value is not None and value == value]
    return kind_of(as_column(np.fromiter(known, np.object_), name))
