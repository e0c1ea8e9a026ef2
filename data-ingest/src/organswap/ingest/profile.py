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
from organswap.pool import InputError, Notice
from organswap.pool.arguments import expect
from organswap.pool.provenance import old_sources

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
    """The demographics of a population of candidates and donors.

    ``load_profile`` and ``ingest`` make one.

    Attributes:
        name: The profile's name.
        base: The name of the profile from which it took what its own files lack, if any.
        distributions: Each distribution, by role, organ and attribute.
        sources: The files or publications behind each distribution, by the same keys.
        body_measures: The surveys' mean weight and height by sex and age.
    """

    name: str
    base: str | None
    distributions: Mapping[Key, Distribution]
    sources: Mapping[Key, tuple[Source, ...]]
    body_measures: tuple[BodyMeasure, ...] = ()

    def has(self, role: str, organ: str, attribute: str) -> bool:
        """Whether the profile has a distribution.

        Args:
            role: ``candidate`` or ``donor``.
            organ: ``liver``, ``kidney`` or ``any``.
            attribute: What is drawn, such as ``blood_type``, ``age`` or ``meld``.

        Returns:
            True if there is one for that organ, or for any organ.

        Raises:
            InputError: If an argument is not text.
        """
        key = _key(role, organ, attribute)
        return key in self.distributions or key.for_organ(ANY) in self.distributions

    def distribution(self, role: str, organ: str, attribute: str) -> Distribution:
        """The organ's own distribution, or else the one for any organ.

        Args:
            role: ``candidate`` or ``donor``.
            organ: ``liver``, ``kidney`` or ``any``.
            attribute: What is drawn, such as ``blood_type``, ``age`` or ``meld``.

        Returns:
            The distribution. Its ``groups`` hold the probabilities under each condition, and
            ``draw(uniform, known)`` turns uniform numbers into values.

        Raises:
            InputError: If the profile has no such distribution.
        """
        key = _key(role, organ, attribute)
        found = self.distributions.get(key) or self.distributions.get(key.for_organ(ANY))
        if found is None:
            raise InputError(f"profile {self.name!r} has no distribution of {key}")
        return found

    def shares(self, role: str, organ: str, attribute: str) -> dict[str, float]:
        """The share of each value among everyone, whatever their sex or age.

        Args:
            role: ``candidate`` or ``donor``.
            organ: ``liver``, ``kidney`` or ``any``.
            attribute: What is drawn, such as ``blood_type``, ``age`` or ``meld``.

        Returns:
            The shares, which sum to one, by value or class as the tables write it. They are
            those of the tables, before any limits on donors or selection of pairs.

        Raises:
            InputError: If the profile has no such distribution.
        """
        return shares(lambda name: self.distribution(role, organ, name), attribute)

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 checksum of the distributions."""
        return hashlib.sha256(repr(self.tables()["distributions"]).encode()).hexdigest()

    @property
    def notices(self) -> list[Notice]:
        """A notice if a source is over ten years old, unless the profile reproduces a paper."""
        return old_sources(self.provenance())

    def provenance(self) -> dict[str, Any]:
        """What a pool records of the profile that it was drawn from.

        Returns:
            The ``name``, ``base``, ``fingerprint`` and ``sources``, as JSON can hold them.
        """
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
        """The profile as it is stored.

        Returns:
            The rows of the SQL tables ``distributions``, ``sources`` and ``body_measures`` by
            those names, less the column ``profile``.
        """
        return {
            "distributions": [row for each in self.distributions.values() for row in each.rows()],
            "sources": [(*key, *one) for key, each in self.sources.items() for one in each],
            "body_measures": [tuple(measure) for measure in self.body_measures],
        }

    @classmethod
    def from_tables(cls, name: str, base: str | None, tables: Mapping[str, Rows]) -> Profile:
        """The inverse of ``tables``. To have figures of your own checked, ``ingest`` them.

        Args:
            name: The profile's name.
            base: The name of its base, if any. Nothing is inherited here.
            tables: The rows of ``distributions``, ``sources`` and ``body_measures``.

        Returns:
            The profile.

        Raises:
            InputError: If a table is missing, or a condition cannot be read.
        """
        if not isinstance(tables, Mapping) or not tables.keys() >= COLUMNS.keys():
            raise InputError(f"tables must hold the rows of {', '.join(COLUMNS)}, by those names")
        sources: dict[Key, tuple[Source, ...]] = {}
        for row in tables["sources"]:
            key = Key(*row[:3])
            sources[key] = (*sources.get(key, ()), Source(*row[3:]))
        measures = tuple(BodyMeasure(*row) for row in tables["body_measures"])
        return cls(name, base, _distributions(tables["distributions"]), sources, measures)

    def __repr__(self) -> str:
        base = f", based on {self.base!r}" if self.base else ""
        return f"Profile({self.name!r}{base}: {len(self.distributions)} distributions)"


def _key(role: str, organ: str, attribute: str) -> Key:
    return Key(
        expect(role, str, "role"), expect(organ, str, "organ"), expect(attribute, str, "attribute")
    )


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
