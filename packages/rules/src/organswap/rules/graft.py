"""The graft rule for livers: which part of the donor's liver suits the candidate, if any."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files.errors import InputError, quoted
from organswap.pool.arguments import wrong_type
from organswap.pool.people import People
from organswap.rules.phrases import apart
from organswap.rules.rule import Rows, Rule, Test, numbers, texts
from organswap.rules.volumes import FORMULAS, PARTS, donor_volumes, standard_volume

GRAFTS = ("segments 2-3", "left lobe", "right lobe")
"""The grafts, safest for the donor first."""
NO_GRAFT = -1
_ROUNDING = 1e-9
"""Keeps a graft that is exactly on a limit from falling outside it in floating point."""


@dataclass(frozen=True, eq=False)
class Grafts:
    """The graft of each of some arcs. The numbers are NaN where there is none.

    Attributes:
        kind: 0 for segments 2-3, 1 for the left lobe, 2 for the right lobe, and -1 for none.
        volume_ml: The graft's volume.
        ratio_percent: The graft's weight, as a percentage of the candidate's.
        remnant_percent: The percentage of their liver that the donor keeps.
        measured: Whether this very part of the liver was measured.
        subtracted: Whether its volume is the measured liver less the measured other lobe.
    """

    kind: NDArray[np.int8]
    volume_ml: NDArray[np.float64]
    ratio_percent: NDArray[np.float64]
    remnant_percent: NDArray[np.float64]
    measured: NDArray[np.bool_]
    subtracted: NDArray[np.bool_] | None = None

    @property
    def names(self) -> list[str]:
        """Each graft in words, empty where there is none."""
        names = (*GRAFTS, "")
        return [names[kind] for kind in self.kind.tolist()]

    @property
    def sources(self) -> list[str]:
        """``measured``, ``by subtraction`` or ``estimated`` for each volume; empty for no graft."""
        holds = [self.kind == NO_GRAFT, self.measured]
        holds.append(np.zeros_like(self.measured) if self.subtracted is None else self.subtracted)
        return list(np.select(holds, ["", "measured", "by subtraction"], "estimated").tolist())


@dataclass(frozen=True, repr=False)
class GraftSize(Rule):
    """Some graft that the donor agrees to is the right size and leaves the donor enough.

    A donor's ``grafts`` lists those that they agree to, of ``segments 2-3``, ``left lobe`` and
    ``right lobe``; if it is empty, they agree to all.

    Attributes:
        min_ratio_percent: The least weight of a graft, as a percentage of the candidate's.
        max_ratio_percent: The greatest, likewise.
        min_remnant_percent: The least percentage of their liver that the donor keeps.
        min_volume_percent: If given, a graft under the least ratio is still large enough when it
            is this percentage of the candidate's standard liver volume.
        formula: ``vauthey`` or ``urata``, which estimates the livers that were not measured.
        grams_per_ml: What 1 mL of graft weighs, from 0.5 to 1.5.

    Raises:
        InputError: A setting is out of its range, or is not of its type.
    """

    min_ratio_percent: float = 0.8
    max_ratio_percent: float = 4.0
    min_remnant_percent: float = 30.0
    min_volume_percent: float | None = None
    formula: str = "vauthey"
    grams_per_ml: float = 1.0

    organ = "liver"
    reason = "no graft that the donor can give is the right size"

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            optional = name == "min_volume_percent" and value is None
            if name != "formula" and not (optional or isinstance(value, Real)):
                raise wrong_type(name, "a number", value)
        if not 0.5 <= self.grams_per_ml <= 1.5:
            raise InputError(f"the grams in a mL are from 0.5 to 1.5, not {self.grams_per_ml}")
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
        if not isinstance(self.formula, str) or self.formula not in FORMULAS:
            raise InputError(
                f"there is no volume formula {quoted(self.formula)}; choose {' or '.join(FORMULAS)}"
            )

    def __repr__(self) -> str:
        # Stored runs know their rule by this text, which names the grams only if they were set.
        shown = [each for each in vars(self).items() if each != ("grams_per_ml", 1)]
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in shown)})"

    def test(self, donors: People, candidates: People) -> Test:
        sizes = _Sizes(self, donors, candidates)
        return lambda donor, candidate: np.logical_or.reduce(sizes.fits(donor, candidate))

    def choose(
        self,
        donors: People,
        candidates: People,
        donor_rows: Rows,
        candidate_rows: Rows,
        smallest: ArrayLike = 0,
    ) -> Grafts:
        """The safest adequate graft from each donor for the candidate in the same position.

        Args:
            donors: Every donor.
            candidates: Every candidate.
            donor_rows: The donor of each arc.
            candidate_rows: The candidate of each.
            smallest: The first ``kind`` to try, for all the arcs or for each.

        Returns:
            A graft for each arc, or none where no graft fits or the candidate needs a kidney.
        """
        sizes = _Sizes(self, donors, candidates)
        needs_liver = (texts(candidates, "organ") != "kidney")[candidate_rows]
        fits = [
            fit & needs_liver & (kind >= np.asarray(smallest))
            for kind, fit in enumerate(sizes.fits(donor_rows, candidate_rows))
        ]
        kind = np.select(fits, range(len(GRAFTS)), NO_GRAFT).astype(np.int8)
        found = kind != NO_GRAFT
        volume = np.where(found, sizes.volumes.parts[kind, donor_rows], np.nan)
        measured = found & sizes.volumes.measured[kind, donor_rows]
        return Grafts(
            kind,
            volume,
            volume * self.grams_per_ml / numbers(candidates, "weight_kg")[candidate_rows] / 10,
            100 * (1 - volume / sizes.volumes.whole[donor_rows]),
            measured,
            found & ~measured & ~sizes.volumes.estimated[kind, donor_rows],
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

    def details(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        sizes = _Sizes(self, donors, candidates)
        reasons = self.reasons(donors, candidates, donor_rows, candidate_rows)
        return [
            reason + sizes.shortcomings(donor, candidate)
            for reason, donor, candidate in zip(reasons, donor_rows, candidate_rows, strict=True)
        ]

    def describe(self) -> str:
        instead = self.min_volume_percent
        return (
            f"Liver: the safest graft that the donor agrees to which is {self.min_ratio_percent:g}%"
            + (f" (or {instead:g}% of their standard liver volume)" if instead else "")
            + f" to {self.max_ratio_percent:g}% of the candidate's weight and leaves the donor at "
            f"least {self.min_remnant_percent:g}% of their liver. Volumes that were not measured "
            f"are estimated by {self.formula.title()}'s formula."
            + (f" A mL weighs {self.grams_per_ml:g} g." if self.grams_per_ml != 1 else "")
        )


def speaks_of_grafts(donors: People) -> NDArray[np.bool_]:
    """Whether each donor states a volume of their liver, or agrees to only some grafts."""
    volumes = np.array([numbers(donors, name) for name in ("liver_ml", *PARTS)])
    return np.asarray(~np.isnan(volumes).all(axis=0) | ~_agreed(donors).all(axis=0))


def _agreed(donors: People) -> NDArray[np.bool_]:
    """For each graft, whether each donor agrees to it."""
    if "grafts" not in donors:
        return np.ones((len(GRAFTS), len(donors)), np.bool_)
    listed = texts(donors, "grafts").tolist()
    return np.array([[not each or graft in each for each in listed] for graft in GRAFTS], np.bool_)


class _Sizes:
    """The volumes that each donor can give, and the range that each candidate can take."""

    def __init__(self, rule: GraftSize, donors: People, candidates: People) -> None:
        self.rule, self.kilograms = rule, numbers(candidates, "weight_kg")
        self.volumes = whole, parts, *_ = donor_volumes(donors, rule.formula)
        self.safe = 100 * (whole - parts) >= whole * (rule.min_remnant_percent - _ROUNDING)
        self.offered = np.where(self.safe & _agreed(donors), parts, np.nan)

        body_ml = 1000 * self.kilograms / rule.grams_per_ml
        self.least = body_ml * rule.min_ratio_percent / 100 - _ROUNDING
        self.most = body_ml * rule.max_ratio_percent / 100 + _ROUNDING
        if rule.min_volume_percent is not None:
            share = standard_volume(candidates, rule.formula) * rule.min_volume_percent / 100
            self.least = np.fmin(self.least, share - _ROUNDING)

    def fits(self, donor: Rows, candidate: Rows) -> list[NDArray[np.bool_]]:
        """For each graft, whether these donors can give it to these candidates."""
        least, most = self.least[candidate], self.most[candidate]
        return [(least <= part[donor]) & (part[donor] <= most) for part in self.offered]

    def shortcomings(self, donor: int, candidate: int) -> str:
        """What is wrong with each graft, with its figures, in brackets; empty if not known."""
        rule, kilograms = self.rule, self.kilograms[candidate]
        told = []
        for kind, volume in enumerate(self.volumes.parts[:, donor]):
            ratio = volume * rule.grams_per_ml / kilograms / 10
            if np.isnan(ratio):
                continue
            if volume < self.least[candidate]:
                fault = "{}% of {kg} kg, under {}%", ratio, rule.min_ratio_percent
            elif volume > self.most[candidate]:
                fault = "{}% of {kg} kg, over {}%", ratio, rule.max_ratio_percent
            elif not self.safe[kind, donor]:
                remnant = 100 * (1 - volume / self.volumes.whole[donor])
                fault = "the donor would keep {}%, under {}%", remnant, rule.min_remnant_percent
            else:
                fault = "not agreed to", 0, 1
            about = "about " if self.volumes.estimated[kind, donor] else ""
            wrong = fault[0].format(*apart(*fault[1:], digits=2), kg=f"{kilograms:.4g}")
            told.append(f"{GRAFTS[kind]}: {about}{volume:,.0f} mL, {wrong}")
        return f" ({'; '.join(told)})" if told else ""
