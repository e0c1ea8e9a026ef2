"""The cells of a workbook whose formulas were never calculated.

A library that writes a workbook does not calculate it. Such a cell then reads as empty, or as 0,
which would pass for "no antibodies". Only a worker process imports this.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

Cell = tuple[str, int, int]
"""A sheet's name, and the indices of a row and a column."""

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def uncalculated(data: bytes) -> Iterator[Cell]:
    """Each such cell of an ``.xlsx`` or ``.ods`` workbook."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" in archive.namelist():
            yield from _of_xlsx(archive)
        elif "content.xml" in archive.namelist():
            yield from _of_ods(archive.read("content.xml"))


def _of_xlsx(archive: zipfile.ZipFile) -> Iterator[Cell]:
    workbook = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    # XlsxWriter stores 0 for every formula, and asks that they be calculated at the next opening.
    is_stale = any(
        each.get("fullCalcOnLoad") in ("1", "true") for each in workbook.iterfind("{*}calcPr")
    )
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        target = targets[_attribute(sheet, "id")]
        content = archive.read(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))
        if not _FORMULA.search(content):
            continue
        row = -1
        for _, element in ElementTree.iterparse(io.BytesIO(content)):
            if element.tag.rpartition("}")[2] == "row":
                row = int(element.get("r", row + 2)) - 1
                for column in _columns_without_values(element, is_stale):
                    yield sheet.get("name", ""), row, column
                element.clear()


def _columns_without_values(row: Element, is_stale: bool) -> Iterator[int]:
    column = -1
    for cell in row.iterfind("{*}c"):
        letters = cell.get("r", "").rstrip("0123456789")
        column = _index(letters) if letters else column + 1
        if cell.find("{*}f") is None or cell.find("{*}is") is not None:
            continue
        value = cell.findtext("{*}v")
        is_empty_text = value == "" and cell.get("t") == "str"
        if (not value and not is_empty_text) or (is_stale and value == "0"):
            yield column


def _of_ods(content: bytes) -> Iterator[Cell]:
    if b":formula=" not in content:
        return
    for table in ElementTree.fromstring(content).iterfind(".//{*}table"):
        row = 0
        for cells in table.iterfind(".//{*}table-row"):
            column = 0
            for cell in cells:
                has_value = _attribute(cell, "value-type") or len(cell) > 0
                if _attribute(cell, "formula") and not has_value:
                    yield _attribute(table, "name"), row, column
                column += int(_attribute(cell, "number-columns-repeated") or 1)
            row += int(_attribute(cells, "number-rows-repeated") or 1)


def _attribute(element: Element, name: str) -> str:
    """An attribute of any namespace, or nothing."""
    return next((value for key, value in element.items() if key.endswith("}" + name)), "")


def _index(letters: str) -> int:
    """0 for A, and 26 for AA."""
    index = 0
    for letter in letters:
        index = 26 * index + ord(letter) - ord("A") + 1
    return index - 1
