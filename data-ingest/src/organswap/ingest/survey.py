"""Estimates from a stratified, clustered sample, as NHANES is."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.ingest.bands import Band
from organswap.ingest.profile import BodyMeasure

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Survey:
    """One entry for each person examined. A measurement that was not taken is NaN."""

    sex: NDArray[np.str_]
    age: Floats
    pregnant: Mask
    sampling_weight: Floats
    stratum: Floats
    cluster: Floats
    measured: dict[str, Floats]

    def domain(self, measure: str, sex: str, ages: Band) -> Mask:
        """Who counts towards a measure. As in CDC's tables, pregnancy rules out a weight."""
        chosen: Mask = (self.sex == sex) & (self.age >= ages.low) & (self.age < ages.high)
        chosen &= ~np.isnan(self.measured[measure])
        return chosen & ~self.pregnant if measure == "weight_kg" else chosen

    def moments(self, measure: str, chosen: Mask) -> tuple[float, float]:
        """The weighted mean and standard deviation among the chosen people."""
        values, weights = self.measured[measure][chosen], self.sampling_weight[chosen]
        mean = float(np.average(values, weights=weights))
        return mean, float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))

    def estimate(self, measure: str, sex: str, ages: Band) -> BodyMeasure:
        """The mean, with its standard error by Taylor linearisation."""
        chosen = self.domain(measure, sex, ages)
        mean, deviation = self.moments(measure, chosen)
        influence = np.where(chosen, self.sampling_weight * (self.measured[measure] - mean), 0.0)
        error = self._standard_error(influence / self.sampling_weight[chosen].sum())
        return BodyMeasure(
            measure,
            sex,
            ages.as_ages(),
            int(chosen.sum()),
            round(mean, 4),
            None if error is None else round(error, 4),
            round(deviation, 4),
        )

    def _standard_error(self, influence: Floats) -> float | None:
        """From the spread between the clusters of each stratum; unknown if one stands alone."""
        variance = 0.0
        for stratum in np.unique(self.stratum):
            inside = self.stratum == stratum
            clusters = np.unique(self.cluster[inside], return_inverse=True)[1]
            totals = np.bincount(clusters, influence[inside])
            if totals.size < 2:
                return None
            variance += totals.size * float(totals.var(ddof=1))
        return float(np.sqrt(variance))
