"""The profile uk-2022, against Delorme et al. (2022) and against kep_solver's pools."""

import numpy as np
import pytest

from organswap.generator import generate, sample
from organswap.ingest import ingest

TYPES = ("O", "A", "B", "AB")


@pytest.fixture(scope="module")
def people():
    return sample(pairs=20_000, altruists=4000, profile="uk-2022", max_donor_bmi=np.inf)


def assert_shares(drawn, values, percentages):
    for value, share in zip(values, np.array(percentages) / 100, strict=True):
        error = np.sqrt(share * (1 - share) / len(drawn))
        assert (drawn == value).mean() == pytest.approx(share, abs=4 * error), value


def test_pools_fit_those_of_kep_solver(people):
    figures = []
    for rows in np.arange(20_000).reshape(100, 200):
        pool = people.pool(rows, np.isin(people.paired_with, rows))
        density = len(pool.arcs) / (len(pool.donors) * 199)
        unreached = 1 - len(set(pool.arcs.candidates.tolist())) / 200
        figures.append([density, (pool.candidates["cpra"] >= 0.85).mean(), unreached])
    ours, error = 100 * np.mean(figures, axis=0), 100 * np.std(figures, axis=0) / np.sqrt(100)
    # The mean and the standard error of 60 of its pools of 200.
    theirs, their_error = np.array([6.31, 63.1, 16.4]), np.array([0.12, 0.5, 0.4])
    assert np.all(abs(ours - theirs) < 3 * np.hypot(error, their_error)), ours


def test_blood_types_and_numbers_of_donors(people):
    paired, candidates = people.paired_with >= 0, people.candidates["blood_type"]
    assert_shares(candidates, TYPES, (62.93, 23.25, 11.19, 2.63))
    assert_shares(people.donors["blood_type"][~paired], TYPES, (49.3, 39.9, 9.39, 1.41))
    assert_shares(np.bincount(people.paired_with[paired]), (1, 2, 3, 4), (91.12, 7.69, 1.05, 0.14))
    for own, shares in {
        "O": (37.21, 48.99, 12.19, 1.61),
        "A": (27.83, 60.39, 9.07, 2.71),
        "B": (29.10, 27.19, 36.89, 6.82),
        "AB": (31.66, 42.71, 19.10, 6.53),
    }.items():
        theirs = paired & (candidates[people.paired_with] == own)
        assert_shares(people.donors["blood_type"][theirs], TYPES, shares)


def test_cpra_depends_on_whether_any_own_donor_suits(people):
    suited = np.zeros(len(people.candidates), dtype=bool)
    for donor, own in zip(people.donors["blood_type"], people.paired_with, strict=True):
        if own >= 0 and set(donor) <= set("O" + people.candidates["blood_type"][own]):
            suited[own] = True
    assert_shares(people.candidates["cpra"][suited], (0, 0.99, 1), (4.35, 18.02, 31.70))
    assert_shares(people.candidates["cpra"][~suited], (0, 0.99, 1), (35.68, 9.66, 10.81))


def test_the_chance_of_an_arc_follows_cpra(people):
    cpra, chance = people.candidates["cpra"], people.candidates["compatibility_chance"]
    line = np.where(cpra < 0.5, 0.5651 - 0.33012 * cpra, 0.6578 - 0.64194 * cpra)
    assert abs(chance - line)[(cpra > 0) & (cpra < 0.95)].max() < 0.0033
    for percent, expected in enumerate((0.058, 0.053, 0.025, 0.015, 0.015, 0.012), 95):
        assert set(chance[cpra == percent / 100]) == {expected}
    bands = np.searchsorted([0, 0.04, 0.5, 0.75], chance[cpra == 0])
    assert_shares(bands, range(5), (18.91, 20.49, 20.50, 14.12, 25.97))


def test_a_users_tables_replace_those_that_refine_them(tmp_path):
    (tmp_path / "own.csv").write_text("role,organ,attribute,value,percent\ncandidate,,cpra,1,100\n")
    profile = ingest(tmp_path / "own.csv", "mine", base="uk-2022").profile
    assert set(generate(pairs=50, profile=profile).candidates["cpra"]) == {1}
