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
    "barred by the constraints",
    "withdrawn",
    "not in the pool",
    "not worked out",
]
Help = Literal["antibodies", "ABO-incompatible", "cap", "policy", "another donor"]


@dataclass(frozen=True)
class NearMiss:
    """One change that would open an exchange for an unmatched candidate.

    The exchange meets the pool's other rules, the caps and the policy's ``allow``. Whether it would
    keep the limits, or be chosen, is not worked out.

    Attributes:
        kind: ``antibodies``, ``ABO-incompatible``, ``cap``, ``policy`` (a rule such as an age
            limit) or ``another donor``.
        change: What would have to change, in sentences.
        exchange: The shortest exchange that it opens. An imagined donor's id is as in ``d3 as O``.
        needs: Those in the exchange who are now in another. It costs nobody a match if it is empty.
    """

    kind: Help
    change: str
    exchange: Exchange
    needs: tuple[str, ...]


@dataclass(frozen=True)
class Forcing:
    """The best matching that includes a candidate, set against the clearing that left them out.

    Attributes:
        exchange: The candidate's own exchange.
        matching: The whole matching.
        transplants_lost: How many fewer transplants it has than the clearing.
        changes: The rise or fall of each measure that differs, in order of priority.
        displaced: The candidates who would lose their match.
        also_matched: The other candidates who would gain one.
        proven: Whether it is proven that no matching with the candidate is better.
        complete: False if time allowed only the priorities down to ``transplants`` to be weighed.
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
    """Why a clearing did or did not match one candidate.

    Attributes:
        candidate: The candidate's id.
        reason: ``matched``, ``not in the pool``, ``withdrawn``, ``no compatible donor``,
            ``nobody for their donor``, ``no exchange within the caps``,
            ``barred by the constraints``, ``left out`` (in competition), or ``not worked out``
            where the time ran out.
        detail: The reason in sentences.
        refusals: For each rule, how many donors it keeps from the candidate, or how many
            candidates it keeps from their donors.
        exchange: The exchange of a matched candidate.
        forcing: For one who was left out, the cost of matching them, if there was time to find it.
        near_misses: For one who is unmatched, the changes that would open an exchange for them.
    """

    candidate: str
    reason: Reason
    detail: str
    refusals: Mapping[str, int] = field(default_factory=dict)
    exchange: Exchange | None = None
    forcing: Forcing | None = None
    near_misses: tuple[NearMiss, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The explanation as plain values.

        Returns:
            What ``organswap explain --json`` prints, apart from its notices and status.
        """
        return asdict(self)

    def __repr__(self) -> str:
        return f"Explanation({self.candidate!r}: {self.reason}. {self.detail})"
