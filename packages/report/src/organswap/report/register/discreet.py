"""The reports that leave the programme: an offer for one centre, and a copy for anyone.

Both show only values that are listed here, and none of the text that people typed as a reason, so
a new column in a sheet can never slip into them.
"""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from random import SystemRandom
from typing import TYPE_CHECKING

from organswap.files.errors import InputError, quoted
from organswap.register.facts.people import shown
from organswap.register.identity import is_identifying
from organswap.register.records import Person
from organswap.report.register import documents
from organswap.report.register.sections import Document, Section

if TYPE_CHECKING:
    from organswap.register import Register

OF_AN_OFFERED_DONOR = {
    "blood_type": "blood type {}",
    "sex": "{}",
    "weight_kg": "{} kg",
    "height_cm": "{} cm",
    "hla": "HLA {}",
    "liver_ml": "liver {} mL",
    "right_lobe_ml": "right lobe {} mL",
    "left_lobe_ml": "left lobe {} mL",
    "segments_2_3_ml": "segments 2-3 {} mL",
}
"""What a centre needs to know of another's donor, beside their age, to accept or refuse them."""
OLDEST_BAND = 70
"""The copy gives ages in decades, and everyone from this age on in one band."""


def offer(register: Register, centre: str, on: date | None) -> Document:
    """The transplants to come in which a centre's candidates receive, or its donors give."""
    people = {(each.role, each.id): each for each in register.people(on)}
    centres = {each.centre for each in people.values()} - {""}
    own = next((each for each in sorted(centres) if each.casefold() == centre.casefold()), None)
    if own is None:
        known = f"the centres are {', '.join(sorted(centres))}" if centres else "nobody has one"
        raise InputError(f"nobody's centre or hospital is {quoted(centre)}; {known}")
    day = on or date.today()
    receiving = []
    giving = []
    for exchange in register.exchanges(on):
        state = "needs approval again" if exchange.changed else exchange.state
        for step in exchange.pending:
            donor = people["donor", step.donor]
            candidate = people["candidate", step.candidate]
            common = (step.gift, documents.crossmatch(step), step.scheduled_for)
            if candidate.centre.casefold() == own.casefold():
                who = (_named(candidate, own), _named(donor, own), _particulars(donor, day))
                receiving.append((exchange.id, state, *who, *common))
            if donor.centre.casefold() == own.casefold():
                giving.append(
                    (exchange.id, state, _named(donor, own), _named(candidate, own), *common)
                )
    last = ("Gift", "Crossmatch", "Surgery")
    sections = [
        Section(
            "For your candidates",
            ("Exchange", "State", "Candidate", "From", "About the donor", *last),
            receiving,
        ),
        Section("From your donors", ("Exchange", "State", "Donor", "To", *last), giving),
    ]
    lead = f"As of {day}. The people of other centres are not named; quote the exchange's number."
    return Document(f"Offer for {own}", lead, sections)


def anonymous(register: Register, on: date | None) -> Document:
    """Everyone and every exchange, under ids that are drawn anew, with months for days."""
    people = register.people(on)
    day = on or date.today()
    candidates = _aliases("C", (each.id for each in people if each.role == "candidate"))
    donors = _aliases("D", (each.id for each in people if each.role == "donor"))
    centres = _aliases("Centre ", {each.centre for each in people} - {""})
    everyone = []
    for person in people:
        alias = (candidates if person.role == "candidate" else donors)[person.id]
        organ = person.values.get("organ") or person.values.get("gives")
        cpra = person.values.get("cpra")
        everyone.append(
            (
                *(alias, person.role, candidates.get(person.candidate or ""), person.status),
                *(organ, person.values.get("blood_type"), _age_band(person, day)),
                round(cpra, 2) if isinstance(cpra, float) else None,
                *(centres.get(person.centre), _month(person.joined_on), _month(person.status_on)),
            )
        )
    steps = [
        (
            *(exchange.id, exchange.kind, exchange.state, _month(exchange.proposed_on)),
            *(donors[step.donor], candidates[step.candidate], step.gift),
            *(documents.outcome(step), _month(step.settled_on)),
        )
        for exchange in register.exchanges(on)
        for step in exchange.steps
    ]
    bars = [
        (donors[bar.donor], candidates[bar.candidate], bar.cause, _month(bar.since))
        for bar in register.bars(on)
        if bar.donor in donors and bar.candidate in candidates
    ]
    of_people = (
        *("Id", "Role", "Own candidate", "Status", "Organ", "Blood type", "Age", "cPRA"),
        *("Centre", "Joined", "Status since"),
    )
    of_steps = (
        *("Exchange", "Kind", "State", "Proposed", "Donor", "Candidate", "Gift"),
        *("Outcome", "Settled"),
    )
    sections = [
        Section("People", of_people, sorted(everyone, key=lambda row: str(row[0]))),
        Section("Exchanges", of_steps, steps),
        Section("Barred arcs", ("Donor", "Candidate", "Cause", "Since"), bars),
    ]
    lead = (
        f"As of {_month(day)}. Ids and centres are drawn anew for each copy. In a small programme, "
        "someone who knows a person may still tell them by their rare combination of values."
    )
    return Document("The register without personal details", lead, sections)


def _named(person: Person, centre: str) -> str:
    if person.centre.casefold() != centre.casefold():
        role = "deceased donor" if person.deceased else person.role
        return f"a {role} at {person.centre or 'another centre'}"
    names = [shown(value) for name, value in person.values.items() if is_identifying(name)]
    return f"{person.id} ({', '.join(names)})" if names else person.id


def _particulars(donor: Person, day: date) -> str:
    age = donor.age_on(day)
    parts = [] if age is None else [f"age {int(age)}"]
    parts += [
        wording.format(shown(donor.values[name]))
        for name, wording in OF_AN_OFFERED_DONOR.items()
        if name in donor.values
    ]
    return "; ".join(parts)


def _aliases(prefix: str, names: Iterable[str]) -> dict[str, str]:
    """New ids in a random order, as that of the old ones could give people away."""
    shuffled = list(names)
    SystemRandom().shuffle(shuffled)
    width = len(str(len(shuffled)))
    return {name: f"{prefix}{number:0{width}}" for number, name in enumerate(shuffled, 1)}


def _age_band(person: Person, day: date) -> str | None:
    age = person.age_on(day)
    if age is None:
        return None
    decade = int(age) // 10 * 10
    return f"{OLDEST_BAND} or over" if age >= OLDEST_BAND else f"{decade} to {decade + 9}"


def _month(day: date | None) -> str | None:
    return None if day is None else f"{day:%Y-%m}"
