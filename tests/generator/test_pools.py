import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from organswap.generator import generate, sample
from organswap.ingest import load_profile
from organswap.models import clear
from organswap.pool import InputError
from organswap.rules import BloodType, DonorWeight, RandomCrossmatch, luck
from tests.rules.people import arc_ids
from tests.rules.test_basic import CAN_GIVE

EVERYTHING = {
    "altruists": 4,
    "donors": (0.6, 0.3, 0.1),
    "liver_share": 0.4,
    "liver_willingness": 0.5,
}


def same_people(first, second, count=None):
    assert first.ids[:count] == second.ids[:count]
    for name in first.attributes.keys() - {"gives"}:
        np.testing.assert_array_equal(first[name][:count], second[name][:count])


def test_the_arcs_are_those_of_algorithm_1():
    pool = generate("both", 70, 5, failure_rate=0.25, **EVERYTHING)
    donors, candidates = pool.donors, pool.candidates
    expected = set()
    for d, donor in enumerate(donors.ids):
        for c, candidate in enumerate(candidates.ids):
            organ = candidates["organ"][c]
            suits = candidates["blood_type"][c] in CAN_GIVE[donors["blood_type"][d]]
            if organ == "liver":
                suits &= donors["weight_kg"][d] >= candidates["weight_kg"][c]
            else:
                suits &= luck(5, "crossmatch", [donor], [candidate])[0] < 1 - candidates["cpra"][c]
            if pool.paired_with[d] == c:
                assert not (suits and organ == "liver")
                continue
            kept = luck(5, "failure", [donor], [candidate])[0] < 0.75
            if suits and kept and donors["gives"][d] in (organ, "both"):
                expected.add((donor, candidate))
    assert arc_ids(pool) == expected != set()


def test_people_make_sense():
    drawn = sample("both", 3_000, profile="us-recent", **EVERYTHING)
    assert drawn.donors["age"].min() >= 18
    assert (np.isnan(drawn.candidates["cpra"]) == (drawn.candidates["organ"] == "liver")).all()
    spouses = np.bincount(drawn.paired_with[drawn.donors["relation"] == "spouse"], minlength=3_000)
    assert (spouses <= (drawn.candidates["age"] >= 18)).all()


def test_the_same_seed_gives_the_same_pool():
    first, second = (generate("both", 200, 3, **EVERYTHING) for _ in range(2))
    same_people(first.candidates, second.candidates)
    same_people(first.donors, second.donors)
    assert arc_ids(first) == arc_ids(second) != arc_ids(generate("both", 200, 4, **EVERYTHING))


def test_the_first_pairs_do_not_depend_on_the_rest():
    small = sample("both", 40, donors=2)
    large = sample("both", 1_500, donors=2, altruists=9, liver_willingness=0.2, failure_rate=0.5)
    same_people(small.candidates, large.candidates, 40)
    same_people(small.donors, large.donors, 80)


def test_people_meet_alike_in_every_pool():
    drawn = pickle.loads(pickle.dumps(sample("both", 400, failure_rate=0.3, **EVERYTHING)))
    rng = np.random.default_rng(1)
    part = drawn.pool(rng.permutation(400)[:150], rng.permutation(len(drawn.donors))[:200])
    assert arc_ids(part) == {
        (donor, candidate)
        for donor, candidate in arc_ids(drawn.pool())
        if donor in part.donors.rows and candidate in part.candidates.rows
    }
    for donor, own in zip(part.donors.ids, part.paired_with, strict=True):
        assert own == part.candidates.rows.get(donor[1:].split("-")[0] * (donor[0] == "d"), -1)


