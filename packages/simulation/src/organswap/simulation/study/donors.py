"""Donors' sex and age, in the groups of the paper's Figures 1 and 3."""

from __future__ import annotations

from typing import Any

import numpy as np

from organswap.generator import load_profile, sample

AGE_BANDS = {"18-34": (18, 35), "35-49": (35, 50), "50-64": (50, 65), "65+": (65, np.inf)}
SAMPLE_SIZE = 10_000


def donors(*, samples: int) -> list[dict[str, Any]]:
    """Each group's percentage in the paper's profile, and in each sample drawn from it.

    The sampled donors are altruists, as paired donors are selected for being incompatible.
    """
    exact, rows = _in_profile(), []
    for seed in range(1, samples + 1):
        people = sample("liver", 0, seed, altruists=SAMPLE_SIZE).donors
        drawn = {"male": np.mean(people["sex"] == "male")}
        for sex in ("male", "female"):
            ages = people["age"][people["sex"] == sex]
            for band, (low, high) in AGE_BANDS.items():
                drawn[f"{sex} {band}"] = np.mean((low <= ages) & (ages < high))
        rows += [
            {"group": group, "in_profile": 100 * exact[group], "seed": seed, "percent": 100 * share}
            for group, share in drawn.items()
        ]
    return rows


def _in_profile() -> dict[str, float]:
    profile = load_profile("paper")
    shares = {"male": profile.shares("donor", "liver", "sex")["male"]}
    for group in profile.distribution("donor", "liver", "age").groups:
        sex = str(group.given).removeprefix("sex=")
        ages = list(zip(group.quantities, group.probabilities, strict=True))
        for band, (low, high) in AGE_BANDS.items():
            shares[f"{sex} {band}"] = sum(share for age, share in ages if low <= age.low < high)
    return shares
