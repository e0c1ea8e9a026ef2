import numpy as np
import pytest

from organswap.files import limits
from organswap.pool import InputError
from organswap.rules import BloodType, DonorWeight, Willingness
from tests.rules.people import allows, pool_of

# Figure 2 of Dickerson and Sandholm.
CAN_GIVE = {"O": {"O", "A", "B", "AB"}, "A": {"A", "AB"}, "B": {"B", "AB"}, "AB": {"AB"}}


@pytest.mark.parametrize("donor", CAN_GIVE)
def test_blood_types_follow_the_published_table(donor):
    takers = {c for c in CAN_GIVE if allows(BloodType(), {"blood_type": donor}, {"blood_type": c})}
    assert takers == CAN_GIVE[donor]


def test_an_unknown_blood_type_is_allowed_only_where_any_would_be():
    assert [t for t in CAN_GIVE if allows(BloodType(), {}, {"blood_type": t})] == ["AB"]
    assert [t for t in CAN_GIVE if allows(BloodType(), {"blood_type": t}, {})] == ["O"]


@pytest.mark.parametrize(
    ("donor", "expected"), [(69.99, False), (70, True), (70.01, True), (np.nan, False)]
)
def test_a_liver_donor_weighs_at_least_as_much(donor, expected):
    candidate = {"organ": "liver", "weight_kg": 70}
    assert allows(DonorWeight(), {"weight_kg": donor}, candidate) == expected


def test_a_rule_for_one_organ_spares_the_other_but_not_the_unknown():
    candidates = [{"organ": organ, "weight_kg": 90} for organ in ("liver", "kidney", "")]
    assert pool_of([DonorWeight()], [{"weight_kg": 50}], candidates).arcs.candidates.tolist() == [1]


@pytest.mark.parametrize(
    ("gives", "organs"),
    [("liver", ["liver"]), ("kidney", ["kidney"]), ("both", ["liver", "kidney"])],
)
def test_donors_give_only_what_they_offer(gives, organs):
    offered = [
        o for o in ("liver", "kidney") if allows(Willingness(), {"gives": gives}, {"organ": o})
    ]
    assert offered == organs


@pytest.mark.parametrize(("limit", "words"), [(399, "400 arcs"), (100, "would have about")])
def test_too_many_arcs_are_refused(monkeypatch, limit, words):
    everyone = [{"blood_type": "O"}] * 20
    monkeypatch.setattr(limits, "ARCS", 400)
    assert len(pool_of([BloodType()], everyone, everyone).arcs) == 400
    monkeypatch.setattr(limits, "ARCS", limit)
    with pytest.raises(InputError, match=words):
        pool_of([BloodType()], everyone, everyone)


@pytest.mark.parametrize(
    ("own", "further", "donors"),
    [
        ("O", "A", ["O", "A"]),
        ("O", "a, B", ["O", "A", "B"]),
        ("O", "AB", ["O", "AB"]),
        ("B", "A", ["O", "A", "B"]),
        ("A", "", ["O", "A"]),
        ("O", "A B AB", ["O", "A", "B", "AB", ""]),
    ],
)
def test_a_candidate_may_accept_further_blood_types(own, further, donors):
    candidate = {"blood_type": own, "acceptable_blood_types": further}
    types = ["O", "A", "B", "AB", ""]
    assert [t for t in types if allows(BloodType(), {"blood_type": t}, candidate)] == donors


def test_a_further_blood_type_must_be_one():
    with pytest.raises(InputError, match="'c0': 'C' is not O"):
        allows(BloodType(), {}, {"acceptable_blood_types": "A C"})
