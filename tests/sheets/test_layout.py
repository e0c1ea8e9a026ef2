import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.files import csv_text
from organswap.formats.sheets.example import example
from organswap.pool import InputError, read_pool
from organswap.rules import notices
from tests.rules.people import arc_ids
from tests.sheets.sheet import (
    HEADER,
    LIVER_ARCS,
    LIVERS,
    content,
    quietly,
    read,
    refusal,
    workbook,
    write,
)

ROWS = LIVERS.removeprefix(HEADER + "\n")


def test_the_six_columns_are_enough_for_livers(tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        pool = read_pool(write(tmp_path, LIVERS))
    assert pool.candidates.ids == pool.donors.ids == ("007", "7", "Zoë")
    assert pool.candidates["weight_kg"].tolist() == [70.5, 80, 60]
    assert arc_ids(pool) == LIVER_ARCS


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (LIVERS, "utf-8-sig"),
        (LIVERS.replace("\n", "\r\n"), "cp1252"),
        (LIVERS.replace(",", "\t"), "utf-16"),
        (LIVERS.replace(",", ";").replace(".", ","), "utf-8"),
        (LIVERS.replace("70.5", '"70,5"'), "utf-8"),
        (LIVERS.replace(",", " , "), "utf-8"),
        (LIVERS.replace("\n", ",,\n"), "utf-8"),
        (LIVERS.rstrip(), "utf-8"),
        (LIVERS.replace("ë", "e\u0308"), "utf-8"),
        (LIVERS.replace("\n", "\n,,,-,,-\n", 1) + "-----\n", "utf-8"),
        (LIVERS + "Total,,,210.5,,240.5\n", "utf-8"),
        (
            f"Pair,,Recipient,,Donor,\n,Organ,Blood type,Weight (kg),ABO,Weight (kg)\n{ROWS}",
            "utf-8",
        ),
        (
            f"Liver list, May\n\n{HEADER.upper().replace('_', ' ')}\n,,\n{ROWS}\nAs of May\n",
            "utf-8",
        ),
        (LIVERS.replace("Zoë", f"{HEADER}\nZoë"), "utf-8"),
        ("\n".join(",".join(line.split(",")[::-1]) for line in LIVERS.splitlines()), "utf-8"),
        (
            LIVERS.replace(",O,", ",0 neg,").replace(",A,", ",a+,").replace("liver", "Liver"),
            "utf-8",
        ),
    ],
)
def test_the_same_sheet_saved_or_typed_another_way(tmp_path, text, encoding):
    other = quietly(write(tmp_path, text, "other.csv", encoding))
    assert content(other) == content(read(tmp_path, LIVERS))


def test_a_workbook_with_notes_and_arcs(tmp_path):
    arcs = "donor,candidate,action\n007,7,forbid"
    pool = quietly(workbook(tmp_path / "a.xlsx", notes="hello", pairs=LIVERS, more=arcs))
    assert arc_ids(pool) == LIVER_ARCS - {("007", "7")}
    assert notices(pool) == ["Not recognised, and so not used: sheet 'notes'."]


def test_one_of_several_sheets_of_pairs_must_be_named(tmp_path):
    path = workbook(tmp_path / "a.xlsx", May=LIVERS, June=LIVERS.replace("Zoë", "new"))
    with pytest.raises(InputError, match="sheet 'May', row 3 and sheet 'June', row 3"):
        read_pool(path)
    assert "new" in read_pool(path, worksheet="June").candidates.ids


def test_a_sheet_called_arcs_is_never_passed_over(tmp_path):
    with pytest.raises(InputError, match="sheet 'Arcs'"):
        read_pool(workbook(tmp_path / "a.xlsx", pairs=LIVERS, Arcs="giver,taker\n007,7"))


def test_pounds_are_converted(tmp_path):
    pool = read(tmp_path, LIVERS.replace("donor_weight_kg", "Donor weight (lb)"))
    assert pool.donors["weight_kg"][0] == pytest.approx(36.287, abs=0.001)
    assert arc_ids(pool) == set()


def test_what_is_passed_over_or_assumed_is_said(tmp_path):
    text = LIVERS.replace("\n", ",x\n").replace("donor_weight_kg,x", "donor weight,Ward")
    assert notices(read(tmp_path, text + "three pairs\n")) == [
        "Not recognised, and so not used: row 5 ('three pairs').",
        "Kept as attributes, which no rule of compatibility uses: candidate.ward.",
        "A heading for weight names no unit, so its plain numbers are taken as kilograms.",
    ]


def test_all_bad_cells_are_listed_in_order(tmp_path):
    text = f"Title\n{HEADER}\n1,lung,A,70,Q,80\n\n2,liver,,heavy,A,\n,liver,A,70,B,800\n"
    first, *lines = refusal(tmp_path, text, "donor,candidate,action\n1,9,ban\n").splitlines()
    assert first.endswith("pairs.csv: 9 cells need mending:")
    assert [line.split(":")[0].strip().removeprefix(str(tmp_path))[:30] for line in lines] == [
        "row 3, column B (organ)",
        "row 3, column E (donor_blood_t",
        "row 5, column C (candidate_blo",
        "row 5, column D (candidate_wei",
        "row 5, column F (donor_weight_",
        "row 6, column A (pair)",
        "row 6, column F (donor_weight_",
        "/arcs.csv, row 2, column B (ca",
        "/arcs.csv, row 2, column C (ac",
    ]
    assert "'heavy' is not a number" in lines[3]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (ROWS, "no row has the headings"),
        (HEADER + "\n", "no pairs follow"),
        (
            LIVERS.replace("donor_weight_kg", "kilos"),
            "donor_weight_kg (not recognised: column 'kilos')",
        ),
        (LIVERS.replace("organ", "Donor ABO"), "columns B and E each stand for donor_blood_type"),
        (LIVERS.replace("A,70.5,B", "A,70,5,B"), "row 2: this row has more cells"),
        (LIVERS[:-5], "row 4: the last row stops short"),
    ],
)
def test_a_sheet_that_cannot_be_trusted_is_refused(tmp_path, text, words):
    assert words in refusal(tmp_path, text)


CELLS = st.one_of(
    st.text(max_size=6),
    st.text("0123456789.,e-% ", max_size=8),
    st.sampled_from(["", "-", "altruist", "both", "L1", "K4a", "pair", "donor", "candidate", "A2"]),
)


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.integers(0, 18), st.integers(0, 20), CELLS), max_size=3),
    st.sampled_from(["weight", "graft"]),
    st.sampled_from(["virtual", "random"]),
)
def test_a_damaged_sheet_is_read_or_refused(tmp_path, edits, liver_rule, crossmatch):
    headings, rows = example("both")
    cells = [headings, *rows]
    for row, column, text in edits:
        cells[row][column] = text
    try:
        pool = read(
            tmp_path, csv_text(headings, rows), liver_rule=liver_rule, crossmatch=crossmatch
        )
    except InputError as error:
        assert error.file == tmp_path / "pairs.csv"  # noqa: PT017
    else:
        assert {*pool.candidates["blood_type"], *pool.donors["blood_type"]} <= {"O", "A", "B", "AB"}
        assert len(pool.donors) >= 18 - 2 * len(edits)
