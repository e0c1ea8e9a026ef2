"""Who can give to whom, as compressed sparse rows."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Arcs:
    """Arcs from donors to candidates, both given by their row in the pool.

    Donor ``d`` can give to ``candidates[offsets[d]:offsets[d + 1]]``, which ascend.

    Attributes:
        offsets: Where each donor's arcs start, and last how many arcs there are.
        candidates: The candidate of each arc.
        weights: The weight of each arc, or ``None`` if all are 1.
        success_probabilities: The chance that each arc succeeds, or ``None`` if none is stated. A
            clearing then takes each as 1, and a simulation uses its own rate of failure.
        attributes: By name, a further value for each arc, such as a distance. They are text,
            numbers, dates or true and false, as the attributes of ``People`` are.
    """

    offsets: NDArray[np.int64]
    candidates: NDArray[np.int32]
    weights: NDArray[np.float64] | None = None
    success_probabilities: NDArray[np.float64] | None = None
    attributes: Mapping[str, NDArray[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Compiled kernels are built for exactly these types.
        for name, kind in (
            ("offsets", np.int64),
            ("candidates", np.int32),
            ("weights", np.float64),
            ("success_probabilities", np.float64),
        ):
            if (column := getattr(self, name)) is not None:
                object.__setattr__(self, name, np.require(column, kind, ["C", "W"]))
        columns = {name: np.asarray(column) for name, column in self.attributes.items()}
        object.__setattr__(self, "attributes", columns)

    @classmethod
    def from_rows(
        cls,
        donor_count: int,
        donors: ArrayLike,
        candidates: ArrayLike,
        weights: ArrayLike | None = None,
        success_probabilities: ArrayLike | None = None,
        attributes: Mapping[str, ArrayLike] | None = None,
    ) -> Arcs:
        """Arcs from parallel columns in any order.

        Args:
            donor_count: How many donors the pool has.
            donors: The row of each arc's donor.
            candidates: The row of each arc's candidate.
            weights: The weight of each arc. By default 1.
            success_probabilities: The chance that each arc succeeds. By default none is stated.
            attributes: By name, a further value for each arc.

        Returns:
            The arcs, sorted by donor and then by candidate.

        Raises:
            InputError: If the columns differ in length, or hold anything but rows and numbers.
        """
        tails = _rows(donors, donor_count, "an arc starts at a donor who is not in the pool")
        heads = _rows(candidates, 2**31, "an arc ends at a candidate who is not in the pool")
        values = [
            None if column is None else numbers(column, name)
            for name, column in (("weights", weights), ("probabilities", success_probabilities))
        ]
        further = {name: np.asarray(column) for name, column in (attributes or {}).items()}
        columns = (heads, *values, *further.values())
        if any(column is not None and column.shape != tails.shape for column in columns):
            raise InputError("the columns of the arcs differ in length")
        if values[0] is not None and np.all(values[0] == 1):
            values[0] = None
        if not _ascending(tails, heads):
            order = np.argsort(_keys(tails, heads), kind="stable")
            tails, heads = tails[order], heads[order]
            values = [None if column is None else column[order] for column in values]
            further = {name: column[order] for name, column in further.items()}
        offsets = np.searchsorted(tails, np.arange(donor_count + 1, dtype=np.int32))
        return cls(offsets, heads, values[0], values[1], further)

    @property
    def donors(self) -> NDArray[np.int32]:
        """The donor of each arc. Built at each use."""
        return np.repeat(np.arange(len(self.offsets) - 1, dtype=np.int32), np.diff(self.offsets))

    def find(self, donor: int, candidate: int) -> int | None:
        """Where an arc is in the arrays.

        Args:
            donor: The donor's row.
            candidate: The candidate's row.

        Returns:
            Its position, or ``None`` if there is no such arc.
        """
        start, stop = self.offsets[donor : donor + 2].tolist()
        position = bisect_left(self.candidates.data, candidate, start, stop)
        return position if position < stop and self.candidates[position] == candidate else None

    def __len__(self) -> int:
        return len(self.candidates)

    def __repr__(self) -> str:
        return f"Arcs({len(self):,})"


def arcs_where(arcs: Arcs, keep: NDArray[np.bool_]) -> Arcs:
    """The arcs for which a mask is true."""
    before = np.zeros(len(keep) + 1, dtype=np.int32)
    np.cumsum(keep, out=before[1:])
    columns = (arcs.weights, arcs.success_probabilities)
    weights, chances = (None if column is None else column[keep] for column in columns)
    attributes = {name: column[keep] for name, column in arcs.attributes.items()}
    offsets = before[arcs.offsets].astype(np.int64)
    return Arcs(offsets, arcs.candidates[keep], weights, chances, attributes)


def positions_of(
    arcs: Arcs, donors: NDArray[np.integer[Any]], candidates: NDArray[np.integer[Any]]
) -> NDArray[np.int64]:
    """Where each of many arcs is in the arrays, or -1 for one that is not there."""
    if not len(arcs):
        return np.full(len(donors), -1)
    # All the arcs are searched for at once, each by halving its own donor's range.
    low = arcs.offsets[donors]
    end = arcs.offsets[donors + 1]
    high = end
    while (is_open := low < high).any():
        middle = (low + high) // 2
        is_before = arcs.candidates.take(middle, mode="clip") < candidates
        low = np.where(is_open & is_before, middle + 1, low)
        high = np.where(is_open & ~is_before, middle, high)
    is_found = (low < end) & (arcs.candidates.take(low, mode="clip") == candidates)
    return np.where(is_found, low, -1)


def numbers(values: ArrayLike, name: str) -> NDArray[np.float64]:
    """Values as floats, which must be real numbers."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {name} must be numbers") from None


def first_repeat(tails: NDArray[np.int32], heads: NDArray[np.int32]) -> tuple[int, int] | None:
    """The first arc that repeats an earlier one, as the positions of both."""
    if _ascending(tails, heads):
        return None
    keys = _keys(tails, heads)
    keys.sort()
    if np.all(keys[1:] != keys[:-1]):
        return None
    order = np.argsort(_keys(tails, heads), kind="stable")
    repeats = np.flatnonzero(keys[1:] == keys[:-1])
    first = repeats[np.argmin(order[repeats + 1])]
    return int(order[first]), int(order[first + 1])


def _rows(values: ArrayLike, count: int, fault: str) -> NDArray[np.int32]:
    rows = np.asarray(values)
    if rows.size and rows.dtype.kind not in "iuf":
        raise InputError("arcs are given by rows, which are numbers; Pool.from_arcs takes ids")
    if rows.size and not 0 <= rows.min() <= rows.max().item() < count:
        raise InputError(fault)
    return rows.astype(np.int32, copy=False)


def _ascending(tails: NDArray[np.int32], heads: NDArray[np.int32]) -> bool:
    same_tail = tails[1:] == tails[:-1]
    return bool(np.all((tails[1:] > tails[:-1]) | (same_tail & (heads[1:] > heads[:-1]))))


def _keys(tails: NDArray[np.int32], heads: NDArray[np.int32]) -> NDArray[np.int64]:
    keys = tails.astype(np.int64)
    keys <<= 32
    keys += heads
    return keys
