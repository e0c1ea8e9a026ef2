from dataclasses import replace

import pytest

from organswap.generator import generate
from organswap.pool import InputError, Pool
from organswap.pool.rules import (
    BloodType,
    DonorWeight,
    GraftSize,
    Rule,
    grafts,
    obstacles_for_candidate,
    obstacles_for_donor,
    why_not,
)
from organswap.pool.rules.reasons import NOT_LISTED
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
