"""Adding and editing one person, whose values are typed as they would be in a sheet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.formats import SheetOptions
from organswap.formats.sheets.arc_table import loosely
from organswap.formats.sheets.roster import read_cells, value_name
from organswap.pool.arguments import wrong_type
from organswap.register.facts.people import Added, Updated, shown
from organswap.register.importing import TYPING
from organswap.register.journal import Journal
from organswap.register.pools import column_kinds
from organswap.register.records import CENTRES, UNREAD, Person, Role, Value
from organswap.register.reviewing import review

Cells = Mapping[str, object]
_NEEDED = ("organ", "gives", "blood_type", "weight_kg")
"""The values without which a sheet may refuse a row, and so are read again with any edit."""
_VOLUMES = ("liver_ml", "right_lobe_ml", "left_lobe_ml", "segments_2_3_ml")


def add(
    journal: Journal,
    role: Role,
    name: str,
    cells: Cells,
    candidate: str | None = None,
    deceased: bool = False,
) -> None:
    """Record a newcomer. A donor gives what their candidate needs, and shares their centre."""
    state = journal.state
    name = _checked_id(journal, role, name)
    typed = _texts(role, cells)
    own = None if candidate is None else state.find(candidate, "candidate")
    if own is not None:
        if deceased or own.status not in ("active", "inactive"):
            why = "a deceased donor has none" if deceased else f"{own} is {own.status}"
            raise InputError(f"this donor cannot come with a candidate: {why}", None, "candidate")
        if any(donor.transplant_on for donor in state.donors_of(own)):
            raise InputError(f"a donor of {own} has already given", None, "candidate")
        crosses = SheetOptions.from_dict(state.programme.reading).cross_organ
        inherited = {
            column: shown(own.values[column]) for column in CENTRES if column in own.values
        }
        inherited["gives"] = "both" if crosses else shown(own.values.get("organ"))
        typed = inherited | {column: cell for column, cell in typed.items() if cell}
    organ = "organ" if role == "candidate" else "gives"
    organs = {each.values["organ"] for each in state.candidates if "organ" in each.values}
    if not typed.get(organ) and len(organs) == 1:
        typed[organ] = shown(organs.pop())
    values = _read(journal, role, {column: cell for column, cell in typed.items() if cell})
    journal.record(Added(role, name, values, None if own is None else own.id, deceased=deceased))


def edit(journal: Journal, person: Person, cells: Cells) -> None:
    """Record new values. An empty cell removes one, and a cell that is as it was does nothing."""
    journal.require_unchanged(person)
    # A form may send back every value, with those that only a sheet or a laboratory can set.
    known = {name: shown(value) for name, value in person.values.items()}
    typed = _texts(person.role, {k: v for k, v in cells.items() if k not in known or known[k] != v})
    typed = {name: cell for name, cell in typed.items() if cell != shown(person.values.get(name))}
    if typed.get(UNREAD):
        raise InputError("this can only be emptied, once the values are right", None, UNREAD)
    context = (*_NEEDED, *(_VOLUMES if typed.keys() & set(_VOLUMES) else ()))
    unchanged = {name: shown(person.values.get(name)) for name in context if name not in typed}
    filled = {name: cell for name, cell in (unchanged | typed).items() if cell}
    values = _read(journal, person.role, filled)
    said: dict[str, Value | None] = dict.fromkeys(typed) | values
    changes = {name: value for name, value in said.items() if value != person.values.get(name)}
    if changes:
        retyped = bool(TYPING[person.role] & changes.keys())
        journal.record(Updated(person.role, person.id, changes, retyped))
        review(journal, [person])


def _checked_id(journal: Journal, role: str, name: object) -> str:
    text = str(name).strip()
    if not text or not text.isprintable() or len(text) > limits.ID_LENGTH:
        raise InputError(f"{quoted(text)} cannot be an id", None, "id")
    for known in journal.state.people(role).names():
        if loosely(known) == loosely(text):
            raise InputError(f"there is already a {role} {quoted(known)}", None, "id")
    return text


def _texts(role: str, cells: Cells) -> dict[str, str]:
    """The cells as text, each under the name that the register keeps its value by."""
    if not isinstance(cells, Mapping):
        raise wrong_type("values", "a mapping from columns to cells", cells)
    texts = {}
    for column, cell in cells.items():
        text = shown(cell) if cell is None or isinstance(cell, bool | float) else str(cell)
        texts[value_name(role, str(column))] = text.strip()
    return texts


def _read(journal: Journal, role: str, cells: dict[str, str]) -> dict[str, Value]:
    options = replace(SheetOptions.from_dict(journal.state.programme.reading), as_of=journal.day)
    options = replace(options, hla_tables=journal.state.hla_tables)
    values: dict[str, Value] = read_cells(role, cells, options)
    _check_kinds(journal, role, values)
    if role == "donor" and "gives" not in values:
        raise InputError("say which organ the donor gives: liver, kidney or both", None, "gives")
    if values.get("gives") in ("liver", "both") and "weight_kg" not in values:
        raise InputError("a liver donor needs a weight", None, "weight_kg")
    return values


def _check_kinds(journal: Journal, role: str, values: Mapping[str, Value]) -> None:
    """Refuse a value that would turn a column of numbers, dates or answers into one of text."""
    kinds = column_kinds(each.values for each in journal.state.people(role))
    for name, kind in column_kinds([values]).items():
        if kinds.get(name, "text") not in ("text", kind):
            wanted = "yes or no" if kinds[name] == "boolean" else f"a {kinds[name]}"
            raise InputError(f"{quoted(shown(values[name]))} is not {wanted}", None, name)
