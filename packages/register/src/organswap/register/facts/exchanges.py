"""Facts about an exchange, from its proposal to its transplants."""

from __future__ import annotations

from datetime import date
from typing import Literal

import msgspec

from organswap.register import life
from organswap.register.facts import effects
from organswap.register.facts.arcs import negative_on
from organswap.register.facts.base import Fact, Occasion
from organswap.register.records import TAKING_PART, ExchangeRecord, Person, Step, described
from organswap.register.state import State, joint_key

CANCELLED = "cancelled"
"""The cause for what a person cancelled, for a reason in their own words."""
ORGAN_KEEPS_DAYS = 1
"""A deceased donor's organ may be transplanted after midnight, but no later."""


class Gift(msgspec.Struct, omit_defaults=True):
    """A step as it is proposed."""

    donor: str
    candidate: str
    organ: str
    graft: str | None = None
    abo_incompatible: bool = False


class ExchangeFact(Fact):
    """A fact about the exchange that has this id."""

    exchange: int

    def open_exchange(self, state: State, when: Occasion) -> ExchangeRecord:
        """The exchange, which must be open on that day."""
        exchange = state.find_exchange(self.exchange)
        if not exchange.is_open:
            cause = f" ({exchange.cause})" if exchange.state == "cancelled" else ""
            state.refuse(f"{exchange} was {exchange.state} on {exchange.closed_on}{cause}")
        state.require_order(when.day, exchange.proposed_on, f"exchange {exchange.id} was proposed")
        return exchange


class Proposed(ExchangeFact, tag="proposed"):
    """A run or a person proposes a ``cycle`` or a ``chain``."""

    shape: Literal["cycle", "chain"]
    gifts: list[Gift]
    run: int | None = None
    repairs: int | None = None

    def apply(self, state: State, when: Occasion) -> None:
        for gift in self.gifts:
            donor = state.find(gift.donor, "donor")
            candidate = state.find(gift.candidate, "candidate")
            _check_gift(state, donor, candidate)
            for person in (donor, candidate):
                if person.exchange is not None:
                    state.refuse(f"{person} is already in exchange {person.exchange}")
                person.exchange = self.exchange
                person.offers += 1
        steps = [Step(**msgspec.structs.asdict(gift)) for gift in self.gifts]
        for step in steps:
            step.tested_on = negative_on(state, step.donor, step.candidate, when.day)
        exchange = ExchangeRecord(
            self.exchange, self.shape, steps, when.day, self.run, self.repairs
        )
        exchange.version = when.event
        state.exchanges[self.exchange] = exchange
        state.rearranged(when.day)

    def describe(self) -> str:
        steps = described([Step(gift.donor, gift.candidate) for gift in self.gifts])
        repair = "" if self.repairs is None else f", to repair exchange {self.repairs}"
        return f"Exchange {self.exchange} was proposed{repair}: {steps}."


class Approved(ExchangeFact, tag="approved"):
    """The exchange is agreed as it stands."""

    def apply(self, state: State, when: Occasion) -> None:
        exchange = self.open_exchange(state, when)
        if exchange.state != "proposed":
            state.refuse(f"{exchange} was already approved on {exchange.approved_on}")
        if exchange.obstacle:
            state.refuse(f"{exchange} cannot be approved. {exchange.obstacle}")
        first = state.donors[exchange.steps[0].donor]
        if first.deceased and (when.day - first.joined_on).days > ORGAN_KEEPS_DAYS:
            state.refuse(f"{first} is a deceased donor, who could give only on {first.joined_on}")
        exchange.approved_on = when.day
        exchange.changed = ""
        effects.refresh(exchange, when)
        state.rearranged(when.day)

    def describe(self) -> str:
        return f"Exchange {self.exchange} was approved."


class Reviewed(ExchangeFact, tag="reviewed"):
    """A change to its people, or to the rules, has altered the exchange's arcs or grafts."""

    changed: str
    obstacle: str
    gifts: list[Gift]

    def apply(self, state: State, when: Occasion) -> None:
        exchange = state.find_exchange(self.exchange)
        if not exchange.is_open:  # as after a correction
            return
        for step, gift in zip(exchange.steps, self.gifts, strict=True):
            step.organ = gift.organ
            step.graft = gift.graft
            step.abo_incompatible = gift.abo_incompatible
        exchange.obstacle = self.obstacle
        text = f"Exchange {exchange.id} has changed. {self.changed}"
        if exchange.approved_on is not None:
            exchange.changed = self.changed
            text = f"Exchange {exchange.id} needs approval again. {self.changed}"
        effects.refresh(exchange, when)
        people = (step.candidate for step in exchange.pending)
        state.tell("needs-approval", "decide", text, *people)

    def describe(self) -> str:
        return f"Exchange {self.exchange} changed. {self.changed}"


class Scheduled(ExchangeFact, tag="scheduled"):
    """One candidate's surgery gets a date, or every surgery of the exchange does."""

    day: date
    candidate: str | None = None

    def apply(self, state: State, when: Occasion) -> None:
        exchange = self.open_exchange(state, when)
        _check_approved(state, exchange, when)
        state.require_order(self.day, exchange.proposed_on, f"exchange {exchange.id} was proposed")
        for position in _positions(state, exchange, self.candidate):
            exchange.steps[position].scheduled_for = self.day
        effects.refresh(exchange, when)

    def describe(self) -> str:
        what = (
            "Exchange" if self.candidate is None else f"The surgery of {self.candidate} in exchange"
        )
        return f"{what} {self.exchange} was scheduled for {self.day}."


