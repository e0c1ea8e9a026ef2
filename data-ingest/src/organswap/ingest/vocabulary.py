"""The words of the distribution tables: roles, organs, attributes and their values."""

from __future__ import annotations

from typing import NamedTuple

from organswap.pool.people import BLOOD_TYPES

ANY = "any"
ROLES = ("candidate", "donor")
ORGANS = ("liver", "kidney")
SEXES = ("female", "male")
RELATIONS = ("spouse", "parent", "child", "sibling", "relative", "other")

ADULT_AGE = 18
OLDEST_AGE = 100
YOUNGEST_AGE = {"candidate": 0, "donor": ADULT_AGE}


class Attribute(NamedTuple):
    """Who has an attribute, what it may depend on, and its categories or numeric limits."""

    roles: tuple[str, ...]
    conditions: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()
    limits: tuple[float, float] = (0.0, 1.0)


# In drawing order: an attribute depends on earlier ones only.
ATTRIBUTES = {
    "organ": Attribute(("candidate",), categories=ORGANS),
    "sex": Attribute(ROLES, categories=SEXES),
    "age": Attribute(ROLES, ("sex",), limits=(0, OLDEST_AGE)),
    "blood_type": Attribute(ROLES, ("sex", "age"), BLOOD_TYPES),
    "weight_kg": Attribute(ROLES, ("sex", "age"), limits=(0.5, 400)),
    "height_cm": Attribute(ROLES, ("sex", "age", "weight_kg"), limits=(25, 250)),
    "cpra": Attribute(("candidate",), ("sex", "age", "blood_type")),
    "relation": Attribute(("donor",), categories=RELATIONS),
    "spouse_effect": Attribute(("candidate",), ("sex",)),
    "population_age": Attribute(("donor",), ("sex",), limits=(0, OLDEST_AGE)),
}
AGE_ATTRIBUTES = ("age", "population_age")
BODY_ATTRIBUTES = ("weight_kg", "height_cm")
KIDNEY_ATTRIBUTES = ("cpra", "spouse_effect")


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
