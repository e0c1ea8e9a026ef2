"""Every text layout, saved in other ways and cut short."""

import re
import warnings

import pytest

from organswap.ingest.recognition import read_files
from organswap.ingest.statement import Statement
from organswap.pool import InputError, OrganswapWarning
from tests.ingest.files import FIXTURES, read_csv, write_csv

NAMES = sorted(path.name for path in FIXTURES.glob("*.csv"))
STATED = Statement(population="waitlist", organ="kidney")


def read(path):
    (reading,), _ = read_files({path: STATED}, [path])
    return {finding.distribution.key: finding.distribution for finding in reading.findings}


def continental(cell):
    is_number = re.fullmatch(r"[\d.,]+%?", cell)
    return cell.translate(str.maketrans(",.", ".,")) if is_number else cell


ROWS = {
    "semicolons": lambda rows: ([list(map(continental, row)) for row in rows], ";"),
    "tabs": lambda rows: (rows, "\t"),
    "title": lambda rows: ([["Figures for the board, all of 2033"], [], *rows], ","),
    "footnote": lambda rows: ([*rows, [], ["Based on data as of June 2033"]], ","),
    "blank rows": lambda rows: ([each for row in rows for each in (row, [], ["", ""])], ","),
    "indented": lambda rows: ([["", *row] for row in rows], ","),
    "spaces": lambda rows: ([[f" {cell} " for cell in row] for row in rows], ","),
}
TEXTS = {
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "Windows": lambda text: f"Données\n{text}".replace("\n", "\r\n").encode("cp1252"),
}


@pytest.mark.parametrize("name", NAMES)
def test_the_same_table_gives_the_same_result(tmp_path, name):
    expected = read(FIXTURES / name)
    assert expected
    path = tmp_path / "saved"
    for way, change in ROWS.items():
        assert read(write_csv(path, *change(read_csv(FIXTURES / name)))) == expected, way
    for way, change in TEXTS.items():
        path.write_bytes(change((FIXTURES / name).read_text()))
        with warnings.catch_warnings(action="ignore", category=OrganswapWarning):
            assert read(path) == expected, way


@pytest.mark.parametrize("name", NAMES)
def test_a_file_cut_short_is_refused(tmp_path, name):
    whole = (FIXTURES / name).read_bytes().rstrip()
    expected = read(FIXTURES / name)
    line_ends = {found.end() for found in re.finditer(b"\n", whole)}
    accepted = {}
    for size in {*sorted(line_ends)[:: 1 + len(line_ends) // 40], *range(len(whole))[-150:]}:
        (tmp_path / name).write_bytes(whole[:size])
        try:
            accepted[size] = read(tmp_path / name)
        except InputError:
            continue
    if name == "long_form.csv":
        # A long-form table that ends after a whole distribution is a sound, shorter table.
        assert all(each.items() <= expected.items() for each in accepted.values())
    else:
        assert not [whole[:size][-30:] for size in accepted]
