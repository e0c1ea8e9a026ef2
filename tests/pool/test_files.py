"""The shared readers and writers of text and tables."""

import csv
import datetime
import errno
import io
import os

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from organswap.files import (
    check_writable,
    csv_text,
    decode,
    new_file,
    read_tables,
    read_text,
    unguard,
    write_text,
)
from organswap.files.text import decode_blocks
from organswap.pool import OrganswapError, OrganswapWarning
from tests.pool.examples import refusal, saved

ROWS = [["pair", "weight, kg", "note"], ["007", "70,5", 'Zoë "Z"'], ["8", "81,25", "a;b\nc"]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32-be"])
@given(text=st.text("aë李😀\r\n,"), size=st.integers(4, 9))
def test_text_is_the_same_wherever_its_blocks_end(encoding, text, size):
    data = f"id{text}".encode(encoding)
    blocks = [data[start : start + size] for start in range(0, len(data), size)]
    expected = f"id{text}".replace("\r\n", "\n").replace("\r", "\n")
    assert "".join(decode_blocks(blocks, "f")) == expected


def test_a_code_page_is_guessed_aloud_or_named():
    with pytest.warns(OrganswapWarning, match="f, line 2: not UTF-8, so read as Windows-1252"):
        assert decode("id\r\nZoë €".encode("cp1252"), "f") == "id\nZoë €"
    with pytest.warns(OrganswapWarning):
        assert decode("Zoë".encode("cp1252"), "f") == "Zoë"
    assert decode("Łódź".encode("cp1250"), "f", "cp1250") == "Łódź"
    assert decode("Łódź".encode("utf-8-sig"), "f", "cp1250") == "Łódź"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("ë\n".encode() + b"\xeb!", None, "t, line 2: the text is not valid UTF-8"),
        (b"\xef\xbb\xbf\xeb!", None, "t, line 1: the text is not valid utf-8"),
        ("ab".encode("utf-16")[:-1], None, "the text is not valid utf-16"),
        (b"abcd\n\x00", None, "t, line 2: this is not text"),
        (b"a", "klingon", "no text encoding named 'klingon'"),
        (b"a", "zlib", "no text encoding named 'zlib'"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, data, encoding, message):
    assert message in refusal(saved(tmp_path, "t", data), read_text, encoding=encoding)


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("hint", [False, True])
def test_the_separator_is_found(tmp_path, separator, quoting, hint):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([["Pairs, 2024"], [], *ROWS])
    (table,) = read_tables(saved(tmp_path, "t", f"sep={separator}\n" * hint + text.getvalue()))
    assert table.rows == [["Pairs, 2024", "", ""], ["", "", ""], *ROWS]
    assert (table.separator, table.widths, table.ends_cleanly) == (separator, [1, 0, 3, 3, 3], True)


def test_cells_are_stripped_and_places_are_a_spreadsheets(tmp_path):
    (table,) = read_tables(saved(tmp_path, "t", 'a ,\u00a0b\u200b, "c"" , d" \n1,2'))
    assert table.rows == [["a", "b", 'c" , d'], ["1", "2", ""]]
    assert not table.ends_cleanly
    assert table.error("why", 1, 27).place == "row 2, column AB"


def test_a_stray_quotation_mark_swallows_no_rows(tmp_path):
    path = saved(tmp_path, "t", 'a,b\n"x,1\ny,2\n"z,3\n')
    assert refusal(path, read_tables).startswith("t, row 2: a quotation mark")


def test_a_workbook_keeps_its_cells_in_place(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "named wrongly.csv") as book:
        sheet = book.add_worksheet("Pairs")
        sheet.write_row(1, 1, ["007", 7, 70.25, " NA "])
        sheet.write_datetime(2, 1, datetime.date(2020, 1, 19), book.add_format({"num_format": 16}))
        sheet.write_formula(2, 2, "=NA()", None, "#N/A")
        sheet.write_formula(2, 3, "=1+1", None, 2)
        book.add_worksheet("Empty")
        hidden = book.add_worksheet("Old")
        hidden.write(0, 0, "x")
        hidden.hide()
    with pytest.warns(OrganswapWarning, match="hidden sheet 'Old'"):
        (table,) = read_tables(tmp_path / "named wrongly.csv")
    assert table.rows == [
        [""] * 5,
        ["", "007", "7", "70.25", "NA"],
        ["", "2020-01-19", "#N/A", "2", ""],
    ]
    assert table.place(1, 1) == "sheet 'Pairs', row 2, column B"
    cut = saved(tmp_path, "cut.xlsx", table.file.read_bytes()[:-30])
    assert refusal(cut, read_tables) == "cut.xlsx: the workbook is cut off or damaged"
    locked = saved(tmp_path, "locked.xlsx", b"\xd0\xcf\x11\xe0" + bytes(600))
    assert "damaged or has a password" in refusal(locked, read_tables)


def test_numbers_stay_numbers_and_formulas_become_text():
    row = ["=1+1", " @x", "-1", -1, np.float64(-0.5), None, np.nan, "a;=b", "007"]
    assert csv_text(["+"], [row]) == "'+\n'=1+1,' @x,'-1,-1,-0.5,,,\"a;=b\",007\n"


@given(st.lists(st.text("=+-@'\"\t\r\n ,a"), min_size=1))
def test_any_text_is_guarded_and_comes_back(cells):
    (row,) = csv.reader(io.StringIO(csv_text(cells, []), newline=""))
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)
    assert [unguard(cell) for cell in row] == cells


def test_a_file_is_replaced_only_on_request_and_stays_private(tmp_path):
    path = tmp_path / "out.txt"
    check_writable(path)
    write_text(path, "first")
    for attempt in (check_writable, lambda path: write_text(path, "second")):
        with pytest.raises(OrganswapError, match="already exists"):
            attempt(path)
    assert path.read_text() == "first"
    path.chmod(0o600)
    write_text(path, "second", replace=True)
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("second", 0o600)
    assert list(tmp_path.iterdir()) == [path]


def test_a_file_that_appears_meanwhile_is_kept(tmp_path):
    with pytest.raises(OrganswapError, match="already exists"), new_file(tmp_path / "out"):
        (tmp_path / "out").write_text("theirs")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), OrganswapError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, fault, raised):
    def write_half():
        with new_file(saved(tmp_path, "out", "old"), replace=True) as draft:
            draft.write_text("half")
            raise fault

    with pytest.raises(raised):
        write_half()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_path_that_cannot_be_a_file(tmp_path):
    with pytest.raises(OrganswapError, match="its folder does not exist"):
        write_text(tmp_path / "absent" / "out", "x")
    with pytest.raises(OrganswapError, match="is a folder"):
        write_text(tmp_path, "x", replace=True)
