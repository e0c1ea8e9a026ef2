from pathlib import Path

import pytest

from tests.cli.running import organswap

SHEET = """pair,organ,candidate_blood_type,candidate_weight_kg,donor_blood_type,donor_weight_kg
<b>x</b>,liver,A,60,B,70
=1+1,liver,B,60,A,70
rival,liver,B,55,A,50
heavy,liver,A,120,B,50
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pairs.csv").write_text(SHEET)


@pytest.fixture
def _stored():
    assert organswap("import", "pairs.csv", "--name", "june").code == 0


def test_a_file_is_explained_by_rule_and_no_database_is_made():
    answer = organswap("explain", "pairs.csv", "heavy", "--json").json
    assert answer["reason"] == "no compatible donor"
    assert sorted(answer["refusals"].values()) == [1, 2]
    assert "the blood types do not match" in organswap("explain", "pairs.csv", "heavy").out
    assert not Path("organswap.duckdb").exists()


@pytest.mark.usefixtures("_stored")
def test_the_latest_clearing_is_explained_with_its_withdrawals():
    def reason(*options):
        return organswap("explain", "june", "<b>x</b>", "--json", *options).json["reason"]

    assert reason() == "matched"
    organswap("clear", "june")
    organswap("clear", "june", "--without", "=1+1")
    assert reason() == "no compatible donor"
    assert reason("--clearing", "1") == reason("--max-cycle", "3") == "matched"
    assert organswap("explain", "june", "=1+1", "--json").json["reason"] == "withdrawn"
    assert organswap("report", "june", "run.html").code == 0
    assert "<dt>Pairs withdrawn</dt><dd>=1+1</dd>" in Path("run.html").read_text("utf-8")


def test_the_cost_of_forcing_is_printed():
    Path("pairs.csv").write_text(SHEET.replace("A,50", "A,65"))
    outs = [organswap("explain", "pairs.csv", pair).out for pair in ("=1+1", "rival")]
    (left_out,) = [out for out in outs if "left out in competition" in out]
    assert "Cost of forcing them in: no transplant lost." in left_out
    assert "The cycle that would do it:" in left_out


@pytest.mark.parametrize("name", ["run.html", "run.csv", "RUN.XLSX"])
def test_a_report_replaces_nothing_unless_asked(name):
    Path(name).write_text("mine")
    assert organswap("report", "pairs.csv", name).code == 2
    assert Path(name).read_text() == "mine"
    done = organswap("report", "pairs.csv", name, "--replace", "--priorities", "back-arcs")
    assert done.out == f"Wrote {name}: 2 transplants, proven optimal.\n"
    assert Path(name).stat().st_size > 100


@pytest.mark.usefixtures("_stored")
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("report june run.pdf", "must end in .html"),
        ("report june missing/run.html", "folder does not exist"),
        ("report june run.html --clearing 4", "no clearing"),
        ("report pairs.csv run.html --clearing 1", "--clearing names"),
        ("report june run.html --priorities weight --objective weight", "cannot be used together"),
        ("explain june nobody", "no candidate 'nobody'"),
        ("explain june heavy --time-limit -1", "time limit"),
    ],
)
def test_bad_requests_get_one_clear_error(arguments, cause):
    refusal = organswap(*arguments.split())
    assert (refusal.code, refusal.out) == (2, "")
    assert cause in refusal.err.splitlines()[-1]
