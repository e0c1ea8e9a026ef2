"""The profile us-kpd, against the pool that Ashlagi and Roth (2020) tabulate."""

import csv

import numpy as np
import pytest

from organswap.generator import sample

PAIRS = 20_000
PRA_EDGES = [0, 0.01, 0.1, 0.5, 0.8, 0.95, 0.99, 1]


@pytest.fixture(scope="module")
def pairs():
    people = sample(pairs=PAIRS, profile="us-kpd", max_donor_bmi=np.inf)
    assert set(people.candidates["organ"]) == {"kidney"}
    types = people.candidates["blood_type"] + "-" + people.donors["blood_type"]
    return types, people.candidates["cpra"]


def assert_share(drawn, share):
    assert drawn == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / PAIRS) + 3e-4)


def test_the_published_margins(pairs):
    types, cpra = pairs
    assert_share((cpra >= 0.95).mean(), 0.257)
    for name, percent in {"O-A": 29.4, "O-O": 20.7, "A-A": 9.7, "O-B": 9.2, "A-O": 8.8}.items():
        assert_share((types == name).mean(), percent / 100)


def test_every_cell_of_the_table(pairs, shared):
    types, cpra = pairs
    with (shared / "apkd-pool.csv").open(encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    assert len(rows) == 16
    for name, of_pairs, *of_type in rows:
        drawn = np.histogram(cpra[types == name], PRA_EDGES)[0] / PAIRS
        for share, percent in zip(drawn, of_type, strict=True):
            assert_share(share, float(of_pairs) * float(percent) / 1e4)
