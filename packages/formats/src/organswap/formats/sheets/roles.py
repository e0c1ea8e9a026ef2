"""Whose a column is, where its heading does not say: the candidate's or the donor's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from organswap.formats.sheets.headings import OF_BOTH, OF_PAIRS, PERSONAL, ROLES, SOLE_ROLE, Heading

_COUNTERS = ("no", "nr", "num", "number", "n", "s_no", "sr_no", "sl_no", "serial", "serial_no")
_KPDGUI = {"node": "pair", "hla1": "unacceptable", "hla2": "unacceptable"}
"""What some headings mean in the files of KPDGUI, whose HLA1 and HLA2 list antibodies."""


def in_table_of_pairs(columns: Sequence[Heading]) -> list[Heading]:
    """The columns of a table whose rows have a candidate and a donor, with the roles that follow.

    A heading that recurs, as in Patient, ABO, Donor, ABO, is of the person named before it. One
    that stands beside the same with a role, as ABO beside Donor ABO, is of the other person.
    """
    if is_kpdgui(columns):
        columns = [_as_in_kpdgui(column) for column in columns]
    before = people_before(columns)
    people: dict[str, set[tuple[str, int]]] = {}
    for column in columns:
        if not column.role:
            people.setdefault(column.thing or column.label, set()).add(before[column.position])

    def owned(column: Heading) -> Heading:
        if column.role or column.thing in OF_PAIRS or not column.text:
            return column
        role, number = before[column.position]
        recurs = people[column.thing or column.label]
        if len(recurs) > 1 and ("", 0) not in recurs and SOLE_ROLE.get(column.thing, role) == role:
            return replace(column, role=role, number=number)
        stated = {each.role for each in columns if each.role and _is_same(each, column)}
        if len(stated) == 1 and column.thing in (*PERSONAL, "hla"):
            return replace(column, role=ROLES[stated == {"candidate"}])
        return column

    return _with_pair_id([owned(column) for column in columns])


def in_table_of(role: str, columns: Sequence[Heading]) -> list[Heading]:
    """The columns that describe a person in a row of their own, all with that person's role."""
    other = ROLES[role == "candidate"]
    own = []
    for column in columns:
        if column.thing == "partner":
            own.append(replace(column, thing="id", role=other))
        elif column.thing in (*OF_PAIRS, *OF_BOTH) or (
            column.thing == "id" and column.role == other
        ):
            own.append(column)
        elif column.thing == "id" and not column.role and _has(columns, role):
            # Beside the person's own id, a bare one is theirs too in a table of both kinds.
            own.append(replace(column, role=role, thing="id" if _has(columns, "role") else ""))
        elif column.owner != other:
            own.append(replace(column, role=role))
    if _has(columns, "role") and any(each.thing == "id" and not each.role for each in columns):
        own = [each for each in own if each.name != role or not columns[each.position].role]
    return own


def people_before(columns: Sequence[Heading]) -> dict[int, tuple[str, int]]:
    """For each position, the role and number in the nearest heading to its left that has one."""
    before, person = {}, ("", 0)
    for column in columns:
        before[column.position] = person
        if column.role:
            person = column.role, column.number
    return before


def is_kpdgui(columns: Sequence[Heading]) -> bool:
    """Whether some headings are those of KPDGUI."""
    return {column.text.lower() for column in columns} >= {"hla1", "hla2", "da1", "db1", "ddr1"}


def _as_in_kpdgui(column: Heading) -> Heading:
    thing = None if column.stated else _KPDGUI.get(column.text.lower())
    return replace(column, thing=thing) if thing else column


def _is_same(one: Heading, other: Heading) -> bool:
    return one.thing == other.thing and (one.thing != "hla" or one.unit == other.unit)


def _has(columns: Sequence[Heading], name: str) -> bool:
    return any(each.name == name and (each.role or each.thing != "id") for each in columns)


def _with_pair_id(columns: list[Heading]) -> list[Heading]:
    """A bare id yields to the pair's. Without any, a row's number or a name serves."""
    if _has(columns, "pair"):
        return [replace(c, thing="") if c.thing == "id" and not c.role else c for c in columns]
    if any(column.name in ("pair", "candidate") for column in columns):
        return columns
    unknown = [column for column in columns if not column.thing and not column.stated]
    names = [each for each in unknown if each.role == "candidate" and each.label == "name"]
    counters = [e for e in unknown if e.text == "#" or (not e.role and e.label in _COUNTERS)]
    chosen = next(iter(names + counters), None)
    return [replace(each, thing="id") if each is chosen else each for each in columns]
