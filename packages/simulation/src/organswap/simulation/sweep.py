"""A grid of scenarios, each repeated over the same seeds."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from organswap.pool import InputError
from organswap.simulation.scenario import Scenario
from organswap.store.names import check_name

MOST_RUNS = 100_000


@dataclass(frozen=True)
class Sweep:
    """Every combination of the ``grid``'s values, set on ``scenario``, ``repetitions`` times.

    Repetitions take the scenario's seed and those after it, so the variants are paired.
    """

    name: str
    scenario: Scenario = field(default_factory=Scenario)
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    repetitions: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {self.name!r}")
        check_name("sweep", self.name)
        if type(self.repetitions) is not int or self.repetitions < 1:
            raise InputError(
                f"repetitions must be a whole number of 1 or more, not {self.repetitions!r}"
            )
        for setting, values in self.grid.items():
            self._check_axis(setting, values)
        if self.size > MOST_RUNS:
            raise InputError(f"the sweep has more than {MOST_RUNS:,} runs, which is the limit")
        self.scenario.changed({"seed": self.scenario.seed + self.repetitions - 1})

    def _check_axis(self, setting: str, values: Sequence[Any]) -> None:
        if setting == "seed":
            raise InputError("seed cannot be in the grid: repetitions vary it", place="[grid]")
        if isinstance(values, str) or not isinstance(values, Sequence) or not values:
            cause = f"{setting} must be a list of one value or more, not {values!r}"
            raise InputError(cause, place="[grid]")
        try:
            labels = {_label(self.scenario.changed({setting: v}), [setting]) for v in values}
        except InputError as error:
            raise InputError(error.cause, place="[grid]") from None
        if len(labels) < len(values):
            raise InputError(f"{setting} lists the same value twice", place="[grid]")

    def variants(self) -> dict[str, Scenario]:
        """The scenario of each point of the grid at the first seed, by label."""
        points = (
            self.scenario.changed(dict(zip(self.grid, values, strict=True)))
            for values in itertools.product(*self.grid.values())
        )
        return {_label(scenario, sorted(self.grid)) or "base": scenario for scenario in points}

    def runs(self, variants: Mapping[str, Scenario]) -> Iterator[tuple[str, str, Scenario]]:
        """Each run's name, variant and scenario; one repetition of every variant, then the next."""
        for seed in range(self.scenario.seed, self.scenario.seed + self.repetitions):
            for variant, scenario in variants.items():
                yield f"{self.name}:{variant}:{seed}", variant, scenario.changed({"seed": seed})

    @property
    def size(self) -> int:
        """How many runs it has."""
        return self.repetitions * math.prod(map(len, self.grid.values()))


def _label(scenario: Scenario, settings: Sequence[str]) -> str:
    values = scenario.to_dict()
    return ",".join(f"{setting}={_text(values[setting])}" for setting in settings)


def _text(value: object) -> str:
    """A value as a sweep's file would write it."""
    return value if isinstance(value, str) else repr(value).lower().removesuffix(".0")
