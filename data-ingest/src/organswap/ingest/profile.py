"""A profile: every distribution that the generator draws from, and where each came from."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.given import Given
from organswap.ingest.marginals import shares
from organswap.ingest.vocabulary import ANY, Key
from organswap.pool import InputError

Rows = Sequence[Sequence[Any]]


class Source(NamedTuple):
    """One file, or one set of printed figures, behind a distribution."""

    source: str
    file: str | None = None
    checksum: str | None = None
    vintage: str | None = None
    note: str | None = None
    inherited_from: str | None = None


class BodyMeasure(NamedTuple):
    """A survey's estimate of mean weight or height for one sex and band of ages."""

    measure: str
    sex: str
    age: str
    examined: int
    mean: float
    standard_error: float | None
    deviation: float | None


COLUMNS = {
    "distributions": (*Key._fields, "given", "value", "probability"),
    "sources": (*Key._fields, *Source._fields),
    "body_measures": BodyMeasure._fields,
}


@dataclass(frozen=True, repr=False)
class Profile:
    """The demographics of a population of candidates and donors."""

    name: str
    base: str | None
    distributions: Mapping[Key, Distribution]
    sources: Mapping[Key, tuple[Source, ...]]
    body_measures: tuple[BodyMeasure, ...] = ()

    def has(self, role: str, organ: str, attribute: str) -> bool:
        return any(Key(role, each, attribute) in self.distributions for each in (organ, ANY))

    def distribution(self, role: str, organ: str, attribute: str) -> Distribution:
        """The organ's own distribution, or else the one for any organ."""
        key = Key(role, organ, attribute)
        found = self.distributions.get(key) or self.distributions.get(key.for_organ(ANY))
        if found is None:
            raise InputError(f"profile {self.name!r} has no distribution of {key}")
        return found

    def shares(self, role: str, organ: str, attribute: str) -> dict[str, float]:
        """The share of each value among everyone, whatever their sex or age."""
        return shares(lambda name: self.distribution(role, organ, name), attribute)

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 checksum of the distributions."""
        return hashlib.sha256(repr(self.tables()["distributions"]).encode()).hexdigest()

    def provenance(self) -> dict[str, Any]:
        """What a pool records of the profile that it was drawn from."""
        return {
            "name": self.name,
            "base": self.base,
            "fingerprint": self.fingerprint,
            "sources": [
                {**key._asdict(), **source._asdict()}
                for key, sources in self.sources.items()
                for source in sources
            ],
        }

    def tables(self) -> dict[str, list[tuple[Any, ...]]]:
        """The rows of ``distributions``, ``sources`` and ``body_measures``, less ``profile``."""
        return {
            "distributions": [row for each in self.distributions.values() for row in each.rows()],
            "sources": [(*key, *one) for key, each in self.sources.items() for one in each],
            "body_measures": [tuple(measure) for measure in self.body_measures],
        }

    @classmethod
    def from_tables(cls, name: str, base: str | None, tables: Mapping[str, Rows]) -> Profile:
        """The inverse of ``tables``."""
        sources: dict[Key, tuple[Source, ...]] = {}
        for row in tables["sources"]:
            key = Key(*row[:3])
            sources[key] = (*sources.get(key, ()), Source(*row[3:]))
        measures = tuple(BodyMeasure(*row) for row in tables["body_measures"])
        return cls(name, base, _distributions(tables["distributions"]), sources, measures)

    def __repr__(self) -> str:
        base = f", based on {self.base!r}" if self.base else ""
        return f"Profile({self.name!r}{base}: {len(self.distributions)} distributions)"


def _distributions(rows: Iterable[Sequence[Any]]) -> dict[Key, Distribution]:
    gathered: dict[Key, dict[str, dict[str, float]]] = {}
    for role, organ, attribute, given, value, probability in rows:
        groups = gathered.setdefault(Key(role, organ, attribute), {})
        groups.setdefault(given or "", {})[value] = probability
    return {
        key: Distribution(
            key,
            tuple(
                Group(Given.parse(given), tuple(values), tuple(values.values()))
                for given, values in groups.items()
            ),
        )
        for key, groups in gathered.items()
    }
