"""A run after another, on sheets whose donors have no ids, or whose chains have begun."""

import json
from pathlib import Path

import pytest

from tests.cli.running import organswap

UNNAMED = "pair,organ,candidate_blood_type,donor_blood_type,donor_name\nP2,kidney,B,A,Bob\n"
ANN = "P1,kidney,A,B,Ann\n"
CY = "P1,kidney,A,B,Cy\n"
CHAIN = """pair,organ,candidate_blood_type,donor,donor_blood_type,candidate_status,donor_status
altruist,kidney,,N1,O,,{0}
P1,kidney,O,P1a,A,{1},{2}
P2,kidney,A,P2a,B,{3},active
"""


@pytest.fixture
def clear(tmp_path, monkeypatch):
    """Clears some text as a sheet, after the last run that it made, if it made one."""
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        Path("sheet.csv").write_text(text)
        after = ["--after", "last.json"] if Path("last.json").exists() else []
        outcome = organswap("clear", "sheet.csv", "--json", *after, *options)
        if outcome.code == 0:
            Path("last.json").write_text(outcome.out)
        return outcome

    return run


def gifts(outcome):
    exchanges = outcome.json["exchanges"]
    return {
        d: c for each in exchanges for d, c in zip(each["donors"], each["candidates"], strict=True)
    }


def test_a_withdrawn_donor_stays_so_when_their_made_up_id_changes(clear):
    assert "Ann" not in clear(UNNAMED + ANN, "--without-donor", "P1").out
    assert gifts(clear(UNNAMED + ANN + "P1,kidney,A,AB,Cy\n")) == {}
    assert gifts(clear(UNNAMED + "P1,kidney,A,O,Di\n", "--include-compatible")) != {}
    assert gifts(clear(UNNAMED + ANN)) == {}


def test_a_failed_arc_stays_with_its_donor_when_the_rows_are_sorted(clear):
    assert gifts(clear(UNNAMED + ANN + CY, "--without-arc", "P1-2,P2"))["P1-1"] == "P2"
    assert gifts(clear(UNNAMED + CY + ANN))["P1-2"] == "P2"
    assert gifts(clear(UNNAMED + CY + ANN, "--without-arc", "P1-2,P2")) == {}


def test_a_donor_who_cannot_be_told_is_refused_until_the_sheet_says_who_they_are(clear):
    clear(UNNAMED + ANN, "--without-donor", "P1")
    assert "cannot be told who donor 'P1'" in clear(UNNAMED + CY).err
    named = UNNAMED.replace("donor_name", "donor")
    assert gifts(clear(named + ANN.replace("Ann", "P1") + CY))["Cy"] == "P2"


def test_a_result_of_an_earlier_release_is_refused_where_it_cannot_vouch_for_a_donor(clear):
    result = clear(UNNAMED + ANN + CY, "--without-arc", "P1-2,P2").json
    del result["details"]["donor_marks"]
    Path("last.json").write_text(json.dumps(result))
    assert "cannot be told who donor 'P1-2'" in clear(UNNAMED + CY + ANN).err
    assert clear(UNNAMED + CY + ANN, "--reinstate", "P1-2,P2").json["transplants"] == 2


def test_a_chain_that_has_begun_goes_on_from_its_bridge_donor(clear):
    planned = CHAIN.format("active", "active", "active", "active")
    clear(planned)
    clear(planned, "--lock", "P1")
    begun = CHAIN.format("donated", "transplanted", "active", "active")
    for _ in range(2):
        outcome = clear(begun, "--certificate", "proof", "--replace")
        assert gifts(outcome) == {"P1a": "P2"}
        assert outcome.json["details"]["locked"][0]["donors"] == ["P1a"]
    assert organswap("verify", "sheet.csv", "last.json", "--certificate", "proof").code == 0
    further = CHAIN.format("donated", "transplanted", "donated", "transplanted")
    assert gifts(clear(further + "P3,kidney,B,P3a,A,active,active\n")) == {"P2a": "P3"}


def test_a_stored_sheet_with_one_status_a_pair_keeps_its_bridge_and_forbidden_arcs(clear):
    rows = "pair,organ,candidate_blood_type,donor,donor_blood_type,status\n"
    rows += "altruist,kidney,,N1,O,{0}\nP1,kidney,O,P1a,A,{0}\nP2,kidney,A,P2a,B,active\n"
    clear(rows.format("active"))
    clear(rows.format("active"), "--lock", "P1")
    Path("july.csv").write_text(rows.format("transplanted"))
    Path("arcs.csv").write_text("donor,candidate,action\nP1a,P2,forbid\n")
    barred = organswap("clear", "july.csv", "--arcs", "arcs.csv", "--after", "last.json", "--json")
    assert gifts(barred) == {}
    organswap("import", "july.csv")
    assert gifts(organswap("clear", "july", "--after", "last.json", "--json")) == {"P1a": "P2"}
    assert organswap("report", "july", "july.html").code == 0


def test_a_candidate_who_was_transplanted_elsewhere_leaves_no_bridge_donor(clear):
    clear(CHAIN.format("active", "active", "active", "active"))
    assert gifts(clear(CHAIN.format("active", "transplanted", "active", "active"))) == {"N1": "P2"}


def test_a_sheet_does_not_replace_a_pool_if_that_would_bring_back_a_failed_arc(clear):
    Path("pairs.csv").write_text(UNNAMED + ANN)
    organswap("import", "pairs.csv")
    organswap("clear", "pairs", "--without-arc", "P1,P2")
    assert "bring back the arc from P1 to P2" in organswap("import", "pairs.csv", "--replace").err
