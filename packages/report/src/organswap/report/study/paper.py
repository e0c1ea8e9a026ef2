"""The figures that Dickerson and Sandholm print in "Liver and Multi-Organ Exchange"."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class _Published:
    liver_arc_percent: float = 26
    gain_percent: float = 10.6
    monthly_gain: tuple[int, int] = (20, 30)
    t: float = 19.43
    degrees: int = 52


PAPER = _Published()
