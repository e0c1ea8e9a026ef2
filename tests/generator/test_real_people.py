"""Donors' limits, relatives, MELD and compatible pairs."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from organswap.generator import generate, sample
from organswap.ingest import compare_profiles, ingest, load_profile
from organswap.ingest.catalogue import save_profile, store_bundled_profiles
from organswap.pool import InputError
from organswap.rules import BloodType, DonorWeight, connect
from organswap.store import Database
from tests.cli.running import organswap
from tests.ingest.files import FIXTURES
from tests.rules.people import arc_ids

TYPES = ("O", "A", "B", "AB")
ALLELES = {"O": 70.22 / 100.18, "A": 19.98 / 100.18, "B": 9.98 / 100.18}


def bmi(people):
    return people["weight_kg"] / (people["height_cm"] / 100) ** 2


def unselected(pairs, organ="kidney", **options):
    return sample(organ, pairs, compatible_share="natural", **options)


def test_limits_give_the_donors_who_would_pass_them_and_keep_those_who_did():
    anyone = unselected(6000, profile="us-recent").donors
    screened = unselected(6000, profile="us-recent", max_donor_age=55, max_donor_bmi=30).donors
    passing = (anyone["age"] <= 55) & (bmi(anyone) <= 30)
    assert (screened["age"].max(), bmi(screened).max() <= 30) == (55, True)
    assert np.array_equal(screened["weight_kg"][passing], anyone["weight_kg"][passing])
    for name in ("age", "weight_kg", "height_cm"):
        assert stats.ks_2samp(screened[name][~passing], anyone[name][passing]).pvalue > 0.01


def test_the_screened_profile_turns_everything_on_and_options_turn_it_off():
    on = sample("liver", 400, profile="us-screened", altruists=200)
    assert (on.donors["age"].max(), 32 < bmi(on.donors).max() <= 33) == (60, True)
    assert "meld" in on.candidates
    lifted = {"max_donor_age": math.inf, "max_donor_bmi": math.inf}
    off = sample("liver", 400, profile="us-screened", meld=False, **lifted)
    assert (off.donors["age"].max() > 80, bmi(off.donors).max() > 40) == (True, True)
    assert "meld" not in off.candidates


def test_limits_that_nobody_meets(tmp_path):
    (tmp_path / "old.csv").write_text("role,organ,attribute,value,percent\ndonor,,age,50-59,100\n")
    with pytest.raises(InputError, match="no donor within the limits"):
        sample(pairs=1, profile=ingest(tmp_path / "old.csv", "old").profile, max_donor_age=40)


def type_of(*alleles):
    return "".join(sorted(set(alleles) - {"O"})) or "O"


def by_pedigree(relation):
    """The joint blood types of a candidate and a relative, over all parents and their gametes."""
    joint = np.zeros((4, 4))
    for parents in product(ALLELES, repeat=4):
        mother, father = parents[:2], parents[2:]
        children = [type_of(*genes) for genes in product(mother, father)]
        others = {"sibling": children, "other": None}.get(relation, [type_of(*mother)])
        couples = product(children, others) if others else [(type_of(*mother), type_of(*father))]
        for candidate, donor in couples:
            joint[TYPES.index(candidate), TYPES.index(donor)] += math.prod(
                map(ALLELES.get, parents)
            )
    return joint / joint.sum(axis=1, keepdims=True)


def test_relatives_inherit_as_mendel_has_it():
    people = unselected(40_000, profile="us-screened", max_donor_bmi=math.inf)
    candidates, donors = people.candidates, people.donors
    for relation in ("parent", "child", "sibling", "other"):
        for own, expected in zip(TYPES, by_pedigree(relation), strict=True):
            drawn = donors["blood_type"][
                (donors["relation"] == relation) & (candidates["blood_type"] == own)
            ]
            for blood_type, chance in zip(TYPES, expected, strict=True):
                count = int((drawn == blood_type).sum())
                assert stats.binomtest(count, len(drawn), chance).pvalue > 1e-4, (relation, own)
    older_by = donors["age"] - candidates["age"]
    assert older_by[donors["relation"] == "parent"].min() == 18
    assert older_by[donors["relation"] == "child"].max() == -18
    related = np.isin(donors["relation"], ("parent", "child", "sibling"))
    assert related.mean() == pytest.approx(0.1056 + 0.1846 + 0.2302, abs=0.01)


def test_relatives_bring_a_pool_nearer_to_a_real_one():
    real = {"O-A": 29.4, "O-O": 20.7, "A-A": 9.7, "O-B": 9.2, "A-O": 8.8, "B-A": 5.8, "B-O": 4.2}

    def distance(relatives):
        people = sample("kidney", 5000, relatives=relatives)
        pairs = people.candidates["blood_type"] + "-" + people.donors["blood_type"]
        return sum(abs(100 * (pairs == each).mean() - share) for each, share in real.items())

    assert distance(True) < 0.8 * distance(False)


def test_meld_is_drawn_for_livers_and_changes_nothing_else():
    plain, scored = (sample("both", 3000, liver_share=0.8, meld=each) for each in (None, True))
    meld, liver = scored.candidates["meld"], scored.candidates["organ"] == "liver"
    assert np.isnan(meld[~liver]).all()
    assert set(meld[liver]) <= set(range(6, 41))
    counts = np.histogram(meld[liver], [6, 15, 20, 25, 30, 35, 41])[0]
    listed = np.array([3232, 1906, 1005, 212, 82, 82])
    assert stats.chisquare(counts, listed / listed.sum() * counts.sum()).pvalue > 0.01
    assert np.array_equal(plain.donors["weight_kg"], scored.donors["weight_kg"])
    lenders = {each["inherited_from"] for each in scored.details["profile"]["sources"]}
    assert lenders == {None, "us-screened"}


def test_compatible_pairs_have_arcs_to_their_own_candidates():
    people = sample("liver", 500, donors=(0.5, 0.5), altruists=4, compatible_share=0.3)
    compatible = people.candidates["compatible"] == "yes"
    assert compatible.mean() == pytest.approx(0.3, abs=0.06)
    for pool in (people.pool(), people.pool(np.arange(400, 100, -3)), people.pool([0], [9, 0])):
        nobodys = np.full(len(pool.donors), -1)
        allowed = connect(pool.donors, pool.candidates, nobodys, [BloodType(), DonorWeight()])
        assert arc_ids(pool) == arc_ids(replace(pool, arcs=allowed))
    arcs = people.pool().arcs
    own = arcs.candidates[people.paired_with[arcs.donors] == arcs.candidates]
    assert set(own) == set(np.flatnonzero(compatible))
    before = sample("liver", 500, donors=(0.5, 0.5)).candidates["weight_kg"]
    assert np.array_equal(before[~compatible], people.candidates["weight_kg"][~compatible])


def test_the_natural_share_of_compatible_pairs():
    people = unselected(8000, profile="saidman")
    o, a, b, ab = 0.4814, 0.3373, 0.1428, 0.0385
    by_blood = o + a * (a + ab) + b * (b + ab) + ab * ab
    negative = (0.7019 * 0.95 + 0.2 * 0.55 + 0.0981 * 0.1) * (1 - 0.409 * 0.4897 * 0.25)
    assert people.direct.mean() == pytest.approx(by_blood * negative, abs=0.017)


@pytest.mark.parametrize("profile", ["us-screened", "uk-2022"])
def test_the_first_people_are_the_same_however_many_follow(profile):
    few, many = (sample(None, n, profile=profile, compatible_share=0.2) for n in (30, 1500))
    assert arc_ids(few.pool()) == arc_ids(many.pool(np.arange(30)))
    assert np.array_equal(few.donors["height_cm"], many.donors["height_cm"][: len(few.donors)])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_donor_age": 12}, "18 or more"),
        ({"max_donor_bmi": "33"}, "BMI"),
        ({"max_donor_bmi": math.nan}, "BMI"),
        ({"relatives": "no"}, "True, False"),
        ({"compatible_share": "all"}, "natural"),
        ({"donors": "12"}, "donors must be"),
        ({"profile": 3}, "name of a profile"),
        ({"database": "my.duckdb"}, "Database"),
        ({"profile": "uk-2022", "organ": "liver"}, "no liver pairs"),
        ({"profile": "uk-2022", "relatives": True}, "cannot also inherit"),
        ({"profile": "uk-2022", "compatible_share": "natural"}, "as a number"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        generate(pairs=5, **options)


@pytest.mark.parametrize("rows", ["12", ["1"], [20], [0.5], [True]])
def test_rows_that_are_none(rows):
    with pytest.raises(InputError, match="rows are whole numbers"):
        sample(pairs=20).pool(rows)


def test_the_options_reach_the_stored_pool(tmp_path):
    line = "--max-donor-age 50 --max-donor-bmi inf --relatives --meld --compatible-share natural"
    assert (
        organswap("generate", "p", "--pairs", 40, *line.split(), "--db", tmp_path / "d").code == 0
    )
    options = {"max_donor_age": 50, "max_donor_bmi": math.inf, "relatives": True, "meld": True}
    expected = generate(pairs=40, compatible_share="natural", **options)
    stored = Database(tmp_path / "d").load_pool("p")
    assert (arc_ids(stored), stored.details) == (arc_ids(expected), expected.details)
    assert np.array_equal(stored.candidates["meld"], expected.candidates["meld"])


def test_a_users_profile_keeps_a_name_that_was_bundled_later(tmp_path):
    database, theirs = Database(tmp_path / "d"), replace(load_profile("saidman"), name="uk-2022")
    save_profile(theirs, database, replace=False)
    store_bundled_profiles(database)
    assert load_profile("uk-2022", database).fingerprint == theirs.fingerprint
    ingest(FIXTURES / "census.csv", "uk-2022", database=database, replace=True)
    with pytest.raises(InputError, match="bundled"):
        ingest(FIXTURES / "census.csv", "us-screened", database=database, replace=True)


def test_a_comparison_lists_last_what_only_one_profile_has():
    shifts = compare_profiles(load_profile("us-recent"), load_profile("us-screened"))
    assert [each.attribute for each in shifts[:3]] == ["relation", "blood_type", "meld"]
    assert np.isnan([shifts[2].before, shifts[2].size]).all()
    listed = organswap("profiles", "compare", "us-screened", "us-recent", "--json").json
    assert (listed[3]["before"], listed[3]["after"]) == (pytest.approx(60), None)
