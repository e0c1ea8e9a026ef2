"""Facts about one person."""

from __future__ import annotations

from organswap.files.errors import quoted
from organswap.register.facts import effects
from organswap.register.facts.base import Fact, Occasion
from organswap.register.records import (
    CENTRES,
    FINAL,
    STATUSES,
    TAKING_PART,
    WAITING,
    Person,
    Role,
    Value,
)
from organswap.register.state import SheetRow, State, joint_key

KEPT_FOR_COUNTS = ("organ", "gives", "blood_type", "date_listed", *CENTRES)
"""The values that an erasure leaves, as the statistics count by them."""


class PersonFact(Fact):
    """A fact about the person who has this role and id."""

    role: Role
    id: str

    @property
    def candidate(self) -> str | None:
        """The id, if it is a candidate's."""
        return self.id if self.role == "candidate" else None

    @property
    def donor(self) -> str | None:
        """The id, if it is a donor's."""
        return self.id if self.role == "donor" else None

    @property
    def who(self) -> str:
        """The person, to start a sentence."""
        return f"{self.role.capitalize()} {self.id}"

    def person(self, state: State, when: Occasion) -> Person:
        """The person, who must have joined by then."""
        person = state.find(self.id, self.role)
        state.require_order(when.day, person.joined_on, f"{person} was added")
        return person


class Added(PersonFact, tag="added"):
    """Someone joins. ``pair`` is a donor's own candidate.

    If they come from a sheet, it gives them ``sheet_status``, and ``named`` is as in ``SheetRow``.
    """

    values: dict[str, Value]
    pair: str | None = None
    status: str = "active"
    deceased: bool = False
    sheet_status: str | None = None
    named: bool = True

    def apply(self, state: State, when: Occasion) -> None:
        if state.people(self.role).get(self.id) is not None:
            state.refuse(f"there is already a {self.role} {quoted(self.id)}; no id is used twice")
        day = when.day
        person = Person(
            self.role,
            self.id,
            joined_on=day,
            status=self.status,
            status_on=day,
            updated_on=day,
            screened_on=day,
            values=dict(self.values),
            deceased=self.deceased,
            version=when.event,
        )
        state.people(self.role)[self.id] = person
        if self.sheet_status is not None:
            row = SheetRow(self.sheet_status, named=self.named)
            state.sheet_rows[joint_key(self.role, self.id)] = row
        if self.pair is not None:
            _pair(state, person, self.pair, when)
            if self.status == "donated":
                effects.owe(state.candidates[self.pair], when)
        state.rearranged(day)

    def describe(self) -> str:
        kind = ""
        if self.role == "donor":
            alone = ", a deceased donor" if self.deceased else ", an altruist"
            kind = alone if self.pair is None else f", for candidate {self.pair}"
        status = "" if self.status == "active" else f" ({self.status})"
        return f"{self.who} was added{kind}{status}."


class Updated(PersonFact, tag="updated"):
    """Some values change, and ``None`` removes one. ``retyped`` is for antibodies and typing.

    ``pair`` moves a donor to another candidate, or with an empty text makes them an altruist.
    """

    values: dict[str, Value | None]
    retyped: bool = False
    pair: str | None = None
    in_sheet: bool = False

    def apply(self, state: State, when: Occasion) -> None:
        person = self.person(state, when)
        if person.erased_on is not None:
            state.refuse(f"the details of {person} were erased; add them again under a new id")
        state.require_order(when.day, person.updated_on, f"the values of {person} last changed")
        row = state.sheet_rows.get(joint_key(self.role, self.id))
        for name, value in self.values.items():
            if row is not None and self.in_sheet:
                row.overruled.pop(name, None)
            elif row is not None:
                row.overruled.setdefault(name, person.values.get(name))
            if value is None:
                person.values.pop(name, None)
            else:
                person.values[name] = value
        person.updated_on = when.day
        person.version = when.event
        if self.retyped:
            _retype(state, person, when)
        if self.pair is not None:
            _move(state, person, self.pair, when)

    def describe(self) -> str:
        changes = [
            f"{name} removed" if value is None else f"{name} {shown(value)}"
            for name, value in self.values.items()
        ]
        if self.pair is not None:
            changes.append(f"now the donor of {self.pair}" if self.pair else "now an altruist")
        return f"{self.who} was updated: {'; '.join(changes) or 'details since erased'}."


