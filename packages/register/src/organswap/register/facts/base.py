"""What every kind of fact has."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import msgspec

from organswap.register.state import State


class Occasion(NamedTuple):
    """The event that records a fact: its number, the day on which it happened, and its reason."""

    event: int
    day: date
    reason: str


class Fact(msgspec.Struct, tag_field="kind", omit_defaults=True):
    """Something that happened. Fields named candidate, donor and exchange say what it is about."""

    @property
    def kind(self) -> str:
        """The name of its kind, as events give it."""
        return str(self.__struct_config__.tag)

    def apply(self, state: State, when: Occasion) -> None:
        """Make the state follow from this fact, or refuse the fact as impossible."""
        raise NotImplementedError

    def describe(self) -> str:
        """The fact as a sentence."""
        raise NotImplementedError
