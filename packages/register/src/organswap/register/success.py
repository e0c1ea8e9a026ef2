"""Estimating an arc's chance of success from past offers.

The estimate is a Bayesian table. Offers are sorted into cells by the named columns, and each
cell's chance has a beta prior whose mean is the estimate of the wider cell that leaves out the last
column. So a cell with few offers stays near its neighbours, and one with many speaks for itself.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError, quoted
from organswap.pool import People, Pool
from organswap.pool.arguments import expect, several
from organswap.pool.attributes import cells

if TYPE_CHECKING:
    import polars as pl

PRIOR_OFFERS = 10
"""The wider cell's estimate counts as this many offers. More makes a cell slower to differ."""
OFFERS_A_BAND = 100
"""A column of numbers is cut into bands of about this many offers, within the two limits below."""
FEWEST_BANDS = 2
MOST_BANDS = 8
"""A column with no more values than this is not cut: each value is a band."""
_ROLES = ("candidate", "donor")
_NEEDED = ("donor", "candidate", "succeeded")

Codes = NDArray[np.int64]


@dataclass(frozen=True)
class _Column:
    """An attribute of one end of an arc, and how its values are sorted into classes.

    Numbers have ``edges``, at each of which a band begins. Anything else has its known ``values``.
    The last class is that of an unknown value, and the one before it that of a value never seen.
    """

    role: str
    attribute: str
    edges: tuple[float, ...] | None
    values: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return f"{self.role}_{self.attribute}"

    @property
    def labels(self) -> list[str | None]:
        if self.edges is None:
            return [*self.values, "other", None]
        ends = [f"{edge:g}" for edge in self.edges]
        middle = [f"{low} to under {high}" for low, high in pairwise(ends)]
        return [*([f"under {ends[0]}", *middle, f"{ends[-1]} or more"] if ends else ["any"]), None]

    def classes(self, values: Sequence[Any]) -> Codes:
        """The class of each value, of which ``None`` is unknown."""
        unknown = len(self.labels) - 1
        if self.edges is None:
            known = {value: code for code, value in enumerate(self.values)}
            codes = [unknown if x is None else known.get(str(x), unknown - 1) for x in values]
            return np.array(codes, dtype=np.int64)
        try:
            numbers = np.array(values, dtype=np.float64)
        except (TypeError, ValueError):
            raise InputError(f"{self.name} held numbers in the offers, and does not now") from None
        return np.where(np.isnan(numbers), unknown, np.digitize(numbers, self.edges))


@dataclass(frozen=True)
class _Level:
    """The cells of the first so many columns that have offers, in the order of their keys."""

    keys: Codes
    offers: Codes
    successes: Codes
    chances: NDArray[np.float64]


