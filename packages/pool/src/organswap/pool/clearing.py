"""The record of one clearing: what was asked, what was found and how far it is proven."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from organswap.pool.display import clearing_html
from organswap.pool.matching import Matching
from organswap.pool.withdrawals import Withdrawals

Status = Literal["optimal", "time_limit", "interrupted"]


@dataclass(frozen=True)
class Settings:
    """The question that a clearing answers. A cap of ``None`` is no cap."""

    max_cycle: int | None = 3
    max_chain: int | None = 3
    objective: str = "transplants"
    method: str = "branch-and-price"
    success_probability: float | None = None
    """One probability for all arcs, in place of the pool's own."""


@dataclass(frozen=True)
class Duals:
    """A price for each candidate and each altruist, by id, from which a bound follows."""

    candidates: Mapping[str, float]
    altruists: Mapping[str, float]


@dataclass(frozen=True, repr=False)
class Clearing:
    """A matching worth ``objective``, and a ``bound`` that no matching of the pool exceeds.

    ``details`` holds whatever else the method reports, and only what JSON can.
    """

    matching: Matching
    status: Status
    objective: float
    bound: float
    seconds: float
    settings: Settings
    duals: Duals | None = None
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def transplants(self) -> int:
        """How many candidates receive an organ."""
        return self.matching.transplants

    @property
    def without(self) -> Withdrawals:
        """The people and arcs that this clearing did without."""
        return Withdrawals.from_dict(self.details.get("without", {}))

    @property
    def cycles(self) -> list[list[str]]:
        """Each cycle as candidate ids, each one's donor giving to the next."""
        return self.matching.cycles

    @property
    def chains(self) -> list[list[str]]:
        """Each chain as the altruist's id, then its candidates' ids."""
        return self.matching.chains

    def to_dict(self) -> dict[str, Any]:
        """The object that ``organswap clear --json`` prints."""
        return {
            "status": self.status,
            "transplants": self.transplants,
            "objective": self.objective,
            "bound": self.bound,
            "seconds": self.seconds,
            "cycles": self.cycles,
            "chains": self.chains,
            "exchanges": [
                {"kind": e.kind, "donors": list(e.donors), "candidates": list(e.candidates)}
                for e in self.matching.exchanges
            ],
            "settings": asdict(self.settings),
            "duals": None if self.duals is None else asdict(self.duals),
            "details": dict(self.details),
        }

    def _repr_html_(self) -> str:
        return clearing_html(self)

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({self.status}: {self.transplants:,} transplants, "
            f"objective {self.objective:,.10g}, bound {self.bound:,.10g}, {self.seconds:.2f} s)"
        )
