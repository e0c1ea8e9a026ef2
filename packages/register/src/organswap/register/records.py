"""What a register says of its people, exchanges, runs and events."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

import msgspec

from organswap.pool import Clearing, Exchange, Pool
from organswap.register import life

Role = Literal["candidate", "donor"]
Value = str | float | bool
"""One of a person's values. A date is text, as in ``2026-03-31``."""

STATUSES: dict[str, tuple[str, ...]] = {
    "candidate": ("active", "inactive", "withdrawn", "died", "transplanted"),
    "donor": ("active", "inactive", "withdrawn", "died", "donated", "bridge", "released"),
}
"""The statuses of each role."""
TAKING_PART = ("active", "bridge")
"""The statuses in which someone can be matched."""
WAITING = (*TAKING_PART, "inactive")
"""The statuses of those who are still in the programme."""
FINAL = ("died", "transplanted", "donated")
"""The statuses from which there is no way back, but for a correction."""
UNREAD = "unread"
"""The value that says what was not understood in the row of someone who took no part."""
CENTRES = ("centre", "center", "hospital", "site")
"""The columns that may name someone's centre. The first that they have counts."""


class Record:
    """What every record can do."""

    def to_dict(self) -> dict[str, Any]:
        """The record's attributes as plain values, with dates as text."""
        plain: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(self))
        return plain


@dataclass
class Person(Record):
    """A candidate or a donor. Changing this record does not change the register.

    Attributes:
        role: ``candidate`` or ``donor``.
        id: Their permanent id, which no other person of that role has.
        joined_on: The day on which they were added.
        status: One of ``STATUSES[role]``.
        status_on: The day from which the status holds.
        updated_on: The day on which their values last changed.
        screened_on: The day of their latest antibody screen, or change of antibodies or typing.
        retyped_on: The day on which their antibodies or their typing last changed, if they have.
        values: What is known of them, under the names of a sheet's columns.
        candidate: A donor's own candidate; ``None`` for an altruist.
        donors: A candidate's donors, whatever their status.
        exchange: The open exchange in which they are to give or receive, if any.
        transplant_on: The day on which they gave or received in this programme.
        bridge_since: The day on which a donor became a bridge donor.
        owed_since: The day on which a candidate's donor gave, while they still wait.
        deceased: Whether this is a deceased donor, who takes part only on the day they joined.
        match_runs: In how many runs a candidate has taken part.
        offers: In how many exchanges they were proposed.
        failed_offers: In how many of those their transplant fell through.
        erased_on: The day on which their personal details were erased.
        version: The last event that changed their values or status.
    """

    role: Role
    id: str
    joined_on: date
    status: str
    status_on: date
    updated_on: date
    screened_on: date
    retyped_on: date | None = None
    values: dict[str, Value] = field(default_factory=dict)
    candidate: str | None = None
    donors: list[str] = field(default_factory=list)
    exchange: int | None = None
    transplant_on: date | None = None
    bridge_since: date | None = None
    owed_since: date | None = None
    deceased: bool = False
    match_runs: int = 0
    offers: int = 0
    failed_offers: int = 0
    erased_on: date | None = None
    version: int = 0

    @property
    def centre(self) -> str:
        """Their centre or hospital, or an empty text."""
        return next((str(self.values[name]) for name in CENTRES if name in self.values), "")

    @property
    def is_waiting(self) -> bool:
        """Whether they are still in the programme: active, inactive or a bridge donor."""
        return self.status in WAITING

    @property
    def has_given(self) -> bool:
        """Whether this is a donor who has given, in this programme or elsewhere."""
        return self.role == "donor" and (self.transplant_on is not None or self.status == "donated")

    @property
    def listed_on(self) -> date:
        """The day from which they have waited: their ``date_listed``, or else when they joined."""
        try:
            return date.fromisoformat(str(self.values["date_listed"]))
        except (KeyError, ValueError):
            return self.joined_on

    def age_on(self, day: date) -> float | None:
        """Their age.

        Args:
            day: The day to which a date of birth is counted.

        Returns:
            The age that was stated, or else the one from their date of birth, or ``None``.
        """
        from organswap.formats.sheets.dates import age_on

        age = self.values.get("age")
        if isinstance(age, float):
            return age
        born = self.values.get("date_of_birth")
        return None if born is None else age_on(day, date.fromisoformat(str(born)))

    def __str__(self) -> str:
        return f"{self.role} {self.id}"


@dataclass
class Step(Record):
    """One transplant of an exchange.

    Attributes:
        donor: Who is to give.
        candidate: Who is to receive.
        organ: ``kidney`` or ``liver``.
        graft: The part of the liver, where the graft rule applies.
        abo_incompatible: Whether it goes against blood types, as its candidate has accepted.
        outcome: ``pending``, ``transplanted``, ``failed`` (the donor cannot give to this
            candidate), ``unavailable`` (one of the two left) or ``cancelled``.
        cause: Why it fell through, in a few words that are the same for all of its kind.
        tested_on: The day of the negative crossmatch that counts for it.
        scheduled_for: The day that is planned for the surgery.
        settled_on: The day on which it took place or fell through.
    """

    donor: str
    candidate: str
    organ: str = "kidney"
    graft: str | None = None
    abo_incompatible: bool = False
    outcome: life.Outcome = "pending"
    cause: str = ""
    tested_on: date | None = None
    scheduled_for: date | None = None
    settled_on: date | None = None

    @property
    def gift(self) -> str:
        """What the donor gives, in words."""
        return (self.graft or self.organ) + (", ABO-incompatible" if self.abo_incompatible else "")

    @property
    def needs_crossmatch(self) -> bool:
        """Whether a crossmatch must come before it, as it must for a kidney."""
        return self.organ != "liver"


