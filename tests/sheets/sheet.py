"""Small sheets, and a way to compare what is read from them."""

import warnings

import pytest
import xlsxwriter

from organswap.cli.flags import as_flags
from organswap.pool import InputError, OrganswapWarning, read_pool
from tests.rules.people import arc_ids

HEADER = "pair,organ,candidate_blood_type,candidate_weight_kg,donor_blood_type,donor_weight_kg"
LIVERS = f"""{HEADER}
007,liver,A,70.5,B,80
7,liver,B,80,A,70.5
Zoë,liver,O,60,A,90
"""
LIVER_ARCS = {("007", "7"), ("7", "007"), ("Zoë", "007")}


def write(folder, text, name="pairs.csv", encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name


def quietly(path, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OrganswapWarning)
        return read_pool(path, **options)


def read(folder, text, arcs=None, **options):
    if arcs is not None:
        options["arcs"] = write(folder, arcs, "arcs.csv")
    return quietly(write(folder, text), **options)


def refusal(folder, text, arcs=None, **options):
    with pytest.raises(InputError) as caught:
        read(folder, text, arcs, **options)
    return as_flags(str(caught.value))


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.splitlines(), start=2):
                cells = [float(c) if c[:1] in tuple("6789") else c for c in line.split(",")]
                sheet.write_row(row, 1, cells)
    return path


def paired(pool):
    owners = [pool.candidates.ids[row] if row >= 0 else None for row in pool.paired_with]
    return dict(zip(pool.donors.ids, owners, strict=True))


def content(pool):
    people = [
        (each.ids, {name: str(column.tolist()) for name, column in each.attributes.items()})
        for each in (pool.candidates, pool.donors)
    ]
    return people, pool.paired_with.tolist(), arc_ids(pool)
