"""The plain long-form table: one probability a row, in the columns of ``distributions``."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from organswap.files import Table
from organswap.ingest.bands import Band, age_band, open_top
from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.findings import Closeness, Finding, Reading, Standing, file_source
from organswap.ingest.given import Given
from organswap.ingest.meld import in_single_scores, meld_class
from organswap.ingest.quantity import Quantity
from organswap.ingest.readers.cells import (
    body_rows,
    count_at,
    decimal_at,
    find_header,
    name_of,
    plain,
    sex_of,
)
from organswap.ingest.readers.optn_labels import undated
from organswap.ingest.statement import Statement, last_date
from organswap.ingest.validation import check_groups, check_key
from organswap.ingest.vocabulary import AGE_ATTRIBUTES, ANY, ATTRIBUTES, Key
from organswap.pool import InputError

_AMOUNTS = ("probability", "percent", "count")
# Printed shares may miss one by their rounding, but never by more than this.
_MOST_ROUNDING = 0.02
# Counts have no total to check, so their ages must at least reach this far.
_LOWEST_TOP_AGE = 80


def read_long_form(table: Table, statement: Statement) -> Reading | None:
    found = find_header(table, "attribute", "value")
    if found is None or not {"role", "organ", "given", *_AMOUNTS} & set(found[1]):
        return None
    header, columns = found
    for name in ("role", "organ"):
        if name not in columns:
            raise table.error(f"a long-form table needs the column {name!r}", header)
    if sum(name in columns for name in _AMOUNTS) != 1:
        raise table.error("give one of the columns probability, percent and count", header)
    gathered: dict[Key, dict[Given, dict[str, int]]] = {}
    for row in body_rows(table, header):
        cells = {name: table.rows[row][column] for name, column in columns.items()}
        try:
            key, given, value = _meaning(cells)
        except InputError as error:
            raise table.error(error.cause, row) from None
        rows = gathered.setdefault(key, {}).setdefault(given, {})
        if value in rows:
            raise table.error(f"repeats {key} {value} of row {rows[value] + 1}", row)
        rows[value] = row
    for key, groups in gathered.items():
        if key.attribute in AGE_ATTRIBUTES:
            gathered[key] = {given: _with_open_top(rows) for given, rows in groups.items()}
    findings = tuple(_finding(table, columns, *each, statement) for each in gathered.items())
    return Reading((Path(table.file),), "long-form table", findings)


def _with_open_top(rows: Mapping[str, int]) -> dict[str, int]:
    tops = open_top(filter(None, map(age_band, rows)))
    meant = {said.as_ages(): band.as_ages() for said, band in tops.items()}
    return {meant.get(ages, ages): row for ages, row in rows.items()}


def _meaning(cells: Mapping[str, str]) -> tuple[Key, Given, str]:
    attribute, organ = name_of(cells["attribute"]), plain(cells["organ"]) or ANY
    if organ == ANY and attribute in ATTRIBUTES and len(ATTRIBUTES[attribute].organs) == 1:
        (organ,) = ATTRIBUTES[attribute].organs
    key = Key(plain(cells["role"]), organ, attribute)
    check_key(key)
    given = cells.get("given", "")
    return key, Given.parse(given), _value(attribute, cells["value"])


def _value(attribute: str, cell: str) -> str:
    """A value as the distribution tables spell it."""
    if categories := ATTRIBUTES[attribute].categories:
        spelt = {plain(each): each for each in categories}
        if "O" in categories:
            spelt["0"] = "O"
        if value := spelt.get(sex_of(cell) or plain(cell)):
            return value
        raise InputError(f"{attribute} cannot be {cell!r}; choose from {', '.join(categories)}")
    if attribute == "meld":
        if scores := meld_class(undated(cell)):
            return scores
        raise InputError(f"cannot read the MELD {cell!r}; write 22, 15-19, <15 or 35+")
    if attribute not in AGE_ATTRIBUTES:
        return str(Quantity.parse(cell if "(" in cell else cell.replace(",", ".")))
    if ages := age_band(undated(cell)):
        return ages.as_ages()
    raise InputError(f"cannot read the age {cell!r}; write 7, 18-34 or 65+")


def _finding(
    table: Table,
    columns: Mapping[str, int],
    key: Key,
    groups: Mapping[Given, Mapping[str, int]],
    statement: Statement,
) -> Finding:
    rows = [row for group in groups.values() for row in group.values()]
    distribution = Distribution(key, tuple(_group(table, columns, key, *g) for g in groups.items()))
    try:
        check_groups(distribution)
    except InputError as error:
        raise table.error(error.cause, min(rows)) from None

    def stated(name: str) -> str | None:
        texts = (table.rows[row][columns[name]] for row in rows) if name in columns else ()
        return "; ".join(dict.fromkeys(filter(None, texts))) or None

    vintage = stated("vintage") or statement.vintage
    source = stated("source") or "long-form table"
    standing = Standing(Closeness.OWN_FIGURES, last_date(vintage), len(distribution.conditions))
    origin = file_source(Path(table.file), source, vintage, stated("note"))
    return Finding(distribution, (origin,), standing)


def _group(
    table: Table, columns: Mapping[str, int], key: Key, given: Given, rows: Mapping[str, int]
) -> Group:
    name = f"{key} given {given}" if given.conditions else str(key)
    first = min(rows.values())
    kind = next(kind for kind in _AMOUNTS if kind in columns)
    column = columns[kind]
    amounts: dict[str, float] = {}
    if kind == "count":
        amounts = {value: count_at(table, row, column) for value, row in rows.items()}
        if not any(amounts.values()):
            raise table.error(f"{name} counts nobody", first)
        if key.attribute in AGE_ATTRIBUTES and _top_age(list(rows)) < _LOWEST_TOP_AGE:
            cause = f"{name} stops short; end it with an open band such as 65+, even of 0"
            raise table.error(cause, max(rows.values()))
    else:
        step = 1.0
        for value, row in rows.items():
            cell = table.rows[row][column]
            scale = 100 if kind == "percent" or cell.endswith("%") else 1
            amounts[value] = decimal_at(table, row, column) / scale
            decimals = len(cell.rstrip("% ").replace(",", ".").partition(".")[2])
            step = min(step, 10.0**-decimals / scale)
        total = math.fsum(amounts.values())
        if abs(total - 1) > min(_MOST_ROUNDING, len(rows) * step / 2) + 1e-6:
            whole = 100 if kind == "percent" else 1
            raise table.error(f"{name} sums to {total * whole:.6g}, not {whole}", first)
    if key.attribute == "meld":
        amounts = in_single_scores(amounts)
    return Group.from_amounts(given, amounts)


def _top_age(labels: Sequence[str]) -> float:
    return max((age_band(label) or Band(0, 0)).high for label in labels)
