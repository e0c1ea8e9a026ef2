"""The columns that no rule uses, and dates."""

from datetime import date

import numpy as np
import pytest

from organswap.pool import write_pool
from organswap.pool.attributes import cells, kinds
from organswap.rules import notices
from organswap.store import Database
from tests.sheets.sheet import quietly, read, refusal

HEADER = "pair,organ,patient abo,donor abo"
REGISTRY = f"""{HEADER},MELD score,Hospital,Date of listing,Urgent,On dialysis,Donor BMI,Status
1,kidney,A,B,22,North,2025-03-01,yes,Y,24.5,Active
2,kidney,B,A,,South,14 Feb 2024,no,,n/a,Active
altruist,kidney,,O,,East,,,,30,Active
"""
CANDIDATES = {
    "meld": [22, None],
    "hospital": ["North", "South"],
    "date_listed": [date(2025, 3, 1), date(2024, 2, 14)],
    "urgent": [True, False],
    "on_dialysis": [1, None],
    "status": ["Active", "Active"],
}


def check(pool):
    assert {name: cells(pool.candidates.attributes)[name] for name in CANDIDATES} == CANDIDATES
    types = [kinds(pool.candidates.attributes)[name] for name in CANDIDATES]
    assert types == ["number", "text", "date", "boolean", "number", "text"]
    assert cells(pool.donors.attributes)["bmi"] == [24.5, None, 30]
    assert pool.donors["hospital"].tolist() == ["North", "South", "East"]


def test_other_columns_keep_their_types_in_the_store_and_in_exports(tmp_path):
    pool = read(tmp_path, REGISTRY)
    check(pool)
    assert "candidate.urgent, candidate.on_dialysis, donor.bmi" in notices(pool)[-1]
    database = Database(tmp_path / "a.duckdb")
    database.save_pool(pool)
    check(database.load_pool("pairs"))
    for suffix in ("csv", "json", "parquet"):
        write_pool(pool, tmp_path / f"out.{suffix}")
        check(quietly(tmp_path / f"out.{suffix}"))


def with_column(heading, *typed):
    rows = "".join(f'p{k},kidney,A,B,"{cell}"\n' for k, cell in enumerate(typed))
    return f"{HEADER},{heading}\n{rows}"


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        (("1,250", "900"), [1250, 900]),
        (("1,250", "1,5"), [1.25, 1.5]),
        (("85%", "-2"), [0.85, -2]),
        (("007", "12"), ["007", "12"]),
        (("1" * 17, "2"), ["1" * 17, "2"]),
        (("F", "T"), ["F", "T"]),
        (("=1+1", "none", "-"), ["=1+1", "none", None]),
        (("03/04/2020", "25/12/19"), [date(2020, 4, 3), date(2019, 12, 25)]),
        (("03/04/2020", "12/25/2019 9:30 AM"), [date(2020, 3, 4), date(2019, 12, 25)]),
        (("03.04.2020", "March 5th, 2020"), [date(2020, 4, 3), date(2020, 3, 5)]),
        (("2020/3/4", "04-Mar-20", "2020-03-04T10:00:00Z"), [date(2020, 3, 4)] * 3),
    ],
)
def test_a_column_takes_the_type_that_fits_all_its_cells(tmp_path, typed, expected):
    pool = read(tmp_path, with_column("extra", *typed))
    assert cells(pool.candidates.attributes)["extra"] == expected


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        (("22", ">40"), "not as numbers (row 3: '>40' is not a number)"),
        (("03/04/2020", "05/06/2020"), "date_order="),
        (("25/12/2019", "12/25/2019"), "not a date in the order dmy"),
    ],
)
def test_a_column_that_nearly_has_a_type_stays_text_with_a_notice(tmp_path, typed, words):
    pool = read(tmp_path, with_column("extra", *typed))
    assert pool.candidates["extra"].tolist() == list(typed)
    assert words in notices(pool)[-1]


def test_an_attribute_cannot_take_the_name_of_another(tmp_path):
    pool = read(tmp_path, f"{HEADER},ID,Note,note,2nd language,Age\n1,kidney,A,B,x,a,b,c,4\n")
    names = {"organ", "blood_type", "column_id", "note", "note_2", "column_2nd_language"}
    assert set(pool.candidates.attributes) == names
    assert "column 'Age', which does not say whose it is" in " ".join(notices(pool))


def test_a_column_that_differs_between_a_pairs_rows_is_the_donors(tmp_path):
    text = f"{HEADER},Visit\n1,kidney,A,B,3\n1,kidney,A,AB,5\n"
    pool = read(tmp_path, text)
    assert (pool.donors["visit"].tolist(), "visit" in pool.candidates) == ([3, 5], False)
    assert "a pair has one candidate" in refusal(tmp_path, text.replace("Visit", "MELD"))


def test_ages_are_as_of_a_stated_day(tmp_path):
    text = with_column("Patient DOB", "2008-03-01", "2008-03-02", "2008-02-29", "1 Mar 60")
    pool = read(tmp_path, text, as_of=date(2026, 3, 1))
    assert np.floor(pool.candidates["age"]).tolist() == [18, 17, 18, 66]
    assert notices(pool)[-1] == "Ages from dates of birth are as of 2026-03-01."
    assert pool.details["sheet"]["as_of"] == "2026-03-01"
    assert f"as of {date.today()}" in notices(read(tmp_path, text))[-1]
    assert "is not 0 to 110 years old on 2001-01-01" in refusal(tmp_path, text, as_of="2001-01-01")


def test_the_order_in_a_date_of_birth_is_never_guessed(tmp_path):
    text = with_column("Recipient birth date", "03/04/2008")
    assert "could be 2008-04-03 or 2008-03-04" in refusal(tmp_path, text)
    for pool in (
        read(tmp_path, text, date_order="mdy"),
        read(tmp_path, text.replace("date", "date (mm/dd/yyyy)")),
        read(tmp_path, text.replace("date\n", "date\n,,,,MM/DD/YYYY\n")),
    ):
        assert pool.candidates["date_of_birth"].tolist() == [date(2008, 3, 4)]
