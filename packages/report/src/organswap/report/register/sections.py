"""A report as some titled tables, which can be written as a page, a workbook or a CSV file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from organswap.files import csv_text, write_bytes, write_text
from organswap.files.errors import InputError
from organswap.report.exports import workbook
from organswap.report.pages import render

PAGES = (".html", ".htm")
SUFFIXES = (*PAGES, ".xlsx", ".csv")


@dataclass(frozen=True)
class Section:
    """One table. ``empty`` is what a page says in its place if it has no rows."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    empty: str = "None."
    note: str = ""


@dataclass(frozen=True)
class Document:
    """A whole report. A CSV file holds only its ``main`` section, given by position."""

    title: str
    lead: str
    sections: Sequence[Section]
    main: int = 0


def suffix_of(path: str | PathLike[str]) -> str:
    """The suffix of a file to which a report can be written."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError("the name must end in .html (a page), or .xlsx or .csv (tables)", path)
    return suffix


def write_document(document: Document, path: str | PathLike[str], replace: bool) -> None:
    """Write a report in the form that the file's suffix names."""
    suffix = suffix_of(path)
    if suffix in PAGES:
        write_text(path, render("register/document.html", document=document), replace)
    elif suffix == ".csv":
        section = document.sections[document.main]
        write_text(path, csv_text(section.header, section.rows), replace)
    else:
        sheets = {each.title: [each.header, *each.rows] for each in document.sections}
        notes = [[each.note] for each in document.sections if each.note]
        caution = (
            "Made by organswap, which is research software and not a clinical decision system."
        )
        sheets["About"] = [[document.title], [document.lead], *notes, [caution]]
        write_bytes(path, workbook(**sheets), replace)
