"""Drawing the attributes of candidates and donors from a profile."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.ingest import Profile
from organswap.ingest.quantity import Quantity
from organswap.ingest.vocabulary import KIDNEY_ATTRIBUTES, ORGANS
from organswap.pool.rules.chance import Keys, keys, uniforms
from organswap.pool.rules.volumes import RIGHT_LOBE_DEVIATION, RIGHT_LOBE_SHARE

Columns = dict[str, NDArray[Any]]

_BODY = ("sex", "age", "blood_type", "weight_kg", "height_cm")
_RIGHT_LOBE = Quantity(
    RIGHT_LOBE_SHARE - 3 * RIGHT_LOBE_DEVIATION,
    RIGHT_LOBE_SHARE + 3 * RIGHT_LOBE_DEVIATION,
    RIGHT_LOBE_SHARE,
    RIGHT_LOBE_DEVIATION,
)


@dataclass(frozen=True)
class Drawer:
    """Draws people, each of whom depends only on the seed, their organ and their name."""

    profile: Profile
    seed: int
    with_lobes: bool

    def identify(self, role: str, names: Sequence[str]) -> Keys:
        """The keys from which the luck of these people comes."""
        return keys(self.seed, role, names)

    def uniform(self, people: Keys, attribute: str) -> NDArray[np.float64]:
        """The number that decides one attribute of each person."""
        return uniforms(people, keys(self.seed, "attribute", [attribute]))

    def candidates(self, names: Sequence[str], organs: NDArray[Any]) -> Columns:
        people = self.identify("candidate", names)
        drawn = self._draw("candidate", people, organs, (*_BODY, *KIDNEY_ATTRIBUTES))
        return {"organ": organs, **drawn}

    def donors(self, names: Sequence[str], organs: NDArray[Any]) -> Columns:
        """Donors who come forward for the given organs."""
        people = self.identify("donor", names)
        drawn = self._draw("donor", people, organs, (*_BODY, "relation"))
        if self.with_lobes:
            drawn["right_lobe_share"] = _RIGHT_LOBE.quantile(self.uniform(people, "right lobe"))
        return drawn

    def _draw(
        self, role: str, people: Keys, organs: NDArray[Any], attributes: Sequence[str]
    ) -> Columns:
        columns: Columns = {}
        for organ in ORGANS:
            rows = np.flatnonzero(organs == organ)
            known: Columns = {}
            for attribute in attributes:
                if organ == "kidney" or attribute not in KIDNEY_ATTRIBUTES:
                    distribution = self.profile.distribution(role, organ, attribute)
                    values = distribution.draw(self.uniform(people[rows], attribute), known)
                    unknown = np.nan if values.dtype == np.float64 else ""
                    columns.setdefault(attribute, np.full(len(people), unknown, values.dtype))
                    columns[attribute][rows] = known[attribute] = values
        return columns


def take(columns: Columns, rows: NDArray[Any]) -> Columns:
    """Some of the people."""
    return {name: column[rows] for name, column in columns.items()}


def join(parts: Sequence[Columns]) -> Columns:
    """Groups of people, one after another."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
