"""Words that the command line, the explanations and the reports share."""

from __future__ import annotations

MEASURES = {
    "transplants": "transplants",
    "weight": "total weight",
    "expected": "expected weight",
    "expected-transplants": "expected transplants",
    "expected-recourse": "expected transplants with recourse",
    "own": "by the model's own objective",
}
"""What each objective measures."""


def counted(count: int, noun: str) -> str:
    """A number with its noun: ``1 cycle``, ``1,024 pairs``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
