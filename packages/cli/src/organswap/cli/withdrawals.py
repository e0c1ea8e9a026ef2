"""Options that take people and arcs out of a pool before it is cleared."""

from __future__ import annotations

import csv
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from organswap.cli.options import option_group

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool

AnyClearing = TypeVar("AnyClearing", bound="Clearing")


@dataclass(frozen=True)
class Withdrawals:
    """Ids of candidates, donors and arcs that a clearing must do without."""

    candidates: tuple[str, ...] = ()
    donors: tuple[str, ...] = ()
    arcs: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, clearing: Clearing) -> Withdrawals:
        """What ``record`` noted in a clearing."""
        noted = clearing.details.get("without", {})
        return cls(
            tuple(map(str, noted.get("candidates", ()))),
            tuple(map(str, noted.get("donors", ()))),
            tuple((str(donor), str(candidate)) for donor, candidate in noted.get("arcs", ())),
        )

    def apply(self, pool: Pool) -> Pool:
        """The pool that is left."""
        return pool.without(self.candidates, self.donors, self.arcs) if self else pool

    def record(self, clearing: AnyClearing) -> AnyClearing:
        """The clearing, with a note in its details of what it did without."""
        if not self:
            return clearing
        noted = {
            "candidates": list(self.candidates),
            "donors": list(self.donors),
            "arcs": [list(arc) for arc in self.arcs],
        }
        return replace(clearing, details={**clearing.details, "without": noted})

    def __bool__(self) -> bool:
        return bool(self.candidates or self.donors or self.arcs)

    def __str__(self) -> str:
        return ", ".join(
            [f"pair {candidate}" for candidate in self.candidates]
            + [f"donor {donor}" for donor in self.donors]
            + [f"the arc from {donor} to {candidate}" for donor, candidate in self.arcs]
        )


def _gather(
    candidates: Annotated[
        list[str] | None,
        typer.Option(
            "--without", metavar="CANDIDATE", help="Leave out a pair. May be given several times."
        ),
    ] = None,
    donors: Annotated[
        list[str] | None,
        typer.Option("--without-donor", metavar="DONOR", help="Leave out a donor or an altruist."),
    ] = None,
    failed: Annotated[
        list[str] | None,
        typer.Option("--without-arc", metavar="DONOR,CANDIDATE", help="Leave out a failed arc."),
    ] = None,
) -> Withdrawals:
    return Withdrawals(tuple(candidates or ()), tuple(donors or ()), tuple(map(_arc, failed or ())))


def _arc(text: str) -> tuple[str, str]:
    try:
        ((donor, candidate),) = csv.reader([text], skipinitialspace=True)
    except (ValueError, csv.Error):
        raise typer.BadParameter(
            f"{text!r} is not DONOR,CANDIDATE; put an id with a comma in double quotes",
            param_hint="--without-arc",
        ) from None
    return donor, candidate


withdraws = option_group("without", _gather)
