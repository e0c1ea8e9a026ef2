"""Sums over an OPTN table, and the check that its parts make up its totals."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product

from organswap.ingest.readers.optn_grid import Grid, Labels
from organswap.pool import InputError

Selection = Mapping[int, Sequence[str]]

# Someone listed at two centres counts once in a total, but in the class of each listing.
_EXCESS = {"sex": 0.02, "blood_type": 0.02, "age": 0.02, "donor_type": 0.02, "cpra": 0.1}
_FEW = 3


class Totals:
    """The cells of a grid, with the axes along which they can be added."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.axes = grid.axes
        self._columns = len(grid.axes) - 1
        self._whole = 1.0 if max(grid.cells.values()) <= 1 else 100.0
        percentages = (100 / self._whole * number for number in grid.cells.values())
        self._step = 1.0 if all(abs(each - round(each)) < 1e-9 for each in percentages) else 0.1

    @cached_property
    def additive(self) -> frozenset[int]:
        """Counts add along every axis; percentages only along those that they are shares of."""
        every = range(len(self.axes))
        if not self.grid.in_percent:
            return frozenset(every)
        inner_rows = [every[start:-1] for start in reversed(every[:-1])]
        for axes in ([self._columns], *inner_rows, every):
            if self._is_base(axes):
                return frozenset(axes)
        cause = "the percentages make up 100 neither by row nor by column; is the file cut off?"
        raise next(iter(self.grid.unread.values()), self.grid.table.error(cause))

    def amount(self, selection: Selection) -> float:
        """The sum over the selected labels, with every other axis at its total."""
        choices = [
            selection.get(at, [axis.total] if axis.total else list(axis.meanings))
            for at, axis in enumerate(self.axes)
        ]
        return sum(map(self._cell, product(*choices)))

    def can_sum(self, selection: Selection) -> bool:
        """Whether ``amount`` would add only what may be added, and leave nobody out."""
        for at, axis in enumerate(self.axes):
            if at not in selection and axis.total:
                continue
            if at not in selection and axis.kind in ("other", "status", "meld"):
                return False
            if len(selection.get(at, list(axis.meanings))) > 1 and at not in self.additive:
                return False
        return True

    def faults(self) -> Iterator[tuple[Labels, InputError]]:
        """Each cell with no number, and each total that its parts fall short of or far exceed."""
        for labels, error in self.grid.unread.items():
            if not self._is_shown_zero(labels):
                yield labels, error
        for labels, total in self.grid.cells.items():
            for at in sorted(self.additive, reverse=True):
                axis = self.axes[at]
                if labels[at] == axis.total and axis.meanings:
                    parts = self._parts(labels, at)
                    low, high = self._allowed(at, total)
                    if not low <= parts <= high:
                        cause = (
                            f"the total {axis.total!r} is {total:,.10g} but its parts add up to "
                            f"{parts:,.10g}; is the file cut off or edited?"
                        )
                        # Rows of years that do not make up their total are a fault of them all.
                        where = _with(labels, at, "") if axis.kind == "year" else labels
                        yield where, self.grid.table.error(cause, *self.grid.places[labels])

    def _is_shown_zero(self, labels: Labels) -> bool:
        """Whether a cell is blank, and some total is made up without it."""
        if labels not in self.grid.blank:
            return False
        for at in self.additive:
            axis = self.axes[at]
            whole = _with(labels, at, axis.total or "")
            if whole in self.grid.cells and whole not in self.grid.unread:
                total = self.grid.cells[whole]
                slack = self._rounding(len(axis.meanings)) if self.grid.in_percent else 0
                most = self._allowed(at, total)[1] if axis.kind in _EXCESS else total + slack
                if total - slack <= self._parts(labels, at) <= most:
                    return True
        return False

    def _parts(self, labels: Labels, at: int) -> float:
        return sum(self._cell(_with(labels, at, each)) for each in self.axes[at].meanings)

    def _allowed(self, at: int, total: float) -> tuple[float, float]:
        axis = self.axes[at]
        slack = self._rounding(len(axis.meanings)) if self.grid.in_percent else 0.0
        few = slack if self.grid.in_percent else _FEW
        low = total - slack
        if axis.kind in ("year", "organ") and at == self._columns:
            low = 0  # Columns can be left out on purpose, and cutting a file short loses none.
        elif axis.kind == "organ" and axis.mentions("donors"):
            low = 0.98 * total - 10 * few  # A few donors gave an organ that has no row.
        if axis.kind not in _EXCESS:
            return low, float("inf")
        return low, total * (1 + _EXCESS[axis.kind]) + few

    def _cell(self, labels: Labels) -> float:
        """A row that is left out is zero, unless it is a total whose parts are there."""
        if labels in self.grid.cells:
            return self.grid.cells[labels]
        for at in reversed(range(self._columns)):
            axis = self.axes[at]
            if labels[at] == axis.total and not self.grid.in_percent:
                parts = (self.grid.cells.get(_with(labels, at, each), 0) for each in axis.meanings)
                if amount := sum(parts):
                    return amount
        return 0.0

    def _is_base(self, axes: Iterable[int]) -> bool:
        """Whether the total over these axes is 100% everywhere."""
        over = {at: self.axes[at] for at in axes}
        sums: dict[Labels, float] = {}
        for labels, number in self.grid.cells.items():
            if all(axis.total in (None, labels[at]) for at, axis in over.items()):
                rest = tuple(label for at, label in enumerate(labels) if at not in over)
                sums[rest] = sums.get(rest, 0) + number
        slack = self._rounding(sum(len(axis.meanings) for axis in over.values() if not axis.total))
        return any(sums.values()) and all(
            not total or abs(total - self._whole) <= slack for total in sums.values()
        )

    def _rounding(self, parts: int) -> float:
        """How far percentages, rounded as they are in this table, can miss their total."""
        return (parts + 1) * self._step / 2 * self._whole / 100


def _with(labels: Labels, at: int, label: str) -> Labels:
    return (*labels[:at], label, *labels[at + 1 :])
