"""Bringing a sheet into a register, without undoing anything that was recorded.

A sheet counts where it says something other than the last one did. So a status or a value that was
entered in the register outlasts any number of sheets that have not caught up with it.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from organswap.files import read_bytes
from organswap.files.errors import InputError, located, quoted, setting
from organswap.formats import SheetOptions
from organswap.formats.sheets.arc_table import loosely
from organswap.formats.sheets.roster import Listed, Roster
from organswap.register import identity
from organswap.register.facts.arcs import Forbidden
from organswap.register.facts.people import Added, StatusSet, Updated, shown
from organswap.register.facts.programme import Imported
from organswap.register.journal import Journal
from organswap.register.receipts import Difference
from organswap.register.records import FINAL, TAKING_PART, UNREAD, WAITING, Person, Value
from organswap.register.reviewing import review
from organswap.register.state import SheetRow, joint_key
from organswap.rules.phrases import some

ABSENT = ("keep", "inactive", "withdrawn")
"""What can be done with someone whom a sheet no longer has."""
TYPING = {"candidate": {"unacceptable", "antibodies"}, "donor": {"hla"}}
"""The values after whose change an earlier crossmatch no longer counts."""
_MOST_NAMED = 50


def to_remember(options: SheetOptions) -> dict[str, Any]:
    """The options that the next sheet is read with. Its date, arcs and antibodies are its own."""
    kept = replace(options, as_of=None, arcs=None, antibodies=(), format=None)
    return kept._with_files(os.path.abspath).to_dict()


def remembered(options: SheetOptions, file: str | os.PathLike[str]) -> SheetOptions:
    """How the last sheet was read, as far as that can apply to this one."""
    if Path(file).suffix.lower() in (".csv", ".tsv", ".txt"):
        options = replace(options, worksheet=None)
    if options.donor_file is not None and not Path(options.donor_file).exists():
        options = replace(options, donor_file=None)
    return options


class Importer:
    """Records the differences between one sheet and the register."""

    def __init__(self, journal: Journal, file: str | os.PathLike[str], roster: Roster) -> None:
        self.differences: list[Difference] = []
        self._journal = journal
        self._state = journal.state
        self._file = file
        self._roster = roster
        self._changed: list[Person] = []

    def run(self, options: SheetOptions, absent: str) -> None:
        """Record everything. A refusal leaves the caller to undo what was recorded before it."""
        if absent not in ABSENT:
            raise InputError(f"absent must be one of {', '.join(ABSENT)}, not {quoted(absent)}")
        programme = self._state.programme
        rules_before = (programme.reading, programme.arcs)
        people, donor_ids = self._identified()
        arcs = programme.arcs
        if self._roster.arcs is not None:
            arcs = [(donor_ids[arc.donor], *arc[1:]) for arc in self._roster.arcs]
        name = os.fsencode(Path(self._file).name).decode(errors="replace")
        checksum = hashlib.sha256(read_bytes(self._file)).hexdigest()
        self._journal.record(Imported(name, checksum, to_remember(options), arcs))

        for listed in people:
            with located(self._file, listed.place):
                self._take_values(listed)
        # A candidate's status bears on their donors, of whom the sheet may say more; and only the
        # donor of a candidate who has left can be a bridge.
        for listed in sorted(people, key=lambda each: (each.status == "bridge", not each.pair)):
            with located(self._file, listed.place):
                self._take_status(listed)
        self._take_absences(people, absent)
        self._take_forbidden(rules_before[1])
        self._tell(people)
        are_rules_new = rules_before != (programme.reading, programme.arcs)
        review(self._journal, None if are_rules_new else self._changed)

    def _identified(self) -> tuple[list[Listed], dict[str, str]]:
        """The sheet's people under the register's ids, and those ids for the sheet's donors."""
        people = self._roster.people
        groups: dict[str | None, list[Listed]] = {}
        for listed in people:
            if listed.role == "donor":
                groups.setdefault(listed.pair, []).append(listed)
        stated = {each.id for group in groups.values() for each in group if each.named}
        others: dict[str | None, dict[str, Person]] = {}
        for donor in self._state.donors:
            if donor.id not in stated and not donor.deceased:
                others.setdefault(donor.candidate, {})[donor.id] = donor
        ids = {donor: donor for donor in stated}
        for pair, group in groups.items():
            rest = others.get(pair, {})
            unnamed = [each for each in group if not each.named]
            fresh = self._free_ids(pair, stated)
            for listed, known in zip(unnamed, self._matched(rest, unnamed), strict=True):
                ids[listed.id] = known or next(fresh)
                rest.pop(ids[listed.id], None)
            for listed in group:
                if listed.named and self._state.donors.get(listed.id) is None:
                    self._refuse_if_renamed(listed, rest)
        people = [replace(p, id=ids[p.id]) if p.role == "donor" else p for p in people]
        self._refuse_slips(people)
        return people, ids

    def _matched(self, known: Mapping[str, Person], rows: list[Listed]) -> list[str | None]:
        values = {name: donor.values for name, donor in known.items()}
        try:
            return identity.match_donors(values, [row.values for row in rows])
        except identity.DoubtError as doubt:
            rivals = some([_with_name(known[donor]) for donor in doubt.donors])
            cause = (
                f"it cannot be told whether this donor is the register's {rivals}, or someone "
                "else. Add a column donor, with the register's id for each donor whom it knows, "
                "and a new id for each newcomer"
            )
            raise InputError(cause, self._file, rows[doubt.row].place) from None

    def _free_ids(self, pair: str | None, stated: set[str]) -> Iterator[str]:
        for number in count(1):
            donor = f"{pair or 'altruist'}-{number}"
            if donor not in stated and self._state.donors.get(donor) is None:
                yield donor

    def _refuse_if_renamed(self, listed: Listed, absent: Mapping[str, Person]) -> None:
        """Refuse a new id for what may be a known donor, who would shed their history by it."""
        for donor in absent.values():
            row = self._state.sheet_rows.get(joint_key("donor", donor.id)) or SheetRow()
            may_be = not row.named and identity.could_be_one(donor.values, listed.values)
            if may_be or identity.are_named_alike(donor.values, listed.values):
                cause = (
                    f"donor {quoted(listed.id)} may be the register's {_with_name(donor)}, whom "
                    "the sheet lacks. Ids are permanent: write that one here, or if this is "
                    "someone else, give that donor a row too"
                )
                raise InputError(cause, self._file, listed.place)

    def _refuse_slips(self, people: list[Listed]) -> None:
        """Refuse a new id that is an absent one but for its case, its spaces or a leading zero."""
        for role in ("candidate", "donor"):
            own = [each for each in people if each.role == role]
            known = set(self._state.people(role).names())
            absent = {loosely(name): name for name in known - {each.id for each in own}}
            for listed in own:
                is_new = listed.named and listed.id not in known
                if is_new and (like := absent.get(loosely(listed.id))):
                    cause = f"is {role} {quoted(listed.id)} the register's {quoted(like)}? Write "
                    raise InputError(f"{cause}the id as it was", self._file, listed.place)

    def _take_values(self, listed: Listed) -> None:
        person = self._state.people(listed.role).get(listed.id)
        if person is None:
            self._add(listed)
            return
        if person.erased_on is not None or (listed.fault and person.status in FINAL):
            return
        row = self._state.sheet_rows.get(joint_key(person.role, person.id)) or SheetRow()
        said: dict[str, Value | None] = {UNREAD: listed.fault}
        if not listed.fault:
            said = dict.fromkeys([*sorted(listed.blanks), UNREAD]) | listed.values
        changes = {}
        for name, value in said.items():
            if value == person.values.get(name):
                continue
            is_stale = name in row.overruled and row.overruled[name] == value and name != UNREAD
            if not is_stale:
                changes[name] = value
            if name != "status" or listed.status == row.status:  # or it would be shown twice
                change = "kept" if is_stale else "updated"
                self._differ(change, person, name, person.values.get(name), value)
        pair = None
        # Once their candidate is transplanted, a sheet may well list a bridge donor as an altruist.
        is_bridge = listed.pair is None and person.bridge_since is not None
        if person.role == "donor" and listed.pair != person.candidate and not is_bridge:
            pair = listed.pair or ""
            self._differ("updated", person, "candidate", person.candidate, listed.pair)
        if changes or pair is not None:
            retyped = bool(TYPING[person.role] & changes.keys())
            self._journal.record(Updated(person.role, person.id, changes, retyped, pair, True))
            self._changed.append(person)

    def _add(self, listed: Listed) -> None:
        values = listed.values | ({UNREAD: listed.fault} if listed.fault else {})
        status = listed.status
        candidate = None if listed.pair is None else self._state.candidates[listed.pair]
        donors = [] if candidate is None else self._state.donors_of(candidate)
        is_served = candidate is not None and candidate.status == "transplanted"
        is_spare = is_served or any(donor.transplant_on for donor in donors)
        if status == "bridge" or (is_spare and status in WAITING):
            status = "released"
        # That a donor is a bridge is taken as a change of status, which is checked.
        sheet_status = "released" if listed.status == "bridge" else listed.status
        added = Added(listed.role, listed.id, values, listed.pair, status)
        added.sheet_status = sheet_status
        added.named = listed.named
        self._journal.record(added)
        person = self._state.people(listed.role)[listed.id]
        self._differ("added", person, "status", None, status)

    def _take_status(self, listed: Listed) -> None:
        person = self._state.people(listed.role)[listed.id]
        row = self._state.sheet_rows.get(joint_key(person.role, person.id))
        said = listed.status
        is_news = row is None or row.status != said
        heeded = is_news and _is_heeded(said, row.status if row else "active", person)
        if heeded:
            self._refuse_if_unrecorded(person, said)
            self._differ("status", person, "status", person.status, said)
        elif said != person.status and not self._is_implied(listed, person):
            self._differ("kept", person, "status", person.status, said)
        if is_news:
            self._journal.record(StatusSet(person.role, person.id, said, True, heeded))

    def _is_implied(self, listed: Listed, person: Person) -> bool:
        """Whether a sheet that has a donor as active says no more than that it knows no better."""
        if listed.status != "active" or person.candidate is None:
            return False
        has_left = self._state.candidates[person.candidate].status not in WAITING
        return person.status == "bridge" or (has_left and person.status in ("donated", "released"))

    def _refuse_if_unrecorded(self, person: Person, said: str) -> None:
        exchange = None if person.exchange is None else self._state.exchanges[person.exchange]
        if said in ("transplanted", "donated") and exchange and exchange.approved_on:
            raise InputError(
                f"the sheet has {person} as {said}, and they are in {exchange}. Record first that "
                "their transplant in it took place, or that it was cancelled"
            )

    def _take_absences(self, people: list[Listed], absent: str) -> None:
        present = {(each.role, each.id) for each in people}
        for person in self._state.everyone():
            was_listed = self._state.sheet_rows.get(joint_key(person.role, person.id))
            follows = person.candidate and ("candidate", person.candidate) not in present
            if (person.role, person.id) in present or not was_listed or follows:
                continue
            if person.status not in ("active", "inactive") or person.owed_since is not None:
                continue
            status = person.status if absent == "keep" else absent
            self._differ("absent", person, "status", person.status, status)
            if status != person.status:
                self._journal.record(StatusSet(person.role, person.id, status, in_sheet=True))

    def _take_forbidden(self, earlier: list[tuple[str, str, str, Any, Any]]) -> None:
        known = {arc[:2] for arc in earlier if arc[2] == "forbid"}
        for donor, candidate, action, *_ in self._state.programme.arcs:
            is_barred = self._state.bars.get(joint_key(donor, candidate))
            if action == "forbid" and (donor, candidate) not in known and not is_barred:
                self._journal.record(Forbidden(donor, candidate))
                self._differ("updated", self._state.donors[donor], "forbidden", None, candidate)

    def _differ(
        self, change: str, person: Person, column: str, before: Value | None, after: Value | None
    ) -> None:
        shown_values = (shown(before), shown(after))
        self.differences.append(Difference(change, person.role, person.id, column, *shown_values))

    def _tell(self, people: list[Listed]) -> None:
        state = self._state
        told = self._roster.notices
        if any(each.values.get("antibodies") for each in state.candidates):
            # The register keeps the antibodies of an earlier table, though this sheet has none.
            told = [notice for notice in told if notice.kind != "no-crossmatch"]
        state.notices += told
        kept = [each for each in self.differences if each.change == "kept"]
        if kept:
            what = [f"{each.id} ({each.column} {each.before or 'empty'})" for each in kept]
            text = (
                f"The register's own record holds against the sheet, for {some(what, _MOST_NAMED)}."
            )
            state.tell("sheet-overruled", "look", text, *(each.id for each in kept))
        stay = [d.id for d in self.differences if d.change == "absent" and d.after in TAKING_PART]
        if stay:
            text = (
                f"Not in the sheet, and still active: {some(stay, _MOST_NAMED)}. If they have "
                f"left, record their status, or import with {setting('absent', 'withdrawn')}."
            )
            state.tell("absent-from-sheet", "decide", text, *stay)
        changed = {(d.role, d.id) for d in self.differences if d.change in ("added", "status")}
        released = [
            each.id
            for each in people
            if each.has_own_status and each.status == "active"
            if state.donors[each.id].status == "released"
            if {("donor", each.id), ("candidate", each.pair)} & changed
        ]
        if released:
            text = (
                f"Active in the sheet, but released as their pair is served: {some(released)}. "
                "Give the status bridge to any who is to start a chain."
            )
            state.tell("donor-released", "decide", text, *released)
        erased = [each.id for each in people if state.people(each.role)[each.id].erased_on]
        if erased:
            text = f"The sheet still has {some(erased)}, whose details were erased and stay so."
            state.tell("erased-in-sheet", "decide", text, *erased)


def _is_heeded(said: str, said_before: str, person: Person) -> bool:
    """Whether a sheet's new status becomes someone's own. It brings back only whom it paused."""
    if said == person.status or person.erased_on is not None:
        return False
    if said == "active":
        return person.status == "inactive" and said_before == "inactive"
    if said == "bridge":
        return person.status in ("active", "inactive", "released")
    return person.status in WAITING or said == "died"


def _with_name(donor: Person) -> str:
    names = [shown(value) for name, value in donor.values.items() if identity.is_identifying(name)]
    return f"{donor.id} ({', '.join([*names, donor.status])})"
