from dataclasses import replace

import pytest

from organswap.generator import generate
from organswap.rules import GraftSize
from organswap.store import Database
from tests.cli.running import organswap
from tests.rules.people import arc_ids


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_option_reaches_the_stored_pool():
    line = (
        "generate p --organ both --pairs 60 --failure-rate 0.1 --altruists 2 --seed 4 --profile "
        "saidman --donors 0.5,0.5 --liver-share 0.5 --liver-willingness 0.3 --spouse-effect "
        "husband --liver-rule graft --min-graft-ratio 0.7 --max-graft-ratio 3 --min-remnant 35 "
        "--min-graft-volume 40 --volume-formula urata"
    )
    done = organswap(*line.split())
    options = {"failure_rate": 0.1, "altruists": 2, "profile": "saidman", "donors": (0.5, 0.5)}
    options |= {"liver_share": 0.5, "liver_willingness": 0.3, "spouse_effect": "husband"}
    expected = generate("both", 60, 4, liver_rule=GraftSize(0.7, 3, 35, 40, "urata"), **options)
    stored = Database().load_pool("p")
    assert (arc_ids(stored), stored.details) == (arc_ids(expected), expected.details)
    assert f"{len(expected.arcs):,} arcs" in done.out


def test_a_pool_is_replaced_only_on_request():
    assert organswap("generate", "p", "--pairs", 5).code == 0
    assert organswap("generate", "p", "--pairs", 6).code == 2
    assert len(Database().load_pool("p").candidates) == 5
    assert organswap("generate", "p", "--pairs", 6, "--replace").code == 0
    assert len(Database().load_pool("p").candidates) == 6


def test_people_come_from_the_users_own_tables():
    assert organswap("generate", "first", "--pairs", 1).code == 0
    database = Database()
    paper = database.load_profile("paper")
    rows = [row for row in paper.distributions if (row[0], row[2]) != ("donor", "blood_type")]
    rows.append(("donor", "any", "blood_type", "", "B", 1.0))
    database.save_profile(replace(paper, name="mine", base="paper", distributions=rows))
    assert organswap("generate", "p", "--pairs", 30, "--profile", "mine").code == 0
    assert database.rows("select distinct blood_type from donors where pool = 'p'") == [("B",)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--donors two", "--donors"),
        ("--min-remnant 35", "--liver-rule graft"),
        ("--failure-rate 2", "failure rate"),
        ("--profile nowhere", "nowhere"),
    ],
)
def test_bad_options_store_nothing(tmp_path, options, words):
    done = organswap("generate", "p", *options.split())
    assert (done.code, done.out, list(tmp_path.iterdir())) == (2, "", [])
    assert words in done.err
