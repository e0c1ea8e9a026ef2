"""What the page of an uploaded sheet shows, and how its answers become the sheet's options."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from organswap.formats import (
    SheetColumn,
    SheetError,
    SheetFault,
    SheetOptions,
    column_names,
    sheet_cells,
)
from organswap.pool import InputError
from organswap.register import SheetImport, Stamp
from organswap.web.forms import Field
from organswap.workspace import Workspace

KEEP = "keep"
"""The choice that a column is kept for policies and reports, and that no rule reads it."""
_IGNORE = "ignore"
_WORDS = {
    "candidate": "Patient",
    "hla": "HLA typing",
    "cpra": "cPRA",
    "kg": "in kg",
    "cm": "in cm",
    "ml": "in mL",
    "unacceptable": "unacceptable antigens",
}
_IDS = {"pair": "Id of the pair", "candidate": "Id of the patient", "donor": "Id of the donor"}
_SWITCHES = ("include_compatible", "cross_organ")
_CHOICES = ("worksheet", "organ", "liver_rule", "date_order", "mfi_cutoff")


@dataclass(frozen=True)
class Sheet:
    """An uploaded sheet, and all that has been said about how to import it."""

    file: Path
    options: SheetOptions
    absent: str = "keep"


@dataclass(frozen=True)
class Review:
    """What importing a sheet would do, or what stops it."""

    sheet: Sheet
    worksheets: tuple[str, ...]
    columns: tuple[SheetColumn, ...]
    faults: tuple[SheetFault, ...]
    bad_rows: Mapping[tuple[str, str, int], list[str]]
    """The cells of each row that has a fault, by its file, its worksheet and its number."""
    outcome: SheetImport | None

    def questions(self, kind: str) -> list[SheetFault]:
        """The faults of a kind that an answer can settle, one for each thing to be answered."""
        return list({each.subject: each for each in self.faults if each.kind == kind}.values())

    def faults_in(self, column: SheetColumn) -> list[SheetFault]:
        """The faults that are about what a column holds."""
        return [
            each for each in self.faults if each.kind == "column" and each.subject == column.heading
        ]


def as_before(there: Workspace, file: Path, files: Mapping[str, Any]) -> Sheet:
    """A new sheet, to be read as the last one was, as far as that applies to it."""
    cells = sheet_cells(file)
    earlier = there.register.sheet_options
    options = replace(
        earlier,
        worksheet=earlier.worksheet if earlier.worksheet in cells else None,
        donor_file=None,
    )
    options |= SheetOptions.from_dict(files)
    present = {
        column.heading for column in there.check_sheet(file, replace(options, columns={})).columns
    }
    columns = {heading: name for heading, name in options.columns.items() if heading in present}
    return Sheet(file, replace(options, columns=columns) if present else options)


def imported(there: Workspace, sheet: Sheet, stamp: Stamp, *, dry_run: bool) -> SheetImport:
    """Import a sheet with just the options that its page shows."""
    return there.register.import_sheet(
        sheet.file, stamp, options=sheet.options, afresh=True, absent=sheet.absent, dry_run=dry_run
    )


def review_of(there: Workspace, sheet: Sheet, stamp: Stamp) -> Review:
    """Try an import without recording it."""
    outcome = None
    faults: tuple[SheetFault, ...] = ()
    try:
        outcome = imported(there, sheet, stamp, dry_run=True)
    except InputError as error:
        faults = error.faults if isinstance(error, SheetError) else ()
        faults = faults or (SheetFault("file", str(error)),)
    files = {str(sheet.file), *(fault.file for fault in faults if fault.row)}
    cells = {file: sheet_cells(file, sheet.options.encoding) for file in files}
    bad_rows = {
        (fault.file, fault.sheet, fault.row): cells[fault.file][fault.sheet][fault.row - 1]
        for fault in faults
        if fault.row and fault.kind != "column" and fault.position is not None
    }
    worksheets = tuple(name for name in cells[str(sheet.file)] if name)
    columns = there.check_sheet(sheet.file, sheet.options).columns
    return Review(sheet, worksheets, columns, faults, bad_rows, outcome)


def review_fields(review: Review) -> list[Field]:
    """A field for each column, for each thing that was not understood, and for each option."""
    fields = [_column_field(review, k, column) for k, column in enumerate(review.columns)]
    taking_part = {"": "Choose…", "in": "Takes part", "out": "Does not take part"}
    for k, fault in enumerate(review.questions("status")):
        fields.append(
            Field(f"status_{k}", f"The status “{fault.subject}”", "choice", choices=taking_part)
        )
    for k, fault in enumerate(review.questions("antigen")):
        hint = f"What it stands for, or “{_IGNORE}”."
        fields.append(Field(f"antigen_{k}", f"The antigen “{fault.subject}”", hint=hint))
    for k, fault in enumerate(review.questions("doubt")):
        hint = "It has no bearing on who can give to whom. This is recorded with the import."
        fields.append(Field(f"doubt_{k}", f"Set aside “{fault.subject}”", "check", hint=hint))
    return fields + _option_fields(review)


def answered(review: Review, values: Mapping[str, Any]) -> Sheet:
    """The sheet with the answers of its page."""
    options = review.sheet.options
    columns = dict(options.columns)
    for k, column in enumerate(review.columns):
        choice = values[f"column_{k}"]
        if choice and choice != _meaning(review, column):
            columns[column.heading] = _own_name(column) if choice == KEEP else choice

    def answers(kind: str) -> dict[str, Any]:
        asked = enumerate(review.questions(kind))
        return {fault.subject: values[f"{kind}_{k}"] for k, fault in asked if values[f"{kind}_{k}"]}

    changes = {name: values[name] for name in (*_CHOICES, *_SWITCHES) if name in values}
    if changes["liver_rule"] == _liver_rule(options):  # which may have limits of its own
        del changes["liver_rule"]
    if changes.get("worksheet", options.worksheet) != options.worksheet:
        columns = {}
    options = replace(options, columns=columns, **changes) | SheetOptions(
        statuses=answers("status"), antigens=answers("antigen")
    )
    options = replace(options, set_aside=(*options.set_aside, *answers("doubt")))
    return Sheet(review.sheet.file, options, values["absent"])


def cause_of(fault: SheetFault) -> str:
    """What is wrong, without the remedies for which the page has fields."""
    if fault.kind in ("cell", "file"):
        return fault.cause
    sentences = re.split(r"(?<=[.?;]) ", fault.cause)
    return " ".join(takewhile(lambda each: "`" not in each, sentences)).rstrip(";") or fault.cause


def label_of(name: str) -> str:
    """What the page calls one of the names that a column can have."""
    if name in _IDS:
        return _IDS[name]
    first, *rest = [_WORDS.get(word, word) for word in name.split("_")]
    owner = f"{first.capitalize()}:" if first in ("Patient", "donor") else first.capitalize()
    return " ".join([owner, *rest])


def _meaning(review: Review, column: SheetColumn) -> str:
    """The choice that stands for how a column is read; none if that is in doubt."""
    if review.faults_in(column):
        return ""
    return column.meaning or KEEP


def _column_field(review: Review, position: int, column: SheetColumn) -> Field:
    meaning = _meaning(review, column)
    choices = {} if meaning else {"": "Choose…"}
    choices |= {KEEP: "Other information, to keep", _IGNORE: "Nothing: leave it out"}
    choices |= {name: label_of(name) for name in column_names()}
    if meaning not in choices:  # such as a weight whose owner the sheet's layout tells
        choices[meaning] = label_of(meaning)
    return Field(
        f"column_{position}", f"What “{column.heading}” holds", "choice", meaning, choices=choices
    )


def _own_name(column: SheetColumn) -> str:
    """A name for a column that is only kept, which no rule could take for one of its own."""
    return "_".join([*re.findall(r"[^\W_]+", column.heading.lower()), "note"])


def _liver_rule(options: SheetOptions) -> str:
    rule = options.to_dict().get("liver_rule", "weight")
    return str(rule["rule"] if isinstance(rule, Mapping) else rule)


def _option_fields(review: Review) -> list[Field]:
    options = review.sheet.options
    organs = {"": "As the sheet says", "kidney": "Kidney", "liver": "Liver"}
    rules = {"weight": "By body weight", "graft": "By graft size"}
    orders = {
        "": "As the sheet shows",
        "dmy": "dmy: 03/04 is 3 April",
        "mdy": "mdy: 03/04 is March 4",
    }
    absences = {
        "keep": "Stay as they are",
        "inactive": "Become inactive",
        "withdrawn": "Are withdrawn",
    }
    cutoff = "" if options.mfi_cutoff is None else f"{options.mfi_cutoff:.15g}"
    fields = [
        Field("organ", "Organ", "choice", options.organ or "", choices=organs),
        Field("liver_rule", "Livers are matched", "choice", _liver_rule(options), choices=rules),
        Field("date_order", "Date order", "choice", options.date_order or "", choices=orders),
        Field(
            "mfi_cutoff",
            "MFI cut-off",
            "number",
            cutoff,
            "With none, every antibody counts.",
        ),
        Field("absent", "People not in the sheet", "choice", review.sheet.absent, choices=absences),
        Field(
            "include_compatible",
            "Compatible pairs take part",
            "check",
            "yes" * options.include_compatible,
        ),
        Field(
            "cross_organ",
            "Cross organ",
            "check",
            "yes" * options.cross_organ,
            "Donors give either organ.",
        ),
    ]
    if len(review.worksheets) > 1:
        names = {"": "Whichever has the pairs"} | {name: name for name in review.worksheets}
        fields.insert(
            0, Field("worksheet", "Worksheet", "choice", options.worksheet or "", choices=names)
        )
    return fields
