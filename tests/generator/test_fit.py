"""Seeded goodness of fit. A rule that refuses everyone lets every draw into the pool."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from organswap.generator import generate, sample
from organswap.ingest import load_profile
from organswap.rules import Rule

LEVEL = 1e-4
BLOOD_TYPES = ("O", "A", "B", "AB")


class Nobody(Rule):
    def test(self, donors, candidates):
        return lambda donor, candidate: donor < 0


@cache
def unfiltered(organ, profile):
    return sample(organ, 20_000, 1, profile=profile, rules=[Nobody()])


def fits(values, shares):
    observed = np.array([np.sum(values == value) for value in shares])
    expected = np.array(list(shares.values()), dtype=float)
    assert observed.sum() == len(values)
    return stats.chisquare(observed, expected / expected.sum() * len(values)).pvalue > LEVEL


def test_liver_pairs_follow_the_papers_figures():
    drawn = unfiltered("liver", "paper")
    candidates, donors = drawn.candidates, drawn.donors
    assert fits(candidates["sex"], {"male": 61.71, "female": 38.29})
    assert fits(donors["sex"], {"male": 48.53, "female": 51.47})
    assert fits(donors["blood_type"], dict(zip(BLOOD_TYPES, (44, 42, 10, 4), strict=True)))
    men = candidates["sex"] == "male"
    shares = dict(zip(BLOOD_TYPES, (47.83, 38.39, 11.37, 2.40), strict=True))
    assert fits(candidates["blood_type"][men], shares)
    bands = np.digitize(candidates["age"][~men], [1, 6, 11, 18, 35, 50, 65])
    assert fits(bands, dict(enumerate([0.465, 1.220, 1.075, 1.444, 5.554, 14.976, 57.079, 18.186])))
    bands = np.digitize(donors["age"][donors["sex"] == "male"], [18, 35, 50, 65])
    assert fits(bands, dict(enumerate([31.883, 27.798, 25.066, 15.252], start=1)))


def test_kidney_pairs_follow_saidmans_figures():
    drawn = unfiltered("kidney", "saidman")
    blood = dict(zip(BLOOD_TYPES, (0.4814, 0.3373, 0.1428, 0.0385), strict=True))
    assert fits(drawn.candidates["blood_type"], blood)
    assert fits(drawn.donors["blood_type"], blood)
    assert fits(drawn.candidates["sex"], {"female": 0.409, "male": 0.591})
    assert fits(drawn.candidates["cpra"], {0.05: 0.7019, 0.45: 0.2, 0.9: 0.0981})
    adult = drawn.candidates["age"] >= 18
    assert fits(drawn.donors["relation"][adult], {"spouse": 0.4897, "other": 0.5103})
    wife = (drawn.donors["relation"] == "spouse") & (drawn.candidates["sex"] == "female")
    assert (drawn.candidates["spouse_effect"] == np.where(wife, 0.75, 1)).all()


@pytest.mark.parametrize("profile", ["paper", "us-recent"])
@pytest.mark.parametrize("organ", ["liver", "kidney"])
@pytest.mark.parametrize("role", ["candidate", "donor"])
def test_every_measure_follows_its_table(profile, organ, role):
    """Each value's place in its own group's distribution is uniform, if the draw is right."""
    people = getattr(unfiltered(organ, profile), f"{role}s")
    rng = np.random.default_rng(1)
    extra = ["cpra"] if (role, organ) == ("candidate", "kidney") else []
    for attribute in ("age", "weight_kg", "height_cm", *extra):
        places = np.empty(len(people))
        table = load_profile(profile).distribution(role, organ, attribute)
        for group, rows in table.members(people.attributes, len(people)):
            values, within = people[attribute][rows], rng.random(len(rows))
            places[rows] = sum(
                chance * share_below(part, values, within)
                for part, chance in zip(group.quantities, group.probabilities, strict=True)
            )
        assert stats.kstest(places, "uniform").pvalue > LEVEL, attribute


def share_below(part, values, within):
    low, high, mean, deviation = part
    if deviation:
        below, first, last = (stats.norm.cdf(x, mean, deviation) for x in (values, low, high))
        return ((below - first) / (last - first)).clip(0, 1)
    if low == high:
        return (values > low) + (values == low) * within
    return ((values - low) / (high - low)).clip(0, 1)


def test_candidates_and_donors_are_independent():
    drawn = unfiltered("liver", "paper")
    for attribute in ("age", "weight_kg"):
        assert stats.spearmanr(drawn.candidates[attribute], drawn.donors[attribute]).pvalue > LEVEL


def test_surveyed_weight_and_height_go_together():
    donors = unfiltered("liver", "us-recent").donors
    men = donors["sex"] == "male"
    assert 0.3 < np.corrcoef(donors["weight_kg"][men], donors["height_cm"][men])[0, 1] < 0.55


def test_a_husband_is_incompatible_more_often():
    drawn = sample("kidney", 20_000, profile="saidman", spouse_effect="husband")
    candidates, donors = drawn.candidates, drawn.donors
    by_crossmatch = (donors["blood_type"] == "O") & (candidates["cpra"] == 0.05)
    women = by_crossmatch & (candidates["sex"] == "female") & (candidates["age"] >= 18)
    shares = {"spouse": 0.4897 * (1 - 0.75 * 0.95), "other": 0.5103 * 0.05}
    assert fits(donors["relation"][women], shares)
    assert "spouse_effect" not in candidates


def test_the_mix_the_donors_and_their_willingness_are_as_asked():
    drawn = sample("both", 8_000, liver_share=0.3, donors=(0.7, 0.2, 0.1), liver_willingness=0.4)
    assert fits(drawn.candidates["organ"], {"liver": 0.3, "kidney": 0.7})
    assert fits(np.bincount(drawn.paired_with), {1: 0.7, 2: 0.2, 3: 0.1})
    for_kidney = drawn.candidates["organ"][drawn.paired_with] == "kidney"
    assert fits(drawn.donors["gives"][for_kidney], {"both": 0.4, "kidney": 0.6})
    assert fits(sample("both", 4_000).candidates["organ"], {"liver": 0.15, "kidney": 0.85})


def mean_arcs(organ, profile):
    return np.mean(
        [len(generate(organ, 1024, seed, profile=profile).arcs) for seed in range(1, 21)]
    )


def test_liver_pools_have_the_papers_share_of_arcs():
    assert mean_arcs("liver", "paper") / (1024 * 1023 / 2) == pytest.approx(0.26, abs=0.015)


def test_saidman_pools_have_as_many_arcs_as_preflibs():
    assert mean_arcs("kidney", "saidman") == pytest.approx(266_000, rel=0.03)


def widest_gap(profile, **options):
    """Among candidates of type A, the widest gap in the share of suitable donors who can give."""
    pool = generate("kidney", 2_000, profile=profile, **options)
    degrees = np.bincount(pool.arcs.candidates, minlength=2_000)
    shares = (
        degrees[pool.candidates["blood_type"] == "A"]
        / np.isin(pool.donors["blood_type"], ["O", "A"]).sum()
    )
    return np.diff(np.sort(shares)).max()


def test_saidmans_steps_are_absent_from_the_recent_profile():
    assert widest_gap("saidman", spouse_effect="husband") > 0.25
    assert widest_gap("us-recent") < 0.06
