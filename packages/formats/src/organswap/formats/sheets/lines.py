"""The rows of candidates and of donors, each with its pair's id, whatever the layout."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from organswap.formats.sheets.grid import Grid, Row


class Line(NamedTuple):
    """A person's row. ``altruist`` is what the layout or the row says of a donor, if anything."""

    row: Row
    pair: str
    altruist: bool | None = None


@dataclass
class Lines:
    """Everyone's rows, and the grids that they are in, the candidates' first."""

    grids: list[Grid] = field(default_factory=list)
    candidates: list[Line] = field(default_factory=list)
    donors: list[Line] = field(default_factory=list)


def pair_column(grid: Grid) -> str:
    """The column whose ids are the pairs'."""
    return "candidate" if "candidate" in grid and "pair" not in grid else "pair"
