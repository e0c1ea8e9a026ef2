"""The ``given`` column: which people a group of probabilities applies to."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.ingest.bands import Band, age_band, measure_band
from organswap.ingest.vocabulary import SEXES
from organswap.pool import InputError
from organswap.pool.people import BLOOD_TYPES

Known = Mapping[str, NDArray[Any]]


class Given(NamedTuple):
    """Conditions on attributes drawn earlier. ``None`` stands for everyone."""

    sex: str | None = None
    age: Band | None = None
    blood_type: str | None = None
    weight_kg: Band | None = None
    cpra: Band | None = None

    @classmethod
    def parse(cls, text: str) -> Given:
        """Read conditions such as ``sex=male,age=18-34``."""
        conditions: dict[str, Any] = {}
        for part in filter(str.strip, re.split("[,;]", text)):
            name, _, value = (side.strip().casefold() for side in part.partition("="))
            condition = {
                "sex": value if value in SEXES else None,
                "age": age_band(value),
                "blood_type": value.upper() if value.upper() in BLOOD_TYPES else None,
                "weight_kg": measure_band(value),
                "cpra": measure_band(value),
            }.get(name)
            if condition is None or name in conditions:
                raise InputError(
                    f"cannot read the condition {part.strip()!r}; write conditions as in "
                    "sex=female, age=18-34, blood_type=O or weight_kg=80-85, each at most once"
                )
            conditions[name] = condition
        return cls(**conditions)

    @property
    def conditions(self) -> dict[str, str | Band]:
        return {name: value for name, value in self._asdict().items() if value is not None}

    def holds(self, known: Known, size: int) -> NDArray[np.bool_]:
        """Which of ``size`` people meet the conditions."""
        met = np.ones(size, dtype=np.bool_)
        for name, condition in self.conditions.items():
            if isinstance(condition, Band):
                met &= (known[name] >= condition.low) & (known[name] < condition.high)
            else:
                met &= known[name] == condition
        return met

    def __str__(self) -> str:
        texts = (
            self.sex,
            self.age and self.age.as_ages(),
            self.blood_type,
            self.weight_kg and self.weight_kg.as_measure(),
            self.cpra and self.cpra.as_measure(),
        )
        pairs = zip(self._fields, texts, strict=True)
        return ",".join(f"{name}={text}" for name, text in pairs if text)
