"""The graft rule for livers: which part of the donor's liver suits the candidate, if any."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError, quoted
from organswap.pool.people import People
from organswap.pool.rules.rule import Rows, Rule, Test, numbers, texts
from organswap.pool.rules.volumes import FORMULAS, donor_volumes, standard_volume

GRAFTS = ("segments 2-3", "left lobe", "right lobe")
"""The grafts, safest for the donor first."""
NO_GRAFT = -1
_ROUNDING = 1e-9
"""Keeps a graft that is exactly on a limit from falling outside it in floating point."""


@dataclass(frozen=True, eq=False)
class Grafts:
    """The graft of each of some arcs. ``kind`` indexes ``GRAFTS``; it is -1 where there is none."""

    kind: NDArray[np.int8]
    volume_ml: NDArray[np.float64]
    ratio_percent: NDArray[np.float64]
    remnant_percent: NDArray[np.float64]
    measured: NDArray[np.bool_]

    @property
    def names(self) -> list[str]:
        """Each graft in words, empty where there is none."""
        names = (*GRAFTS, "")
        return [names[kind] for kind in self.kind.tolist()]


@dataclass(frozen=True)
class GraftSize(Rule):
    """Some graft that the donor agrees to is the right size and leaves the donor enough.

    The ratio is the graft's weight, at 1 g for each mL, as a percentage of the candidate's. With
    ``min_volume_percent``, a graft is also large enough if it is that much of the candidate's
    standard liver volume. ``formula`` estimates the livers that were not measured. A donor's
    ``grafts`` lists those of ``GRAFTS`` that they agree to; if it is empty, they agree to all.
    """

    min_ratio_percent: float = 0.8
    max_ratio_percent: float = 4.0
    min_remnant_percent: float = 30.0
    min_volume_percent: float | None = None
    formula: str = "vauthey"

    organ = "liver"
    reason = "no graft that the donor can give is the right size"

    def __post_init__(self) -> None:
        # The lower ends catch a share given for a percentage, which would allow almost anything.
        for limit, value, low, high in (
            ("least graft-to-recipient ratio", self.min_ratio_percent, 0.1, 100),
            ("greatest graft-to-recipient ratio", self.max_ratio_percent, 0.1, 100),
            ("least remnant", self.min_remnant_percent, 1, 100),
            ("least share of the standard liver volume", self.min_volume_percent, 1, 100),
        ):
            if value is not None and not low <= value <= high:
                raise InputError(f"the {limit} is a percentage from {low} to {high}, not {value}")
        if self.min_ratio_percent > self.max_ratio_percent:
            raise InputError("the least graft-to-recipient ratio is above the greatest")
        if self.formula not in FORMULAS:
            raise InputError(
                f"there is no volume formula {quoted(self.formula)}; choose {' or '.join(FORMULAS)}"
            )

    def test(self, donors: People, candidates: People) -> Test:
        sizes = _Sizes(self, donors, candidates)
        return lambda donor, candidate: np.logical_or.reduce(sizes.fits(donor, candidate))

    def choose(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> Grafts:
        """The safest adequate graft from each donor for the candidate in the same position."""
        sizes = _Sizes(self, donors, candidates)
        needs_liver = (texts(candidates, "organ") != "kidney")[candidate_rows]
        fits = [fit & needs_liver for fit in sizes.fits(donor_rows, candidate_rows)]
        kind = np.select(fits, range(len(GRAFTS)), NO_GRAFT).astype(np.int8)
        found = kind != NO_GRAFT
        volume = np.where(found, sizes.volumes.parts[kind, donor_rows], np.nan)
        return Grafts(
            kind,
            volume,
            volume / numbers(candidates, "weight_kg")[candidate_rows] / 10,
            100 * (1 - volume / sizes.volumes.whole[donor_rows]),
            found & sizes.volumes.measured[kind, donor_rows],
        )

    def reasons(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        sizes = _Sizes(self, donors, candidates)
        parts = sizes.volumes.parts[:, donor_rows]
        small, large = parts < sizes.least[candidate_rows], parts > sizes.most[candidate_rows]
        fits = ~(small | large)
        causes = {
            "a weight or a liver volume is not known": np.isnan(parts + sizes.most[candidate_rows]),
            "the donor does not agree to a graft of the right size": fits
            & sizes.safe[:, donor_rows],
            "a graft of the right size would leave the donor too little liver": fits,
            "every graft is too small for the candidate": small.all(axis=0, keepdims=True),
            "every graft is too large for the candidate": large.all(axis=0, keepdims=True),
        }
        holds = [cause.any(axis=0) for cause in causes.values()]
        return list(np.select(holds, list(causes), self.reason).tolist())

    def describe(self) -> str:
        instead = self.min_volume_percent
        return (
            f"Liver: the safest graft that the donor agrees to which is {self.min_ratio_percent:g}%"
            + (f" (or {instead:g}% of their standard liver volume)" if instead else "")
            + f" to {self.max_ratio_percent:g}% of the candidate's weight and leaves the donor at "
            f"least {self.min_remnant_percent:g}% of their liver. Volumes that were not measured "
            f"are estimated by {self.formula.title()}'s formula."
        )


class _Sizes:
    """The volumes that each donor can give, and the range that each candidate can take."""

    def __init__(self, rule: GraftSize, donors: People, candidates: People) -> None:
        self.volumes = whole, parts, _ = donor_volumes(donors, rule.formula)
        self.safe = 100 * (whole - parts) >= whole * (rule.min_remnant_percent - _ROUNDING)
        listed = texts(donors, "grafts").tolist()
        agreed = [[not each or graft in each for each in listed] for graft in GRAFTS]
        self.offered = np.where(self.safe & np.array(agreed, dtype=np.bool_), parts, np.nan)

        grams = 1000 * numbers(candidates, "weight_kg")
        self.least = grams * rule.min_ratio_percent / 100 - _ROUNDING
        self.most = grams * rule.max_ratio_percent / 100 + _ROUNDING
        if rule.min_volume_percent is not None:
            share = standard_volume(candidates, rule.formula) * rule.min_volume_percent / 100
            self.least = np.fmin(self.least, share - _ROUNDING)

    def fits(self, donor: Rows, candidate: Rows) -> list[NDArray[np.bool_]]:
        """For each graft, whether these donors can give it to these candidates."""
        least, most = self.least[candidate], self.most[candidate]
        return [(least <= part[donor]) & (part[donor] <= most) for part in self.offered]
