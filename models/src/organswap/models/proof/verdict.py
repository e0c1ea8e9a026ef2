"""What ``verify`` has confirmed."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from organswap.pool import Question


@dataclass(frozen=True)
class Verdict:
    """What is confirmed of a result whose matching is valid.

    Attributes:
        transplants: How many candidates receive an organ.
        objective: What the matching is worth.
        dual_bound: The bound that the result's duals give, if it has any and no certificate.
        proven: Whether the checker has confirmed a bound that shows the matching to be optimal,
            at every stage if it has priorities.
        confirmed_bound: The result's bound, if a certificate has confirmed it.
        unchecked: What the result rests on that was not at hand, if anything.
        question: The question that all this is about.
        statement: That question in words: its caps, aims, limits, locks, withdrawals and policy.
    """

    transplants: int
    objective: float
    dual_bound: float | None
    proven: bool
    confirmed_bound: float | None = None
    unchecked: str = ""
    question: Question | None = field(default=None, compare=False, repr=False)
    statement: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The verdict as plain values.

        Returns:
            The object that ``organswap verify --json`` prints.
        """
        later = {
            key: value
            for key in ("confirmed_bound", "unchecked")
            if (value := getattr(self, key)) not in (None, "")
        }
        if self.question is not None:
            later |= {"question": self.question.to_dict(), "statement": list(self.statement)}
        first = ("transplants", "objective", "dual_bound", "proven")
        return {"valid": True, **{key: getattr(self, key) for key in first}, **later}

    def __str__(self) -> str:
        if self.unchecked:
            proof = f"Its bound and status are not confirmed, nor are {self.unchecked}."
        elif self.confirmed_bound is not None and self.proven:
            proof = "The certificate proves the matching optimal."
        elif self.confirmed_bound is not None:
            proof = (
                f"The certificate confirms the bound of {self.confirmed_bound:,.15g}. A gap "
                "remains, so the matching is not proven optimal."
            )
        elif self.dual_bound is None:
            proof = "The result has no duals, so its bound and status are not confirmed."
        elif self.proven:
            proof = (
                f"The duals give a bound of {self.dual_bound:,.15g}, "
                "which alone proves the matching optimal."
            )
        else:
            proof = (
                f"The duals give a bound of {self.dual_bound:,.15g}, which alone does not prove "
                "the matching optimal; a lower bound in the result is not confirmed."
            )
        validity = (
            f"The matching is valid: {self.transplants:,} transplants, "
            f"objective {self.objective:,.15g}."
        )
        return "\n".join([*self.statement, validity, proof])
