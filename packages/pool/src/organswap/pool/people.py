"""The candidates or the donors of a pool, as a table of columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files.errors import InputError

BLOOD_TYPES = ("O", "A", "B", "AB")


class People:
    """Text ids, and one array for each attribute.

    Text attributes are NumPy strings with ``""`` for unknown; measurements are floats with NaN
    for unknown. The usual names are ``organ`` (``liver``, ``kidney``), ``sex`` (``female``,
    ``male``), ``age``, ``blood_type`` (``O``, ``A``, ``B``, ``AB``), ``weight_kg``, ``height_cm``
    and ``cpra`` (a share from 0 to 1). Any of them may be absent, and others may be added.
    """

    def __init__(
        self, ids: Iterable[object], attributes: Mapping[str, ArrayLike] | None = None
    ) -> None:
        self.ids: tuple[str, ...] = tuple(map(str, ids))
        self.attributes: dict[str, NDArray[Any]] = {
            name: np.asarray(column) for name, column in (attributes or {}).items()
        }
        if len(set(self.ids)) < len(self.ids):
            raise InputError(f"the id {Counter(self.ids).most_common(1)[0][0]!r} is used twice")
        for name, column in self.attributes.items():
            if column.shape != (len(self),):
                raise InputError(f"attribute {name!r} has {column.size} values for {len(self)} ids")

    @cached_property
    def rows(self) -> dict[str, int]:
        """The row of each id."""
        return {person: row for row, person in enumerate(self.ids)}

    def take(self, rows: ArrayLike) -> People:
        """The people in the given rows, in that order."""
        chosen = np.asarray(rows, dtype=np.int64)
        return People(
            (self.ids[row] for row in chosen.tolist()),
            {name: column[chosen] for name, column in self.attributes.items()},
        )

    def __getitem__(self, attribute: str) -> NDArray[Any]:
        if attribute not in self.attributes:
            raise KeyError(f"{attribute!r} is no attribute of {self!r}; the ids are in .ids")
        return self.attributes[attribute]

    def __contains__(self, attribute: str) -> bool:
        return attribute in self.attributes

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        return f"People({len(self):,}; attributes: {', '.join(self.attributes) or 'none'})"
