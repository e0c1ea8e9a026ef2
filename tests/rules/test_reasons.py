from dataclasses import replace

import numpy as np
import pytest

from organswap.generator import generate
from organswap.pool import InputError, Pool
from organswap.rules import (
    BloodType,
    DonorWeight,
    GraftSize,
    Rule,
    Willingness,
    grafts,
    obstacles_for_candidate,
    obstacles_for_donor,
    why_not,
)
from organswap.rules.reasons import NOT_LISTED
from organswap.store import Database
from tests.rules.people import pool_of


class YoungDonors(Rule):
    reason = "the donor is over 50"

    def test(self, donors, candidates):
        return lambda donor, candidate: donors["age"][donor] <= 50


def test_the_first_rule_that_refuses_is_the_reason():
    donors = [
        {"blood_type": t, "weight_kg": kg} for t, kg in (("A", 50), ("B", 90), ("O", 50), ("O", 90))
    ]
    pool = pool_of([BloodType(), DonorWeight()], donors, [{"blood_type": "O", "weight_kg": 70}])
    assert obstacles_for_candidate(pool, "c0") == {BloodType.reason: 2, DonorWeight.reason: 1}
    assert obstacles_for_donor(pool, "d2") == {DonorWeight.reason: 1}
    assert obstacles_for_donor(pool, "d3") == {}


def test_a_pool_without_rules_just_lacks_the_arc():
    pool = Pool.from_arcs({"a": "x", "b": "y", "c": "z"}, [("b", "x")])
    assert obstacles_for_candidate(pool, "x") == {NOT_LISTED: 1}


def test_a_rule_of_the_users_own_gives_its_reason():
    pool = pool_of([YoungDonors()], [{"age": 50}, {"age": 51}], [{}])
    assert why_not(pool, [0, 1], 0) == ["", "the donor is over 50"]


@pytest.mark.parametrize("profile", ["paper", "saidman"])
def test_a_stored_pool_accounts_for_every_missing_arc_and_keeps_its_grafts(tmp_path, profile):
    options = {"altruists": 3, "donors": (0.5, 0.5), "liver_share": 0.5, "liver_willingness": 0.5}
    rule = GraftSize(min_remnant_percent=35)
    made = generate("both", 60, profile=profile, liver_rule=rule, failure_rate=0.2, **options)
    database = Database(tmp_path / "pools.duckdb")
    database.save_pool(made, "p")
    stored = database.load_pool("p")

    everyone = [[row] for row in range(len(made.donors))], range(60)
    reasons = why_not(stored, *everyone)
    assert reasons == why_not(made, *everyone)
    assert reasons.count("") == len(made.arcs)
    assert NOT_LISTED not in reasons
    ends = stored.arcs.donors, stored.arcs.candidates
    assert grafts(stored, *ends).names == grafts(made, *ends).names
    to_livers = stored.candidates["organ"][ends[1]] == "liver"
    assert ((grafts(stored, *ends).remnant_percent >= 35) == to_livers).all()


@pytest.mark.parametrize(
    "rules",
    [
        5,
        ["graft"],
        [{"rule": "new"}],
        [{"rule": "forbidden", "description": "", "arcs": [["a"]]}],
        [{"rule": "graft", "description": "", "min_remnant_percent": None}],
        [{"rule": "new", "description": ""}],
        [{"rule": "weight", "description": "", "by": 2}],
        [{"rule": "graft", "description": "", "min_ratio_percent": "x"}],
    ],
)
def test_a_damaged_record_is_bad_input(rules):
    pool = Pool.from_arcs({"a": "x", "b": "y"}, [])
    with pytest.raises(InputError, match="damaged"):
        why_not(replace(pool, details={"rules": rules}), 0, 1)


def test_every_rule_that_refuses_gives_its_numbers():
    donor = {"blood_type": "A", "weight_kg": 69.96, "gives": "kidney"}
    candidate = {"blood_type": "O", "weight_kg": 70, "organ": "liver"}
    pool = pool_of([Willingness(), BloodType(), DonorWeight()], [donor], [candidate])
    expected = [
        "the donor offers only a kidney, and the candidate needs a liver",
        "the donor's blood type is A and the candidate's is O",
        "the donor weighs 69.96 kg, less than the candidate's 70 kg",
    ]
    assert why_not(pool, "d0", "c0", detailed=True) == ["; ".join(expected)]


def test_text_is_an_id_and_a_number_is_a_row():
    pool = Pool.from_arcs({"12": "1", "0": "0"}, [("12", "0")])
    assert why_not(pool, "12", "0") == why_not(pool, 0, 1) == why_not(pool, 0, -1) == [""]
    assert why_not(pool, ["12", "0", 0], np.array(["0"])) == ["", NOT_LISTED, ""]
    assert why_not(pool, ["12", "0"], "0", detailed=True) == ["", NOT_LISTED]
    assert why_not(pool, [], []) == []


@pytest.mark.parametrize(
    ("donors", "words"),
    [
        (12, "give an id as text"),
        ("c", "no donor 'c'"),
        (0.5, "ids as text, or rows"),
        (None, "ids as text, or rows"),
        ([True, False], "ids as text, or rows"),
        ([0, 1, 0], "as many of each"),
    ],
)
@pytest.mark.parametrize("ask", [why_not, grafts])
def test_people_who_cannot_be_found_are_bad_input(ask, donors, words):
    with pytest.raises(InputError, match=words):
        ask(Pool.from_arcs({"a": "x", "b": "y"}, []), donors, [0, 1])
