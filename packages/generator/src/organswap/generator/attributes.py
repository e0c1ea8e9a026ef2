"""Drawing the attributes of candidates and donors from a profile."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.generator.alleles import allele_shares
from organswap.ingest import Profile
from organswap.ingest.quantity import Quantity
from organswap.ingest.vocabulary import ATTRIBUTES, ORGANS
from organswap.pool import InputError
from organswap.rules.chance import Keys, keys, uniforms
from organswap.rules.volumes import RIGHT_LOBE_DEVIATION, RIGHT_LOBE_SHARE

Columns = dict[str, NDArray[Any]]

_BODY = ("sex", "age", "blood_type", "weight_kg", "height_cm")
_ROUND = 1024
"""Few donors left to screen are each drawn several times at once, as a round has a fixed cost."""
_MOST_SCREENED = 20_000
"""Draws for one donor, after which the limits are taken to let nobody through."""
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

    @cached_property
    def alleles(self) -> dict[str, NDArray[np.float64]]:
        """For each organ, the shares of the ABO alleles among unrelated donors."""
        return {
            organ: allele_shares(self.profile.shares("donor", organ, "blood_type"))
            for organ in ORGANS
        }

    def candidates(self, people: Keys, organs: NDArray[Any]) -> Columns:
        attributes = (*_BODY, "cpra", "spouse_effect", "meld")
        return {"organ": organs, **self.draw("candidate", people, organs, attributes)}

    def donors(self, people: Keys, organs: NDArray[Any]) -> Columns:
        """Donors who come forward for the given organs, and are within the profile's limits."""
        drawn = self.draw("donor", people, organs, (*_BODY, "relation"))
        if limits := self.draw("donor", people, organs, ("max_age", "max_bmi")):
            self._screen(drawn, limits, people, organs)
        if self.with_lobes:
            drawn["right_lobe_share"] = _RIGHT_LOBE.quantile(self.uniform(people, "right lobe"))
        return drawn

    def draw(
        self,
        role: str,
        people: Keys,
        organs: NDArray[Any],
        attributes: Sequence[str],
        given: Columns | None = None,
    ) -> Columns:
        """Those of the attributes that the profile has, unknown for an organ that lacks one."""
        columns: Columns = {}
        for organ in ORGANS:
            rows = np.flatnonzero(organs == organ)
            known = take(given or {}, rows)
            for attribute in attributes:
                optional = ATTRIBUTES[attribute].optional
                if organ not in ATTRIBUTES[attribute].organs or (
                    optional and not self.profile.has(role, organ, attribute)
                ):
                    continue
                distribution = self.profile.distribution(role, organ, attribute)
                values = distribution.draw(self.uniform(people[rows], attribute), known)
                unknown = np.nan if values.dtype == np.float64 else ""
                columns.setdefault(attribute, np.full(len(people), unknown, values.dtype))
                columns[attribute][rows] = known[attribute] = values
        return columns

    def _screen(self, drawn: Columns, limits: Columns, people: Keys, organs: NDArray[Any]) -> None:
        """Put in place of each donor who is over a limit the first redraw that is not."""
        waiting = np.flatnonzero(~_within(drawn, limits))
        tried = 0
        while len(waiting):
            if tried > _MOST_SCREENED:
                raise InputError(
                    f"no donor within the limits of age and BMI was found in {tried:,} draws: "
                    "under this profile they let nearly nobody through"
                )
            tries = max(1, min(_ROUND // len(waiting), 8 + tried))
            attempts = keys(self.seed, "screening", range(tried, tried + tries))
            rows = np.repeat(waiting, tries)
            others = (people[waiting, None] + attempts).ravel()
            again = self.draw("donor", others, organs[rows], _BODY)
            passed = np.flatnonzero(_within(again, take(limits, rows)))
            found, first = np.unique(rows[passed], return_index=True)
            for attribute, column in again.items():
                drawn[attribute][found] = column[passed[first]]
            waiting = np.setdiff1d(waiting, found)
            tried += tries


def _within(donors: Columns, limits: Columns) -> NDArray[np.bool_]:
    bmi = donors["weight_kg"] / (donors["height_cm"] / 100) ** 2
    over = (donors["age"] > limits.get("max_age", np.inf)) | (bmi > limits.get("max_bmi", np.inf))
    return np.asarray(~over)


def take(columns: Columns, rows: NDArray[Any]) -> Columns:
    """Some of the people."""
    return {name: column[rows] for name, column in columns.items()}


def join(parts: Sequence[Columns]) -> Columns:
    """Groups of people, one after another."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
