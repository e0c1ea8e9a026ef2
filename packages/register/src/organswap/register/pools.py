"""The pool of a register on some day: who is in it, and the columns that its history adds."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from organswap.formats import SheetOptions
from organswap.formats.sheets.arc_table import ListedArc
from organswap.formats.sheets.assembly import KINDS, assemble, people_of
from organswap.formats.sheets.entries import DonorEntry, Entries, Entry
from organswap.formats.sheets.participation import LeftOut
from organswap.formats.sheets.roster import INCOMPATIBLE
from organswap.pool import People, Pool, Withdrawals
from organswap.register.facts.people import shown
from organswap.register.records import TAKING_PART, UNREAD, WAITING, Person, Value
from organswap.register.state import State, joint_key

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NO_COLUMNS = (INCOMPATIBLE, UNREAD)
_COUNTS = dict.fromkeys(("days_waited", "offers", "failed_offers", "centre_balance"), "number")
OF_HISTORY = {
    "candidate": _COUNTS | {"match_runs": "number", "owed": "boolean"},
    "donor": _COUNTS | {"bridge": "boolean", "deceased": "boolean"},
}
"""The kind of each column that the register adds."""


def standing_pool(state: State, day: date) -> tuple[Pool, Withdrawals]:
    """The pool of a run on a day, and those of its arcs that are barred."""
    starters = _chain_ends(state)
    present: dict[str, list[Person]] = {"candidate": [], "donor": []}
    left_out = []
    for person in state.everyone():
        if person.status not in WAITING:
            continue
        is_starter = person.role == "donor" and person.id in starters
        if why := "" if is_starter else why_out(state, person, day):
            left_out.append(LeftOut(person.role, person.id, "status", why, status=person.status))
        else:
            present[person.role].append(person)
    pool = pool_of(state, day, present["candidate"], present["donor"], left_out=left_out)
    barred = [(bar.donor, bar.candidate) for bar in state.bars]
    return pool, Withdrawals(arcs=sorted(barred)).within(pool)


def why_out(state: State, person: Person, day: date) -> str:
    """Why someone is not in the pool of a day, as a clause; or an empty text if they are."""
    if person.status not in TAKING_PART:
        return f"their status is {person.status}, since {person.status_on}"
    if UNREAD in person.values:
        return "their row in the sheet was not understood"
    if _is_held(state, person):
        return f"they are in exchange {person.exchange}, which is approved"
    if person.deceased and day != person.joined_on:
        return f"they are a deceased donor, who could start a chain only on {person.joined_on}"
    if person.role == "candidate":
        has_donor = any(_is_ready(donor) for donor in state.donors_of(person))
        if person.donors and not has_donor and person.owed_since is None:
            return "none of their donors takes part"
    elif person.candidate is not None and person.status != "bridge":
        why = why_out(state, state.candidates[person.candidate], day)
        return why and f"their candidate {person.candidate} is left out, as {why}"
    return ""


def pool_of(
    state: State,
    day: date,
    candidates: Sequence[Person],
    donors: Sequence[Person],
    *,
    left_out: Sequence[LeftOut] = (),
    include_compatible: bool = False,
    further: Mapping[tuple[str, str], Mapping[str, Any]] | None = None,
) -> Pool:
    """Some people with the arcs that the register's rules allow, whatever is barred.

    A donor whose own candidate is not among them, or who is a bridge donor, is an altruist here.
    ``further`` has more values for anyone, by role and id.
    """
    options = SheetOptions.from_dict(state.programme.reading)
    options = replace(options, include_compatible=options.include_compatible or include_compatible)
    options = replace(options, hla_tables=state.hla_tables)
    balances = centre_balances(state)
    kinds = {
        "candidate": _kinds(state.candidates) | _kinds(candidates),
        "donor": _kinds(state.donors) | _kinds(donors),
    }
    # A policy finds its columns even in a pool that has nobody of one role.
    columns = {role: OF_HISTORY[role] | own for role, own in kinds.items()}

    def values(person: Person) -> dict[str, Any]:
        own = _typed(person.values, kinds[person.role]) | _from_history(person, day, balances)
        return own | dict((further or {}).get((person.role, person.id), {}))

    entries = Entries({each.id: Entry(each.id, [], values(each)) for each in candidates}, [])
    incompatible = []
    for donor in donors:
        own = None if donor.bridge_since else entries.candidates.get(donor.candidate or "")
        entries.donors.append(DonorEntry(donor.id, [], values(donor), candidate=own))
        # A pair whose own crossmatch is positive needs an exchange, however well it matches.
        if own and (donor.values.get(INCOMPATIBLE) or state.bars.get(joint_key(donor.id, own.id))):
            incompatible.append([donor.id, own.id])
    givers = {donor.id for donor in donors}
    listed = [
        arc
        for arc in map(ListedArc._make, state.programme.arcs)
        if arc.action != "forbid" and arc.donor in givers and arc.candidate in entries.candidates
    ]
    listed = [arc for arc in listed if not state.bars.get(joint_key(arc.donor, arc.candidate))]
    pool = assemble(entries, options, listed, incompatible, left_out, columns)
    sheet = pool.details["sheet"] | {"as_of": day.isoformat(), "unnamed_donors": []}
    return replace(pool, name=f"register-{day}", details={**pool.details, "sheet": sheet})


def everyone(state: State, day: date) -> Pool:
    """All who were ever listed, in their pairs, with the days on which they joined and left."""
    people = [each for each in state.everyone() if UNREAD not in each.values]
    candidates = [each for each in people if each.role == "candidate"]
    known = {None, *(each.id for each in candidates)}
    donors = [
        replace(each, bridge_since=None)
        for each in people
        if each.role == "donor" and each.candidate in known
    ]
    days: dict[tuple[str, str], dict[str, date]] = {
        (each.role, each.id): {"joined_on": each.joined_on}
        | ({"left_on": each.status_on} if each.status in ("died", "withdrawn") else {})
        for each in people
    }
    return pool_of(state, day, candidates, donors, further=days)


def centre_balances(state: State) -> Counter[str]:
    """For each centre, the organs that its donors have given less those that it has received."""
    balances = Counter(donor.centre for donor in state.donors if donor.transplant_on)
    balances.subtract(each.centre for each in state.candidates if each.transplant_on)
    return balances


def _is_held(state: State, person: Person) -> bool:
    if person.exchange is None:
        return False
    return state.exchanges[person.exchange].approved_on is not None


def _is_ready(donor: Person) -> bool:
    return donor.status == "active" and UNREAD not in donor.values


def _chain_ends(state: State) -> set[str]:
    """For each approved exchange that has lost its tail, the donor from whom it can go on."""
    ends = set()
    for exchange in state.exchanges:
        if exchange.approved_on is None or not exchange.cause or not exchange.pending:
            continue
        steps = exchange.steps
        following = [*steps[1:], steps[0]] if exchange.kind == "cycle" else steps[1:]
        for step, after in zip(steps, following, strict=False):
            if step.outcome != "pending" or after.outcome in ("pending", "transplanted"):
                continue
            donors = state.donors_of(state.candidates[step.candidate])
            ready = [donor for donor in donors if _is_ready(donor)]
            ready.sort(key=lambda donor: (donor.exchange is None, donor.id != after.donor))
            if ready and not _is_held(state, ready[0]):
                ends.add(ready[0].id)
    return ends


def _kinds(people: Iterable[Person]) -> dict[str, str]:
    return column_kinds(person.values for person in people)


def column_kinds(rows: Iterable[Mapping[str, Value]]) -> dict[str, str]:
    """The kind of each column. One whose values are of several kinds is text."""
    types: dict[str, set[type]] = {}
    for values in rows:
        for name, value in values.items():
            is_date = isinstance(value, str) and _is_date(value)
            types.setdefault(name, set()).add(date if is_date else type(value))
    return {
        name: KINDS.get(next(iter(found)), "number") if len(found) == 1 else "text"
        for name, found in types.items()
        if name not in _NO_COLUMNS
    }


def _is_date(text: str) -> bool:
    try:
        return bool(_DATE.fullmatch(text) and date.fromisoformat(text))
    except ValueError:
        return False


def _typed(values: Mapping[str, Value], kinds: Mapping[str, str]) -> dict[str, Any]:
    typed: dict[str, Any] = {}
    for name, value in values.items():
        if kinds.get(name) == "date":
            typed[name] = date.fromisoformat(str(value))
        elif name in kinds:
            typed[name] = shown(value) if kinds[name] == "text" else value
    return typed


def _from_history(person: Person, day: date, balances: Mapping[str, int]) -> dict[str, Any]:
    """The columns that the register adds for policies. A sheet's own larger count holds."""
    counts = {
        "days_waited": (day - (person.bridge_since or person.listed_on)).days,
        "offers": person.offers,
        "failed_offers": person.failed_offers,
    }
    columns: dict[str, Any] = {"centre_balance": float(balances[person.centre])}
    if person.role == "candidate":
        counts["match_runs"] = person.match_runs
        columns["owed"] = person.owed_since is not None
    else:
        columns["bridge"] = person.bridge_since is not None
        columns["deceased"] = person.deceased
    for name, count in counts.items():
        stated = person.values.get(name)
        columns[name] = max(float(count), stated if isinstance(stated, float) else 0.0)
    if (age := person.age_on(day)) is not None:
        columns["age"] = age
    return columns


def named(state: State, role: str, people: Collection[str]) -> list[Person]:
    """The people of one role who have these ids, each once."""
    return [state.find(person, role) for person in dict.fromkeys(people)]


def columns_of(state: State, role: str, day: date) -> People:
    """Everyone of one role, with the columns that they would have in a pool."""
    people = list(state.people(role))
    kinds = _kinds(people)
    balances = centre_balances(state)
    entries = [
        Entry(each.id, [], _typed(each.values, kinds) | _from_history(each, day, balances))
        for each in people
    ]
    return people_of(entries, kinds)