class SuccessEstimate:
    """The chance that an arc succeeds, as past offers suggest. ``estimate_success`` makes one."""

    def __init__(self, _columns: Sequence[_Column], _offers: pl.DataFrame) -> None:
        self._columns = tuple(_columns)
        succeeded = _offers["succeeded"].to_numpy()
        # Laplace's rule of succession, which is one half before any offer.
        self._overall = (int(succeeded.sum()) + 1) / (len(succeeded) + 2)
        self._counts = (len(succeeded), int(succeeded.sum()))
        self._levels: list[_Level] = []
        self._classes = self._classes_in(_offers)
        cell = np.zeros(len(succeeded), dtype=np.int64)
        wider = np.array([self._overall])
        for column, classes in zip(self._columns, self._classes, strict=True):
            width = len(column.labels)
            keys, cell = np.unique(cell * width + classes, return_inverse=True)
            offers = np.bincount(cell, minlength=len(keys))
            successes = np.bincount(cell[succeeded], minlength=len(keys))
            wider = (successes + PRIOR_OFFERS * wider[keys // width]) / (offers + PRIOR_OFFERS)
            self._levels.append(_Level(keys, offers, successes, wider))
        self._first_of_cell = np.unique(cell, return_index=True)[1]

    @property
    def table(self) -> pl.DataFrame:
        """Each cell that has offers, with its ``offers``, ``succeeded`` and ``chance``."""
        import polars as pl

        if not self._levels:
            offers, successes = self._counts
            return pl.DataFrame({"offers": offers, "succeeded": successes, "chance": self._overall})
        labels = {
            column.name: pl.Series(column.labels, dtype=pl.String).gather(
                codes[self._first_of_cell]
            )
            for column, codes in zip(self._columns, self._classes, strict=True)
        }
        last = self._levels[-1]
        counts = {"offers": last.offers, "succeeded": last.successes, "chance": last.chances}
        return pl.DataFrame(labels | counts)

    def predict(self, offers: pl.DataFrame) -> NDArray[np.float64]:
        """Estimate some offers, such as those that were held back to check the estimate.

        Args:
            offers: A frame with the columns that the estimate goes by.

        Returns:
            The chance that each succeeds.

        Raises:
            InputError: If a column is missing.
        """
        frame = _as_frame(offers)
        return self._chances(self._classes_in(frame), len(frame))

    def apply(self, pool: Pool) -> Pool:
        """Give a pool's arcs their estimated chances, for an aim such as ``expected-transplants``.

        Args:
            pool: A pool whose people have the attributes that the estimate goes by.

        Returns:
            The pool, with the estimates in place of any success probabilities that it had.

        Raises:
            InputError: If its people lack an attribute.
        """
        arcs = expect(pool, Pool, "pool").arcs
        classes = []
        for column in self._columns:
            people = pool.candidates if column.role == "candidate" else pool.donors
            ends = arcs.candidates if column.role == "candidate" else arcs.donors
            classes.append(column.classes(_values(people, column))[ends])
        chances = self._chances(classes, len(arcs))
        return replace(pool, arcs=replace(arcs, success_probabilities=chances))

    def _classes_in(self, offers: pl.DataFrame) -> list[Codes]:
        if absent := [each.name for each in self._columns if each.name not in offers.columns]:
            raise InputError(f"the offers have no column {absent[0]}")
        return [column.classes(offers[column.name].to_list()) for column in self._columns]

    def _chances(self, classes: Sequence[Codes], count: int) -> NDArray[np.float64]:
        """Each arc takes the estimate of the narrowest of its cells that has offers."""
        chances = np.full(count, self._overall)
        arcs = np.arange(count)
        cell = np.zeros(count, dtype=np.int64)
        for column, codes, level in zip(self._columns, classes, self._levels, strict=True):
            if not len(level.keys):
                break
            keys = cell * len(column.labels) + codes[arcs]
            cell = np.minimum(np.searchsorted(level.keys, keys), len(level.keys) - 1)
            has_offers = level.keys[cell] == keys
            arcs = arcs[has_offers]
            cell = cell[has_offers]
            chances[arcs] = level.chances[cell]
        return chances

    def __repr__(self) -> str:
        by = ", ".join(column.name for column in self._columns) or "nothing"
        return f"SuccessEstimate(from {self._counts[0]:,} arcs, by {by})"


def estimate_success(
    offers: pl.DataFrame, by: str | Iterable[str] | Mapping[str, Sequence[float] | None] = ()
) -> SuccessEstimate:
    """Learn from past offers how likely an arc is to succeed.

    Args:
        offers: A frame with the columns ``donor``, ``candidate`` and ``succeeded``, and those that
            ``by`` names, such as a register's offers or a simulation's. A row whose ``succeeded``
            is null was never put to the test, and is left out. An arc that was offered several
            times counts once, by its last result, as those results are not independent.
        by: The attributes that may tell arcs apart, the most telling first, such as
            ``["candidate.cpra", "donor.hospital"]``. A bare name is the candidate's if they have
            it. Numbers are cut into bands with equally many offers; to choose the bands, give a
            mapping such as ``{"candidate.cpra": [0.2, 0.8], "donor.hospital": None}``.

    Returns:
        The estimate. With no offers, it is one half for every arc.

    Raises:
        InputError: If a column is missing, or ``succeeded`` holds anything but true and false.
    """
    import polars as pl

    frame = _as_frame(offers)
    if absent := [name for name in _NEEDED if name not in frame.columns]:
        raise InputError(f"the offers have no column {absent[0]}")
    results = frame["succeeded"]
    is_flag = results.dtype in (pl.Boolean, pl.Null) or (
        results.dtype.is_numeric() and set(results.drop_nulls().unique()) <= {0, 1}
    )
    if not is_flag:
        raise InputError("the offers' column succeeded must hold true, false or null")
    tested = (
        frame.with_columns(results.cast(pl.Boolean))
        .drop_nulls("succeeded")
        .unique(["donor", "candidate"], keep="last", maintain_order=True)
    )
    if not isinstance(by, Mapping):
        texts = [expect(text, str, "each of by") for text in several(by)]
        by = dict.fromkeys(name.strip() for text in texts for name in text.split(","))
    return SuccessEstimate([_column(name, edges, tested) for name, edges in by.items()], tested)


def _as_frame(offers: object) -> pl.DataFrame:
    from organswap.pool.convert.any_frame import as_polars

    return as_polars(offers, "offers")


def _column(name: str, edges: Sequence[float] | None, offers: pl.DataFrame) -> _Column:
    """The column that a name stands for, with classes that suit the offers."""
    spellings = [str(name).replace(".", "_", 1), *(f"{role}_{name}" for role in _ROLES)]
    known = [each for each in offers.columns if each.startswith(("candidate_", "donor_"))]
    found = next((each for each in spellings if each in known), None)
    if found is None:
        listed = ", ".join(each.replace("_", ".", 1) for each in known) or "none"
        raise InputError(f"there is no column {quoted(name)} to learn by; the offers have {listed}")
    role, _, attribute = found.partition("_")
    values = offers[found].drop_nulls()
    if not values.dtype.is_numeric():
        if edges is not None:
            raise InputError(f"{name} does not hold numbers, so it cannot be cut into bands")
        return _Column(role, attribute, None, tuple(sorted(set(map(str, values)))))
    if edges is None:
        return _Column(role, attribute, _even_edges(values.to_numpy().astype(np.float64)))
    try:
        return _Column(role, attribute, tuple(sorted(set(map(float, edges)))))
    except (TypeError, ValueError):
        raise InputError(f"the bands of {name} must be a list of numbers") from None


def _even_edges(numbers: NDArray[np.float64]) -> tuple[float, ...]:
    numbers = numbers[~np.isnan(numbers)]
    distinct = np.unique(numbers)
    if len(distinct) <= MOST_BANDS:
        return tuple(distinct[1:].tolist())
    bands = int(np.clip(len(numbers) // OFFERS_A_BAND, FEWEST_BANDS, MOST_BANDS))
    edges = np.quantile(numbers, np.arange(1, bands) / bands, method="higher")
    # Where many offers share the least value, such as a cPRA of 0, they get a band of their own.
    return tuple(np.unique(np.maximum(edges, distinct[1])).tolist())


def _values(people: People, column: _Column) -> list[Any]:
    if column.attribute in people:
        return cells({column.name: people[column.attribute]})[column.name]
    if len(people):
        raise InputError(f"the pool's {column.role}s have no attribute {column.attribute!r}")
    return []
