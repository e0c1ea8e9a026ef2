"""Linear measures of a matching, and the priorities and side constraints that are made of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from organswap.files.errors import OrganswapError
from organswap.pool.arguments import by_label, wrong_type
from organswap.pool.matching import Exchange


@dataclass(frozen=True, eq=False)
class Measure:
    """A sum over a matching. Each part is optional, and the parts add up.

    An array follows the rows of the pool that is given to ``clear``. A mapping, or a pandas Series
    with ids as its index, names only those who count. One number holds for all.

    Attributes:
        candidates: What each candidate counts if they receive: a number, an array, or by id.
        donors: What each donor counts if they give: a number, an array, or by id.
        arcs: What each arc counts if it is used: a number, an array in the order of ``pool.arcs``,
            or by ``(donor, candidate)``. Where a count depends on only one of the two people,
            ``candidates`` and ``donors`` are much faster.
        cycles: What each cycle counts: a number, or by its number of transplants.
        chains: What each chain counts: a number, or by its number of transplants.
        exchanges: What some particular exchanges count, 0 or more. Such a measure can be
            maximised or given a floor, but not minimised or capped.
        arc_positions: If given, the array ``arcs`` is about these positions of ``pool.arcs`` alone.
    """

    candidates: ArrayLike | Mapping[Any, float] | None = None
    donors: ArrayLike | Mapping[Any, float] | None = None
    arcs: ArrayLike | Mapping[tuple[Any, Any], float] | None = None
    cycles: float | Mapping[int, float] | None = None
    chains: float | Mapping[int, float] | None = None
    exchanges: Mapping[Exchange, float] | None = None
    arc_positions: ArrayLike | None = None

    def __post_init__(self) -> None:
        for part in ("candidates", "donors", "arcs"):
            given = getattr(self, part)
            if isinstance(given, str):  # or the id "12" would be the number 12, for everyone
                raise wrong_type(part, "numbers, or a mapping from ids to numbers", given)
            object.__setattr__(self, part, by_label(given, part))


@dataclass(frozen=True, eq=False)
class Priority:
    """A measure to make as large, or as small, as the priorities before it allow.

    Attributes:
        name: What results and messages call it.
        measure: What is summed over the matching. It may be a mapping, with a measure for each of
            some groups. What counts is then the group that fares worst: the least of the sums is
            maximised, or the greatest is minimised.
        minimise: Whether less is better.
    """

    name: str
    measure: Measure | Mapping[str, Measure]
    minimise: bool = False


@dataclass(frozen=True, eq=False)
class Constraint:
    """A side constraint: limits on a measure that every matching must keep.

    Attributes:
        name: What results and messages call it.
        measure: What is summed over the matching.
        at_least: The floor, if there is one.
        at_most: The cap, if there is one.
    """

    name: str
    measure: Measure
    at_least: float | None = None
    at_most: float | None = None


class InfeasibleError(OrganswapError):
    """No matching that meets the side constraints exists, or none was found in time.

    Attributes:
        constraints: The names of the constraints that are at fault together.
        proven: Whether they are proven to have no matching. If not, the search was stopped.
    """

    def __init__(self, constraints: Sequence[str], proven: bool = True) -> None:
        super().__init__(constraints, proven)
        self.constraints = tuple(constraints)
        self.proven = proven

    def __str__(self) -> str:
        names = ", ".join(map(repr, self.constraints))
        what = (
            f"the constraints {names} together"
            if self.constraints[1:]
            else f"the constraint {names}"
        )
        if self.proven:
            return f"no matching meets {what}"
        return f"the search stopped before it found a matching that meets {what}; allow more time"
