"""What a candidate and their own donors have to do with each other: kinship and blood type."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.generator.alleles import antigens, genotypes, random_alleles
from organswap.generator.attributes import Columns, Drawer, take
from organswap.ingest.vocabulary import ADULT_AGE, BLOOD_RELATIONS, ORGANS
from organswap.pool.people import BLOOD_TYPES
from organswap.rules.chance import Keys

_FIRST_DEGREE = ("parent", "child", "sibling")
_GENERATION = 18
"""The fewest years between a parent and a child. First-degree relatives nearer are siblings."""
_SHARED_ALLELES = {
    "parent": (0, 1, 0),
    "child": (0, 1, 0),
    "sibling": (0.25, 0.5, 0.25),
    "relative": (0.5, 0.5, 0),  # of the second degree: an aunt, a nephew, a half-sister
}
"""The chances of having none, one and both of the candidate's alleles by descent."""


class Couples(NamedTuple):
    """Candidates and donors as drawn. ``own`` holds the row of each donor's candidate."""

    candidates: Columns
    candidate_keys: Keys
    donors: Columns
    donor_keys: Keys
    own: NDArray[np.intp]


def draw_couples(
    drawer: Drawer,
    candidate_keys: Keys,
    organs: NDArray[Any],
    donor_keys: Keys,
    own: NDArray[np.intp],
) -> Couples:
    """Each person alone, and then whatever the profile makes depend on the other."""
    candidates = drawer.candidates(candidate_keys, organs)
    donors = drawer.donors(donor_keys, organs[own])
    couples = Couples(candidates, candidate_keys, donors, donor_keys, own)
    _one_spouse_at_most(donors["relation"], own, candidates["age"])
    if drawn := drawer.draw("donor", donor_keys, organs[own], ("inherits_blood_type",)):
        related = (drawn["inherits_blood_type"] == "yes") & np.isin(
            donors["relation"], BLOOD_RELATIONS
        )
        _fit_relations_to_ages(couples, related)
        for organ in ORGANS:
            if len(rows := np.flatnonzero(related & (organs[own] == organ))):
                _inherit(drawer, couples, rows, drawer.alleles[organ])
    _follow_tables_of_pairs(drawer, couples)
    return couples


def position_in_group(groups: NDArray[np.intp]) -> NDArray[np.intp]:
    """0, 1, 2 and so on within each run of an ascending array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)


def _one_spouse_at_most(
    relations: NDArray[Any], own: NDArray[np.intp], candidate_ages: NDArray[np.float64]
) -> None:
    """Make ``other`` of a child's spouse and of any spouse but the first."""
    drawn = np.flatnonzero(relations == "spouse")
    impossible = (position_in_group(own[drawn]) > 0) | (candidate_ages[own[drawn]] < ADULT_AGE)
    relations[drawn[impossible]] = "other"


def _fit_relations_to_ages(couples: Couples, related: NDArray[np.bool_]) -> None:
    """A first-degree relative is a parent, a child or a sibling, as the gap in age has it."""
    relations = couples.donors["relation"]
    rows = np.flatnonzero(related & np.isin(relations, _FIRST_DEGREE))
    older_by = couples.donors["age"][rows] - couples.candidates["age"][couples.own[rows]]
    generations = [older_by >= _GENERATION, older_by <= -_GENERATION]
    relations[rows] = np.select(generations, ["parent", "child"], "sibling")


def _inherit(
    drawer: Drawer, couples: Couples, rows: NDArray[np.intp], shares: NDArray[np.float64]
) -> None:
    """Give these donors some of their candidate's alleles, and the population's for the rest."""
    own, people = couples.own[rows], couples.donor_keys[rows]
    hidden = drawer.uniform(couples.candidate_keys[own], "genotype")
    alleles = genotypes(couples.candidates["blood_type"][own], shares, hidden)
    alleles = np.where(drawer.uniform(people, "first allele") < 0.5, alleles, alleles[::-1])
    chances = np.array([_SHARED_ALLELES[each] for each in couples.donors["relation"][rows]])
    shared = (drawer.uniform(people, "descent")[:, None] >= chances.cumsum(axis=1)).sum(axis=1)
    second = np.where(
        shared == 2, alleles[1], random_alleles(shares, drawer.uniform(people, "second allele"))
    )
    types = np.array(BLOOD_TYPES)[alleles[0] | second]
    couples.donors["blood_type"][rows[shared > 0]] = types[shared > 0]


def _follow_tables_of_pairs(drawer: Drawer, couples: Couples) -> None:
    """The donors' blood types by the candidate's, cPRA by both, and the chance of arcs by cPRA."""
    candidates, people, donors, donor_keys, own = couples
    organs = candidates["organ"]
    if drawer.profile.has("candidate", "kidney", "donor_blood_type"):
        facing = take(candidates, own)
        drawn = drawer.draw("candidate", donor_keys, organs[own], ("donor_blood_type",), facing)
        given = drawn["donor_blood_type"] != ""
        donors["blood_type"][given] = drawn["donor_blood_type"][given]
    if drawer.profile.has("candidate", "kidney", "cpra_if_donor_suits"):
        suits = antigens(donors["blood_type"]) & ~antigens(candidates["blood_type"])[own] == 0
        suited = np.bincount(own, suits, len(organs)) > 0
        drawn = drawer.draw("candidate", people, organs, ("cpra_if_donor_suits",), candidates)
        candidates["cpra"][suited] = drawn["cpra_if_donor_suits"][suited]
    candidates |= drawer.draw("candidate", people, organs, ("compatibility_chance",), candidates)
