"""The words of the distribution tables: roles, organs, attributes and their values."""

from __future__ import annotations

from typing import NamedTuple

from organswap.pool.people import BLOOD_TYPES

ANY = "any"
ROLES = ("candidate", "donor")
ORGANS = ("liver", "kidney")
SEXES = ("female", "male")
RELATIONS = ("spouse", "parent", "child", "sibling", "relative", "other")
BLOOD_RELATIONS = ("parent", "child", "sibling", "relative")

MOST_DONORS = 5
LOWEST_MELD, HIGHEST_MELD = 6, 40

ADULT_AGE = 18
OLDEST_AGE = 100
YOUNGEST_AGE = {"candidate": 0, "donor": ADULT_AGE}


class Attribute(NamedTuple):
    """Who has an attribute, what it may depend on, and its categories or numeric limits.

    A profile may lack an ``optional`` one. One that ``refines`` another table (a role and an
    attribute) is not inherited by a profile that has that table of its own.
    """

    roles: tuple[str, ...]
    conditions: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    limits: tuple[float, float] = (0.0, 1.0)
    organs: tuple[str, ...] = ORGANS
    optional: bool = False
    refines: tuple[str, str] | None = None


_CANDIDATE, _DONOR, _KIDNEY = ("candidate",), ("donor",), ("kidney",)
_PERSON = ("sex", "age", "blood_type")


# In drawing order: an attribute depends on earlier ones only.
ATTRIBUTES = {
    "organ": Attribute(_CANDIDATE, categories=ORGANS),
    "sex": Attribute(ROLES, categories=SEXES),
    "age": Attribute(ROLES, ("sex",), limits=(0, OLDEST_AGE)),
    "blood_type": Attribute(ROLES, ("sex", "age"), BLOOD_TYPES),
    "weight_kg": Attribute(ROLES, ("sex", "age"), limits=(0.5, 400)),
    "height_cm": Attribute(ROLES, ("sex", "age", "weight_kg"), limits=(25, 250)),
    "cpra": Attribute(_CANDIDATE, _PERSON, organs=_KIDNEY),
    "relation": Attribute(_DONOR, categories=RELATIONS),
    "spouse_effect": Attribute(_CANDIDATE, ("sex",), organs=_KIDNEY),
    "population_age": Attribute(_DONOR, ("sex",), limits=(0, OLDEST_AGE)),
    "meld": Attribute(
        _CANDIDATE, _PERSON, limits=(LOWEST_MELD, HIGHEST_MELD), organs=("liver",), optional=True
    ),
    "donors": Attribute(
        _CANDIDATE, categories=tuple(map(str, range(1, MOST_DONORS + 1))), optional=True
    ),
    "donor_blood_type": Attribute(
        _CANDIDATE,
        (*_PERSON, "cpra"),
        BLOOD_TYPES,
        organs=_KIDNEY,
        optional=True,
        refines=("donor", "blood_type"),
    ),
    "cpra_if_donor_suits": Attribute(
        _CANDIDATE, _PERSON, organs=_KIDNEY, optional=True, refines=("candidate", "cpra")
    ),
    "compatibility_chance": Attribute(_CANDIDATE, ("cpra",), organs=_KIDNEY, optional=True),
    "max_age": Attribute(_DONOR, limits=(ADULT_AGE, OLDEST_AGE), optional=True),
    "max_bmi": Attribute(_DONOR, limits=(15, 100), optional=True),
    "inherits_blood_type": Attribute(_DONOR, categories=("yes", "no"), optional=True),
}
AGE_ATTRIBUTES = ("age", "population_age")
BODY_ATTRIBUTES = ("weight_kg", "height_cm")
# A table of one of these may leave out the categories that nobody is in.
SPARSE_ATTRIBUTES = ("relation", "donors", "inherits_blood_type")


class Key(NamedTuple):
    """Names one distribution of a profile."""

    role: str
    organ: str
    attribute: str

    def for_organ(self, organ: str) -> Key:
        return self._replace(organ=organ)

    def position(self) -> tuple[int, int, int]:
        """Where the distribution stands in listings."""
        return (
            ROLES.index(self.role),
            (ANY, *ORGANS).index(self.organ),
            list(ATTRIBUTES).index(self.attribute),
        )

    def __str__(self) -> str:
        return " ".join(word for word in (self.organ, self.role, self.attribute) if word != ANY)


POPULATION_AGE = Key("donor", ANY, "population_age")
ORGAN_MIX = Key("candidate", ANY, "organ")
