"""Facts about one donor and one candidate."""

from __future__ import annotations

from datetime import date
from typing import Literal

from organswap.register.facts import effects
from organswap.register.facts.base import Fact, Occasion
from organswap.register.records import Bar
from organswap.register.state import State, joint_key

POSITIVE = "positive crossmatch"
REFUSED = "donor refused"
FORBIDDEN = "forbidden by the sheet"


class ArcFact(Fact):
    """A fact about an arc. A test may be older than the register's knowledge of its people."""

    donor: str
    candidate: str

    @property
    def key(self) -> str:
        """The arc's key in the state."""
        return joint_key(self.donor, self.candidate)

    def bar(self, state: State, cause: str, when: Occasion) -> None:
        """Keep the arc out of every later run, and break an exchange that has it."""
        if state.bars.get(self.key) is None or cause == POSITIVE:
            state.bars[self.key] = Bar(self.donor, self.candidate, cause, when.day, when.event)
        state.negatives[self.key] = None
        if found := effects.planned(state, self.donor, self.candidate):
            exchange, position = found
            effects.break_exchange(state, exchange, {position: "failed"}, cause, when)


class Crossmatched(ArcFact, tag="crossmatch"):
    """A laboratory's result."""

    result: Literal["positive", "negative"]
    method: str = ""

    def apply(self, state: State, when: Occasion) -> None:
        if self.result == "positive":
            self.bar(state, POSITIVE, when)
            return
        state.negatives[self.key] = max(when.day, state.negatives.get(self.key) or when.day)
        if bar := state.bars.get(self.key):
            text = (
                f"Donor {self.donor} still cannot give to {self.candidate}: the {bar.cause} of "
                f"{bar.since} holds until someone lifts it."
            )
            state.tell("bar-holds", "decide", text, self.donor, self.candidate)
        if found := effects.planned(state, self.donor, self.candidate):
            exchange, position = found
            day = max(when.day, exchange.proposed_on)
            exchange.steps[position].tested_on = negative_on(state, self.donor, self.candidate, day)
            effects.refresh(exchange, when)

    def describe(self) -> str:
        method = f" by {self.method}" if self.method else ""
        return f"The crossmatch of {self.donor} and {self.candidate} was {self.result}{method}."


class Refused(ArcFact, tag="refusal"):
    """The candidate's centre will not take this donor."""

    def apply(self, state: State, when: Occasion) -> None:
        self.bar(state, REFUSED, when)

    def describe(self) -> str:
        return f"Donor {self.donor} was refused for {self.candidate}."


class Forbidden(ArcFact, tag="forbidden"):
    """A sheet's table of arcs forbids the arc."""

    def apply(self, state: State, when: Occasion) -> None:
        self.bar(state, FORBIDDEN, when)

    def describe(self) -> str:
        return f"The sheet forbids {self.donor} to give to {self.candidate}."


class Lifted(ArcFact, tag="lift"):
    """Whatever barred the arc holds no longer."""

    def apply(self, state: State, when: Occasion) -> None:
        bar = state.bars.get(self.key)
        if bar is None:
            state.refuse(f"nothing is recorded against {self.donor} giving to {self.candidate}")
            return
        state.require_order(when.day, bar.since, f"the {bar.cause} was")
        state.bars[self.key] = None

    def describe(self) -> str:
        return f"The bar on {self.donor} giving to {self.candidate} was lifted."


def negative_on(state: State, donor: str, candidate: str, day: date) -> date | None:
    """The day of a negative crossmatch that still counts on another day, if there is one."""
    tested_on = state.negatives.get(joint_key(donor, candidate))
    if tested_on is None or (day - tested_on).days > state.programme.settings.crossmatch_days:
        return None
    for person in (state.donors[donor], state.candidates[candidate]):
        if person.retyped_on is not None and tested_on < person.retyped_on:
            return None
    return tested_on
