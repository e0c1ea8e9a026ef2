"""Why a clearing did or did not match a candidate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from organswap.pool.matching import Exchange, Matching
from organswap.pool.wording import counted

Reason = Literal[
    "matched",
    "no compatible donor",
    "nobody for their donor",
    "no exchange within the caps",
    "left out",
]


@dataclass(frozen=True)
class Forcing:
    """The best matching that includes a candidate, set against the clearing that left them out.

    ``exchange`` is the candidate's own. ``changes`` has the rise or fall of each measure that
    differs, in order of priority. ``proven`` says that no matching with the candidate is better.
    Unless ``complete``, time allowed only the priorities down to ``transplants`` to be weighed.
    """

    exchange: Exchange
    matching: Matching
    transplants_lost: int
    changes: Mapping[str, float]
    displaced: tuple[str, ...]
    also_matched: tuple[str, ...]
    proven: bool
    complete: bool

    @property
    def cost(self) -> str:
        """The changes in a few words."""
        count, outcome = (
            abs(self.transplants_lost),
            "gained" if self.transplants_lost < 0 else "lost",
        )
        parts = [f"{counted(count, 'transplant') if count else 'no transplant'} {outcome}"]
        parts += [
            f"{measure} {'up' if change > 0 else 'down'} by {abs(change):,.6g}"
            for measure, change in self.changes.items()
            if measure != "transplants"
        ]
        if not self.complete:
            parts.append("later priorities not weighed")
        return "; ".join(parts) + ("" if self.proven else " (not proven to be the least)")


@dataclass(frozen=True, repr=False)
class Explanation:
    """A candidate's ``reason``, with ``detail`` in sentences.

    ``refusals`` counts, for each rule, the donors that it keeps from the candidate, or the
    candidates that it keeps from their donors. ``exchange`` is that of a matched candidate.
    ``forcing`` is given for one who was left out, if there was time to work it out.
    """

    candidate: str
    reason: Reason
    detail: str
    refusals: Mapping[str, int] = field(default_factory=dict)
    exchange: Exchange | None = None
    forcing: Forcing | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that ``organswap explain --json`` prints."""
        return asdict(self)

    def __repr__(self) -> str:
        return f"Explanation({self.candidate!r}: {self.reason}. {self.detail})"
