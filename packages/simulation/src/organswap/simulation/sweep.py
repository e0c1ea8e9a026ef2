"""A grid of scenarios, each repeated over the same seeds."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from organswap.pool import InputError
from organswap.pool.arguments import expect, several
from organswap.simulation import grid as grids
from organswap.simulation.scenario import Scenario
from organswap.store.names import check_name

MOST_RUNS = 100_000


@dataclass(frozen=True)
class Sweep:
    """Every combination of a grid's values, set on a scenario, and repeated.

    Repetitions take the scenario's seed and those after it, so the variants are paired.

    Attributes:
        name: The name that its runs are stored under.
        scenario: The settings that all runs share.
        grid: For each setting that varies, or ``preset``, a list of its values. To vary several
            settings together, give a name of your own a mapping of labels to settings, as in
            ``{"aim": {"myopic": {}, "ahead": {"policy": "look-ahead"}}}``.
        repetitions: How many seeds each variant is run on.
        fixed: Settings of ``scenario`` that no preset or policy in the grid may change, though
            they have their default values. Those that differ from their defaults always stay.

    Raises:
        InputError: A name, a value or a type is not allowed, or there are over 100,000 runs.
    """

    name: str
    scenario: Scenario = field(default_factory=Scenario)
    grid: Mapping[str, Sequence[Any] | Mapping[str, Mapping[str, Any]]] = field(
        default_factory=dict
    )
    repetitions: int = 1
    fixed: Sequence[str] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {self.name!r}")
        check_name("sweep", self.name)
        expect(self.scenario, Scenario, "scenario")
        if type(self.repetitions) is not int or self.repetitions < 1:
            raise InputError(
                f"repetitions must be a whole number of 1 or more, not {self.repetitions!r}"
            )
        object.__setattr__(self, "fixed", tuple(several(self.fixed)))
        for name in self.fixed:
            if name not in [setting.name for setting in fields(Scenario)]:
                raise InputError(f"fixed must name settings, and {name!r} is none")
        if self.size > MOST_RUNS:
            raise InputError(f"the sweep has more than {MOST_RUNS:,} runs, which is the limit")
        self.scenario.changed({"seed": self.scenario.seed + self.repetitions - 1})

    def points(self) -> dict[str, dict[str, Any]]:
        """What each variant changes.

        Returns:
            The settings that the grid gives each variant, by its label, in the grid's order.
        """
        axes, found = self._axes, {}
        for labels in itertools.product(*axes.values()):
            chosen = dict(zip(axes, labels, strict=True))
            found[grids.label(chosen)] = {
                setting: value
                for name in axes
                for setting, value in axes[name][chosen[name]].items()
            }
        return found

    def variants(self) -> dict[str, Scenario]:
        """The scenario of each point of the grid.

        Returns:
            Each at the first seed, by a label such as ``match_interval=3,pools=joint``.

        Raises:
            InputError: The settings of some variant contradict each other.
        """
        default = vars(Scenario(policy=self.scenario.policy)) | {"policy": None}
        own = {
            name: value
            for name, value in vars(self.scenario).items()
            if name in self.fixed or value != default[name]
        }
        caps = {name: own[name] for name in ("max_cycle", "max_chain") if name in own}
        variants = {}
        for label, settings in self.points().items():
            try:
                base = self.scenario
                if (preset := settings.pop("preset", None)) is not None:
                    base = Scenario.preset(preset).changed(own)
                variants[label] = base.changed(caps | settings)
            except InputError as error:
                raise grids.placed(error, f"variant {label}") from None
        return variants

    def runs(self, variants: Mapping[str, Scenario]) -> Iterator[tuple[str, str, Scenario]]:
        """List the runs: one repetition of every variant, then the next.

        Args:
            variants: Scenarios by label, as ``variants`` gives them.

        Yields:
            Each run's name, its variant's label and its scenario.
        """
        for seed in range(self.scenario.seed, self.scenario.seed + self.repetitions):
            for variant, scenario in variants.items():
                yield f"{self.name}:{variant}:{seed}", variant, scenario.changed({"seed": seed})

    @property
    def size(self) -> int:
        """How many runs it has."""
        return self.repetitions * math.prod(map(len, self._axes.values()))

    @cached_property
    def _axes(self) -> dict[str, grids.Axis]:
        return grids.axes(self.grid, self.scenario)
