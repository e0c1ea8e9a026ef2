import csv
import zipfile
from dataclasses import replace

import fastexcel
import pytest

from organswap.models import clear
from organswap.pool import InputError, Matching, OrganswapError, read_pool
from organswap.report import write_matching
from tests.report.awkward import IDS


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_no_csv_cell_starts_a_formula(awkward_run, tmp_path):
    write_matching(*awkward_run, tmp_path / "m.csv")
    rows = read_csv(tmp_path / "m.csv")
    assert [row["candidate"] for row in rows] == [IDS[0], "'=1+1", *IDS[2:6], "'@x"]
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row.values())
    assert (rows[0]["donor_for"], rows[-1]["donor_for"]) == (IDS[5], "")


def test_a_workbook_keeps_ids_as_they_are(awkward_run, tmp_path):
    write_matching(*awkward_run, tmp_path / "m.xlsx")
    book = fastexcel.read_excel(tmp_path / "m.xlsx")
    assert book.load_sheet("transplants").to_polars()["candidate"].to_list() == IDS[:7]
    assert book.load_sheet("clearing").to_polars().row(0)[1].startswith("Proven optimal")
    with zipfile.ZipFile(tmp_path / "m.xlsx") as archive:
        assert b"<f" not in archive.read("xl/worksheets/sheet1.xml")


def test_each_graft_has_its_worked_figures(tmp_path):
    (tmp_path / "pairs.csv").write_text(
        "pair,organ,candidate_blood_type,candidate_weight_kg,donor_blood_type,donor_weight_kg,"
        "donor_liver_ml,donor_right_lobe_ml,donor_segments_2_3_ml\n"
        "P,liver,A,50,B,80,1500,1000,250\n"
        "Q,liver,B,100,A,80,1600,1000,250\n"
    )
    pool = read_pool(tmp_path / "pairs.csv", liver_rule="graft")
    write_matching(pool, clear(pool), tmp_path / "m.csv")
    keys = ("candidate", "donor_for", "graft", "graft_ml", "graft_ratio_percent", "remnant_percent")
    assert [tuple(row[key] for key in keys) for row in read_csv(tmp_path / "m.csv")] == [
        ("P", "Q", "left lobe", "600.0", "1.2", "62.5"),
        ("Q", "P", "right lobe", "1000.0", "1.0", "33.3"),
    ]


def test_an_empty_matching_has_a_header(awkward_run, tmp_path):
    pool, clearing = awkward_run
    write_matching(pool, replace(clearing, matching=Matching()), tmp_path / "m.csv")
    header = "exchange,kind,position,donor,donor_for,candidate\n"
    assert (tmp_path / "m.csv").read_text() == header


def test_other_suffixes_and_existing_files_are_refused(awkward_run, tmp_path):
    with pytest.raises(InputError, match=r"\.csv or \.xlsx"):
        write_matching(*awkward_run, tmp_path / "m.ods")
    (tmp_path / "m.xlsx").write_text("mine")
    with pytest.raises(OrganswapError, match="already exists"):
        write_matching(*awkward_run, tmp_path / "m.xlsx")
    assert (tmp_path / "m.xlsx").read_text() == "mine"
