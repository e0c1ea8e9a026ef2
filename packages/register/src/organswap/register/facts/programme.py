"""Facts about the programme as a whole."""

from __future__ import annotations

from typing import Any

from organswap.pool.wording import counted
from organswap.register.facts.base import Fact, Occasion
from organswap.register.records import RegisterSettings, RunRecord
from organswap.register.state import State


class Imported(Fact, tag="import"):
    """A sheet was read in this way, and had this table of arcs. Its changes are further events."""

    file: str
    sha256: str
    reading: dict[str, Any]
    arcs: list[tuple[str, str, str, float | None, float | None]]

    def apply(self, state: State, when: Occasion) -> None:
        programme = state.programme
        state.require_order(when.day, programme.imported_on, "the last sheet was imported")
        programme.imported_on = when.day
        programme.reading = self.reading
        programme.arcs = self.arcs

    def describe(self) -> str:
        return f"The sheet {self.file} was imported."


class Configured(Fact, tag="settings"):
    """The runs have these settings from now on."""

    settings: RegisterSettings

    def apply(self, state: State, when: Occasion) -> None:
        state.programme.settings = self.settings

    def describe(self) -> str:
        settings = self.settings
        caps = [
            "any length" if cap is None else f"up to {cap}"
            for cap in (settings.max_cycle, settings.max_chain)
        ]
        parts = [f"cycles of {caps[0]}", f"chains of {caps[1]}"]
        if settings.aims:
            parts.append(f"the aims {', '.join(settings.aims)}")
        if settings.policy is not None:
            parts.append(f"the policy {settings.policy['name']}")
        return f"The settings were changed, to {'; '.join(parts)}."


class Ran(Fact, tag="run"):
    """A match run of these candidates, which tried to repair these exchanges."""

    number: int
    pool: str
    status: str
    transplants: int
    candidates: list[str]
    exchanges: list[int]
    repaired: list[int]

    def apply(self, state: State, when: Occasion) -> None:
        check_day_of_run(state, when)
        for candidate in self.candidates:
            state.candidates[candidate].match_runs += 1
        for exchange in self.repaired:
            state.exchanges[exchange].to_repair = False
        state.runs[self.number] = RunRecord(
            self.number,
            when.day,
            self.pool,
            self.status,
            len(self.candidates),
            self.transplants,
            tuple(self.exchanges),
            when.event,
        )
        state.rearranged(when.day)

    def describe(self) -> str:
        return (
            f"Run {self.number} proposed {counted(self.transplants, 'transplant')} "
            f"for {counted(len(self.candidates), 'candidate')}."
        )


class StruckOut(Fact, tag="struck out"):
    """The event whose place this one takes never happened."""

    event: int

    def apply(self, state: State, when: Occasion) -> None:
        """Nothing follows from it."""

    def describe(self) -> str:
        return f"Event {self.event} was struck out."


def check_day_of_run(state: State, when: Occasion) -> None:
    """A run takes the people as they now stand, so it cannot be from before they stood so."""
    what = "someone's status or exchange changed"
    state.require_order(when.day, state.programme.rearranged_on, what)
