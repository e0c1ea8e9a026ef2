"""The small files in ../shared, each with its right result, through the command line."""

import csv

import pytest

from tests.cli.running import organswap

NOTICES = {
    "sheets/include-flag.csv": "'Include in match run' is '0': '2'",
    "sheets/status.csv": "'Transplanted': 'P1'",
    "sheets/date-of-birth.csv": "as of",
    "sheets/infant.csv": "graft rule",
    "sheets/stale-arcs.xlsx": "'D18' to 'P15'",
    "pools/matrix.txt": "row",
}


@pytest.mark.parametrize(
    ("folder", "kinds"), [("inputs", ("hla/", "sheets/", "pools/")), ("cases", ("hla/",))]
)
def test_each_file_gives_its_right_result(shared, monkeypatch, folder, kinds):
    monkeypatch.chdir(shared / folder)
    with (shared / folder / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(kinds)]
    wrong = {}
    for row in rows:
        outcome = organswap("clear", row["file"], "--json", *row["options"].split())
        assert outcome.code in (0, 2), outcome.err
        results = {"refused"} if outcome.code else {"not refused", str(outcome.json["transplants"])}
        told = outcome.code or NOTICES.get(row["file"], "") in " ".join(outcome.json["notices"])
        if not (told and results & set(row["right_result"].split(" or "))):
            wrong[row["file"]] = (results, outcome.err)
    assert rows
    assert not wrong