def test_more_willingness_and_less_failure_only_add_arcs():
    def arcs(**options):
        return arc_ids(generate("both", 150, **options))

    assert arcs(liver_willingness=0) < arcs(liver_willingness=0.5) < arcs()
    assert set() == arcs(failure_rate=1) < arcs(failure_rate=0.6) < arcs(failure_rate=0.3) < arcs()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_without_willingness_a_joint_pool_is_worth_the_separate_ones(seed):
    def optimum(pool):
        result = clear(pool)
        assert result.status == "optimal"
        return result.transplants

    drawn = sample("both", 50, seed, liver_share=0.5, liver_willingness=0)
    organs = drawn.candidates["organ"]
    apart = [optimum(drawn.pool(np.flatnonzero(organs == each))) for each in ("liver", "kidney")]
    assert optimum(drawn.pool()) == sum(apart) > 0


@pytest.mark.parametrize(
    ("organ", "given"), [("both", "kidney"), ("kidney", "kidney"), ("liver", "liver")]
)
def test_altruists_give_kidneys_unless_the_pool_is_for_livers(organ, given):
    pool = generate(organ, 100, altruists=5)
    assert [pool.donors.ids[row] for row in pool.altruists] == ["a1", "a2", "a3", "a4", "a5"]
    reached = pool.arcs.candidates[np.isin(pool.arcs.donors, pool.altruists)]
    assert set(pool.candidates["organ"][reached]) == {given}


def test_rules_can_be_swapped():
    pool = generate("liver", 80, rules=[DonorWeight()])
    has, needs = pool.donors["weight_kg"], pool.candidates["weight_kg"]
    assert (has < needs).all()
    assert len(pool.arcs) == (has[:, None] >= needs).sum()
    spelt_out = generate("kidney", 80, 9, rules=[BloodType(), RandomCrossmatch()])
    assert arc_ids(spelt_out) == arc_ids(generate("kidney", 80, 9))


def test_a_pool_says_how_it_was_made():
    pool = generate("both", np.int64(10), 2, profile="us-recent", liver_rule="graft", **EVERYTHING)
    details = json.loads(json.dumps(pool.details))
    assert details["profile"] == load_profile("us-recent").provenance()
    names = [each["rule"] for each in details["rules"]]
    assert names == ["willingness", "blood-type", "graft", "random-crossmatch"]
    again = generate(**details["generator"], profile="us-recent", liver_rule="graft")
    assert arc_ids(again) == arc_ids(pool)


def test_a_profile_can_be_an_object():
    copy = replace(load_profile("us-recent"), name="mine")
    by_name = generate("kidney", 60, profile="us-recent")
    assert arc_ids(generate("kidney", 60, profile=copy)) == arc_ids(by_name)


@pytest.mark.parametrize(("pairs", "altruists"), [(0, 0), (0, 2), (1, 0)])
def test_the_smallest_pools(pairs, altruists):
    pool = generate("both", pairs, altruists=altruists, liver_rule="graft")
    assert (len(pool.candidates), len(pool.donors), len(pool.arcs)) == (pairs, pairs + altruists, 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"organ": "heart"}, "liver, kidney, both"),
        ({"pairs": -1}, "number of pairs"),
        ({"pairs": 2.5}, "number of pairs"),
        ({"pairs": 10**10}, "over the limit"),
        ({"altruists": 10**10}, "over the limit"),
        ({"failure_rate": float("nan")}, "failure rate"),
        ({"liver_willingness": 50}, "willingness"),
        ({"liver_share": 0.5}, "needs the organ 'both'"),
        ({"donors": 0}, "donors must be"),
        ({"donors": (0.5, 0.4)}, "sum to 1"),
        ({"liver_rule": "height"}, "weight or graft"),
        ({"liver_rule": "graft", "rules": []}, "replaces liver_rule"),
        ({"rules": ["weight"]}, "must be a Rule"),
        ({"spouse_effect": "wife"}, "husband, everyone"),
        ({"profile": "nowhere"}, "nowhere"),
        ({"pairs": 2, "rules": []}, "no incompatible liver pair"),
    ],
)
def test_bad_parameters_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        generate(**options)
