"""The graft is the safest that the rules, the donor's consent and the policy all allow."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from organswap.formats import read_pool
from organswap.models import clear, explain_donor, verify
from organswap.policy import Policy
from organswap.pool import InvalidMatchingError, Question
from organswap.rules import DonorWeight, GraftSize, why_not
from tests.cli.running import organswap
from tests.livers.sheets import GRAFT_RULE, pair, write_sheet
from tests.rules.people import allows, pool_of

pytestmark = pytest.mark.filterwarnings("ignore::organswap.pool.OrganswapWarning")

AT_LEAST_ONE = 'allow = "arc.graft_ratio_percent >= 1"\n'
SWAP = (pair("P1", "A", "B", 65), pair("P2", "B", "A", 50))
NAMES = ("segments 2-3", "left lobe", "right lobe")


@pytest.mark.parametrize("seed", range(30))
def test_against_trying_each_graft_by_hand(seed):
    draw = np.random.default_rng(seed)
    parts = [draw.uniform(150, 300), draw.uniform(400, 600), draw.uniform(800, 1300)]
    agreed = [name for name in NAMES if draw.random() < 0.8] or list(NAMES)
    donor = dict(zip(("segments_2_3_ml", "left_lobe_ml", "right_lobe_ml"), parts, strict=True))
    kilograms, least, banned = draw.uniform(12, 70), draw.uniform(0.7, 1.8), draw.choice(NAMES)
    pool = pool_of(
        [GraftSize()], [donor | {"grafts": ", ".join(agreed)}], [{"weight_kg": kilograms}]
    )
    text = f"""allow = ["arc.graft <> '{banned}'", "arc.graft_ratio_percent >= {least}"]"""
    result = clear(pool, question=Question(policy=Policy(text)))

    fitting = [
        name
        for name, volume in zip(NAMES, parts, strict=True)
        if name in agreed
        and name != banned
        and max(0.8, least) <= volume / kilograms / 10 <= 4
        and volume <= 0.7 * (parts[1] + parts[2])
    ]
    assert list(result.grafts.values()) == fitting[:1]
    assert result.transplants == len(fitting[:1])


def test_every_output_and_the_store_have_the_graft_that_was_chosen():
    Path("p.toml").write_text(AT_LEAST_ONE)
    organswap("import", write_sheet("swap.csv", *SWAP), *GRAFT_RULE)
    assert "right lobe" not in organswap("clear", "swap").out
    cleared = organswap("clear", "swap", "--policy", "p.toml", "--json")
    (exchange,) = cleared.json["exchanges"]
    chosen = {"P1": "right lobe", "P2": "left lobe"}
    assert dict(zip(exchange["candidates"], exchange["grafts"], strict=True)) == chosen
    assert "right lobe" in organswap("clear", "swap", "--policy", "p.toml").out
    stored = organswap("sql", "FROM grafts WHERE clearing = 2", "--format", "json").json
    assert {row["candidate"]: row["graft"] for row in stored} == chosen
    organswap("report", "swap", "m.csv")
    assert "right lobe,960.0,1.48,36.0" in Path("m.csv").read_text()
    organswap("report", "swap", "m.html")
    assert "right lobe, 960 mL" in Path("m.html").read_text()
    assert "The graft is the right lobe" in organswap("explain", "swap", "P1", "--donor", "P2").out

    Path("r.json").write_text(cleared.out)
    assert organswap("verify", "swap", "r.json").code == 0
    exchange["grafts"] = ["left lobe", "left lobe"]
    Path("r.json").write_text(json.dumps(cleared.json | {"exchanges": [exchange]}))
    assert organswap("verify", "swap", "r.json").code == 1


def test_priorities_and_limits_count_the_chosen_graft():
    pool = read_pool(write_sheet("swap.csv", *SWAP), liver_rule="graft")
    limit = """[[limit]]\nsum = "arc.graft = 'right lobe'"\nat_most = 0\n"""
    assert clear(pool, question=Question(policy=Policy(limit))).transplants == 2
    assert clear(pool, question=Question(policy=Policy(AT_LEAST_ONE + limit))).transplants == 0
    aims = ["transplants", "fewest-right-lobes"]
    result = clear(pool, question=Question(aims=aims, policy=Policy(AT_LEAST_ONE)))
    assert result.stages[1].value == 1

    details = {key: value for key, value in result.details.items() if key != "policy_arcs"}
    with pytest.raises(InvalidMatchingError, match="'P1' the left lobe"):
        verify(pool, replace(result, details=details))


def test_a_policy_never_gets_a_graft_that_the_donor_refuses():
    sheet = write_sheet("swap.csv", SWAP[0], SWAP[1] | {"donor_grafts": "left lobe"})
    pool = read_pool(sheet, liver_rule="graft")
    result = clear(pool, question=Question(policy=Policy(AT_LEAST_ONE)))
    assert result.transplants == 0
    assert "is 0.83" in explain_donor(pool, "P1", "P2", result)[0].detail


@pytest.mark.parametrize(
    ("donor", "kilograms", "is_allowed"),
    [
        ({}, 3, True),
        ({"grafts": "segments 2-3, left lobe, right lobe"}, 3, True),
        ({"grafts": "left lobe"}, 60, True),
        ({"grafts": "left lobe"}, 78, False),
        ({"liver_ml": 1500, "right_lobe_ml": 960}, 78, True),
        ({"liver_ml": 1500, "right_lobe_ml": 1100}, 78, False),
        ({"liver_ml": 900}, 78, False),
        ({"liver_ml": 2000}, 81, False),
    ],
)
def test_stated_volumes_and_consent_count_under_the_weight_rule(donor, kilograms, is_allowed):
    assert allows(DonorWeight(), donor | {"weight_kg": 80}, {"weight_kg": kilograms}) == is_allowed


def test_the_weight_rule_says_which_of_its_parts_refuses():
    donors = [{"weight_kg": 80, "grafts": "left lobe"}, {"weight_kg": 70}]
    pool = pool_of([DonorWeight()], donors, [{"weight_kg": 78}])
    assert why_not(pool, [0, 1], 0) == [
        "the donor does not agree to a graft of the right size",
        "the donor weighs less than the candidate",
    ]
    first, second = why_not(pool, [0, 1], 0, detailed=True)
    assert "not agreed to" in first
    assert "70 kg, less than" in second


@pytest.mark.parametrize("locks_first", [True, False])
def test_another_graft_needs_approval_again(locks_first):
    first = write_sheet("first.csv", *SWAP)
    heavier = write_sheet("heavier.csv", pair("P1", "A", "B", 70), SWAP[1])
    Path("1.json").write_text(organswap("clear", first, *GRAFT_RULE, "--json").out)
    lock = ("--lock", "P1")
    if locks_first:
        locked = organswap("clear", first, *GRAFT_RULE, "--json", "--after", "1.json", *lock)
        assert locked.json["details"]["locked"]
        Path("1.json").write_text(locked.out)
        lock = ()
    result = organswap("clear", heavier, *GRAFT_RULE, "--json", "--after", "1.json", *lock).json
    (earlier,) = result["details"]["after"]["exchanges"]
    assert earlier["outcome"] == "changed"
    assert earlier["why"] == "Donor P2 would now give the right lobe, not the left lobe."
    assert not result["details"]["locked"]
    assert any("needs approval" in notice for notice in result["notices"])


@pytest.mark.parametrize(
    ("others_donor", "by", "expected"),
    [
        ({}, "graft", {"C": "left lobe", "P": "left lobe"}),
        ({}, "graft-and-size", {"C": "right lobe", "P": "left lobe"}),
        ({"donor_grafts": "left lobe"}, "graft-and-size", {"C": "left lobe"}),
    ],
)
def test_no_worse_can_protect_the_candidates_graft(others_donor, by, expected):
    smaller = {"donor_liver_ml": 1400, "donor_right_lobe_ml": 900}
    pairs = pair("C", "A", "O"), pair("P", "O", "A", **smaller, **others_donor)
    pool = read_pool(write_sheet("s.csv", *pairs), liver_rule="graft", include_compatible=True)
    result = clear(pool, question=Question(policy=Policy(compatible="no-worse", compatible_by=by)))
    assert result.grafts == expected
    is_told = any("graft is 0.833%" in notice.text for notice in result.notices)
    assert is_told == (by == "graft")
    assert verify(pool, result).transplants == len(expected)
