"""The liver sheets in ../shared/cases, each with its right result."""

import csv
from pathlib import Path

from tests.cli.running import organswap
from tests.livers.sheets import GRAFT_RULE


def test_each_sheet_gives_its_right_result(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases")
    with Path("expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("liver/")]
    assert rows
    for row in rows:
        outcome = organswap("clear", row["file"], "--json", *row["options"].split())
        found = "refused" if outcome.code == 2 else str(outcome.json["transplants"])
        assert found in row["right_result"].split(" or "), row["file"]


def test_a_locked_swap_whose_graft_grows_needs_approval(shared):
    first, second = (shared / "cases/liver" / name for name in ("margin.csv", "margin-heavier.csv"))
    options = (*GRAFT_RULE, "--json")
    Path("1.json").write_text(organswap("clear", first, *options).out)
    locked = organswap("clear", first, *options, "--after", "1.json", "--lock", "P1")
    Path("2.json").write_text(locked.out)
    result = organswap("clear", second, *options, "--after", "2.json").json
    assert [each["outcome"] for each in result["details"]["after"]["exchanges"]] == ["changed"]
    assert "needs approval" in result["notices"][0]


def test_one_abo_incompatible_transplant_is_left_and_marked(shared):
    sheet = shared / "cases/liver/abo-incompatible.csv"
    options = (*GRAFT_RULE, "--include-compatible", "--policy", "liver", "--json")
    result = organswap("clear", sheet, *options).json
    assert result["transplants"] == 4
    assert result["details"]["abo_incompatible"] == ["P3"]
    # P2 and P4 are alike, so which of them swaps with P1 is a tie.
    assert sorted(map(sorted, result["cycles"]))[0] in (["P1", "P2"], ["P1", "P4"])