class StatusSet(PersonFact, tag="status"):
    """Someone's status changes. If a sheet says so and is not ``heeded``, that is only noted."""

    status: str
    in_sheet: bool = False
    heeded: bool = True

    def apply(self, state: State, when: Occasion) -> None:
        person = self.person(state, when)
        if self.in_sheet:
            key = joint_key(self.role, self.id)
            state.sheet_rows[key] = state.sheet_rows.get(key) or SheetRow()
            state.sheet_rows[key].status = self.status
        if not self.heeded:
            return
        status = self.status
        if status == "active" and person.bridge_since is not None:
            status = "bridge"
        _check_status(state, person, status)
        state.require_order(when.day, person.status_on, f"{person} became {person.status}")
        effects.set_status(state, person, status, when)
        if status not in TAKING_PART:
            cause = "transplanted elsewhere" if status == "transplanted" else status
            effects.take_out(state, person, f"{person.role} {cause}", when)
        if status == "transplanted":
            person.owed_since = None
            effects.release_donors(state, person, False, when)
        if status == "donated" and person.candidate is not None:
            effects.owe(state.candidates[person.candidate], when)
        if status in ("bridge", "donated") and person.candidate is not None:
            effects.release_donors(state, state.candidates[person.candidate], False, when)

    def describe(self) -> str:
        if not self.heeded:
            return f"The sheet now has {self.role} {self.id} as {self.status}."
        return f"{self.who} has the status {self.status}."


class Screened(PersonFact, tag="screen"):
    """A candidate's antibodies were screened."""

    def apply(self, state: State, when: Occasion) -> None:
        person = self.person(state, when)
        person.screened_on = max(when.day, person.screened_on)

    def describe(self) -> str:
        return f"The antibodies of {self.role} {self.id} were screened."


class Erased(PersonFact, tag="erased"):
    """Someone's personal details were erased. Their earlier events were blanked with this one."""

    def apply(self, state: State, when: Occasion) -> None:
        person = self.person(state, when)
        if person.erased_on is not None:
            state.refuse(f"the details of {person} were already erased on {person.erased_on}")
        if person.status in WAITING:
            state.refuse(f"{person} is {person.status}; record first that they have left")
        person.erased_on = when.day
        person.version = when.event

    def describe(self) -> str:
        return f"The personal details of {self.role} {self.id} were erased."


def shown(value: Value | None) -> str:
    """A value as a sentence or a cell gives it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.15g}"
    return value or ""


def _check_status(state: State, person: Person, status: str) -> None:
    if status not in STATUSES[person.role]:
        choices = ", ".join(STATUSES[person.role])
        state.refuse(f"a {person.role} has no status {quoted(status)}; choose from {choices}")
    if status == person.status:
        state.refuse(f"{person} already has the status {status}, since {person.status_on}")
    if person.status in FINAL and status != "died":
        state.refuse(
            f"{person} has the status {person.status} since {person.status_on}, which is final; "
            f"if that is a mistake, correct event {person.version}"
        )
    if person.erased_on is not None and status != "died":
        state.refuse(f"the details of {person} were erased; add them again under a new id")
    if person.role == "candidate" or status not in WAITING:
        return
    if person.candidate is None:
        if status == "bridge":
            state.refuse(f"{person} is an altruist, and can start a chain while active")
        return
    candidate = state.candidates[person.candidate]
    for other in state.donors_of(candidate):
        has_the_turn = other.has_given or (other.bridge_since and other.status in WAITING)
        if other is not person and has_the_turn:
            state.refuse(f"a pair gives once, and donor {other.id} is {other.status} for this one")
    if status == "bridge" and candidate.status in ("active", "inactive"):
        state.refuse(f"{person} cannot be a bridge donor while {candidate} still waits")
    if status != "bridge" and candidate.status == "transplanted" and not person.bridge_since:
        state.refuse(f"{candidate} is transplanted; if {person} will still give, they are a bridge")


def _retype(state: State, person: Person, when: Occasion) -> None:
    """A crossmatch says nothing of antibodies, or of a typing, that were found after it."""
    person.retyped_on = when.day
    person.screened_on = max(when.day, person.screened_on)
    if found := effects.pending_step(state, person):
        exchange, position = found
        step = exchange.steps[position]
        if step.tested_on is not None and step.tested_on <= when.day:
            step.tested_on = None
            effects.refresh(exchange, when)
            text = f"The crossmatch of {step.donor} and {step.candidate} is due again."
            state.tell("crossmatch-due", "look", text, step.donor, step.candidate)


def _pair(state: State, donor: Person, pair: str, when: Occasion) -> None:
    candidate = state.find(pair, "candidate")
    state.require_order(when.day, candidate.joined_on, f"{candidate} was added")
    donor.candidate = candidate.id
    candidate.donors.append(donor.id)


def _move(state: State, donor: Person, pair: str, when: Occasion) -> None:
    if donor.exchange is not None:
        state.refuse(f"{donor} is in exchange {donor.exchange}, so their candidate cannot change")
    if donor.transplant_on is not None or donor.bridge_since is not None:
        state.refuse(f"{donor} is {donor.status}, so their candidate cannot change")
    if donor.candidate is not None:
        state.candidates[donor.candidate].donors.remove(donor.id)
        donor.candidate = None
    if pair:
        _pair(state, donor, pair, when)
    state.rearranged(when.day)
