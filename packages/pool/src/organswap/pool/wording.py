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


def allowed_range(at_least: float | None, at_most: float | None) -> str:
    """A floor and a cap in words: ``at least 2 and at most 5``."""
    ends = (("at least", at_least), ("at most", at_most))
    return " and ".join(f"{words} {end:,.10g}" for words, end in ends if end is not None)


def caps_in_words(max_cycle: int | None, max_chain: int | None, *, chains: bool = True) -> str:
    """Both caps in words, or without ``chains`` that on cycles alone."""

    def length(cap: int | None) -> str:
        return "any length" if cap is None else f"up to {cap}"

    cycles = f"cycles of {length(max_cycle)}"
    if not chains:
        return cycles
    return f"{cycles}, no chains" if max_chain == 0 else f"{cycles}, chains of {length(max_chain)}"
