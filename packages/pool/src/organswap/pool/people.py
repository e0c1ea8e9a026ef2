"""The candidates or the donors of a pool, as a table of columns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files.errors import InputError
from organswap.pool.arguments import array, several, wrong_type

BLOOD_TYPES = ("O", "A", "B", "AB")


class People:
    """Text ids, and one array for each attribute.

    Text attributes are NumPy strings with ``""`` for unknown; measurements are floats with NaN for
    unknown; dates are ``datetime64[D]`` with NaT for unknown; true or false is boolean where it is
    known for everyone, and else 1, 0 and NaN. The usual names are ``organ`` (``liver``,
    ``kidney``), ``sex`` (``female``, ``male``), ``age``, ``blood_type`` (``O``, ``A``, ``B``,
    ``AB``), ``weight_kg``, ``height_cm`` and ``cpra`` (a share from 0 to 1). Any of them may be
    absent, and others may be added.

    ``people["age"]`` is an attribute, and ``"age" in people`` says whether there is one.

    Args:
        ids: Each person's id, which is made text.
        attributes: By name, one value for each person.

    Attributes:
        ids: The ids, in the order of the rows.
        attributes: Each attribute's array, by name.

    Raises:
        InputError: If an id is used twice, or an attribute has too few or too many values.
    """

    def __init__(
        self, ids: Iterable[object], attributes: Mapping[str, ArrayLike] | None = None
    ) -> None:
        if attributes is not None and not hasattr(attributes, "items"):
            raise wrong_type("attributes", "a mapping from names to columns", attributes)
        columns = {} if attributes is None else attributes
        self.attributes: dict[str, NDArray[Any]] = {
            name: array(column, f"attribute {name!r}") for name, column in columns.items()
        }
        # One text is one id, unless the attributes are those of several people.
        are_many = any(column.size > 1 for column in self.attributes.values())
        named = ids if isinstance(ids, str) and are_many else several(ids)
        self.ids: tuple[str, ...] = tuple(map(str, named))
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
        """Some of the people.

        Args:
            rows: Their rows, in the order wanted; or true or false for each person.

        Returns:
            Those people, with their attributes.

        Raises:
            InputError: If there is no such row.
        """
        wanted = array(rows, "rows").ravel()
        try:
            chosen = np.arange(len(self))[wanted if wanted.size else slice(0)]
        except IndexError:
            fit = f"whole numbers below {len(self):,}, or a mask"
            raise wrong_type("rows", fit, rows) from None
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
