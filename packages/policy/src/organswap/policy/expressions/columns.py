"""The columns that a pool offers to expressions."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from datetime import date
from difflib import get_close_matches
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.policy.expressions.syntax import AS_OF, Column
from organswap.policy.participants import Participants
from organswap.pool import People
from organswap.pool.pool import ALTRUIST
from organswap.rules import hla_mismatches
from organswap.rules.abo import are_incompatible
from organswap.rules.antibodies import antibodies_of_arcs
from organswap.rules.pool_grafts import GIFTS, SMALLEST_GRAFT, can_size_grafts, graft_values, risks

_VALUES = {"weight": "weights", "success_probability": "success_probabilities"}
HLA_COLUMNS = {
    "hla_mismatches": "total",
    "hla_level": "uk_level",
    "hla_mismatches_a": "a",
    "hla_mismatches_b": "b",
    "hla_mismatches_dr": "dr",
}
_ANTIBODY_COLUMNS = ("dsa_count", "dsa_mfi")
"""How many of the candidate's antibodies are against the donor, and the highest strength."""
ABO_COLUMN = "abo_incompatible"
GRAFT_COLUMNS = {
    "graft": "kind",
    "graft_ml": "volume_ml",
    "graft_ratio_percent": "ratio_percent",
    "remnant_percent": "remnant_percent",
}


class Columns:
    """A pool's people and arcs as Arrow arrays, with null for whatever is not known."""

    def __init__(self, live: Participants, as_of: date, optional: Collection[Column] = ()) -> None:
        self.pool, self.as_of, self._optional = live.pool, as_of, optional
        self._present = live.donors

    @cached_property
    def _candidates(self) -> dict[str, NDArray[Any]]:
        columns = _of_people(self.pool.candidates)
        listed = columns.get("date_listed")
        if listed is not None and listed.dtype.kind == "M":
            days = (np.datetime64(self.as_of) - listed) / np.timedelta64(1, "D")
            columns.setdefault("days_waited", days)
        if "blood_type" in self.pool.donors:
            lists = np.fromiter(([] for _ in self.pool.candidates.ids), np.object_)
            for donor in np.flatnonzero(self._present & (self.pool.paired_with != ALTRUIST)):
                if known := str(self.pool.donors["blood_type"][donor]):
                    lists[self.pool.paired_with[donor]].append(known)
            columns.setdefault("donor_blood_types", lists)
        return columns

    @cached_property
    def _donors(self) -> dict[str, NDArray[Any]]:
        return _of_people(self.pool.donors) | {"altruist": self.pool.paired_with == ALTRUIST}

    @cached_property
    def _arcs(self) -> dict[str, NDArray[Any]]:
        columns = _in_lower_case(self.pool.arcs.attributes)
        return {
            name: each for name, each in columns.items() if name not in (SMALLEST_GRAFT, ABO_COLUMN)
        }

    def names(self, scope: str) -> list[str]:
        """The columns of ``donor``, ``candidate`` or another scope."""
        if scope == "arc":
            is_typed = "hla" in self.pool.donors and "hla" in self.pool.candidates
            grafts = GRAFT_COLUMNS if can_size_grafts(self.pool) else ()
            built_in = [*_VALUES, ABO_COLUMN, *grafts, *(HLA_COLUMNS if is_typed else ())]
            if "hla" in self.pool.donors:
                built_in += _ANTIBODY_COLUMNS
            return list(dict.fromkeys([*built_in, *self._arcs]))
        return list(self._donors if is_donor(scope) else self._candidates)

    def is_absent(self, column: Column) -> bool:
        """Whether the pool lacks an optional column. Raises if it lacks any other."""
        if column.name in self.names(column.scope):
            return False
        if home(column) in map(home, self._optional):
            return True
        near = get_close_matches(column.name, self.names(column.scope), 1)
        hint = f" (did you mean {Column(column.scope, near[0])}?)" if near else ""
        raise InputError(f"there is no column {column}{hint}. {self.listing}")

    @property
    def listing(self) -> str:
        """Every column, in a sentence."""
        scopes = {"candidate": "candidate and own", "donor": "donor and next_donor", "arc": "arc"}
        parts = [f"{said}: {', '.join(self.names(scope))}" for scope, said in scopes.items()]
        return f"The columns are, of {'; of '.join(parts)}; and {AS_OF}"

    def of_people(self, column: Column) -> pa.Array:
        """A column in the order of the people, with one more null, which stands for nobody."""
        values = _arrow((self._donors if is_donor(column.scope) else self._candidates)[column.name])
        if column.name == "donor_blood_types" and not len(values):  # nobody shows that it is lists
            values = pa.array([], pa.list_(pa.string()))
        return pa.concat_arrays([values, pa.nulls(1, values.type)])

    def of_arcs(
        self, name: str, arcs: NDArray[np.integer], donors: NDArray[np.integer]
    ) -> pa.Array:
        """A column of ``arc``, for some positions of ``pool.arcs`` and their donors."""
        if name in _VALUES:
            values = getattr(self.pool.arcs, _VALUES[name])
            return pa.array(np.ones(len(arcs)) if values is None else values[arcs])
        if name in self._arcs and name not in GRAFT_COLUMNS:
            return _arrow(self._arcs[name][arcs])
        ends = donors, self.pool.arcs.candidates[arcs]
        if name in HLA_COLUMNS:
            counts = getattr(hla_mismatches(self.pool, *ends), HLA_COLUMNS[name])
            return pa.array(counts.astype(np.int32), mask=counts < 0)
        if name in _ANTIBODY_COLUMNS:
            return pa.array(antibodies_of_arcs(self.pool, *ends)[_ANTIBODY_COLUMNS.index(name)])
        if name == ABO_COLUMN:
            return pa.array(are_incompatible(self.pool, *ends))
        if name == "graft":
            return pa.DictionaryArray.from_arrays(risks(self.pool, arcs, donors), list(GIFTS))
        return _arrow(graft_values(self.pool, arcs, donors, GRAFT_COLUMNS[name]))


def is_donor(scope: str) -> bool:
    """Whether a scope's columns are the donors'."""
    return scope in ("donor", "next_donor")


def home(column: Column) -> Column:
    """The attribute that a column shows: ``own.age`` is the candidates' age."""
    scope = {"own": "candidate", "next_donor": "donor"}.get(column.scope, column.scope)
    return Column(scope, column.name)


def _of_people(people: People) -> dict[str, NDArray[Any]]:
    return {"id": np.array(people.ids, dtype=np.object_)} | _in_lower_case(people.attributes)


def _in_lower_case(attributes: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    columns: dict[str, NDArray[Any]] = {}
    # SQL ignores case. Of names that differ only in that, the one in lower case is kept.
    for name, values in attributes.items():
        if name.lower() != "id" and (name.islower() or name.lower() not in columns):
            columns[name.lower()] = values
    return columns


def _arrow(values: NDArray[Any]) -> pa.Array:
    if values.dtype.kind in "biufM":
        return pa.array(values, from_pandas=True)  # NaN and NaT become null
    if len(values) and isinstance(values[0], list):
        return pa.array([each or None for each in values], pa.list_(pa.string()))
    texts = [None if each is None or each == "" else str(each) for each in values.tolist()]
    return pa.array(texts, pa.string())
