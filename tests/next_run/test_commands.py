import json
import re
from pathlib import Path

import fastexcel
import pytest

from organswap.pool import read_pool
from organswap.store import Database
from tests.cli.running import organswap

POLICY = """
allow = "donor.age <= 60"

[[priority]]
name = "urgent"
maximise = "candidate.meld >= 25"

[[limit]]
name = "theatres"
sum = "1"
per = "candidate.hospital"
at_most = 1
"""


def run(line):
    return organswap(*line.split())


def cleared(line):
    return run(f"clear {line} --json").json


def swaps(result):
    return sorted("-".join(sorted(cycle)) for cycle in result["cycles"])


def page_text(name):
    return " ".join(re.sub(r"<[^>]+>", " ", Path(name).read_text("utf-8")).split())


def store(file):
    Database().save_pool(read_pool(file))


@pytest.fixture(scope="module")
def prepared():
    return {}


@pytest.fixture
def _june(sheet, prepared):
    """The stored pool june with one plain clearing, and july, which has one more pair."""
    sheet("june.csv", "A1 A2 B1 B2")
    if not prepared:
        store("june.csv")
        store(sheet("july.csv", "A1 A2 B1 B2 A3"))
        cleared("june")
        prepared["database"] = Database().path.read_bytes()
    Database().path.write_bytes(prepared["database"])


@pytest.mark.usefixtures("_june")
def test_settings_and_withdrawals_are_inherited_and_can_be_changed():
    cleared("june --max-cycle 2 --objective weight --without-arc A1,B1")
    second = cleared("june --after 2 --without A2")
    assert (second["settings"]["max_cycle"], second["settings"]["objective"]) == (2, "weight")
    assert second["details"]["without"] == {
        "candidates": ["A2"],
        "donors": [],
        "arcs": [["a1", "B1"]],
    }
    assert swaps(second) == ["A1-B2"]
    third = run("clear june --after latest --max-cycle 3 --reinstate A2 --reinstate A1,B1")
    assert "Matched  4 of 4" in third.out
    assert "The cycle cap was 2, and is now 3." in third.out
    assert "leaves behind" not in third.err + run("clear june").err


@pytest.mark.usefixtures("_june")
@pytest.mark.parametrize(
    "command",
    [
        "clear june",
        "report june run.html --without A2",
        "report june run.html --clearing 1",
        "explain june A1 --max-cycle 2",
        "clear july",
    ],
)
def test_a_command_that_leaves_a_failed_arc_behind_says_so(command):
    cleared("june --after 1 --without-arc a1,B1")
    said = "withdrawals of clearing 2 of pool june, and so brings back the arc from a1 to B1."
    assert said in run(command).err
    assert "run.html" not in command or said in page_text("run.html")
    if "july" in command:
        assert "leaves behind" not in run("clear july --after june:2").err


@pytest.mark.parametrize("stored", [True, False])
def test_a_failed_arc_waits_for_a_pair_who_misses_a_month(sheet, stored):
    months = {"june": "A1 A2 B1 B2", "july": "A1 A2 B2", "august": "A1 A2 B1 B2 B3"}
    options = "--without-arc a1,B1"
    for month, pairs in months.items():
        sheet(f"{month}.csv", pairs)
        if stored:
            store(f"{month}.csv")
        result = cleared(f"{month if stored else f'{month}.csv'} {options}")
        Path(f"{month}.json").write_text(json.dumps(result))
        options = f"--after {month if stored else f'{month}.json'}"
    assert result["details"]["without"]["arcs"] == [["a1", "B1"]]
    assert result["details"]["after"]["joined"] == ["B1", "B3"]
    assert "B1" in result["unmatched"]
    assert Path("organswap.duckdb").exists() == stored
    assert run("verify august.csv august.json").code == 0


def test_a_failed_arc_follows_a_donor_who_is_renumbered(sheet):
    def write(name, *donors):
        rows = [f"P,liver,active,9,North,A,60,,B,{weight},30" for weight in donors]
        return sheet(name, "B2", *rows)

    Path("june.json").write_text(json.dumps(cleared(f"{write('june.csv', 70)} --without-arc P,B2")))
    july = cleared(f"{write('july.csv', 70, 50)} --after june.json")
    assert (july["transplants"], july["details"]["without"]["arcs"]) == (0, [["P-1", "B2"]])


def test_a_lock_holds_at_a_cost_until_it_is_lifted_or_lapses(sheet):
    Path("june.json").write_text(json.dumps(cleared(sheet("june.csv", "A1 B2"))))
    locked = cleared(f"{sheet('july.csv', 'A1 A2 B1 B2')} --after june.json --lock B2")
    Path("july.json").write_text(json.dumps(locked))
    again = "july.csv --after july.json"
    assert swaps(locked) == swaps(cleared(again)) == ["A1-B2"]
    assert "lock on the cycle A1, B2" in run(f"explain {again} A2").out
    assert swaps(cleared(f"{again} --unlock A1")) == ["A1-B1", "A2-B2"]
    lapsed = cleared(f"{again} --without-arc B2,A1")
    assert lapsed["notices"][0].startswith("The lock on the cycle A1, B2 has lapsed. Donor b2")
    free = cleared("july.csv")
    free["question"]["locked"] = free["details"]["locked"] = locked["details"]["locked"]
    Path("free.json").write_text(json.dumps(free))
    assert "is locked, but is not in the matching" in run("verify july.csv free.json").out


