"""The figures that Dickerson and Sandholm print in "Liver and Multi-Organ Exchange"."""

from __future__ import annotations

from dataclasses import dataclass

DONOR_PERCENT = {
    "male": "48.53",
    "male 18-34": "31.883",
    "male 35-49": "27.798",
    "male 50-64": "25.066",
    "male 65+": "15.252",
    "female 18-34": "29.357",
    "female 35-49": "26.617",
    "female 50-64": "25.053",
    "female 65+": "18.972",
}
"""Figures 1 and 3, to the digits printed. An age band is a share of its sex."""


@dataclass(frozen=True)
class _Published:
    liver_arc_percent: float = 26
    gain_percent: float = 10.6
    monthly_gain: tuple[int, int] = (20, 30)
    t: float = 19.43
    degrees: int = 52


PAPER = _Published()
