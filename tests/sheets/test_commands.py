"""The commands that show how a sheet is understood, and HLA in results and policies."""

import json

import pytest

from tests.cli.running import organswap

SHEET = (
    "Pair,Patient ABO,Patient HLA,Donor ABO,Donor HLA,Luminex,Go\n"
    "1,A,A1 A3 B8 B7 DR17,B,A1 B8 DR17,A2 (900); B57 (8400),y\n"
    "2,B,A1 B8 DR17,A,A*02:01 A3 B*44:02 B35 DR4,,n\n"
    "3,B,A1 B8 DR17,A,A1 A11 B7 DR17,,y\n"
    "4,A,A2,A,A24 B7,,y\n"
)
OPTIONS = ["--organ", "kidney", "--mfi-cutoff", "2000"]
OPTIONS += ["--column", "Luminex=candidate_unacceptable", "--column", "Go=ignore"]


@pytest.fixture(autouse=True)
def _sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pairs.csv").write_text(SHEET)


def test_options_are_saved_once_the_sheet_is_read(tmp_path):
    refused = organswap("check", "pairs.csv", "--organ", "kidney", "--save-options", "ours.toml")
    assert (refused.code, (tmp_path / "ours.toml").exists()) == (2, False)
    assert "donor_blood_type" in refused.out
    assert "--column Go=ignore" in refused.err
    as_data = organswap("check", "pairs.csv", "--organ", "kidney", "--json")
    faults = json.loads(as_data.out)["faults"]
    assert [each["subject"] for each in faults] == ["Luminex", "Go"]

    assert (
        "(set aside)"
        in organswap("check", "pairs.csv", *OPTIONS, "--save-options", "ours.toml").out
    )
    result = organswap("clear", "pairs.csv", "--options", "ours.toml", "--json").json
    assert result["transplants"] == 2
    assert "Set aside or explained by the user: column 'Go'." in result["notices"]
    assert not list(tmp_path.glob("*.duckdb"))


def test_each_typing_and_antibody_is_shown_as_it_is_understood():
    readings = organswap("hla", "pairs.csv", *OPTIONS, "--json").json["readings"]
    found = {(each["role"], each["person"], each["name"]): each for each in readings}
    assert found["donor", "2", "B*44:02"]["meaning"] == "B44; B4402 since 2026; carries Bw4"
    assert found["donor", "2", "DR4"]["meaning"] == "DR4; comes with DR53"
    assert ("donor", "4", "A24") in found  # of a compatible pair
    shown = organswap("hla", "pairs.csv", "1", *OPTIONS).out
    assert "against B57; MFI 8,400; unacceptable" in shown
    assert "MFI 900; below the cut-off" in shown
    assert "Donor 2" not in shown
    assert "the id '9'" in organswap("hla", "pairs.csv", "9", *OPTIONS).err


def test_a_transplant_shows_its_mismatches_and_weak_antibodies(tmp_path):
    command = ["pairs.csv", *OPTIONS, "--without", "3"]
    (swap,) = organswap("clear", *command, "--json").json["exchanges"]
    at = swap["candidates"].index("1")
    assert swap["hla_mismatches"][at] == {"a": 1, "b": 2, "dr": 1, "total": 4}
    assert swap["antibodies_below_cutoff"][at] == [{"name": "A2", "mfi": 900}]
    assert swap["antibodies_below_cutoff"][1 - at] == []
    shown = [organswap("clear", *command).out]
    for name in ("run.html", "run.csv"):
        assert organswap("report", command[0], name, *command[1:]).code == 0
        shown.append((tmp_path / name).read_text(encoding="utf-8"))
    assert ["1-2-1" in each and "A2 (MFI 900)" in each for each in shown] == [True] * 3


@pytest.mark.parametrize(
    ("condition", "partner"),
    [("arc.dsa_mfi < 900", "3"), ("arc.hla_mismatches_dr = 0", "3"), ("arc.dsa_count = 1", "2")],
)
def test_a_policy_can_use_them(tmp_path, condition, partner):
    (tmp_path / "p.toml").write_text(f"allow = \"candidate.id <> '1' OR {condition}\"\n")
    result = organswap("clear", "pairs.csv", *OPTIONS, "--policy", "p.toml", "--json").json
    assert [sorted(cycle) for cycle in result["cycles"]] == [["1", partner]]


def test_a_register_keeps_the_antibodies_of_an_earlier_export(tmp_path):
    sheet = "pair,organ,patient abo,donor abo,donor hla\n1,kidney,A,B,A1\n2,kidney,B,A,A2\n"
    (tmp_path / "list.csv").write_text(sheet)
    (tmp_path / "lab.csv").write_text("ID,abs,MFI\n1,A2,3000\n")
    assert organswap("register", "import", "list.csv", "--antibodies", "lab.csv").code == 0
    (tmp_path / "lab.csv").unlink()
    again = organswap("register", "import", "list.csv")
    assert (again.code, "No crossmatch" in again.err) == (0, False)
    assert organswap("register", "run", "--json").json["transplants"] == 0
