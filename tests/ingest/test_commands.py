import shutil

import pytest

from tests.cli.running import organswap
from tests.ingest.files import FIXTURES


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_from_a_folder_to_a_pool(tmp_path):
    shutil.copytree(FIXTURES, tmp_path / "downloads")
    made = organswap("ingest", "downloads", "--profile", "mine")
    assert made.code == 0, made.err
    assert "liver candidate age: long_form.csv won" in made.out
    assert "Changes from paper, largest first" in made.out
    assert "optn_percent.csv: this OPTN table does not say which population or organ" in made.err
    again = organswap("ingest", "downloads", "--profile", "mine")
    assert "No change from the earlier mine" in again.out
    assert (
        organswap("generate", "p", "--organ", "both", "--pairs", 30, "--profile", "mine").code == 0
    )


def test_list_show_and_compare():
    db = ("--db", "other.duckdb")
    organswap("ingest", FIXTURES / "long_form.csv", "--profile", "mine", *db)
    for arguments in (("profiles", *db), (*db, "profiles", "list"), ("profiles", "list", *db)):
        assert "Invented registry" in organswap(*arguments).out
    assert [each["name"] for each in organswap("profiles", "list", "--json").json] == [
        "paper",
        "saidman",
        "us-recent",
        "us-screened",
        "uk-2022",
        "us-kpd",
    ]
    shown = organswap("profiles", "show", "mine", *db).out
    assert "O 31.00%, A 38.00%, B 22.00%, AB 9.00%" in shown
    assert "long_form.csv" in shown
    assert organswap("profiles", "show", "mine", "--json", *db).json["base"] == "paper"
    compared = organswap("profiles", "compare", "paper", "mine", *db).out.splitlines()
    assert compared[-1].split() == ["donor", "blood_type", "17.0%", "O", "44.0%", "31.0%"]
    assert organswap("profiles", "compare", "mine", "mine", "--json", *db).json == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "give a file or a folder"),
        (("missing.csv",), "missing.csv: no such file or folder"),
        ((".",), "no files to read"),
        ((FIXTURES / "optn_percent.csv",), "state it with --population"),
        ((FIXTURES / "optn_percent.csv", "--organ", "heart"), "valid OPTN table"),
        ((FIXTURES / "census.csv", "--population", "all"), "unknown population 'all'"),
        ((FIXTURES / "census.csv", "--cycle", "J"), "go with --download"),
    ],
)
def test_bad_input_is_one_message_and_no_database(tmp_path, arguments, cause):
    refused = organswap("ingest", *arguments, "--profile", "mine")
    assert (refused.code, refused.out, refused.err.count("\n")) == (2, "", 1)
    assert cause in refused.err
    assert not list(tmp_path.iterdir())