class Cancelled(ExchangeFact, tag="cancelled"):
    """One candidate's transplant is called off, or all that is left of the exchange."""

    candidate: str | None = None
    cause: str = CANCELLED

    def apply(self, state: State, when: Occasion) -> None:
        exchange = self.open_exchange(state, when)
        positions = _positions(state, exchange, self.candidate)
        breaks: dict[int, life.Outcome] = dict.fromkeys(positions, "cancelled")
        if breaks:
            whole = self.candidate is None
            effects.break_exchange(state, exchange, breaks, self.cause, when, whole=whole)

    def describe(self) -> str:
        if self.cause == effects.SUPERSEDED:
            return f"Exchange {self.exchange} was not approved, and has been superseded."
        if self.candidate is None:
            return f"Exchange {self.exchange} was cancelled."
        return f"The transplant of {self.candidate} in exchange {self.exchange} was cancelled."


class Transplanted(Fact, tag="transplant"):
    """A donor gives: in an exchange, to their own candidate, or with none to the waiting list."""

    donor: str
    candidate: str | None = None
    exchange: int | None = None
    graft: str | None = None

    def apply(self, state: State, when: Occasion) -> None:
        donor = state.find(self.donor, "donor")
        candidate = None if self.candidate is None else state.find(self.candidate, "candidate")
        own = None if donor.candidate is None else state.candidates[donor.candidate]
        _check_gift(state, donor, candidate)
        for person in filter(None, (donor, candidate)):
            state.require_order(when.day, person.joined_on, f"{person} was added")
            state.require_order(when.day, person.status_on, f"{person} became {person.status}")
        if donor.deceased and (when.day - donor.joined_on).days > ORGAN_KEEPS_DAYS:
            state.refuse(f"{donor} is a deceased donor, who could give only on {donor.joined_on}")
        found = None if candidate is None else effects.planned(state, donor.id, candidate.id)
        if found is None:
            _outside_any_exchange(state, donor, candidate, when)
        else:
            _in_exchange(state, *found, when)

        effects.set_status(state, donor, "donated", when)
        donor.transplant_on = when.day
        if candidate is not None:
            effects.set_status(state, candidate, "transplanted", when)
            candidate.transplant_on = when.day
            candidate.owed_since = None
            has_given = any(each.has_given for each in state.donors_of(candidate))
            effects.release_donors(state, candidate, not has_given, when)
        if own is not None and effects.owe(own, when):
            effects.release_donors(state, own, False, when)

    def describe(self) -> str:
        graft = f" the {self.graft}" if self.graft else ""
        exchange = "" if self.exchange is None else f", in exchange {self.exchange}"
        return (
            f"Donor {self.donor} gave{graft} to {self.candidate or 'the waiting list'}{exchange}."
        )


def _check_gift(state: State, donor: Person, candidate: Person | None) -> None:
    """Refuse a gift that the two people's statuses, or a bar, rule out."""
    if donor.transplant_on is not None:
        state.refuse(f"{donor} already gave on {donor.transplant_on}, and nobody gives twice")
    if candidate is not None and candidate.transplant_on is not None:
        state.refuse(f"{candidate} was already transplanted on {candidate.transplant_on}")
    for person in filter(None, (donor, candidate)):
        if person.status not in TAKING_PART:
            state.refuse(f"{person} has the status {person.status}, since {person.status_on}")
    if candidate is not None and (bar := state.bars.get(joint_key(donor.id, candidate.id))):
        state.refuse(f"{donor} cannot give to {candidate.id}: {bar.cause}, on {bar.since}")


def _check_approved(state: State, exchange: ExchangeRecord, when: Occasion) -> None:
    if exchange.changed:
        state.refuse(f"{exchange} needs approval again. {exchange.changed}")
    if exchange.approved_on is None:
        state.refuse(f"{exchange} is not approved; record its approval first")
    state.require_order(when.day, exchange.approved_on, f"exchange {exchange.id} was approved")


def _positions(state: State, exchange: ExchangeRecord, candidate: str | None) -> list[int]:
    """The pending step of one candidate, or with none all pending steps."""
    positions = [
        position
        for position, step in enumerate(exchange.steps)
        if step.outcome == "pending" and candidate in (None, step.candidate)
    ]
    if not positions:
        state.refuse(f"{exchange} has no transplant to come for candidate {candidate}")
    return positions


def _in_exchange(state: State, exchange: ExchangeRecord, position: int, when: Occasion) -> None:
    _check_approved(state, exchange, when)
    step = exchange.steps[position]
    if step.needs_crossmatch and not negative_on(state, step.donor, step.candidate, when.day):
        text = f"{step.donor} and {step.candidate} have no negative crossmatch that still counts."
        state.tell("no-crossmatch", "look", text, step.donor, step.candidate)
    effects.settle(state, step, "transplanted", when)
    effects.refresh(exchange, when)


def _outside_any_exchange(
    state: State, donor: Person, candidate: Person | None, when: Occasion
) -> None:
    """A direct transplant, or a gift to the waiting list. It supersedes a mere proposal."""
    if candidate is None and donor.candidate is not None and donor.status != "bridge":
        state.refuse(f"only an altruist or a bridge donor gives to the waiting list, not {donor}")
    if candidate is not None and donor.candidate != candidate.id:
        state.refuse(f"no open exchange has {donor} giving to {candidate.id}")
    for person in filter(None, (donor, candidate)):
        found = effects.pending_step(state, person)
        if found and found[0].approved_on is not None:
            state.refuse(f"{person} is in {found[0]}; cancel that first")
        effects.take_out(state, person, effects.SUPERSEDED, when)
