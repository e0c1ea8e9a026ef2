"""The estimate of an arc's chance of success."""

import numpy as np
import polars as pl
import pytest

from organswap.generator import generate
from organswap.pool import InputError
from organswap.register.success import estimate_success


def offers_of(**columns):
    count = len(columns["succeeded"])
    return pl.DataFrame({"donor": range(count), "candidate": range(count), **columns})


def drawn(seed, count):
    random = np.random.default_rng(seed)
    cpra = np.where(random.random(count) < 0.4, 0, random.random(count))
    hospital = random.choice(["a", "b", "c"], count)
    chance = (0.95 - 0.6 * cpra) * np.where(hospital == "c", 0.5, 1)
    succeeded = random.random(count) < chance
    return offers_of(succeeded=succeeded, candidate_cpra=cpra, donor_hospital=hospital)


def test_a_small_table_worked_by_hand():
    offers = offers_of(succeeded=[True, True, False, None], donor_site=["x", "x", "y", "y"])
    estimate = estimate_success(offers, "site")
    overall = (2 + 1) / (3 + 2)
    assert estimate.table.rows() == [("x", 2, 2, (2 + 6) / 12), ("y", 1, 0, 6 / 11)]
    unseen = pl.DataFrame({"donor_site": ["z", None, "x"]})
    assert estimate.predict(unseen).tolist() == [overall, overall, 8 / 12]


def test_an_arc_that_is_offered_again_counts_once():
    again = pl.DataFrame({"donor": "d", "candidate": "c", "succeeded": [True, True, False]})
    assert estimate_success(again).table.rows() == [(1, 0, 1 / 3)]


def test_it_is_calibrated_on_offers_that_it_has_not_seen():
    estimate = estimate_success(drawn(1, 6000), ["candidate.cpra", "donor.hospital"])
    fresh = drawn(2, 20_000)
    chances = estimate.predict(fresh)
    succeeded = fresh["succeeded"].to_numpy()
    fifths = np.array_split(np.argsort(chances, kind="stable"), 5)
    for rows in fifths:
        assert chances[rows].mean() == pytest.approx(succeeded[rows].mean(), abs=0.04)
    assert chances[fifths[-1]].mean() - chances[fifths[0]].mean() > 0.5


def test_a_pools_arcs_get_what_the_same_offers_would():
    pool = generate("kidney", 30, attributes={"hospital": {"a": 0.4, "c": 0.4, "new": 0.2}})
    estimate = estimate_success(drawn(1, 500), {"donor.hospital": None, "cpra": [0.3, 0.8]})
    as_offers = {
        "candidate_cpra": pool.candidates["cpra"][pool.arcs.candidates],
        "donor_hospital": pool.donors["hospital"][pool.arcs.donors],
    }
    chances = estimate.apply(pool).arcs.success_probabilities
    assert chances.tolist() == estimate.predict(pl.DataFrame(as_offers)).tolist()
    assert set(estimate.table["candidate_cpra"]) == {"under 0.3", "0.3 to under 0.8", "0.8 or more"}


def test_what_cannot_be_learned_from_is_refused():
    with pytest.raises(InputError, match=r"no column 'age'.*candidate\.cpra, donor\.hospital"):
        estimate_success(drawn(1, 9), "age")
    with pytest.raises(InputError, match="must hold true, false or null"):
        estimate_success(offers_of(succeeded=["yes"]))
    with pytest.raises(InputError, match="donors have no attribute 'hospital'"):
        estimate_success(drawn(1, 9), "hospital").apply(generate("kidney", 5))