@dataclass
class ExchangeRecord(Record):
    """An exchange that was proposed, and what came of it.

    Attributes:
        id: Its number, which no other exchange has.
        kind: ``cycle`` or ``chain``.
        steps: Its transplants, in order.
        proposed_on: The day on which it was proposed.
        run: The run that first proposed it; ``None`` if a person did.
        repairs: The broken exchange of whose people it was made, if any.
        state: ``proposed``, ``approved``, ``crossmatched``, ``scheduled``, ``done`` or
            ``cancelled``.
        approved_on: The day of its latest approval. From then on its people stay out of runs.
        changed: What has changed since that approval, so that it needs another.
        obstacle: What now keeps it from being approved, if anything does.
        cause: Why the first of its transplants to fall through did so.
        reason: The reason that was recorded with that.
        broken_by: The event that recorded it.
        to_repair: Whether the next run is to repair the part that it has lost.
        closed_on: The day on which it was done or cancelled.
        version: The last event that changed it.
    """

    id: int
    kind: Literal["cycle", "chain"]
    steps: list[Step]
    proposed_on: date
    run: int | None = None
    repairs: int | None = None
    state: life.State = "proposed"
    approved_on: date | None = None
    changed: str = ""
    obstacle: str = ""
    cause: str = ""
    reason: str = ""
    broken_by: int | None = None
    to_repair: bool = False
    closed_on: date | None = None
    version: int = 0

    @property
    def is_open(self) -> bool:
        """Whether any of its transplants is still to come."""
        return self.state not in ("done", "cancelled")

    @property
    def pending(self) -> list[Step]:
        """The transplants that are still to come."""
        return [step for step in self.steps if step.outcome == "pending"]

    @property
    def outcomes(self) -> list[life.Outcome]:
        """The outcome of each transplant."""
        return [step.outcome for step in self.steps]

    @property
    def exchange(self) -> Exchange:
        """The cycle or the chain, as it was proposed."""
        donors = tuple(step.donor for step in self.steps)
        return Exchange(self.kind, donors, tuple(step.candidate for step in self.steps))

    def __str__(self) -> str:
        return f"exchange {self.id} ({described(self.steps)})"


@dataclass(frozen=True)
class Bar(Record):
    """Why a donor may not give to a candidate, until someone lifts it.

    Attributes:
        donor: The donor.
        candidate: The candidate.
        cause: ``positive crossmatch``, ``donor refused`` or ``forbidden by the sheet``.
        since: The day on which that happened.
        event: The event that recorded it.
    """

    donor: str
    candidate: str
    cause: str
    since: date
    event: int


@dataclass(frozen=True)
class RunRecord(Record):
    """A match run, as the register lists it.

    Attributes:
        number: Its number, from 1.
        happened_on: Its day.
        pool: The name under which its pool and its clearing are stored.
        status: ``optimal`` (proven), ``time_limit``, ``interrupted`` or ``unproven``.
        candidates: How many candidates took part.
        transplants: How many transplants it proposed.
        exchanges: The id of each exchange of its matching, in the matching's order.
        event: The event that recorded it.
    """

    number: int
    happened_on: date
    pool: str
    status: str
    candidates: int
    transplants: int
    exchanges: tuple[int, ...]
    event: int


@dataclass(frozen=True)
class RegisterRun:
    """A match run, with all that it was asked and found.

    Attributes:
        number: Its number, from 1.
        happened_on: Its day.
        pool: Its pool, before the barred arcs were taken out.
        clearing: Its result, which holds its question.
        exchanges: Each exchange of its matching as it now stands, in the matching's order.
    """

    number: int
    happened_on: date
    pool: Pool
    clearing: Clearing
    exchanges: tuple[ExchangeRecord, ...]


@dataclass(frozen=True)
class RegisterSettings(Record):
    """What a register asks in each run.

    Attributes:
        max_cycle: The most pairs in a cycle, or ``None`` for no cap.
        max_chain: The most candidates in a chain; 0 forbids chains, and ``None`` is no cap.
        aims: What to seek, in order. With none, the policy's priorities, or else transplants.
        ranked: Whether even a lone aim is followed by ``transplants``, as in a ``Question``.
        policy: The policy as its ``to_dict`` gives it, with its text; or ``None``.
        success_probability: One chance of success for every arc, in place of their own.
        learn_by: Columns, such as ``candidate.cpra``, by which each arc's chance of success is
            estimated from the register's earlier offers.
        crossmatch_days: For how many days a negative crossmatch counts.
        screen_days: After how many days a kidney candidate's antibody screen is due again.
    """

    max_cycle: int | None = 3
    max_chain: int | None = 3
    aims: tuple[str, ...] = ()
    ranked: bool = False
    policy: dict[str, Any] | None = None
    success_probability: float | None = None
    learn_by: tuple[str, ...] = ()
    crossmatch_days: int = 90
    screen_days: int = 110


@dataclass(frozen=True)
class Terms(Record):
    """What stands between a donor and a candidate, or on what terms a transplant can go ahead.

    Attributes:
        donor: The donor's id.
        candidate: The candidate's id.
        organ: The organ that the candidate needs.
        obstacle: Why the donor cannot give, as a clause; or an empty text if they can.
        graft: The part of the liver, where the graft rule applies.
        abo_incompatible: Whether the transplant would go against blood types.
    """

    donor: str
    candidate: str
    organ: str
    obstacle: str = ""
    graft: str | None = None
    abo_incompatible: bool = False


def described(steps: Sequence[Step]) -> str:
    """Some transplants in words."""
    return ", ".join(f"{step.donor} to {step.candidate}" for step in steps)
