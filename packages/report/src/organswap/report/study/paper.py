"""The figures that Dickerson and Sandholm publish.

Those of "Liver and Multi-Organ Exchange" (2013) are printed in it, or were read from the vector
plots of the authors' PDF.
"""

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

ARC_SIZES = (256, 512, 1024, 2048)
ARCS = {
    "liver": (9_000, 36_400, 146_100, 584_500),
    "saidman": (15_800, 63_500, 255_600, 1_020_900),
}
"""Figure 4: the arcs of pools of each size."""

CLEARED_SIZES = (16, 32, 64, 128, 256, 512, 1024)
PERCENT_MATCHED = {
    0.0: (10.5, 16.6, 25.2, 31.2, 38.4, 43.0, 49.6),
    0.2: (5.0, 14.3, 20.5, 31.4, 36.5, 41.4, 45.8),
    0.5: (3.0, 9.1, 11.7, 21.9, 30.6, 37.5, 43.4),
    0.9: (0.9, 0.0, 0.5, 1.6, 4.9, 9.5, 17.8),
}
"""Figure 6: the share of liver pools of each size that is matched, by failure rate."""

LIVER_MATCHES = {
    "long life": (
        374, 242, 182, 155, 149, 148, 148, 149, 150, 158, 163, 160,
        150, 159, 166, 166, 162, 158, 164, 166, 163, 165, 168, 167,
    ),
    "short life": (
        385, 222, 164, 136, 133, 126, 132, 128, 136, 132, 129, 130,
        134, 136, 137, 137, 131, 136, 131, 132, 133, 134, 138, 136,
    ),
}  # fmt: skip
"""Figure 7: matches in each month, from the first."""

MATCHES = {
    "joint": (
        602, 381, 284, 241, 227, 224, 219, 224, 226, 223, 223, 221,
        226, 223, 222, 222, 222, 222, 222, 219, 222, 220, 219, 217,
    ),
    "separate": (
        544, 344, 255, 216, 210, 203, 203, 198, 201, 197, 201, 204,
        206, 202, 200, 200, 200, 195, 199, 196, 198, 202, 201, 201,
    ),
}  # fmt: skip
"""Figure 9, likewise."""
START_PAIRS = 1024

JAIR_WILLINGNESS = (None, 0.1, 0.2, 0.5, 1.0)
JAIR_MATCHES = {
    0.5: (5143.7, 6059.4, 6109.3, 6137.5, 6135.3),
    0.7: (4979.6, 5655.3, 5819.3, 5914.6, 6051.4),
    0.9: (3708.4, 4089.6, 4298.0, 4514.9, 4695.1),
}
"""Total matches by failure rate, in "Multi-Organ Exchange" (JAIR 60, 2017), Tables 4 to 6.

The first is for separate exchanges, and the rest for a joint one at each willingness.
"""