def test_a_policy_is_stored_inherited_verified_and_reported(sheet):
    store(sheet("june.csv", "A1 A2 B1 B2 A3 B3"))
    Path("ours.toml").write_text(POLICY)
    first = cleared("june --policy ours.toml --max-cycle 4 --alternatives 1")
    Path("ours.toml").unlink()
    assert first["transplants"] == 2
    second = cleared("june --after 1")
    assert second["details"]["policy"]["text"] == POLICY
    assert swaps(second) == swaps(first)
    Path("good.json").write_text(json.dumps(second))
    assert run("verify june good.json").code == 0
    free = cleared("june --after 2 --policy none")
    free["details"]["policy"] = second["details"]["policy"]
    Path("bad.json").write_text(json.dumps(free))
    assert run("verify june bad.json").code == 1

    refusal = run("explain june B2 --donor A2 --clearing 2 --json").json
    assert (refusal["reason"], "61" in refusal["detail"]) == ("policy", True)
    assert run("report june run.html --clearing 1").code == 0
    text = page_text("run.html")
    for words in (
        "candidate.meld 10 to 31 0",
        "candidate.hospital North (3), South (3)",
        "theatres 2 North at most 1 1 yes",
        "a2 to B2",
        "MELD 12",
        "Alternative 1: 2 transplants",
        "maximise = &#34;candidate.meld &gt;= 25&#34;",
    ):
        assert words in text
    run("report june run.xlsx --clearing 1")
    table = fastexcel.read_excel("run.xlsx").load_sheet("alternatives").to_polars()
    assert sorted(table["candidate_hospital"]) == ["North", "South"]


def test_the_page_says_what_changed(sheet):
    store(sheet("june.csv", "A1 A2 B1 B2"))
    run(f"import {sheet('july.csv', 'A2 B1 B2 B3', 'A1,liver,on hold,12,North,A,60,a1,B,90,30')}")
    cleared("june")
    cleared("july --after june --output run.html")
    text = page_text("run.html")
    assert "follows clearing 1 of pool june, and keeps 1 of its 2 exchanges" in text
    assert re.search(r"A1 → B1 → A1 broken [^.]*on hold", text)
    assert "No longer matched B1 Joined the pool B3 Left the pool A1" in text
    assert "cycle of 2 kept" in text
    answer = run("explain july A1 --json").json
    assert (answer["reason"], "on hold" in answer["detail"]) == ("not in the pool", True)


@pytest.mark.usefixtures("_june")
@pytest.mark.parametrize(
    ("question", "reason", "words"),
    [
        ("B1 --donor a2", "incompatible", ("65", "80")),
        ("A1 --donor A2", "incompatible", ("A", "B")),
        ("B1 --donor a1", "gives", ()),
        ("B2 --donor a1", "can give", ("a1 gives to B1, and B2 receives from donor a2",)),
        ("B1 --donor a1 --without-arc a1,B1", "failed arc", ("failed",)),
        ("B1 --donor a1 --without A1", "withdrawn", ("Pair A1",)),
        ("B1 --donor a1 --without-donor a1", "withdrawn", ("Donor a1",)),
    ],
)
def test_a_donor_is_explained(question, reason, words):
    answer = run(f"explain june {question} --json").json
    assert answer["reason"] == reason
    assert all(word in answer["detail"] for word in words)
    if reason in ("gives", "failed arc"):
        assert ("cannot give" in run(f"explain june {question}").out) != answer["can_give"]


@pytest.mark.usefixtures("_june")
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("clear june --after 9", "has no clearing 9"),
        ("clear june --after 0", "has no clearing 0"),
        ("clear june --after may", "no result file and no stored pool called 'may'"),
        ("clear june --after june.csv", "june.csv"),
        ("clear june.csv --after 1", "as in NAME:1"),
        ("clear june --lock A1", "add --after"),
        ("clear june --after 1 --lock A9", "'A9' is in no exchange of the earlier run"),
        ("clear june --after 1 --lock A1 --without B1", "cannot be locked. Pair B1 is withdrawn."),
        ("clear june --after 1 --unlock A1", "is in no locked exchange"),
        ("clear june --after 1 --reinstate A1", "nothing to reinstate"),
        ("clear june --without-arc A1,A2", "no arc from pair 'A1' to candidate 'A2'"),
        ("clear june --policy liver --objective weight", "has priorities of its own"),
        ("explain june a1", "--donor a1"),
        ("explain june A1 --donor nobody", "no donor 'nobody'"),
        ("explain june nobody --donor a1", "no candidate 'nobody'"),
        ("report june run.html --clearing 1 --without A1", "use --after"),
    ],
)
def test_bad_requests_get_one_clear_error_and_store_nothing(line, cause):
    refusal = run(line)
    assert (refusal.code, refusal.out) == (2, "")
    assert cause in refusal.err.splitlines()[-1]
    assert Database().clearing_numbers("june") == [1]


@pytest.mark.parametrize("aim", ["", "--priorities weight"])
def test_a_next_runs_certificate_proves_it_and_no_other(sheet, aim):
    sheet("june.csv", "A1 A2 B1 B2")
    Path("june.json").write_text(json.dumps(cleared(f"june.csv {aim}")))
    options = "--after june.json --without-arc a2,B2 --lock A1 --certificate proof"
    Path("july.json").write_text(json.dumps(cleared(f"june.csv {options}")))
    assert not run("verify june.csv july.json --json").json["proven"]
    assert run("verify june.csv july.json --certificate proof --json").json["proven"]
    assert run("verify june.csv june.json --certificate proof").code == 2
    assert "already exists" in run(f"clear june.csv {options}").err


def test_a_doubtful_graft_is_named_wherever_the_result_is_read(sheet):
    infant = "I,liver,active,20,North,A,3,i,B,90,30"
    store(sheet("june.csv", "B1", infant))
    said = "would refuse 1 transplant"
    first = run("clear june --json")
    assert any(said in notice for notice in first.json["notices"])
    assert (first.err.count(said), run("report june run.html").err.count(said)) == (1, 1)
    assert said in page_text("run.html")
