"""The changes that several kinds of fact bring about, by the rules of ``life``."""

from __future__ import annotations

from organswap.register import life
from organswap.register.facts.base import Occasion
from organswap.register.records import TAKING_PART, ExchangeRecord, Person, Step, described
from organswap.register.state import State

SUPERSEDED = "superseded"
"""The cause for a proposal that nobody approved, and whose people were matched anew."""
KNOCK_ON = "another transplant fell through"


def set_status(state: State, person: Person, status: str, when: Occasion) -> None:
    """Give someone a status, with none of its further effects."""
    person.status = status
    person.status_on = max(when.day, person.status_on)
    person.version = when.event
    if status == "bridge" and person.bridge_since is None:
        person.bridge_since = when.day
    state.rearranged(when.day)


def owe(candidate: Person, when: Occasion) -> bool:
    """Mark a candidate whose donor has given as owed, unless they have had an organ."""
    is_owed = candidate.transplant_on is None and candidate.status != "transplanted"
    if is_owed and candidate.owed_since is None:
        candidate.owed_since = when.day
    return is_owed


def pending_step(state: State, person: Person) -> tuple[ExchangeRecord, int] | None:
    """The open exchange in which someone is to give or receive, and their position in it."""
    if person.exchange is None:
        return None
    exchange = state.exchanges[person.exchange]
    people = [getattr(step, person.role) for step in exchange.steps]
    return exchange, people.index(person.id)


def planned(state: State, donor: str, candidate: str) -> tuple[ExchangeRecord, int] | None:
    """The open exchange in which a donor is to give to a candidate, and their position in it."""
    person = state.donors.get(donor)
    found = None if person is None else pending_step(state, person)
    if found is None or found[0].steps[found[1]].candidate != candidate:
        return None
    return found


def refresh(exchange: ExchangeRecord, when: Occasion) -> None:
    """Bring an exchange's state into line with its steps."""
    steps = exchange.steps
    has_a_test = any(step.tested_on for step in exchange.pending)
    exchange.state = life.state_of(
        exchange.outcomes,
        approved=exchange.approved_on is not None and not exchange.changed,
        tested=[
            bool(step.tested_on) or (has_a_test and not step.needs_crossmatch) for step in steps
        ],
        dated=[step.scheduled_for is not None for step in steps],
    )
    exchange.version = when.event
    if not exchange.is_open:
        exchange.closed_on = max(step.settled_on or when.day for step in steps)


def settle(state: State, step: Step, outcome: life.Outcome, when: Occasion) -> None:
    """Give a step its outcome, which frees its two people from the exchange."""
    step.outcome = outcome
    step.settled_on = when.day
    state.donors[step.donor].exchange = None
    state.candidates[step.candidate].exchange = None
    state.rearranged(when.day)


def break_exchange(
    state: State,
    exchange: ExchangeRecord,
    breaks: dict[int, life.Outcome],
    cause: str,
    when: Occasion,
    *,
    whole: bool = False,
) -> None:
    """Give up some steps and those that hang on them, or the ``whole`` exchange."""
    # News can arrive late: a donor may have withdrawn before the run that proposed them.
    when = when._replace(day=max(when.day, exchange.proposed_on))
    outcomes = life.after_breaks(exchange.kind, exchange.outcomes, breaks, whole)
    lost = []
    for position, (step, outcome) in enumerate(zip(exchange.steps, outcomes, strict=True)):
        if outcome != step.outcome:
            settle(state, step, outcome, when)
            step.cause = cause if position in breaks else KNOCK_ON
            lost.append(step)
    if not exchange.cause:
        exchange.cause = cause
        exchange.reason = when.reason
        exchange.broken_by = when.event
    exchange.to_repair = exchange.approved_on is not None and not whole
    refresh(exchange, when)
    if cause != SUPERSEDED:
        _tell_of_break(state, exchange, lost, cause)
    for step in lost:
        candidate = state.candidates[step.candidate]
        if cause != SUPERSEDED:
            candidate.failed_offers += 1
            state.donors[step.donor].failed_offers += 1
        # A repair may have gone on from this candidate's donor, in an exchange of its own.
        for donor in state.donors_of(candidate):
            if donor.status != "bridge":
                take_out(state, donor, KNOCK_ON, when)


def take_out(state: State, person: Person, cause: str, when: Occasion) -> None:
    """Break the exchange that someone is in, if they are in one."""
    if found := pending_step(state, person):
        exchange, position = found
        break_exchange(state, exchange, {position: "unavailable"}, cause, when)


def release_donors(state: State, candidate: Person, bridges: bool, when: Occasion) -> None:
    """Release a candidate's waiting donors, except for one bridge donor if the pair ``bridges``."""
    donors = [each for each in state.donors_of(candidate) if each.status in ("active", "inactive")]
    # The bridge is the donor who is already due to give, or else one who is fit to.
    donors.sort(key=lambda donor: (donor.exchange is None, donor.status not in TAKING_PART))
    bridge, released = life.bridge_and_released(donors, bridges)
    for donor in bridge:
        donor.bridge_since = when.day
        if donor.status == "active":
            set_status(state, donor, "bridge", when)
        if donor.exchange is None:
            text = f"Donor {donor.id} is now a bridge donor, and can start a chain."
            state.tell("bridge-donor", "routine", text, donor.id)
    for donor in released:
        set_status(state, donor, "released", when)
        take_out(state, donor, "donor released", when)
        text = f"Donor {donor.id} of candidate {candidate.id} is released."
        state.tell("donor-released", "routine", text, donor.id)


def _tell_of_break(state: State, exchange: ExchangeRecord, lost: list[Step], cause: str) -> None:
    if exchange.state == "cancelled":
        text = f"Exchange {exchange.id} is cancelled: {cause}."
    else:
        text = f"Exchange {exchange.id} loses {described(lost)}: {cause}."
    if exchange.is_open:
        text += " The rest stands."
    if exchange.to_repair:
        text += " The next run tries to repair it, with its own people first."
    state.tell("exchange-broken", "look", text, *(step.candidate for step in lost))
